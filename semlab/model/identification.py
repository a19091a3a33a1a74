"""Whether data can tell a model's parameters apart and, if not, why.

The test is the rank of the derivative of ΛΦΛ' + Ψ at an arbitrary point: where it is not full,
some change of the parameters leaves every variance and covariance as it was. The familiar rules
of thumb serve only to explain a failure. A lasso model is tested as if its residuals were
uncorrelated, since its residual covariances are pinned by their prior and not by the likelihood.
"""

from dataclasses import replace

import numpy as np

from semlab.errors import SemlabError
from semlab.model.peeters import check_anchors, rotation_fault
from semlab.model.table import Kind, Parameter, ParameterTable
from semlab.wording import counted, listing

_PREFIX = "The model is not identified: "


def check_identified(table: ParameterTable, seen_together: np.ndarray | None = None) -> None:
    """Raise unless the covariances of the item pairs in `seen_together` determine the model."""
    check_scales(table)
    diagonal = replace(table, lasso=False)
    loose = _undetermined(diagonal, np.ones((len(table.items),) * 2, dtype=bool))
    if loose:
        raise _explanation(diagonal, loose)
    if seen_together is not None and not seen_together.all():
        loose = _undetermined(diagonal, seen_together)
        if loose:
            raise SemlabError(
                f"{_PREFIX}too many pairs of items are never observed in the same row, so these "
                f"data cannot determine {listing(each.name for each in loose)}.",
                factors=_factors_in(table, loose),
            )


def check_scales(table: ParameterTable) -> None:
    """Raise unless there are factors, each with items, a unit and a direction."""
    if not table.loadings:
        raise SemlabError("The model has no factors. Define one, as in visual =~ x1 + x2 + x3.")
    check_anchors(table)
    for factor in table.factors:
        _check_factor(table, factor)


def _check_factor(table: ParameterTable, factor: str) -> None:
    items = table.items_of(factor)
    if not items:
        reason = f"no item loads on {factor}. Give it items, or remove it."
    elif factor not in table.markers and not table.standardized:
        reason = (
            f"{factor} has no marker. A factor cannot be seen, so it has no unit until it borrows "
            f"one from an item. Fix one of its loadings at 1, for example that of {items[0]}."
        )
    else:
        return
    raise SemlabError(_PREFIX + reason, factors=[factor])


def _undetermined(table: ParameterTable, seen_together: np.ndarray) -> list[Parameter]:
    """The free parameters that can change while the implied covariances stay the same."""
    rng = np.random.default_rng(0)
    loadings, factor_cov, *_ = table.matrices(rng.uniform(0.3, 1.0, len(table.free)))
    factor_cov += np.eye(len(factor_cov))
    # Fixed values are in the data's units, of any size; rescaling a factor or item keeps the rank.
    fixed = table.fixed_loadings
    loadings = np.where(fixed != 0, fixed / np.abs(fixed).max(axis=0).clip(1e-300), loadings)
    loadings /= np.abs(loadings).max(axis=1, keepdims=True).clip(1e-300)

    identity, item_factor_cov = np.eye(len(loadings)), loadings @ factor_cov
    sides = {
        Kind.LOADING: (identity, item_factor_cov),
        Kind.FACTOR_COV: (loadings, loadings),
        Kind.RESIDUAL_COV: (identity, identity),
    }
    first, second = np.nonzero(np.triu(seen_together))
    unknowns = [each for each in table.free if each.kind in sides]
    derivative = np.zeros((max(len(first), len(unknowns)), len(unknowns)))
    for at, each in enumerate(unknowns):
        left, right = sides[each.kind][0][:, each.row], sides[each.kind][1][:, each.column]
        derivative[: len(first), at] = left[first] * right[second] + left[second] * right[first]
    _, sizes, directions = np.linalg.svd(derivative, full_matrices=False)
    involved = np.linalg.norm(directions[sizes < 1e-10 * sizes[0]], axis=0) > 1e-6
    return [each for each, loose in zip(unknowns, involved, strict=True) if loose]


def _factors_in(table: ParameterTable, parameters: list[Parameter]) -> list[str]:
    """The factors whose own loadings or variance are among `parameters`; failing that, any."""
    own = {each.lhs for each in parameters if each.kind == Kind.LOADING or each.lhs == each.rhs}
    named = {name for each in parameters for name in (each.lhs, each.rhs)}
    return [f for f in table.factors if f in own] or [f for f in table.factors if f in named]


def _explanation(table: ParameterTable, loose: list[Parameter]) -> SemlabError:
    factors = _factors_in(table, loose)
    if table.standardized and (fault := rotation_fault(table)):
        reason, cell = fault
        return SemlabError(_PREFIX + reason, factors=cell[:1], cells=[cell])
    for factor in factors:
        found = _factor_fault(table, factor)
        if found:
            return SemlabError(_PREFIX + found, factors=[factor])
    known = len(table.items) * (len(table.items) + 1) // 2
    unknown = len(table.free) - len(table.items)
    if unknown > known:
        reason = (
            f"it asks for {unknown} loadings, variances and covariances, but "
            f"{counted(len(table.items), 'item')} give only {known} variances and covariances to "
            "work them out from. Add items, or set loadings to zero."
        )
    else:
        reason = (
            f"different values of {listing(each.name for each in loose)} would fit any data "
            f"equally well. Give {listing(factors)} more items that load on no other factor, or "
            "set some cross-loadings to zero."
        )
    return SemlabError(_PREFIX + reason, factors=factors)


def _factor_fault(table: ParameterTable, factor: str) -> str | None:
    """A rule of thumb that this factor breaks, in words."""
    items = table.items_of(factor)
    if len(items) == 1:
        return (
            f"{factor} has only one item, {items[0]}, so nothing shows how much of that item is "
            "the factor and how much is error. Give it more items (three is safe), or remove it."
        )
    if len(items) == 2 and len(table.factors) == 1:
        return (
            f"{factor} has only two items, {listing(items)}. Their one covariance cannot give both "
            "a loading and the factor's variance. Add a third item, or fix both loadings."
        )
    if table.standardized:
        return None
    free = {each.item for each in table.loadings if each.factor == factor and each.value is None}
    for other in table.factors:
        if other != factor and set(table.items_of(other)) <= free | {table.markers[factor].item}:
            return (
                f"every item of {other} also loads on {factor}, so the two factors can be blended "
                f"in endless ways that fit equally well. Set the loading on {factor} of at least "
                f"one item of {other} to zero."
            )
    return None
