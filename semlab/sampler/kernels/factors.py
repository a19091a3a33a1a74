"""Steps for the factor scores."""

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.linalg import cholesky, draw_wishart_row, solve_upper
from semlab.sampler.kernels.moves import chance_of, note_move
from semlab.sampler.kernels.padded import add_row, clear_rows, combine_rows
from semlab.sampler.kernels.state import SCORES_MOVE, Observations, State, Work
from semlab.sampler.kernels.structure import Structure

_ACCEPTANCE = 0.3


@step
def update_joint(state: State, model: Structure, work: Work) -> None:
    """K ← M'Ω⁻¹M, where M(1, v) = v − B(1, v) are a row's residuals: the exponent of 5.A2."""
    width, rows, weighted = len(state.values), work.squares[0], work.vectors
    clear_rows(state.joint, ZERO, width, width)
    for k in range(width - 1):
        for c in range(width):
            rows[k, c] = -state.equations[k, c]
        rows[k, 1 + k] = 1.0
    for k in range(width - 1):
        first, last = model.variables[k].first_mate, model.variables[k].last_mate
        combine_rows(
            weighted, ZERO, state.precision[k, first:last], rows[first:last], last - first, width
        )
        for c in range(width):
            if rows[k, c] != 0.0:
                add_row(state.joint, c, rows[k, c], weighted, ZERO, width)


@step
def draw_factor_scores(state: State, data: Observations, work: Work, rng: Generator) -> None:
    """5.A1, and Pan's eq. 13: ωᵢ ~ N(Σ* Λ'Ψ⁻¹(yᵢ − μ), Σ*), with Σ*⁻¹ = Σω⁻¹ + Λ'Ψ⁻¹Λ.

    Σ*⁻¹ is the factors' block of K, and Λ'Ψ⁻¹(yᵢ − μ) is minus their other block times (1, yᵢ).

    The scores are linear in (1, yᵢ) plus independent noise, and rotating the rows changes neither
    the noise nor any cross-product. So the complete rows are rotated into the root of their
    cross-product, followed by rows of zeros. The scores of those spare rows are pure noise, and
    their cross-product is drawn at once as a Wishart matrix.
    """
    values, rows, first = state.values, len(data.rows), data.rows.shape[1]
    m, root, noise = len(values) - first, work.squares[0], work.vectors[0]
    _score_root(state, first, root)
    for a in range(m):  # L⁻¹ times the linear term, for all rows at once
        scores = values[first + a]
        for i in range(len(scores)):
            scores[i] = 0.0
        for j in range(first + a):
            weight = state.joint[first + a, j] if j < first else root[a, j - first]
            if weight != 0.0:
                weight /= root[a, a]
                for i in range(rows):
                    scores[i] -= weight * values[j, i]
    for a in range(m):
        for i in range(rows):
            values[first + a, i] += rng.standard_normal()
        draw_wishart_row(a, float(data.n_spare), noise, m, rng)
        for b in range(m):
            values[first + b, rows + a] = noise[b]
    for a in range(m - 1, -1, -1):  # and L'⁻¹ times all that
        scores = values[first + a]
        for b in range(a + 1, m):
            weight = root[b, a]
            for i in range(len(scores)):
                scores[i] -= weight * values[first + b, i]
        weight = 1.0 / root[a, a]
        for i in range(len(scores)):
            scores[i] *= weight


@step
def walk_factor_scores(
    state: State, data: Observations, work: Work, tuning: bool, rng: Generator
) -> None:
    """5.A2: propose ωᵢ + N(0, σ²Σ*) for each row, and accept it with the Metropolis chance."""
    values, rows, first = state.values, len(data.rows), data.rows.shape[1]
    m, root, jump = len(values) - first, work.squares[0], work.vectors[0]
    move, accepted = state.moves[SCORES_MOVE], 0.0
    _score_root(state, first, root)
    for i in range(rows):
        log_ratio = 0.0
        for a in range(m):
            jump[a] = move.step * rng.standard_normal()
            log_ratio -= 0.5 * jump[a] * jump[a]
        solve_upper(root, jump, m)
        for a in range(m):
            for j in range(len(values)):
                log_ratio -= jump[a] * state.joint[first + a, j] * values[j, i]
        if rng.random() < chance_of(log_ratio):
            accepted += 1.0 / rows
            for a in range(m):
                values[first + a, i] += jump[a]
    note_move(move, accepted, _ACCEPTANCE, tuning)


@step
def _score_root(state: State, first: int, root: np.ndarray) -> None:
    """root ← L, with LL' = Σ*⁻¹."""
    m = len(state.values) - first
    for a in range(m):
        for b in range(m):
            root[a, b] = state.joint[first + a, first + b]
    cholesky(root, m)
