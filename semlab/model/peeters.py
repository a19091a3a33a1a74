"""Peeters' (2012) conditions for a model with `scale="standardized"` and m factors.

Each column needs at least m − 1 fixed zeros, in rows that have rank m − 1 in the other columns,
and one loading of fixed sign. Unit factor variances, the last condition, come with the scale.
"""

import numpy as np

from semlab.errors import SemlabError
from semlab.model.table import ParameterTable
from semlab.model.terms import COVARIES, INTERCEPT, LOADS, REGRESSED, Term
from semlab.wording import counted


def check_anchors(table: ParameterTable) -> None:
    """Raise unless the statements, anchors and fixed values are as the table's scale needs them."""
    for loading in table.loadings:
        if loading.sign and not table.standardized:
            raise loading.error(
                'lower(0) and upper(0) name an anchor, which only scale="standardized" has. '
                "With markers, fix the loading at 1 or -1 instead."
            )
        if loading.sign and loading != table.markers[loading.lhs]:
            raise loading.error(
                f"{loading.lhs} already has an anchor, {table.markers[loading.lhs].rhs}. "
                "Keep one, and state other signs as a theory."
            )
    if not table.standardized:
        return
    for term in table.terms:
        if fault := _out_of_place(term, table):
            raise term.error(
                f"The standardized scale is for factor models {fault}, so it cannot have "
                f"{term.name}. Use markers, and read the standardized estimates."
            )
    explained = dict(zip(table.items, (table.fixed_loadings**2).sum(axis=1), strict=True))
    for loading in table.loadings:
        if loading.value and explained[loading.rhs] >= 1:
            raise loading.error(
                f"The fixed loadings of {loading.rhs} leave it no error variance. On the "
                "standardized scale their squares must sum to less than 1, and no marker is needed."
            )
    for factor in table.factors:
        if table.items_of(factor) and factor not in table.markers:
            raise SemlabError(
                f"{factor} has no free loading to serve as its anchor. Free one.", factors=[factor]
            )


def _out_of_place(term: Term, table: ParameterTable) -> str:
    """The kind of factor model that has no room for this term, if any."""
    ends, factors = {term.lhs, term.rhs}, set(table.factors)
    tied = table.find(term.name).tie
    if term.op == REGRESSED or (term.op == LOADS and ends <= factors):
        return "without regressions or factors of factors"
    if term.op == INTERCEPT:
        return "with plain intercepts"
    if term.op == COVARIES and not ends <= set(table.roles.indicators):
        plain = (1.0,) if len(ends) == 1 else (None, 0.0)
        if not ends <= factors or term.value not in plain or tied:
            return "whose factors have variance 1, and correlations that are free or zero"
    elif ends & set(table.binary) and (term.value or tied or term.prior or len(ends) == 1):
        return "whose binary items have parameters that are plainly free or zero"
    elif term.value == 0 and len(ends) == 1:
        return "whose items all have error"
    return ""


def rotation_fault(table: ParameterTable) -> tuple[str, tuple[str, str]] | None:
    """Why some factor can still be rotated, and the free cell that allows it."""
    others = len(table.factors) - 1
    arbitrary = np.random.default_rng(0).uniform(0.3, 1.0, len(table.free))
    p = len(table.items)
    loadings = table.matrices(arbitrary).paths[:p, p:]
    for column, factor in enumerate(table.factors):
        zeros = loadings[:, column] == 0
        rank = _rank(loadings[zeros], column)
        if rank == others:
            continue
        # The cells whose zero would add to the rank; another factor's anchor is the natural one.
        anchors = [marker.rhs for marker in table.markers.values()]
        cures = [
            item
            for row, item in enumerate(table.items)
            if _rank(np.vstack([loadings[zeros], loadings[row]]), column) > rank
        ]
        if not cures:
            continue
        item = min(cures, key=lambda i: (i == table.markers[factor].rhs, i not in anchors))
        if zeros.sum() < others:
            cause = f"has {counted(int(zeros.sum()), 'zero')}, and needs at least {others}"
        else:
            cause = "has its zeros in rows that do not tell all the other factors apart"
        reason = (
            f"the column of {factor} {cause}, so the factors can be rotated in endless ways that "
            f"fit equally well. The free cell {factor}=~{item} allows this: set it to zero."
        )
        return reason, (factor, item)
    return None


def _rank(rows: np.ndarray, without_column: int) -> int:
    rest = np.delete(rows, without_column, axis=1)
    return int(np.linalg.matrix_rank(rest)) if rest.size else 0
