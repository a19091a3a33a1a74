"""The unknowns as one vector, for the Hamiltonian step.

It holds the coefficients, then log variances and atanh correlations, then the free thresholds.
"""

import math

import numpy as np

from semlab.sampler.kernels.bounded import set_coefficient
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.declared import set_covariance
from semlab.sampler.kernels.state import Hamiltonian, State
from semlab.sampler.kernels.structure import Draw, Structure


@step
def pack(state: State, model: Structure, flow: Hamiltonian, position: np.ndarray) -> None:
    cov, at = state.cov, len(state.coefficients)
    for j in range(at):
        position[j] = state.coefficients[j]
    for each in model.covariances:
        a, b = each.row, each.column
        if a == b:
            position[at] = math.log(cov[a, a])
        else:
            position[at] = math.atanh(cov[a, b] / math.sqrt(cov[a, a] * cov[b, b]))
        at += 1
    for j in range(len(flow.thresholds)):
        position[at + j] = state.thresholds[flow.thresholds[j, 0], flow.thresholds[j, 1]]


@step
def unpack(state: State, model: Structure, flow: Hamiltonian, position: np.ndarray) -> None:
    cov, at = state.cov, len(state.coefficients)
    for j in range(at):
        set_coefficient(state, model, j, position[j])
    for each in model.covariances:
        a, b = each.row, each.column
        if a == b:
            set_covariance(cov, model, each, math.exp(position[at]))
        else:
            value = math.tanh(position[at]) * math.sqrt(cov[a, a] * cov[b, b])
            set_covariance(cov, model, each, value)
        at += 1
    for j in range(len(flow.thresholds)):
        state.thresholds[flow.thresholds[j, 0], flow.thresholds[j, 1]] = position[at + j]


@step
def pull_back(
    state: State,
    model: Structure,
    position: np.ndarray,
    by_equation: np.ndarray,
    by_cov: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Turn derivatives by the entries of B and Ω into those by the position.

    Adds the priors that are stated for single unknowns, and the Jacobians, and returns their log.
    """
    cov, first, total = state.cov, len(state.coefficients), 0.0
    for at in range(first):
        each = model.coefficients[at]
        variance = cov[each.scaled_by, each.scaled_by] if each.scaled_by >= 0 else 1.0
        distance = position[at] - each.prior_mean
        gradient[at] = -each.prior_precision * distance / variance
        total += 0.5 * gradient[at] * distance - (
            math.log(variance) / 2 if variance != 1.0 else 0.0
        )
        for slot in model.slots[each.first : each.last]:
            gradient[at] += slot.weight * by_equation[slot.row, slot.column]
    for j in range(len(model.covariances) - 1, -1, -1):  # covariances pass theirs on to variances
        each, at = model.covariances[j], first + j
        a, b, value = each.row, each.column, cov[each.row, each.column]
        slope, own_prior = 0.0, each.draw != Draw.WISHART.value
        for slot in model.slots[each.first : each.last]:
            slope += slot.weight * by_cov[slot.row, slot.column] * (1.0 if a == b else 2.0)
        if a == b:
            power, rate = (-each.prior_shape, each.prior_rate) if own_prior else (1.0, 0.0)
            total += power * position[at] - rate / value
            gradient[at] = slope * value + power + rate / value
        else:
            size = math.sqrt(cov[a, a] * cov[b, b])
            correlation = value / size
            spare = 1.0 - correlation * correlation
            total += np.log(spare if own_prior else spare * size)
            gradient[at] = slope * size * spare - 2.0 * correlation
            passed = 0.5 * (slope * value + (0.0 if own_prior else 1.0))
            by_cov[a, a] += passed / cov[a, a]
            by_cov[b, b] += passed / cov[b, b]
    return total
