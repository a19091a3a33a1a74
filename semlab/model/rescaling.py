"""Factors whose marker, or whose sign, is only a way of reporting.

Multiplying a set of factors by a constant changes each of their parameters by a power of it. If the
markers are freed, that changes neither the likelihood nor a symmetric prior, unless it changes
another fixed value, parts two equal parameters, or meets a prior that the user has placed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from semlab.model.factor_sets import FactorSet
from semlab.model.parameters import Kind, Parameter
from semlab.model.signs import Anchor, anchors_of
from semlab.model.units import Units


class Freedom(NamedTuple):
    rescalable: list[FactorSet]  # the sampler may give these any scale and direction
    turnable: list[FactorSet]  # these have no marker, and it may give them either direction
    anchors: list[Anchor]  # for the factors whose direction is left to a single loading


def freedom_of(sets: Sequence[FactorSet], units: Units, priors: Mapping[str, float]) -> Freedom:
    table, anchors = units.table, anchors_of(units.table)
    measured = [
        each
        for each in sets
        if each.free_loadings and not any(units.origins[at] for at in each.members)
    ]
    rescalable = [
        each
        for each in measured
        if each.fixed
        and set(each.fixed) <= set(each.loadings)
        and all(table.variance_of(table.variables[at]).value is None for at in each.members)
    ]
    while True:  # a factor that is a marker can be rescaled only if its own factor can
        kept = [each for each in rescalable if _is_free(each, rescalable, units, priors, False)]
        if kept == rescalable:
            break
        rescalable = kept
    turnable = [
        each
        for each in measured
        if not each.fixed
        and all(map(table.has_key, each.loadings))
        and _is_free(each, rescalable, units, priors, True)
    ]
    if len(turnable) == len(anchors):
        return Freedom(rescalable, turnable, [])
    return Freedom([], [], anchors)


def _is_free(
    factors: FactorSet,
    rescalable: Sequence[FactorSet],
    units: Units,
    priors: Mapping[str, float],
    only_sign: bool,
) -> bool:
    """Whether these factors can be multiplied by any constant or, with `only_sign`, by −1."""
    table = units.table
    freed = {marker: each.fixed[0] for each in rescalable for marker in each.fixed}

    def power(parameter: Parameter) -> int:
        found = _power(parameter, factors.members)
        return found % 2 if only_sign else found

    for each in table.parameters:
        if each.value == 0 or each.kind == Kind.THRESHOLD:
            continue
        if power(each) != power(freed.get(each, table.first_equal(each))):
            return False
        if not power(each):
            continue
        if each.value and each not in freed:
            return False
        if each.prior and (each.prior.mean or not only_sign):
            return False
        if each.op != "~~" and not each.prior and priors[f"{each.kind.name.lower()}_mean"]:
            return False
    return True


def _power(parameter: Parameter, factors: tuple[int, ...]) -> int:
    """The power of c by which the parameter is multiplied when these factors are by c."""
    row, column = int(parameter.row in factors), int(parameter.column in factors)
    if parameter.is_path:
        return row - column
    return row if parameter.kind == Kind.INTERCEPT else row + column
