"""Bounds on the coefficients: anchors' signs, and the limits of Peeters' model.

In that model a binary item's residual is given variance 1, so its standardized loadings are the
sampler's divided by √(1 + λ'Φλ). Their uniform prior is then (1 + λ'Φλ)^−(d + 2)/2 for d loadings.
"""

import math

import numpy as np

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.reading import common_variance
from semlab.sampler.kernels.state import State
from semlab.sampler.kernels.structure import Structure


@step
def set_coefficient(state: State, model: Structure, at: int, value: float) -> None:
    """A path's slot belongs to one unknown; several may add to an intercept's."""
    unknown = model.coefficients[at]
    for slot in model.slots[unknown.first : unknown.last]:
        if slot.column == 0:
            state.equations[slot.row, 0] += slot.weight * (value - state.coefficients[at])
        else:
            state.equations[slot.row, slot.column] = slot.weight * value
    state.coefficients[at] = value


@step
def is_admissible(state: State, model: Structure, first: int, last: int, confined: bool) -> bool:
    """Whether these coefficients are within their bounds.

    An anchor may cross zero if `align_signs` will turn it back, but not in a `confined` chain,
    which that could turn out of its region.
    """
    for at in range(first, last):
        unknown = model.coefficients[at]
        if unknown.sign * state.coefficients[at] < 0.0 and (confined or unknown.turn < 0):
            return False
        if model.standardized:
            for slot in model.slots[unknown.first : unknown.last]:
                if slot.column > 0 and not is_row_admissible(
                    state.equations, state.cov, model, slot.row
                ):
                    return False
    return True


@step
def is_row_admissible(equations: np.ndarray, cov: np.ndarray, model: Structure, item: int) -> bool:
    """Peeters' prior: standardized loadings within ±1, and a communality below 1."""
    common = common_variance(equations, cov, model.p, item)
    total = 1.0 + common if model.variables[item].binary else 1.0
    for a in range(model.p, len(cov)):
        if not equations[item, 1 + a] ** 2 < total:
            return False
    return common < total


@step
def log_binary_prior(equations: np.ndarray, cov: np.ndarray, model: Structure) -> float:
    """Of all binary items' loadings in Peeters' model, up to a constant."""
    total = 0.0
    for item in range(model.p):
        if model.variables[item].binary:
            common = common_variance(equations, cov, model.p, item)
            total -= 0.5 * (model.variables[item].free_paths + 2) * math.log1p(common)
    return total


@step
def align_signs(state: State, model: Structure) -> bool:
    """Turn around each factor whose anchor has crossed zero, with all that belongs to it.

    That changes neither likelihood nor prior, so it folds the posterior onto the anchor's side.
    Barring the anchor alone from zero could trap a chain with every other loading reversed.
    Returns whether any was turned.
    """
    turned = False
    for at in range(len(model.coefficients)):
        anchor = model.coefficients[at]
        if anchor.turn < 0 or anchor.sign * state.coefficients[at] >= 0.0:
            continue
        signs, turned = model.turns[anchor.turn], True
        for other in range(len(model.coefficients)):
            slot = model.slots[model.coefficients[other].first]
            if slot.column > 0 and signs[slot.row] != signs[slot.column - 1]:
                set_coefficient(state, model, other, -state.coefficients[other])
        for a in range(len(signs)):
            for b in range(len(signs)):
                state.cov[a, b] *= signs[a] * signs[b]
                state.precision[a, b] *= signs[a] * signs[b]
            if signs[a] < 0.0:
                for i in range(state.values.shape[1]):
                    state.values[1 + a, i] *= -1.0
    return turned
