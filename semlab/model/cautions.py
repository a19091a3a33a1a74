"""Sentences on where a model may not say what its author thinks it says."""

from itertools import combinations

import numpy as np

from semlab.data.screening import ItemData
from semlab.model.table import ParameterTable
from semlab.model.terms import COVARIES, INTERCEPT
from semlab.wording import counted, listing

_SKEWED = 2.0  # the rule of West, Finch & Curran (1995)


def cautions(table: ParameterTable, data: ItemData) -> list[str]:
    found = _growth(table) + _uncorrelated_predictors(table) + _missing_covariates(table, data)
    lasso = set(table.lasso_items)
    declared = [
        t.name for t in table.terms if t.op == COVARIES and len({t.lhs, t.rhs} & lasso) == 2
    ]
    if declared:
        found.append(
            f"With the lasso every pair of residuals is free, so declaring {listing(declared)} "
            "changes nothing: all pairs are shrunk alike."
        )
    if started := [term.name for term in table.terms if term.start is not None]:
        found.append(
            f"The chains start around the start() values of {listing(started)}. Converged chains "
            "do not depend on where they started."
        )
    return found


def growth_statements(table: ParameterTable, factors: list[str]) -> str:
    """What lavaan's growth() adds to a model."""
    items = dict.fromkeys(t.rhs for t in table.loadings if t.lhs in factors)
    return f"{' + '.join(items)} ~ 0*1; {' + '.join(factors)} ~ 1"


def _growth(table: ParameterTable) -> list[str]:
    loose = {term.lhs for term in table.loadings if term.value is None}
    rigid = [f for f in table.factors if f not in loose and len(table.items_of(f)) > 1]
    shared = [f for f in rigid if all(len(table.factors_of(i)) > 1 for i in table.items_of(f))]
    sloped = [f for f in shared if len({t.value for t in table.loadings if t.lhs == f}) > 1]
    if len(rigid) < 2 or not sloped or any(term.op == INTERCEPT for term in table.terms):
        return []
    return [
        "This looks like a growth model, but as with lavaan's sem() each item has its own "
        "intercept and the factors have mean 0. To estimate the mean level and growth, as "
        f"lavaan's growth() does, add: {growth_statements(table, rigid)}"
    ]


def _uncorrelated_predictors(table: ParameterTable) -> list[str]:
    roles = table.roles
    stated = {frozenset((t.lhs, t.rhs)) for t in table.completed if t.op == COVARIES}
    exogenous = [name for name in roles.predictors if name not in roles.endogenous]
    targets = {name: {t.lhs for t in table.regressions if t.rhs == name} for name in exogenous}
    apart = [
        f"{a} ~~ {b}"
        for a, b in combinations(exogenous, 2)
        if targets[a] & targets[b] and frozenset((a, b)) not in stated
    ]
    if not apart:
        return []
    return [
        "By lavaan's defaults some predictors of one outcome are taken to be uncorrelated, which "
        f"biases their effects if they are not. To let them covary, add {listing(apart)}."
    ]


def _missing_covariates(table: ParameterTable, data: ItemData) -> list[str]:
    gaps = dict(zip(data.items, np.isnan(data.scores).sum(axis=0).tolist(), strict=True))
    lacking = [name for name in table.roles.covariates if gaps[name]]
    if not lacking:
        return []
    return [
        f"The predictors lack {counted(sum(gaps[name] for name in lacking), 'value')}, in "
        f"{listing(lacking)}. Those rows are kept, by taking the predictors to be normal."
    ]


def unsuitable_items(table: ParameterTable, data: ItemData) -> list[str]:
    """Among the columns whose residuals the model takes to be normal."""
    two_valued, skewed = [], []
    for item, scores in zip(table.items, data.scores.T, strict=True):
        if item in table.roles.endogenous and item not in table.ordinal:
            seen = scores[~np.isnan(scores)]
            if len(np.unique(seen)) == 2:
                two_valued.append(item)
            elif abs(np.mean((seen - seen.mean()) ** 3)) / seen.std() ** 3 > _SKEWED:
                skewed.append(item)
    found = []
    if two_valued:
        found.append(
            f"There are only two values in {listing(two_valued)}, but this fit takes them as "
            "continuous, which weakens loadings and can make up factors. Mark them as ordinal, "
            "or name them in ordered=."
        )
    if skewed:
        found.append(
            f"The values of {listing(skewed)} are strongly skewed, but this fit takes them as "
            "normal, so its intervals may be too narrow. Treat ratings and counts as ordinal, and "
            "transform other measures, as by a logarithm."
        )
    return found
