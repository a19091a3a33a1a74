"""Reading parameters off a state: in the data's units, or standardized."""

import math

import numpy as np

from semlab.model.parameters import Kind
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.state import State, Work
from semlab.sampler.kernels.structure import Structure


@step
def read(
    state: State,
    model: Structure,
    work: Work,
    places: np.ndarray,
    standardize: bool,
    values: np.ndarray,
) -> None:
    """Fill `values` with the parameters at these places, for factors as they are reported."""
    equations, cov = state.equations, state.cov
    sds, means, shifts = work.reading[0], work.reading[1], work.reading[2]
    for v in range(len(cov)):
        sds[v], shifts[v] = -1.0, 0.0
    directions, marker_scales = work.reading[4], work.reading[5]
    _orient(state, model, directions, marker_scales, work.reading[3])
    scales = directions if standardize else marker_scales
    shifted = False
    for at in range(len(places)):
        place = places[at]
        kind, row, column = place.kind, place.row, place.column
        for v in (row, column if kind < Kind.INTERCEPT.value else row):
            if sds[v] >= 0.0:
                continue
            sds[v] = 1.0
            if standardize:
                means[v], sds[v] = mean_and_sd(equations, cov, model, v, work.reading[3])
            elif model.standardized and model.variables[v].binary:
                sds[v] = math.sqrt(1.0 + common_variance(equations, cov, model.p, v))
        if kind == Kind.INTERCEPT.value and not shifted:
            shifted = True
            for path in model.paths:  # what the origins of its causes add to each intercept
                cause = model.variables[path.cause]
                origin = cause.origin + (shifts[path.cause] if cause.floats else 0.0)
                shifts[path.effect] += equations[path.effect, 1 + path.cause] * origin

        if kind <= Kind.REGRESSION.value:
            value = equations[row, 1 + column] * sds[column] / sds[row]
            value *= scales[row] / scales[column]
        elif kind < Kind.INTERCEPT.value and standardize and row != column:
            value = cov[row, column] / math.sqrt(cov[row, row] * cov[column, column])
            value *= scales[row] * scales[column]
        elif kind < Kind.INTERCEPT.value:
            value = cov[row, column] / (sds[row] * sds[column])
            value *= scales[row] * scales[column]
        elif kind == Kind.INTERCEPT.value:
            value = (equations[row, 0] - shifts[row]) * scales[row]
            if sds[row] != 1.0:  # a binary item shrinks towards its threshold
                value += (state.thresholds[row, 1] - value) * (1.0 - 1.0 / sds[row])
        elif kind == Kind.THRESHOLD.value:
            value = state.thresholds[row, column]
            value = (value - means[row]) / sds[row] if standardize else value
        else:
            value = state.penalty[0]
        values[at] = value if standardize else place.offset + place.scale * value


@step
def _orient(
    state: State, model: Structure, directions: np.ndarray, scales: np.ndarray, room: np.ndarray
) -> None:
    """Find what each variable of the state is multiplied by when it is reported.

    In the standardized solution that is its direction, by the rule of model/keying.py. Otherwise a
    factor takes the scale at which its marker has the value that the model fixes.
    """
    for v in range(len(state.cov)):
        directions[v] = scales[v] = 1.0
    for factors in model.factor_sets:
        members, total = model.members[factors.first : factors.last], 0.0
        if factors.keyed:
            for factor in members:
                variable = model.variables[factor]
                for slot in model.slots[variable.first_loading : variable.last_loading]:
                    loading = state.equations[slot.row, slot.column] * directions[slot.row]
                    if slot.row >= model.p:
                        _, sd = mean_and_sd(state.equations, state.cov, model, slot.row, room)
                        loading /= sd
                    total += slot.weight * loading
        direction = -1.0 if total < 0.0 else 1.0
        scale = direction if factors.turnable else 1.0
        if factors.marker >= 0:
            indicator = model.slots[model.coefficients[factors.marker].first].row
            scale = state.coefficients[factors.marker] * scales[indicator]
        for factor in members:
            directions[factor], scales[factor] = direction, scale


@step
def common_variance(equations: np.ndarray, cov: np.ndarray, p: int, item: int) -> float:
    """The item's entry on the diagonal of ΛΦΛ', in a model without regressions."""
    total = 0.0
    for a in range(p, len(cov)):
        for b in range(p, len(cov)):
            total += equations[item, 1 + a] * cov[a, b] * equations[item, 1 + b]
    return total


@step
def mean_and_sd(
    equations: np.ndarray, cov: np.ndarray, model: Structure, v: int, effects: np.ndarray
) -> tuple[float, float]:
    """Of one variable, from the total effect on it of each residual, which it leaves there."""
    variable = model.variables[v]
    sources = model.lineage[variable.middle : variable.last]
    for a in sources:
        effects[a] = 0.0
    effects[v] = 1.0
    for at in range(variable.first, variable.middle):
        path = model.paths[model.lineage[at]]
        effects[path.cause] += effects[path.effect] * equations[path.effect, 1 + path.cause]
    mean = variance = 0.0
    for a in sources:
        mean += effects[a] * equations[a, 0]
        for b in sources:
            variance += effects[a] * cov[a, b] * effects[b]
    return mean, math.sqrt(variance)
