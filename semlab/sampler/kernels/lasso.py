"""Steps for the covariance lasso on the residual precision Σ = Ψ⁻¹, with Pan's equation numbers.

Eq. 10 has τ integrated out, so λ and τ are one block: λ first, then τ, and only then Σ. A binary
item has σₖₖ fixed at 1, to set its scale, and the prior is the paper's given that.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.coefficients import conjugate_terms
from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.lanes import LANES, load, repeated, store
from semlab.sampler.kernels.linalg import copy_square, gather, scatter
from semlab.sampler.kernels.padded import add_outer, combine_rows, draw_wide_normal, invert
from semlab.sampler.kernels.products import residual_scatter
from semlab.sampler.kernels.state import State, Work
from semlab.sampler.kernels.structure import Structure

_OLD, _NEW = ZERO + 3, ZERO + 4  # rows of `work.vectors`


@step
def draw_penalty(state: State, model: Structure, rng: Generator) -> None:
    """Eq. 10: λ ~ gamma(lasso_shape + p(p + 1)/2, lasso_rate + ½ Σᵢⱼ |σᵢⱼ|)."""
    p, rate = len(model.lasso_items), model.lasso_rate
    for i in model.lasso_items:
        for j in model.lasso_items:
            rate += 0.5 * math.fabs(state.precision[i, j])
    state.penalty[0] = rng.standard_gamma(model.lasso_shape + 0.5 * p * (p + 1)) / rate


@step
def draw_lasso_scales(state: State, model: Structure, rng: Generator) -> None:
    """Eq. 9: 1/τᵢⱼ ~ inverse Gaussian(mean λ/|σᵢⱼ|, shape λ²)."""
    penalty, items = state.penalty[0], model.lasso_items
    for i in range(len(items)):
        for j in range(i):
            size = max(abs(state.precision[items[i], items[j]]), 1e-100)  # chains start at zero
            drawn = _draw_inverse_gaussian(penalty / size, penalty * penalty, rng)
            state.inverse_scales[i, j] = state.inverse_scales[j, i] = drawn


@step
def _draw_inverse_gaussian(mean: float, shape: float, rng: Generator) -> float:
    """The transformation method, with the root written so that a huge mean does not cancel."""
    normal = rng.standard_normal()
    half = 0.5 * mean * normal * normal / shape
    ratio = 1.0 + half + math.sqrt(half * (half + 2.0))
    return mean / ratio if rng.random() * (ratio + 1.0) <= ratio else mean * ratio


@step
def draw_residual_precision(
    state: State, model: Structure, work: Work, n: int, backwards: bool, rng: Generator
) -> None:
    """Eqs. 6 and 7: each column k of Σ in turn, as β (off the diagonal) and γ.

    β ~ N(−P⁻¹s̃ₖ, P⁻¹), with P = (s̃ₖₖ + λ) Σ₋ₖₖ⁻¹ + diag(1/τₖ);
    γ ~ gamma(n/2 + 1, (s̃ₖₖ + λ)/2); and σₖₖ = γ + β' Σ₋ₖₖ⁻¹ β.
    Ψ is kept equal to Σ⁻¹ along the way, which gives Σ₋ₖₖ⁻¹ without an inversion.

    The draw is a Metropolis proposal in two cases. For a binary item γ follows from σₖₖ = 1, and
    its density enters the ratio. Conjugate priors enter it through the new diagonal of Ψ.
    """
    items, p = model.lasso_items, len(model.lasso_items)
    squares, precision, cov, root = (
        work.squares[1],
        work.squares[2],
        work.squares[3],
        work.squares[4],
    )
    shapes, rates, beta = work.vectors[0], work.vectors[1], work.vectors[2]
    vectors, old, new = work.vectors, work.vectors[_OLD], work.vectors[_NEW]
    conjugate_terms(state, model, shapes, rates)
    residual_scatter(state.equations, work.squares[0], items, squares)
    gather(state.precision, items, precision)
    gather(state.cov, items, cov)
    for turn in range(p):
        k = p - 1 - turn if backwards else turn
        old_gamma = 1.0 / cov[k, k]
        for i in range(p):
            old[i] = -old_gamma * cov[k, i]
        add_outer(
            cov, vectors, _OLD, -1.0 / old_gamma, p
        )  # Ψ ← Σ₋ₖₖ⁻¹, with zeros in row and column k

        weight = squares[k, k] + state.penalty[0]
        for i in range(p):
            beta[i] = -squares[k, i]
            for j in range(0, p, LANES):
                store(root, i, j, repeated(weight) * load(cov, i, j))
        for i in range(p):
            root[i, i] += state.inverse_scales[k, i]
        root[k, k] = 1.0  # entry k is independent of the rest, and is thrown away
        draw_wide_normal(root, beta, p, rng)
        beta[k], quadratic = 0.0, 0.0
        combine_rows(vectors, _NEW, beta, cov, p, p)  # Σ₋ₖₖ⁻¹ β
        for i in range(p):
            quadratic += new[i] * beta[i]
        new[k] = -1.0

        binary, log_ratio = model.variables[items[k]].binary, 0.0
        gamma = 1.0 - quadratic if binary else rng.standard_gamma(0.5 * n + 1.0) / (0.5 * weight)
        if binary:
            log_ratio = 0.5 * (n * np.log(gamma / old_gamma) - weight * (gamma - old_gamma))
        for i in range(p if model.conjugate else 0):
            was, now = cov[i, i] + old[i] ** 2 / old_gamma, cov[i, i] + new[i] ** 2 / gamma
            log_ratio -= shapes[items[i]] * np.log(now / was) + rates[items[i]] * (
                1 / now - 1 / was
            )

        # Ψ ← Σ⁻¹, by the inverse of a partitioned matrix
        if log_ratio >= 0.0 or log_ratio > -rng.standard_exponential():
            for i in range(p):
                precision[k, i] = precision[i, k] = beta[i]
            precision[k, k] = 1.0 if binary else gamma + quadratic
            add_outer(cov, vectors, _NEW, 1.0 / gamma, p)
        else:
            add_outer(cov, vectors, _OLD, 1.0 / old_gamma, p)
    copy_square(precision, cov, p)
    invert(cov, p)  # afresh, so that rounding errors do not build up
    scatter(precision, items, state.precision)
    scatter(cov, items, state.cov)
