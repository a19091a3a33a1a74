"""The collapsed posterior at given positions, and the modes above them.

The ascent is the limited-memory BFGS method with a backtracking line search (Nocedal & Wright 2006,
algorithms 7.4 and 3.1). With SciPy's, each call would take far longer than the density does.
"""

import math

import numpy as np

from semlab.sampler.kernels.bounded import align_signs, is_admissible
from semlab.sampler.kernels.collapsed import log_density
from semlab.sampler.kernels.compiling import NO, ZERO, step
from semlab.sampler.kernels.hamiltonian import go_back, hold
from semlab.sampler.kernels.padded import add_row, clear_rows, dot_rows
from semlab.sampler.kernels.reading import read
from semlab.sampler.kernels.state import Hamiltonian, Observations, State, Work
from semlab.sampler.kernels.structure import Structure

_MEMORY = 8  # steps
# The rows of `flow.climbing`: the best point so far, then the last steps and the gradient's falls.
_POSITION, _GRADIENT, _DIRECTION, _WEIGHTS, _STEPS = ZERO + np.arange(5)
_FALLS = _STEPS + _MEMORY
CLIMBING_ROWS = _FALLS + _MEMORY
_MOST_DENSITIES = 600
_NEGLIGIBLE = 1e-4  # a rise in log density
_LONGEST_STEP = 1.0


@step
def probe(
    state: State,
    data: Observations,
    model: Structure,
    work: Work,
    flow: Hamiltonian,
    places: np.ndarray,
    values: np.ndarray,
) -> None:
    """Fill in the gradient and log density of each of `flow.probes`, leaving the parameters be.

    If there is room for climbing, each probe is first moved up to a mode, and its parameters are
    read into its row of `values`. Its density is NaN if it ends out of bounds.
    """
    size, room = flow.visited.shape[2], flow.climbing
    hold(state, model, work, flow)
    for at in range(len(flow.probes)):  # iterating gives rows of another type, to compile again for
        row = flow.probes[at]
        position, gradient = row[:size], row[size:-1]
        best, length, slope, steps = -math.inf, 0.0, 0.0, ZERO
        for count in range(_MOST_DENSITIES + 1):
            density = row[-1] = log_density(state, data, model, work, flow, position, gradient)
            if len(room) == 0 or (length == 0.0 and (count > 0 or not density > best)):
                break
            if density > best + 1e-4 * length * slope:
                steps = _remember(room, position, gradient, steps, count > 0)
                slope = _find_direction(room, size, steps, data.n)
                norm = math.sqrt(dot_rows(room, _DIRECTION, room, _DIRECTION, size))
                arrived = slope < _NEGLIGIBLE and density - best < _NEGLIGIBLE
                best, length = density, 0.0 if arrived else min(1.0, _LONGEST_STEP / norm)
            else:
                length = 0.3 * length if length * slope > 1e-6 * _NEGLIGIBLE else 0.0
            if count == _MOST_DENSITIES - 1:
                length = 0.0
            for j in range(size):
                position[j] = room[_POSITION, j] + length * room[_DIRECTION, j]
        if len(room) > 0:
            align_signs(state, model)
            if not is_admissible(state, model, ZERO, len(model.coefficients), NO):
                row[-1] = math.nan
            read(state, model, work, places, NO, values[at])
        go_back(state, model, flow)


@step
def _remember(
    room: np.ndarray, position: np.ndarray, gradient: np.ndarray, steps: int, moved: bool
) -> int:
    """Take this as the best point. Returns how many steps have shown a concave density."""
    size, curvature = len(position), 0.0
    for j in range(size):
        curvature += (position[j] - room[_POSITION, j]) * (room[_GRADIENT, j] - gradient[j])
    if moved and curvature > 0.0:
        for j in range(size):
            room[_STEPS + steps % _MEMORY, j] = position[j] - room[_POSITION, j]
            room[_FALLS + steps % _MEMORY, j] = room[_GRADIENT, j] - gradient[j]
        steps += 1
    elif moved:
        steps = ZERO
    for j in range(size):
        room[_POSITION, j], room[_GRADIENT, j] = position[j], gradient[j]
    return steps


@step
def _find_direction(room: np.ndarray, size: int, steps: int, n: int) -> float:
    """The two-loop recursion. Returns the density's slope along the direction."""
    clear_rows(room, _DIRECTION, _DIRECTION + 1, size)
    add_row(room, _DIRECTION, 1.0, room, _GRADIENT, size)
    oldest, scale = max(steps - _MEMORY, 0), 1.0 / math.sqrt(1.0 + n)
    for number in range(steps - 1, oldest - 1, -1):
        moved, fall = _STEPS + number % _MEMORY, _FALLS + number % _MEMORY
        curvature = dot_rows(room, moved, room, fall, size)
        weight = dot_rows(room, moved, room, _DIRECTION, size) / curvature
        room[_WEIGHTS, number % _MEMORY] = weight
        add_row(room, _DIRECTION, -weight, room, fall, size)
        if number == steps - 1:
            scale = curvature / dot_rows(room, fall, room, fall, size)
    for j in range(size):
        room[_DIRECTION, j] *= scale
    for number in range(oldest, steps):
        moved, fall = _STEPS + number % _MEMORY, _FALLS + number % _MEMORY
        weight = dot_rows(room, fall, room, _DIRECTION, size)
        weight /= dot_rows(room, moved, room, fall, size)
        add_row(room, _DIRECTION, room[_WEIGHTS, number % _MEMORY] - weight, room, moved, size)
    return dot_rows(room, _DIRECTION, room, _GRADIENT, size)
