"""Hamiltonian Monte Carlo on the collapsed posterior: the step that `sampler="auto"` adds."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import is_admissible, is_row_admissible
from semlab.sampler.kernels.collapsed import (
    OLD_COV,
    OLD_EQUATIONS,
    OLD_PRECISION,
    PSI,
    PSI_INVERSE,
    PSI_PLUS_COMMON,
    implied_moments,
    log_density,
)
from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.linalg import copy_square, scatter
from semlab.sampler.kernels.moves import chance_of, note_move
from semlab.sampler.kernels.padded import (
    add_row,
    clear_rows,
    combine_rows,
    dot_rows,
)
from semlab.sampler.kernels.position import pack
from semlab.sampler.kernels.region import is_confined, is_inside
from semlab.sampler.kernels.state import (
    HAMILTONIAN_MOVE,
    Hamiltonian,
    Observations,
    Region,
    State,
    Work,
)
from semlab.sampler.kernels.structure import Structure
from semlab.sampler.kernels.warping import warp_values

_MOST_PAIRS = 24  # of leaps
# The rows of `flow.vectors`. The first two are kept in the next two, for the next path to start at.
_POSITION, _GRADIENT, _KEPT, _, _MOMENTUM, _CHANGE, _COEFFICIENTS = ZERO + np.arange(7)
_DIVERGED = 1000.0  # a rise in energy from which no path comes back
# A fall in energy that means that the density has lost its precision, far out. Refusing it keeps
# the step reversible, since the way back would be refused as well.
_TOO_GOOD = 40.0
# No path may end at a smaller variance. From a poor start one can have the energy to reach 10⁻⁴⁰,
# where the Gibbs steps lose all precision. A half-normal sd has under a millionth of its mass here.
_LEAST_VARIANCE = 1e-12


@step
def hamiltonian_step(
    state: State,
    data: Observations,
    model: Structure,
    region: Region | None,
    work: Work,
    flow: Hamiltonian,
    tuning: int,
    rng: Generator,
) -> None:
    """Follow one path of random length and accept or refuse its end.

    A pair of leaps pushes the momentum by the shares `kick`, 1 − 2 `kick` and `kick`. A quarter
    gives the leapfrog; a little less keeps the energy far better in a nearly normal posterior.

    `flow.gram` must be up to date. `tuning` is the row of `flow.visited` to fill, or -1 once
    tuning is over. A path may pass bounds that the density does not know of, if it ends within.
    """
    vectors, move, size = flow.vectors, state.moves[HAMILTONIAN_MOVE], flow.visited.shape[2]
    position, gradient = vectors[_POSITION, :size], vectors[_GRADIENT, :size]
    momentum, confined = vectors[_MOMENTUM, :size], is_confined(region)
    hold(state, model, work, flow)
    density = flow.known[0]
    if math.isnan(density):
        pack(state, model, flow, position)
    else:
        _copy_point(vectors, _KEPT, _POSITION, size)
    clear_rows(vectors, _MOMENTUM, _MOMENTUM + 1, size)  # its padding, after a path that broke down
    for j in range(size):
        momentum[j] = rng.standard_normal()
    start, end = -0.5 * dot_rows(vectors, _MOMENTUM, vectors, _MOMENTUM, size), math.nan

    length = flow.length * (0.6 + 0.8 * rng.random())
    length *= rng.random() ** 3 if confined else 1.0  # short paths stay in a small region
    leaps = 2 * max(1, int(min(0.5 * length / move.step + rng.random(), _MOST_PAIRS)))
    leap = min(length / leaps, 1.5 * move.step)
    for taken in range(leaps + 1):
        if taken > 0 or math.isnan(density):
            density = log_density(state, data, model, work, flow, position, gradient)
        if taken == 0:
            start, flow.known[0] = start + density, density
            _copy_point(vectors, _POSITION, _KEPT, size)
            for j in range(size if tuning >= 0 else 0):
                flow.visited[0, tuning, j], flow.visited[1, tuning, j] = position[j], gradient[j]
        if not density > start - _DIVERGED * size:
            break
        push = 2.0 * leap * (1.0 - 2.0 * flow.kick if taken % 2 else flow.kick)
        push *= 2.0 if taken % 2 == 0 and 0 < taken < leaps else 1.0
        combine_rows(vectors, _CHANGE, gradient, flow.metric[0], size, size)
        add_row(vectors, _MOMENTUM, push, vectors, _CHANGE, size)
        if taken == leaps:
            end = density - 0.5 * dot_rows(vectors, _MOMENTUM, vectors, _MOMENTUM, size)
        else:
            combine_rows(vectors, _CHANGE, momentum, flow.metric[1], size, size)
            add_row(vectors, _POSITION, leap, vectors, _CHANGE, size)

    chance = chance_of(end - start) if end < start + _TOO_GOOD else 0.0
    note_move(move, chance, flow.acceptance, tuning >= 0)
    allowed = rng.random() < chance
    for each in model.covariances:
        if each.row == each.column and state.cov[each.row, each.row] < _LEAST_VARIANCE:
            allowed = False
    if allowed and flow.ridge:
        scatter(flow.held[PSI], model.lasso_items, state.cov)
        scatter(flow.held[PSI_INVERSE], model.lasso_items, state.precision)
    allowed = allowed and is_admissible(state, model, ZERO, len(model.coefficients), confined)
    for item in range(model.p if model.standardized else 0):
        allowed = allowed and is_row_admissible(state.equations, state.cov, model, item)
    if allowed and is_inside(state, model, region, work):
        warp_values(state, data, flow, work.cuts)
        flow.known[0] = density
        _copy_point(vectors, _POSITION, _KEPT, size)
    else:
        go_back(state, model, flow)


@step
def _copy_point(vectors: np.ndarray, source: int, target: int, size: int) -> None:
    """A position and its gradient."""
    for j in range(size):
        vectors[target, j], vectors[target + 1, j] = vectors[source, j], vectors[source + 1, j]


@step
def hold(state: State, model: Structure, work: Work, flow: Hamiltonian) -> None:
    """Note where the state is, to go back to, and on the ridge the Ψ + wC that is to stay."""
    size = len(state.cov)
    copy_square(state.cov, flow.held[OLD_COV], size)
    copy_square(state.precision, flow.held[OLD_PRECISION], size)
    for k in range(size):
        for j in range(size + 1):
            flow.held[OLD_EQUATIONS, k, j] = state.equations[k, j]
    for j in range(model.moving):
        flow.vectors[_COEFFICIENTS, j] = state.coefficients[j]
    if flow.ridge:
        implied_moments(state, model, work, model.entries)
        for j in range(model.p):
            for k in range(model.p):
                common = work.squares[0, j, k] - state.cov[j, k]
                flow.held[PSI_PLUS_COMMON, j, k] = state.cov[j, k] + flow.compensation * common


@step
def go_back(state: State, model: Structure, flow: Hamiltonian) -> None:
    size = len(state.cov)
    copy_square(flow.held[OLD_COV], state.cov, size)
    copy_square(flow.held[OLD_PRECISION], state.precision, size)
    for k in range(size):
        for j in range(size + 1):
            state.equations[k, j] = flow.held[OLD_EQUATIONS, k, j]
    for j in range(model.moving):
        state.coefficients[j] = flow.vectors[_COEFFICIENTS, j]
    for warp in flow.warps:
        if warp.threshold > 0:
            state.thresholds[warp.variable, warp.threshold] = warp.start
