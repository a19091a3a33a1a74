"""The step for blocks of Ω with no standard conditional: declared, restricted or equal entries,
and under the symmetric priors Φ as well.

A variance has its own prior, and the correlations have the LKJ prior, which as a rule is uniform
where Ω is positive definite.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.coefficients import MOST_TRIES, conjugate_terms
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.covariances import log_variance_width
from semlab.sampler.kernels.linalg import copy_square, gather, scatter
from semlab.sampler.kernels.padded import invert, sandwich
from semlab.sampler.kernels.products import residual_scatter
from semlab.sampler.kernels.region import is_inside
from semlab.sampler.kernels.state import Region, State, Work
from semlab.sampler.kernels.structure import Draw, Structure
from semlab.sampler.kernels.symmetric import log_symmetric_prior


@step
def draw_declared_covariances(
    state: State, model: Structure, region: Region | None, work: Work, n: int, rng: Generator
) -> None:
    """Move each such unknown by a slice step: a variance on the scale of its logarithm.

    An unknown touches a few variables T. Given the other residuals, theirs have a covariance
    matrix C = (Ω⁻¹)_TT⁻¹ that changes just as Ω_TT does, and a mean that does not change. So each
    try costs only an inverse of C, however many residuals covary.
    """
    squares, given, spread, room = (
        work.squares[1],
        work.squares[2],
        work.squares[3],
        work.squares[4],
    )
    shapes, rates, current_block = work.vectors[0], work.vectors[1], -1
    conjugate_terms(state, model, shapes, rates)
    for each in model.covariances:
        if each.draw != Draw.SLICE.value:
            continue
        block = model.blocks[each.block]
        members = model.members[block.first : block.last]
        if each.block != current_block:
            gather(state.cov, members, room)  # afresh, since the updates below magnify rounding
            invert(room, len(members))
            scatter(room, members, state.precision)
            residual_scatter(state.equations, work.squares[0], members, squares)
            current_block = each.block
        touched = model.members[each.first_touched : each.last_touched]
        _condition(state.precision, members, touched, squares, given, spread, room)

        before, is_variance = state.cov[each.row, each.column], each.row == each.column
        current = math.log(before) if is_variance else before
        width = log_variance_width(n)
        if not is_variance:
            variances = state.cov[each.row, each.row] * state.cov[each.column, each.column]
            width = min(0.7 * width, 3.0) * math.sqrt(variances)
        low = current - width * rng.random()
        high, height = low + width, math.nan
        for attempt in range(MOST_TRIES + 2):  # the first finds the height, and the last gives up
            tried = low + (high - low) * rng.random() if 0 < attempt <= MOST_TRIES else current
            value = before if tried == current else math.exp(tried) if is_variance else tried
            set_covariance(state.cov, model, each, value)
            density = _log_density(state, model, work, each, value - before, n)
            if attempt == 0:
                height = density - rng.standard_exponential()
            elif density > height and is_inside(state, model, region, work):
                break
            else:
                low, high = (tried, high) if tried < current else (low, tried)
        _update_precision(state.precision, members, touched, given, room, work)


@step
def set_covariance(cov: np.ndarray, model: Structure, unknown: Any, value: float) -> None:
    for slot in model.slots[unknown.first : unknown.last]:
        cov[slot.row, slot.column] = cov[slot.column, slot.row] = slot.weight * value


@step
def _condition(
    precision: np.ndarray,
    members: np.ndarray,
    touched: np.ndarray,
    squares: np.ndarray,
    given: np.ndarray,
    spread: np.ndarray,
    room: np.ndarray,
) -> None:
    """given ← C, and spread ← C (Ω⁻¹ S̃ Ω⁻¹)_TT C: that of T's residuals about their mean."""
    size = len(touched)
    gather(precision, touched, given)
    invert(given, size)
    for a in range(size):
        for b in range(size):
            spread[a, b] = 0.0
        for j in range(len(members)):
            total = 0.0
            for k in range(len(members)):
                total += squares[j, k] * precision[touched[a], members[k]]
            for b in range(size):
                spread[a, b] += total * precision[touched[b], members[j]]
    sandwich(given, spread, room, size)


@step
def _log_density(
    state: State, model: Structure, work: Work, unknown: Any, change: float, n: int
) -> float:
    """Up to a constant, after this change; NaN outside the bounds. Leaves the new C⁻¹ in place."""
    given, spread, inverse = work.squares[2], work.squares[3], work.squares[4]
    touched, cov = model.members[unknown.first_touched : unknown.last_touched], state.cov
    size = len(touched)
    copy_square(given, inverse, size)
    for slot in model.slots[unknown.first : unknown.last]:
        for a in range(size):
            for b in range(size):
                if touched[a] == slot.row and touched[b] == slot.column:
                    inverse[b, a] = inverse[a, b] = given[a, b] + slot.weight * change
    power = model.blocks[unknown.block].lkj_shape - 1.0  # of the correlation matrix's determinant
    total = (power - 0.5 * n) * invert(inverse, size)
    for a in range(size):
        for b in range(size):
            total -= 0.5 * inverse[a, b] * spread[a, b]
    if unknown.row == unknown.column:
        own = cov[unknown.row, unknown.row]
        total -= unknown.prior_shape * math.log(own) + unknown.prior_rate / own
        total -= 0.5 * unknown.prior_precision * own
        for k in touched:
            # A uniform correlation gives its covariance the density 1/√(ψⱼψₖ).
            shape = work.vectors[0, k] + 0.5 * model.variables[k].correlations + power
            total -= shape * math.log(cov[k, k]) + work.vectors[1, k] / cov[k, k]
    if unknown.coupled:
        total += log_symmetric_prior(state, model, work)
    return total


@step
def _update_precision(
    precision: np.ndarray,
    members: np.ndarray,
    touched: np.ndarray,
    given: np.ndarray,
    new_inverse: np.ndarray,
    work: Work,
) -> None:
    """Ω⁻¹ += (Ω⁻¹)_·T C (C_new⁻¹ − C⁻¹) C (Ω⁻¹)_T·, by the inverse of a partitioned matrix."""
    size, rows = len(touched), work.squares[3]
    for a in range(size):
        for b in range(size):
            new_inverse[a, b] -= precision[touched[a], touched[b]]
    sandwich(given, new_inverse, rows, size)
    for a in range(size):
        for j in range(len(members)):
            rows[a, j] = precision[touched[a], members[j]]
    for a in range(size):
        for j in range(len(members)):
            weight = 0.0
            for b in range(size):
                weight += new_inverse[a, b] * rows[b, j]
            for k in range(len(members)):
                precision[members[j], members[k]] += weight * rows[a, k]
