"""The step for missing values."""

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import inner, step
from semlab.sampler.kernels.linalg import cholesky, draw_normal
from semlab.sampler.kernels.state import Observations, State


@step
def draw_missing_values(state: State, data: Observations, rng: Generator) -> None:
    """Eq. 16: a row's missing values, given its observed ones and its factor scores.

    With Σ = Ψ⁻¹, the paper's conditional is ε_mis ~ N(−Σ_mis⁻¹ Σ_mis,obs ε_obs, Σ_mis⁻¹), which
    needs the root of a matrix only as large as the gap.
    """
    p, m = state.loadings.shape
    rows = state.rows
    expected, root, linear = np.empty(p), np.empty((p, p)), np.empty(p)
    for i in range(data.n_root, len(rows)):
        for j in range(p):
            total = state.intercepts[j]
            for a in range(m):
                total += state.loadings[j, a] * state.scores[i, a]
            expected[j] = total
        size = condition_gaps(rows, data, i, expected, state.residual_precision, root, linear)
        draw_normal(root, linear, size, rng)
        for a in range(size):
            rows[i, 1 + data.gap_items[data.gap_start[i] + a]] += linear[a]


@inner
def condition_gaps(
    rows: np.ndarray,
    data: Observations,
    i: int,
    mean: np.ndarray,
    precision: np.ndarray,
    root: np.ndarray,
    linear: np.ndarray,
) -> int:
    """Prepare the conditional of row i's gaps under N(mean, precision⁻¹); return their number.

    The gaps are set to `mean`; their distance from it is N(P⁻¹ linear, P⁻¹), where P has the
    Cholesky root `root`. Go through the rows in order: `root` is reused within a pattern.
    """
    start, gaps = data.gap_start[i], data.gap_items
    size = data.gap_start[i + 1] - start
    for a in range(size):
        rows[i, 1 + gaps[start + a]] = mean[gaps[start + a]]
    for a in range(size):
        item, total = gaps[start + a], 0.0
        for j in range(len(mean)):
            total -= precision[item, j] * (rows[i, 1 + j] - mean[j])
        linear[a] = total
    if data.new_pattern[i]:
        for a in range(size):
            for b in range(a + 1):
                root[a, b] = precision[gaps[start + a], gaps[start + b]]
        cholesky(root, size)
    return size
