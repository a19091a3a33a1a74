"""Steps for the factors: their scores and their covariance matrix."""

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.linalg import (
    cholesky,
    copy_into,
    draw_normal,
    draw_wishart_row,
    invert,
    solve_upper,
)
from semlab.sampler.kernels.state import Observations, State, Structure


@step
def draw_factor_scores(state: State, data: Observations, rng: Generator) -> None:
    """Eq. 13: ωᵢ ~ N(P⁻¹ Λ'Ψ⁻¹(yᵢ − μ), P⁻¹), with P = Φ⁻¹ + Λ'Ψ⁻¹Λ.

    The scores are linear in (1, yᵢ) plus independent noise, and rotating the rows changes neither
    the noise nor any cross-product. So the complete rows are rotated into the root of their
    cross-product, followed by rows of zeros. The scores of those spare rows are pure noise, and
    their cross-product is drawn at once as a Wishart matrix.
    """
    loadings, rows, scores = state.loadings, state.rows, state.scores
    p, m = loadings.shape
    weights = np.zeros((m, 1 + p))  # weights @ (1, y) = Λ'Ψ⁻¹(y − μ)
    root = np.empty((m, m))
    copy_into(state.factor_precision, root)
    for a in range(m):
        for k in range(p):
            if loadings[k, a] != 0.0:
                for j in range(p):
                    weights[a, 1 + j] += loadings[k, a] * state.residual_precision[k, j]
        for j in range(p):
            weights[a, 0] -= weights[a, 1 + j] * state.intercepts[j]
            for b in range(a + 1):
                root[a, b] += weights[a, 1 + j] * loadings[j, b]
    cholesky(root, m)

    score = np.empty(m)
    for i in range(len(scores)):
        if i < len(rows):
            for a in range(m):
                total = 0.0
                for j in range(1 + p):
                    total += weights[a, j] * rows[i, j]
                score[a] = total
            draw_normal(root, score, m, rng)
        else:
            draw_wishart_row(i - len(rows), float(data.n_spare), score, rng)
            solve_upper(root, score, m)
        for a in range(m):
            scores[i, a] = score[a]


@step
def draw_factor_covariance(state: State, model: Structure, n: int, rng: Generator) -> None:
    """Eq. 14: Φ ~ inverse Wishart(ΩΩ' + factor_scale·I, n + factor_df)."""
    p, m = state.loadings.shape
    root = np.empty((m, m))
    for a in range(m):
        for b in range(m):
            root[a, b] = state.products[1 + p + a, 1 + p + b]
            state.factor_precision[a, b] = 0.0
        root[a, a] += model.factor_scale
    cholesky(root, m)

    row = np.empty(m)
    for index in range(m):
        draw_wishart_row(index, n + model.factor_df, row, rng)
        solve_upper(root, row, m)
        for a in range(m):
            for b in range(m):
                state.factor_precision[a, b] += row[a] * row[b]
    invert(state.factor_precision, state.factor_cov)
