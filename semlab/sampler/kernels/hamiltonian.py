"""Hamiltonian Monte Carlo on the collapsed posterior: the step that `sampler="auto"` adds."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import is_admissible, is_row_admissible
from semlab.sampler.kernels.collapsed import implied_moments, log_density
from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.linalg import copy_square
from semlab.sampler.kernels.moves import chance_of, note_move
from semlab.sampler.kernels.padded import (
    add_row,
    clear_rows,
    combine_rows,
    copy_rows,
    dot_rows,
    invert,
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

_ACCEPTANCE = 0.8
# In a normal posterior of unit variance, a path of length π/2 ends at an independent point.
_SHORTEST, _LONGEST = 1.0, 2.3
_MOST_LEAPS = 48
_POSITION, _MOMENTUM, _GRADIENT, _CHANGE, _COEFFICIENTS = ZERO + np.arange(5)  # of `vectors`
_DIVERGED = 1000.0  # a rise in energy from which no path comes back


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
    """Follow one path of random length by leapfrog steps, and accept or refuse its end.

    `flow.gram` must be up to date. `tuning` is the row of `flow.visited` to fill, or -1 once
    tuning is over. A path may pass bounds that the density does not know of, if it ends within.
    """
    vectors, move, size = flow.vectors, state.moves[HAMILTONIAN_MOVE], flow.visited.shape[2]
    position, momentum, gradient = (
        vectors[_POSITION, :size],
        vectors[_MOMENTUM],
        vectors[_GRADIENT, :size],
    )
    confined = is_confined(region)
    hold(state, model, work, flow)
    pack(state, model, flow, position)
    density = log_density(state, data, model, work, flow, position, gradient)
    clear_rows(vectors, _MOMENTUM, _MOMENTUM + 1, size)  # its padding, after a path that broke down
    for j in range(size):
        momentum[j] = rng.standard_normal()
        if tuning >= 0:
            flow.visited[0, tuning, j], flow.visited[1, tuning, j] = position[j], gradient[j]
    start = density - 0.5 * dot_rows(vectors, _MOMENTUM, vectors, _MOMENTUM, size)

    length = _SHORTEST + (_LONGEST - _SHORTEST) * rng.random()
    length *= rng.random() ** 3 if confined else 1.0  # short paths stay in a small region
    leap = min(move.step * (0.7 + 0.6 * rng.random()), length)
    leaps, end = min(int(length / leap + 0.5), _MOST_LEAPS), start
    for taken in range(leaps + 1):
        combine_rows(vectors, _CHANGE, gradient, flow.metric[0], size, size)
        add_row(
            vectors, _MOMENTUM, 0.5 * leap if taken in (0, leaps) else leap, vectors, _CHANGE, size
        )
        end = density - 0.5 * dot_rows(vectors, _MOMENTUM, vectors, _MOMENTUM, size)
        if taken == leaps or not end > start - _DIVERGED * size:
            end = end if taken == leaps else math.nan
            break
        combine_rows(vectors, _CHANGE, momentum[:size], flow.metric[1], size, size)
        add_row(vectors, _POSITION, leap, vectors, _CHANGE, size)
        density = log_density(state, data, model, work, flow, position, gradient)

    chance = chance_of(end - start) if end < math.inf else 0.0
    note_move(move, chance, _ACCEPTANCE, tuning >= 0)
    allowed = rng.random() < chance
    allowed = allowed and is_admissible(state, model, ZERO, len(model.coefficients), confined)
    for item in range(model.p if model.standardized else 0):
        allowed = allowed and is_row_admissible(state.equations, state.cov, model, item)
    if allowed and is_inside(state, model, region, work):
        warp_values(state, data, flow, work.cuts)
    else:
        go_back(state, flow)


@step
def hold(state: State, model: Structure, work: Work, flow: Hamiltonian) -> None:
    """Note where the state is, to go back to, and on the ridge the Σ that is to stay."""
    size = len(state.cov)
    copy_square(state.cov, flow.held[2], size)
    copy_square(state.precision, flow.held[3], size)
    for k in range(size):
        for j in range(size + 1):
            flow.held[4, k, j] = state.equations[k, j]
    for j in range(len(state.coefficients)):
        flow.vectors[_COEFFICIENTS, j] = state.coefficients[j]
    if flow.ridge:
        implied_moments(state, model, work)
        copy_rows(work.squares[0], flow.held[0], model.p)
        copy_rows(flow.held[0], flow.held[1], model.p)
        invert(flow.held[1], model.p)


@step
def go_back(state: State, flow: Hamiltonian) -> None:
    size = len(state.cov)
    copy_square(flow.held[2], state.cov, size)
    copy_square(flow.held[3], state.precision, size)
    for k in range(size):
        for j in range(size + 1):
            state.equations[k, j] = flow.held[4, k, j]
    for j in range(len(state.coefficients)):
        state.coefficients[j] = flow.vectors[_COEFFICIENTS, j]
    for warp in flow.warps:
        if warp.threshold > 0:
            state.thresholds[warp.variable, warp.threshold] = warp.start


@step
def probe(
    state: State, data: Observations, model: Structure, work: Work, flow: Hamiltonian
) -> None:
    """Replace each position in `flow.probes` by its gradient, and leave the state as it is."""
    hold(state, model, work, flow)
    gradient = flow.vectors[_GRADIENT, : flow.visited.shape[2]]
    for row in flow.probes:
        density = log_density(state, data, model, work, flow, row, gradient)
        for j in range(len(gradient)):
            row[j] = gradient[j] + 0.0 * density
        row[len(gradient)] = density
        go_back(state, flow)
