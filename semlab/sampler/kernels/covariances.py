"""Steps for Ω that have standard conditionals: lone variances, and inverse Wishart blocks."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import is_row_admissible, log_binary_prior
from semlab.sampler.kernels.coefficients import MOST_TRIES, conjugate_terms
from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.linalg import cholesky, draw_wishart_row, gather, scatter, solve_upper
from semlab.sampler.kernels.padded import add_outer, invert
from semlab.sampler.kernels.products import residual_scatter
from semlab.sampler.kernels.region import concerns, is_inside
from semlab.sampler.kernels.state import VARIANCE_PART, Region, State, Work
from semlab.sampler.kernels.structure import Draw, Structure
from semlab.sampler.kernels.symmetric import log_symmetric_prior, symmetric_height


@step
def draw_variances(
    state: State, model: Structure, region: Region | None, work: Work, n: int, rng: Generator
) -> None:
    """5.A3 and 5.A5: 1/ψₖ ~ gamma(shape + n/2, rate + s̃ₖₖ/2), for a residual that stands alone.

    The paper integrates the equation's coefficients out of this. Here they are given, and a
    conjugate prior adds their part to the shape and rate. `work.squares[0]` holds the
    `residual_products`, as for every step of Ω.

    The symmetric priors multiply that conditional by a further term, so they take a slice step.
    """
    residuals, shapes, rates = work.squares[0], work.vectors[0], work.vectors[1]
    conjugate_terms(state, model, shapes, rates)
    for each in model.covariances:
        if each.block < 0:
            k, before = each.row, state.cov[each.row, each.row]
            squares = residuals[k, 1 + k]
            for c in range(len(state.values)):
                squares -= state.equations[k, c] * residuals[k, c]
            shape, rate = (
                each.prior_shape + shapes[k] + 0.5 * n,
                each.prior_rate + rates[k] + 0.5 * squares,
            )
            watched = concerns(region, VARIANCE_PART, k)
            if each.draw == Draw.GAMMA.value:
                state.cov[k, k] = rate / rng.standard_gamma(shape)
            elif n == 0 and not (each.coupled or watched):  # the half-normal prior itself
                state.cov[k, k] = rng.standard_normal() ** 2 / each.prior_precision
            else:
                _slice_variance(state, model, region, work, each, shape, rate, n, rng)
            if watched and not is_inside(state, model, region, work):
                state.cov[k, k] = before
            state.precision[k, k] = 1.0 / state.cov[k, k]


@step
def _slice_variance(
    state: State,
    model: Structure,
    region: Region | None,
    work: Work,
    unknown: Any,
    shape: float,
    rate: float,
    n: int,
    rng: Generator,
) -> None:
    """A slice step for log ψ, whose conditional is ψ^−shape exp(−rate/ψ − precision ψ/2), times
    the symmetric prior if ψ is coupled."""
    k, before = unknown.row, state.cov[unknown.row, unknown.row]
    width, watched = log_variance_width(n), concerns(region, VARIANCE_PART, k)
    low = -width * rng.random()
    high, height = low + width, math.nan
    for attempt in range(MOST_TRIES + 2):  # the first finds the height, and the last gives up
        change = low + (high - low) * rng.random() if 0 < attempt <= MOST_TRIES else 0.0
        value = state.cov[k, k] = before * math.exp(change)
        density = -shape * change - rate / value - 0.5 * unknown.prior_precision * value
        if unknown.coupled:
            density += log_symmetric_prior(state, model, work)
        if attempt == 0:
            height = density - rng.standard_exponential()
        elif density > height and (not watched or is_inside(state, model, region, work)):
            return
        else:
            low, high = (change, high) if change < 0.0 else (low, change)


@step
def log_variance_width(n: int) -> float:
    """Of the interval in which a slice step looks for the logarithm of a variance."""
    return 0.1 + 12.0 / math.sqrt(1.0 + n)


@step
def draw_wishart_blocks(
    state: State, model: Structure, region: Region | None, work: Work, n: int, rng: Generator
) -> None:
    """5.A4, and Pan's eq. 14: Φ ~ inverse Wishart(ΩΩ' + scale·I, n + df); covariates likewise.

    Covariates that cause a factor change its sd, so the symmetric prior must accept their draw.
    """
    root, drawn, row = work.squares[1], work.squares[2], work.vectors[0]
    for block in model.blocks:
        if block.df == 0.0 or block.correlations:
            continue
        members = model.members[block.first : block.last]
        size = len(members)
        residual_scatter(state.equations, work.squares[0], members, root)
        for a in range(size):
            root[a, a] += block.scale
            for b in range(size):
                drawn[a, b] = 0.0
        cholesky(root, size)
        for index in range(size):
            draw_wishart_row(index, n + block.df, row, size, rng)
            solve_upper(root, row, size)
            add_outer(drawn, work.vectors, ZERO, 1.0, size)
        height = symmetric_height(state, model, work, block.coupled, rng)
        gather(state.cov, members, work.squares[3])
        gather(state.precision, members, work.squares[4])
        scatter(drawn, members, state.precision)
        invert(drawn, size)
        scatter(drawn, members, state.cov)
        refused = block.coupled and not log_symmetric_prior(state, model, work) > height
        if refused or not is_inside(state, model, region, work):
            scatter(work.squares[3], members, state.cov)
            scatter(work.squares[4], members, state.precision)


@step
def draw_factor_correlations(
    state: State, model: Structure, region: Region | None, work: Work, n: int, rng: Generator
) -> None:
    """Move each free off-diagonal entry of Φ by a slice step, keeping every row admissible.

    Peeters draws an inverse Wishart and rescales it. That is only approximate, and overlooks the
    bound on the communalities; this step samples the conditional itself. It also moves a plain Φ
    in a region too small for whole draws to stay inside.
    """
    cov, squares, inverse = state.cov, work.squares[1], work.squares[2]
    current_block, density = -1, 0.0
    for each in model.covariances:
        if each.draw != Draw.WISHART.value or each.row == each.column:
            continue
        block, a, b = model.blocks[each.block], each.row, each.column
        members = model.members[block.first : block.last]
        if each.block != current_block:
            residual_scatter(state.equations, work.squares[0], members, squares)
            density = _log_density(state, model, block, squares, inverse, n)
            current_block = each.block
        current, high = cov[a, b], math.sqrt(cov[a, a] * cov[b, b])
        low = -high
        height = density - rng.standard_exponential()
        for attempt in range(MOST_TRIES + 1):
            tried = low + (high - low) * rng.random() if attempt < MOST_TRIES else current
            cov[a, b] = cov[b, a] = tried
            density = _log_density(state, model, block, squares, inverse, n)
            allowed = density > height
            for item in range(model.p if model.standardized else 0):
                allowed = allowed and is_row_admissible(state.equations, cov, model, item)
            if allowed and is_inside(state, model, region, work):
                break
            low, high = (tried, high) if tried < current else (low, tried)
        scatter(inverse, members, state.precision)


@step
def _log_density(
    state: State, model: Structure, block: Any, squares: np.ndarray, inverse: np.ndarray, n: int
) -> float:
    """Of a block given its scatter matrix, up to a constant. NaN unless it is positive definite."""
    size = block.last - block.first
    gather(state.cov, model.members[block.first : block.last], inverse)
    log_determinant = invert(inverse, size)
    total = log_block_prior(block, inverse, log_determinant) - 0.5 * n * log_determinant
    for a in range(size):
        for b in range(size):
            total -= 0.5 * inverse[a, b] * squares[a, b]
    if model.standardized:
        total += log_binary_prior(state.equations, state.cov, model)
    return total


@step
def log_block_prior(block: Any, inverse: np.ndarray, log_determinant: float) -> float:
    """The inverse Wishart density, or that of its correlation matrix.

    The latter is |Φ|^−(ν + m + 1)/2 Πₐ (Φ⁻¹)ₐₐ^−ν/2, by integrating the standard deviations out.
    """
    size = block.last - block.first
    total = (block.df + size + 1) * log_determinant
    for a in range(size):
        if block.correlations:
            total += block.df * np.log(inverse[a, a])
        else:
            total += block.scale * inverse[a, a]
    return -0.5 * total
