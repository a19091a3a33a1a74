"""Filling in missing and underlying values for given parameters, apart from any chain."""

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler import inputs
from semlab.sampler.chain import new_state, new_work
from semlab.sampler.kernels.filling import fill_rows
from semlab.sampler.structuring import Unknowns

# Underlying values are drawn one item at a time, from where the last parameters left them.
_FIRST_PASSES, _PASSES = 30, 3


class Completion:
    def __init__(self, problem: Problem, draw: np.ndarray, rng: np.random.Generator) -> None:
        self._values, self._rng = problem.data.scores.copy(), rng
        self._ordinal = bool(problem.data.ordinal)
        self._order = inputs.looped_rows(self._values, reduce=not self._ordinal)
        self._data = inputs.observations_of(problem)
        self._state = new_state(Unknowns(problem), self._data, problem.as_sampled(draw))
        self._work, self._passes = new_work(self._state, self._data), _FIRST_PASSES

    def draw(self, mean: np.ndarray, precision: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        """The rows (row, item), completed for items with this normal distribution."""
        state, data, items = self._state, self._data, slice(1, 1 + len(mean))
        if len(self._order):
            state.joint[items, 0], state.joint[items, items] = -precision @ mean, precision
            state.thresholds[:] = thresholds
            fill_rows(state, data, self._work, self._passes if self._ordinal else 1, self._rng)
            self._values[self._order] = state.values[items, data.n_root : len(data.rows)].T
            self._passes = _PASSES
        return self._values
