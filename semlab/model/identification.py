"""Whether data can tell a model's parameters apart and, if not, why.

The test is the rank of the derivative of the items' means and covariances at an arbitrary point:
where it is not full, some change of the parameters leaves them all as they were. The familiar rules
of thumb serve only to explain a failure. A lasso model is tested as if its residuals were
uncorrelated, since its residual covariances are pinned by their prior and not by the likelihood.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from semlab.errors import SemlabError
from semlab.model.cautions import growth_statements
from semlab.model.null_space import Derivative, undetermined
from semlab.model.parameters import Kind, Matrices, Parameter
from semlab.model.peeters import check_anchors, rotation_fault
from semlab.model.table import ParameterTable
from semlab.model.units import Units
from semlab.wording import counted, listing


class Unidentified(SemlabError):
    """The chains could run, but the priors would decide some of what they find."""

    def __init__(self, reason: str, **places: Any) -> None:
        super().__init__(_PREFIX + reason, **places)


_PREFIX = "The model is not identified: "


def check_identified(table: ParameterTable, seen_together: np.ndarray | None = None) -> list[str]:
    """Raise unless the item pairs in `seen_together` determine the model. Returns any notes."""
    check_scales(table)
    diagonal = replace(table, lasso=False)
    everything = np.ones((len(table.items),) * 2, dtype=bool)
    loose = _undetermined(diagonal, everything if seen_together is None else seen_together)
    if not loose:
        return []
    if any(each.prior for each in loose):
        needed = loose
        seen = everything if seen_together is None else seen_together
        if not (loose := _undetermined(diagonal, seen, trust_priors=True)):
            return [
                f"The data alone cannot determine {listing((p.name for p in needed), 4)}. The "
                "priors stated with prior() do, so the estimates depend on them at any sample size."
            ]
    if seen_together is None:
        raise _explanation(diagonal, loose)
    raise Unidentified(
        "too many pairs of items are never observed in the same row, so these "
        f"data cannot determine {listing(each.name for each in loose)}.",
        factors=_factors_in(table, loose),
    )


def check_scales(table: ParameterTable) -> None:
    """Raise unless there is a model, and each factor has items and a unit."""
    if not table.terms:
        raise SemlabError(
            "The model has no factors and no regressions. Define a factor, as in "
            "visual =~ x1 + x2 + x3."
        )
    check_anchors(table)
    for factor in table.factors:
        _check_factor(table, factor)
    if not table.free:
        raise SemlabError("The model fixes every parameter, so there is nothing to estimate.")


def _check_factor(table: ParameterTable, factor: str) -> None:
    items = table.items_of(factor)
    own = [table.variance_of(factor), *(table.find(f"{factor}=~{item}") for item in items)]
    if not items:
        reason = f"no item loads on {factor}. Give it items, or remove it."
        raise SemlabError(_PREFIX + reason, factors=[factor])
    if not any(each.value or each.tie or (each.prior and each.prior.mean) for each in own):
        reason = (
            f"{factor} has no marker. A factor cannot be seen, so it has no unit until it borrows "
            f"one from an item. Fix one of its loadings at 1, for example that of {items[0]}, or "
            f"fix its variance: {factor} ~~ 1*{factor}."
        )
        raise Unidentified(reason, factors=[factor])


def _arbitrary_point(table: ParameterTable) -> Matrices:
    """In units where every marker is ±1, so that fixed values of any size are harmless."""
    p, rng = len(table.items), np.random.default_rng(0)
    units = Units(table, np.zeros(p), np.ones(p))
    drawn = {
        each: rng.uniform(0.3, 1.0) * units.scale(each) * (0.2 if each.is_covariance else 1.0)
        for each in table.free
    }
    return table.matrices(np.array([drawn[table.first_equal(each)] for each in table.free]))


def _undetermined(
    table: ParameterTable, seen_together: np.ndarray, trust_priors: bool = False
) -> list[Parameter]:
    """The free parameters that can change while the implied moments stay the same."""
    point, p = _arbitrary_point(table), len(table.items)
    means, cov = point.moments()
    sds = np.sqrt(np.abs(np.diagonal(cov)[:p]))[:, None]
    if not sds.all():
        name = table.items[int(np.argmin(sds))]
        raise SemlabError(f"The model leaves {name} no variance at all. Free some.", items=[name])
    total, cov = point.total_effects()[:p] / sds, cov[:p] / sds
    _require_full_rank(table, total[:, np.diagonal(point.cov) != 0])
    owners, parts = dict[Parameter, int](), list[tuple[int, np.ndarray, np.ndarray, float]]()
    for each in table.free:
        if each.kind == Kind.THRESHOLD or (trust_priors and each.prior):
            continue
        if each.is_path:
            right, shift = cov[:, each.column], means[each.column]
        elif each.kind == Kind.INTERCEPT:
            right, shift = np.zeros(p), 1.0
        else:
            right, shift = total[:, each.column] / (1 + each.is_variance), 0.0
        owner = owners.setdefault(table.first_equal(each), len(owners))
        parts.append((owner, total[:, each.row], right, shift))
    # Stretching a binary item's underlying variable about its threshold changes no answer.
    binary = map(table.items.index, () if table.standardized else table.binary)
    for owner, at in enumerate(binary, start=len(owners)):
        parts.append((owner, np.eye(1, p, at)[0], cov[:, at], means[at] - point.thresholds[at, 1]))
    if not parts:
        return []
    involved = undetermined(Derivative(*map(np.array, zip(*parts, strict=True))), seen_together)
    return [each for each, loose in zip(owners, involved, strict=False) if loose]


def _require_full_rank(table: ParameterTable, sources: np.ndarray) -> None:
    """`sources` holds the effect on each item of each residual that has a variance."""
    exact = [f"{name}~~{name}" for name in table.variables if table.variance_of(name).value == 0]
    if exact and np.linalg.matrix_rank(sources) < len(sources):
        raise SemlabError(
            f"With {listing(exact)} at zero, some items would follow exactly from others, which "
            "real data never do. Free one of these variances."
        )


def _factors_in(table: ParameterTable, parameters: list[Parameter]) -> list[str]:
    """The factors whose own loadings or variance are among `parameters`; failing that, any."""
    own = {each.lhs for each in parameters if each.kind == Kind.LOADING or each.lhs == each.rhs}
    named = {name for each in parameters for name in (each.lhs, each.rhs)}
    return [f for f in table.factors if f in own] or [f for f in table.factors if f in named]


def _explanation(table: ParameterTable, loose: list[Parameter]) -> SemlabError:
    factors = _factors_in(table, loose)
    if table.standardized and (fault := rotation_fault(table)):
        reason, cell = fault
        return Unidentified(reason, factors=cell[:1], cells=[cell])
    loose = [each for each in loose if each.kind != Kind.INTERCEPT] or loose
    alike = f"different values of {listing(p.name for p in loose)} would fit any data equally well."
    declared = [each.name for each in loose if each.is_covariance and each.kind != Kind.FACTOR_COV]
    other_cause = declared or any(each.is_variance and _is_split(table, each.lhs) for each in loose)
    for factor in factors if loose[0].kind != Kind.INTERCEPT and not other_cause else ():
        if found := _factor_fault(table, factor):
            return Unidentified(found, factors=[factor])
    known = len(table.items) * (len(table.items) + 1) // 2 - len(table.binary)
    unknown = len({table.first_equal(each) for each in table.free if each.kind < Kind.INTERCEPT})
    if loose[0].kind == Kind.INTERCEPT:
        reason = (
            f"{alike} A factor can have a mean only if some of its items' intercepts are fixed. "
            f"For a growth model, write: {growth_statements(table, factors)}"
        )
    elif split := [each for each in loose if each.is_variance and _is_split(table, each.lhs)]:
        reason = (
            f"{alike} If {listing(each.lhs for each in split)} are each wholly split into their "
            f"factors, say so for each, as in {split[0].lhs} ~~ 0*{split[0].lhs}."
        )
    elif unknown > known:
        reason = (
            f"it asks for {unknown} paths, variances and covariances, but "
            f"{counted(len(table.items), 'item')} give only {known} variances and covariances to "
            "work them out from. Add items, or set some paths or covariances to zero."
        )
    elif declared:
        reason = f"{alike} Fix a covariance at zero, such as {declared[-1]}."
    elif any(each.kind == Kind.REGRESSION for each in loose):
        reason = f"{alike} Remove one of these regressions."
    else:
        reason = (
            f"{alike} Give {listing(factors)} more items that load on no other factor, or "
            "set some cross-loadings to zero."
        )
    return Unidentified(reason, factors=factors)


def _is_split(table: ParameterTable, item: str) -> bool:
    """Whether it loads on several factors and is all there is to one, as in an RI-CLPM."""
    factors = table.factors_of(item)
    return len(factors) > 1 and any(table.items_of(factor) == [item] for factor in factors)


def _factor_fault(table: ParameterTable, factor: str) -> str | None:
    """A rule of thumb that this factor breaks, in words."""
    items = table.items_of(factor)
    if len(items) == 1:
        return (
            f"{factor} has only one item, {items[0]}, so nothing shows how much of that item is "
            "the factor and how much is error. Give it more items (three is safe), or remove it."
        )
    own = {factor, *items}
    related = [each for each in table.parameters if each.value != 0 and each.kind < Kind.INTERCEPT]
    if len(items) == 2 and all(
        (each.lhs in own) == (each.rhs in own) or each.kind == Kind.LOADING for each in related
    ):
        return (
            f"{factor} has only two items, {listing(items)}. Their one covariance cannot give both "
            "a loading and the factor's variance. Add a third item, or fix both loadings."
        )
    if table.standardized:
        return None
    loose = {each.rhs for each in table.loadings if each.lhs == factor and each.value is None}
    loose |= {table.markers[factor].rhs} if factor in table.markers else set()
    for other in table.factors:
        if other != factor and set(table.items_of(other)) <= loose:
            return (
                f"every item of {other} also loads on {factor}, so the two factors can be blended "
                f"in endless ways that fit equally well. Set the loading on {factor} of at least "
                f"one item of {other} to zero, or if they are meant to be unrelated, add "
                f"{factor} ~~ 0*{other}."
            )
    return None
