"""The unknowns as one vector, on scales that make the posterior as nearly normal as we know how.

It holds the coefficients, then Ω's unknowns, then the warps of the ordinal items.

- A variance is its place in `_positive`, which is the identity but for small values. The
  likelihood is close to normal in the variances themselves, so a logarithm would skew it.
- For a variable that only causes, that is its sd, and the paths from it are multiplied by this sd.
  That straightens the curved ridge along which a factor's variance trades against its loadings.
- A covariance is the inverse hyperbolic tangent of its correlation. In a whole block with a
  uniform prior, that is a partial correlation.
"""

import math

import numpy as np

from semlab.sampler.kernels.bounded import set_coefficient
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.declared import set_covariance
from semlab.sampler.kernels.partial_correlations import (
    pack_partials,
    pull_back_partials,
    unpack_partials,
)
from semlab.sampler.kernels.state import Hamiltonian, State, Work
from semlab.sampler.kernels.structure import Draw, Scaling, Structure


@step
def _positive(x: float, knee: float) -> float:
    """Below the knee it is a logistic curve, so that a prior with mass at zero has a light tail."""
    return x if x >= knee else 2.0 * knee / (1.0 + math.exp(2.0 - 2.0 * x / knee))


@step
def _place_of(value: float, knee: float) -> float:
    """The inverse of `_positive`."""
    if value >= knee:
        return value
    return knee * (1.0 - 0.5 * math.log(2.0 * knee / value - 1.0))


@step
def pack(state: State, model: Structure, flow: Hamiltonian, position: np.ndarray) -> None:
    """`flow.gram` must be up to date."""
    cov, at = state.cov, model.moving
    for j in range(at):
        cause = model.coefficients[j].times_sd_of
        position[j] = state.coefficients[j] * (math.sqrt(cov[cause, cause]) if cause >= 0 else 1.0)
    for each in model.covariances:
        a, b = each.row, each.column
        if a == b:
            value = math.sqrt(cov[a, a]) if each.as_sd else cov[a, a]
            position[at] = _place_of(value, flow.knees[at - model.moving])
        else:
            position[at] = math.atanh(cov[a, b] / math.sqrt(cov[a, a] * cov[b, b]))
        at += 1
    for block in model.blocks:
        if block.first_pair >= 0:
            pack_partials(cov, model, block, flow.roots[0], position)
    for j in range(len(flow.warps)):
        position[at + j] = flow.warps[j].start


@step
def unpack(state: State, model: Structure, flow: Hamiltonian, position: np.ndarray) -> None:
    cov, at = state.cov, model.moving
    for each in model.covariances:
        a, b = each.row, each.column
        if a == b:
            value = _positive(position[at], flow.knees[at - model.moving])
            set_covariance(cov, model, each, value * value if each.as_sd else value)
        elif not each.as_partial:
            correlation = 1.0 - 2.0 / (1.0 + math.exp(2.0 * position[at]))
            set_covariance(cov, model, each, correlation * math.sqrt(cov[a, a] * cov[b, b]))
        at += 1
    for block in model.blocks:
        if block.first_pair >= 0:
            unpack_partials(cov, model, block, flow.roots[0], position)
    for j in range(model.moving):
        cause = model.coefficients[j].times_sd_of
        value = position[j] / math.sqrt(cov[cause, cause]) if cause >= 0 else position[j]
        set_coefficient(state, model, j, value)
    for j in range(len(flow.warps)):
        warp = flow.warps[j]
        if warp.threshold > 0:
            state.thresholds[warp.variable, warp.threshold] = position[at + j]
            warp.moved = position[at + j] - warp.start
        else:
            warp.moved = math.expm1(position[at + j])


@step
def pull_back(
    state: State,
    model: Structure,
    flow: Hamiltonian,
    by_equation: np.ndarray,
    by_cov: np.ndarray,
    work: Work,
    gradient: np.ndarray,
) -> float:
    """Turn derivatives by the entries of B and Ω into those by the position.

    Adds the priors that are stated for single unknowns, and the Jacobians, and returns their log.
    Of the prior in symmetric.py, it adds only the derivative by the coefficient.
    """
    cov, first = state.cov, model.moving
    total, factor = 0.0, 1.0  # the result is total + log(factor), which saves many logarithms
    for at in range(first):
        each, value = model.coefficients[at], state.coefficients[at]
        precision, distance = each.prior_precision, value - each.prior_mean
        if each.scaled_by >= 0:
            precision /= cov[each.scaled_by, each.scaled_by]
            factor /= math.sqrt(cov[each.scaled_by, each.scaled_by])
        if each.scaling == Scaling.NONE.value:
            slope = -precision * distance
            total += 0.5 * slope * distance
        else:
            slope = work.pulls[at] * work.multipliers[at]
        for s in range(each.first, each.last):
            slot = model.slots[s]
            slope += slot.weight * by_equation[slot.row, slot.column]
        if each.times_sd_of >= 0:
            inverse = 1.0 / math.sqrt(cov[each.times_sd_of, each.times_sd_of])
            by_cov[each.times_sd_of, each.times_sd_of] -= (
                0.5 * (slope * value + 1.0) * inverse * inverse
            )
            slope, factor = slope * inverse, factor * inverse
        gradient[at] = slope
        if not 1e-100 < factor < 1e100:
            total, factor = total + np.log(factor), 1.0
    for j in range(len(model.covariances) - 1, -1, -1):  # covariances pass theirs on to variances
        each, at = model.covariances[j], first + j
        a, b, value = each.row, each.column, cov[each.row, each.column]
        slope, own_prior = 0.0, each.draw != Draw.WISHART.value
        for s in range(each.first, each.last):
            slot = model.slots[s]
            slope += slot.weight * by_cov[slot.row, slot.column]
        if a == b:
            if own_prior:
                total -= (each.prior_shape + 1.0) * math.log(value) + each.prior_rate / value
                total -= 0.5 * each.prior_precision * value
                slope += (each.prior_rate / value - each.prior_shape - 1.0) / value
                slope -= 0.5 * each.prior_precision
            if each.as_sd:
                value = math.sqrt(value)
                slope, factor = 2.0 * value * slope + 1.0 / value, factor * value
            knee = flow.knees[j]
            if value < knee:
                steepness = value * (2.0 * knee - value) / knee**2  # of `_positive`
                slope = steepness * slope + 2.0 * (knee - value) / knee**2
                factor *= steepness
            gradient[at] = slope
        else:
            size = math.sqrt(cov[a, a] * cov[b, b])
            correlation = value / size
            spare = 1.0 - correlation * correlation
            if each.as_partial:
                gradient[at] = 2.0 * slope * size
            else:
                factor *= spare if own_prior else spare * size
                gradient[at] = 2.0 * (slope * size * spare - correlation)
            passed = slope * value + (0.0 if own_prior else 0.5)
            by_cov[a, a] += passed / cov[a, a]
            by_cov[b, b] += passed / cov[b, b]
        if not 1e-100 < factor < 1e100:
            total, factor = total + np.log(factor), 1.0
    for block in model.blocks:
        if block.first_pair >= 0:
            total += pull_back_partials(model, block, flow.roots[0], flow.roots[1], gradient)
    return total + np.log(factor)
