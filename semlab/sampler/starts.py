"""Where chains start."""

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler.inputs import new_state
from semlab.sampler.kernels.state import Observations, State


def dispersed_start(problem: Problem, data: Observations, rng: np.random.Generator) -> State:
    """A random start, spread more widely than the posterior so that R-hat can see disagreement.

    Sizes are random and signs are not. A chain whose free loadings point against the marker sits
    in a minor mode, with the factor's variance near zero, that Gibbs steps hardly ever leave.
    """
    table, rough = problem.table, problem.rough_loadings
    p, m = rough.shape
    fixed = problem.as_sampled(np.zeros(len(table.free))).loadings
    free = rough * table.free_loadings * _log_uniform(rng, 2.5, (p, m))
    if table.standardized:
        room = 0.9 * (1 - (fixed**2).sum(axis=1, keepdims=True))  # for each row's communality
        free *= np.sqrt(room / np.maximum(room, (free**2).sum(axis=1, keepdims=True)))
        factor_cov = np.eye(m)
    else:
        marker_rows = [table.items.index(table.markers[factor].item) for factor in table.factors]
        factor_sds = np.abs(rough[marker_rows, np.arange(m)]).clip(0.3)
        # Rough loadings may count an item's variance once for each factor, so it is shared out.
        free *= rough**2 / (rough**2).sum(axis=1, keepdims=True).clip(1e-12) / factor_sds
        factor_cov = np.diag(factor_sds**2 * _log_uniform(rng, 2.5, m))
    intercepts = rng.uniform(np.full(p, -0.5), 0.5)
    residual_cov = np.diag(0.5 * _log_uniform(rng, 2.5, p))
    return new_state(data, intercepts, fixed + free, factor_cov, residual_cov)


def _log_uniform(rng: np.random.Generator, most: float, shape: int | tuple[int, int]) -> np.ndarray:
    """Multipliers between 1/most and most."""
    return most ** rng.uniform(-1, 1, shape)
