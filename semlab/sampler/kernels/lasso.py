"""Steps for the covariance lasso on the residual precision Σ = Ψ⁻¹.

Eq. 10 has τ integrated out, so λ and τ are one block: λ first, then τ, and only then Σ.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import inner, step
from semlab.sampler.kernels.linalg import cholesky, draw_normal, invert
from semlab.sampler.kernels.products import residual_products, residual_scatter
from semlab.sampler.kernels.state import State, Structure


@step
def draw_penalty(state: State, model: Structure, rng: Generator) -> None:
    """Eq. 10: λ ~ gamma(lasso_shape + p(p + 1)/2, lasso_rate + ½ Σᵢⱼ |σᵢⱼ|)."""
    p = len(state.intercepts)
    rate = model.lasso_rate
    for i in range(p):
        for j in range(p):
            rate += 0.5 * abs(state.residual_precision[i, j])
    state.penalty[0] = rng.standard_gamma(model.lasso_shape + 0.5 * p * (p + 1)) / rate


@step
def draw_lasso_scales(state: State, rng: Generator) -> None:
    """Eq. 9: 1/τᵢⱼ ~ inverse Gaussian(mean λ/|σᵢⱼ|, shape λ²)."""
    penalty = state.penalty[0]
    for i in range(len(state.intercepts)):
        for j in range(i):
            size = max(abs(state.residual_precision[i, j]), 1e-100)  # chains start at zero
            drawn = _draw_inverse_gaussian(penalty / size, penalty * penalty, rng)
            state.inverse_scales[i, j] = state.inverse_scales[j, i] = drawn


@inner
def _draw_inverse_gaussian(mean: float, shape: float, rng: Generator) -> float:
    """The transformation method, with the root written so that a huge mean does not cancel."""
    normal = rng.standard_normal()
    half = 0.5 * mean * normal * normal / shape
    ratio = 1.0 + half + math.sqrt(half * (half + 2.0))
    return mean / ratio if rng.random() * (ratio + 1.0) <= ratio else mean * ratio


@step
def draw_residual_precision(state: State, n: int, backwards: bool, rng: Generator) -> None:
    """Eqs. 6 and 7: each column k of Σ in turn, as β (off the diagonal) and γ.

    β ~ N(−P⁻¹s̃ₖ, P⁻¹), with P = (s̃ₖₖ + λ) Σ₋ₖₖ⁻¹ + diag(1/τₖ);
    γ ~ gamma(n/2 + 1, (s̃ₖₖ + λ)/2); and σₖₖ = γ + β' Σ₋ₖₖ⁻¹ β.
    Ψ is kept equal to Σ⁻¹ along the way, which gives Σ₋ₖₖ⁻¹ without an inversion.
    """
    precision, cov = state.residual_precision, state.residual_cov
    p = len(cov)
    residuals = residual_products(state)
    root, beta = np.empty((p, p)), np.empty(p)
    column = np.empty(p)
    for turn in range(p):
        k = p - 1 - turn if backwards else turn
        # Ψ ← Σ₋ₖₖ⁻¹, with zeros in row and column k
        for i in range(p):
            column[i] = cov[k, i]
        _add_outer(cov, column, -1.0 / column[k])

        weight = residual_scatter(state, residuals, k, k) + state.penalty[0]
        for a in range(p - 1):
            i = a + (a >= k)
            beta[a] = -residual_scatter(state, residuals, k, i)
            for b in range(a + 1):
                root[a, b] = weight * cov[i, b + (b >= k)]
            root[a, a] += state.inverse_scales[k, i]
        cholesky(root, p - 1)
        draw_normal(root, beta, p - 1, rng)
        gamma = rng.standard_gamma(0.5 * n + 1.0) / (0.5 * weight)

        for a in range(p - 1):
            i = a + (a >= k)
            precision[k, i] = precision[i, k] = beta[a]
        precision[k, k] = 0.0
        quadratic = 0.0
        for i in range(p):  # column ← Σ₋ₖₖ⁻¹ β
            total = 0.0
            for j in range(p):
                total += cov[i, j] * precision[k, j]
            column[i] = total
            quadratic += total * precision[k, i]
        precision[k, k] = gamma + quadratic

        # Ψ ← Σ⁻¹, by the inverse of a partitioned matrix
        column[k] = -1.0
        _add_outer(cov, column, 1.0 / gamma)
    invert(precision, cov)  # afresh, so that rounding errors do not build up


@inner
def _add_outer(matrix: np.ndarray, vector: np.ndarray, weight: float) -> None:
    for i in range(len(vector)):
        scaled = weight * vector[i]
        for j in range(len(vector)):
            matrix[i, j] += scaled * vector[j]
