"""Steps for the items' equations: intercepts, loadings and uncorrelated residuals."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import is_admissible, slice_loading
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.linalg import cholesky, copy_into, draw_normal
from semlab.sampler.kernels.products import (
    residual_products,
    residual_scatter,
    update_residual_products,
)
from semlab.sampler.kernels.region import is_inside
from semlab.sampler.kernels.state import Region, State, Structure


@step
def draw_intercepts(state: State, model: Structure, n: int, rng: Generator) -> None:
    """Eq. 15: μ ~ N(P⁻¹(Ψ⁻¹V + μ₀/h), P⁻¹), with P = nΨ⁻¹ + I/h and V = Σᵢ(yᵢ − Λωᵢ)."""
    p, m = state.loadings.shape
    linear = np.zeros(p)
    for k in range(p):
        total = state.products[0, 1 + k]
        for a in range(m):
            total -= state.loadings[k, a] * state.products[0, 1 + p + a]
        for j in range(p):
            linear[j] += state.residual_precision[k, j] * total
        linear[k] += model.intercept_mean / model.intercept_var

    if not model.lasso:  # P is diagonal
        for j in range(p):
            inverse = 1.0 / (n * state.residual_precision[j, j] + 1.0 / model.intercept_var)
            state.intercepts[j] = inverse * linear[j] + math.sqrt(inverse) * rng.standard_normal()
        return

    root = np.empty((p, p))
    for j in range(p):
        for k in range(j + 1):
            root[j, k] = n * state.residual_precision[j, k]
        root[j, j] += 1.0 / model.intercept_var
    cholesky(root, p)
    draw_normal(root, linear, p, rng)
    for j in range(p):
        state.intercepts[j] = linear[j]


@step
def draw_loadings(state: State, model: Structure, region: Region, rng: Generator) -> None:
    """Eq. 12: row k of Λ ~ N(P⁻¹(ΩY*ₖ/Ψ*ₖ + Λ₀/h), P⁻¹), with P = ΩΩ'/Ψ*ₖ + I/h.

    Ω holds only the factors that are free in this row, and the fixed loadings' part is taken from
    Y*ₖ first. With Σ = Ψ⁻¹, the paper's 1/Ψ*ₖ is σₖₖ and its Y*ₖ/Ψ*ₖ is Σⱼ σₖⱼεⱼ, where εₖ is
    the residual with this row's free loadings at zero.

    In Peeters' model the prior is flat (1/h = 0), and the row must be admissible. Drawing until it
    is could take for ever. So a draw that is not admissible is dropped, and the row moves one
    loading at a time instead. The chance of that does not depend on where the row was, so the
    mixture of the two moves keeps the conditional distribution.
    """
    loadings, precision = state.loadings, state.residual_precision
    p, m = loadings.shape
    prior_precision = 0.0 if model.standardized else 1.0 / model.loading_var
    residuals = residual_products(state)
    free, before = np.empty(m, np.int64), np.empty(m)
    row_precision, linear = np.empty((m, m)), np.empty(m)
    root, drawn = np.empty((m, m)), np.empty(m)
    for k in range(p):
        size = 0
        for a in range(m):
            if model.free_loadings[k, a]:
                free[size], before[size] = a, loadings[k, a]
                loadings[k, a] = 0.0
                size += 1
        if size == 0:
            continue
        update_residual_products(state, k, residuals)
        for a in range(size):
            linear[a] = model.loading_mean * prior_precision
            for j in range(p):
                linear[a] += precision[k, j] * residuals[j, 1 + p + free[a]]
            for b in range(size):
                product = state.products[1 + p + free[a], 1 + p + free[b]]
                row_precision[a, b] = precision[k, k] * product
            row_precision[a, a] += prior_precision
            drawn[a] = linear[a]
        copy_into(row_precision, root)
        cholesky(root, size)
        draw_normal(root, drawn, size, rng)
        for a in range(size):
            loadings[k, free[a]] = drawn[a]

        if not (is_admissible(state, model, k) and is_inside(state, region)):
            for a in range(size):
                loadings[k, free[a]] = before[a]
            for a in range(size):
                pull = linear[a]
                for b in range(size):
                    if b != a:
                        pull -= row_precision[a, b] * loadings[k, free[b]]
                slice_loading(state, model, region, k, free[a], row_precision[a, a], pull, rng)
        update_residual_products(state, k, residuals)


@step
def draw_residual_variances(state: State, model: Structure, n: int, rng: Generator) -> None:
    """For a diagonal Ψ: 1/ψₖₖ ~ gamma(residual_shape + n/2, residual_rate + s̃ₖₖ/2)."""
    residuals = residual_products(state)
    for k in range(len(residuals)):
        rate = model.residual_rate + 0.5 * residual_scatter(state, residuals, k, k)
        state.residual_precision[k, k] = rng.standard_gamma(model.residual_shape + 0.5 * n) / rate
        state.residual_cov[k, k] = 1.0 / state.residual_precision[k, k]
