"""Draws from a model's prior, by the sampler that fits it, given no rows."""

import threading

import numpy as np

from semlab.model.problem import Problem
from semlab.model.standardizing import Solution
from semlab.sampler import confined

_MOST_NUMBERS = 1_500_000
_MOST_ROWS = 3000  # a chain


def prior_draws(problem: Problem) -> np.ndarray:
    """(chain, draw, parameter), in the data's units. They are the same at every call."""
    rows = min(_MOST_ROWS, _MOST_NUMBERS // confined.CHAINS // len(problem.table.stored))
    rng = np.random.default_rng(0)
    return next(confined.batches(problem.without_rows(), rng, rows, 1, threading.Event()))


def prior_solution(problem: Problem) -> Solution:
    return Solution(problem.table, prior_draws(problem))
