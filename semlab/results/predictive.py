"""The posterior predictive check, and how far the model's correlations are from the data's.

The discrepancy is the likelihood-ratio statistic against an unrestricted mean and covariance
matrix, with the factors integrated out. (One built from residuals given the factor scores would
have next to no power.) Replicated data have the observed data's size and gaps.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler import inputs
from semlab.sampler.chains import REPLICATE_STREAM, side_rng
from semlab.sampler.kernels.saturated import maximize, replicate

_MOST_REPLICATES = 1000
_FEWEST_REPLICATES = 200
_MOST_EM_STEPS = 300
# EM is slow when much is missing. Past this many values visited, fewer replicates will do.
_WORK_BUDGET = 2e8


@dataclass(frozen=True, eq=False)
class PredictiveCheck:
    observed: np.ndarray  # discrepancies, one for each draw used; empty if there is no maximum
    replicated: np.ndarray
    misfit: np.ndarray  # the data's correlations less the model's

    @property
    def ppp(self) -> float:
        return float(np.mean(self.replicated >= self.observed)) if len(self.observed) else np.nan


def predictive_check(problem: Problem, draws: np.ndarray, seed: int) -> PredictiveCheck:
    """Check draws (chain, draw, parameter) against the data."""
    p = len(problem.table.items)
    if not draws.size:
        return PredictiveCheck(np.empty(0), np.empty(0), np.full((p, p), np.nan))
    data, rng = inputs.observations(problem.data.scores), side_rng(seed, REPLICATE_STREAM)
    best_cov = np.eye(p)
    _, best, _ = maximize(data, np.zeros(p), best_cov, _MOST_EM_STEPS)

    pairs, implied, work = [], np.zeros((p, p)), 0
    for mean, cov in _moments(problem, draws, rng):
        implied += _correlations(cov)
        observed, _, _ = maximize(data, mean, cov, 0)
        replica = replicate(data, cov, rng)
        at_truth, at_best, steps = maximize(replica, np.zeros(p), cov, _MOST_EM_STEPS)
        pairs.append((observed - best, at_truth - at_best))
        work += steps * data.rows.size
        if work > _WORK_BUDGET and len(pairs) >= _FEWEST_REPLICATES:
            break
    discrepancies = np.array(pairs)
    has_maximum = np.isfinite(discrepancies).all()
    seen = _correlations(best_cov) if np.isfinite(best) else problem.data.correlations
    misfit = np.where(problem.data.pair_counts > 0, seen - implied / len(pairs), np.nan)
    observed_all, replicated_all = discrepancies[: None if has_maximum else 0].T
    return PredictiveCheck(observed_all, replicated_all, misfit)


def _moments(
    problem: Problem, draws: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The z-scores' implied mean and covariance matrix, for draws taken in a random order."""
    pooled = draws.reshape(-1, draws.shape[-1])
    chosen = pooled[rng.permutation(len(pooled))[:_MOST_REPLICATES]]
    for start in range(0, len(chosen), 100):
        matrices = problem.as_sampled(chosen[start : start + 100])
        yield from zip(matrices.intercepts[..., 0], matrices.implied_cov(), strict=True)


def _correlations(cov: np.ndarray) -> np.ndarray:
    sds = np.sqrt(np.diagonal(cov))
    return cov / np.outer(sds, sds)
