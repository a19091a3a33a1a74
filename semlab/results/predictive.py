"""The posterior predictive checks: of the whole model, and of each pair of items.

The discrepancy is the likelihood-ratio statistic against an unrestricted mean and covariance
matrix, with the factors integrated out. (One built from residuals given the factor scores would
have next to no power.) Replicated data have the observed data's size and gaps. Ordinal answers,
observed and replicated alike, count as their categories' scores.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from semlab.model.problem import Problem
from semlab.results.answers import replicated_scores, score_moments
from semlab.sampler import inputs
from semlab.sampler.chains import REPLICATE_STREAM, side_rng
from semlab.sampler.kernels.saturated import maximize, replicate

_MOST_REPLICATES = 1000
_FEWEST_REPLICATES = 200
_ROUGH_REPLICATES = 30
_MOST_EM_STEPS = 300
# Many rows or gaps make replicates slow. Past this many values visited, fewer will do.
_WORK_BUDGET = 2e8
_WORK_OF_AN_ANSWER = 8  # making it, in visits


@dataclass(frozen=True, eq=False)
class PredictiveCheck:
    observed: np.ndarray  # discrepancies, one for each draw used; empty if there is no maximum
    replicated: np.ndarray
    correlations: np.ndarray  # the data's; NaN for pairs that are never seen together
    implied: np.ndarray  # the model's, on average
    replicated_correlations: np.ndarray  # (replicate, pair), in the order of np.triu_indices

    @property
    def ppp(self) -> float:
        return float(np.mean(self.replicated >= self.observed)) if len(self.observed) else np.nan

    @property
    def least(self) -> float:
        """What a PPP of 0 can be said to lie below."""
        return max(1 / len(self.observed), 0.001)

    @property
    def title(self) -> str:
        if not len(self.observed):
            return "No PPP"
        return f"PPP = {self.ppp:.3f}" if self.ppp else f"PPP < {self.least:.3f}"


def rough_ppp(problem: Problem, draws: np.ndarray, seed: int) -> float | None:
    """From a few replicates: 0 if the PPP is surely that, 0.5 if it is surely not low, or None."""
    check = predictive_check(problem, draws, seed, _ROUGH_REPLICATES)
    excess = check.observed - check.replicated
    if len(excess) < _ROUGH_REPLICATES / 2:
        return None
    z = excess.mean() / excess.std()
    return 0.0 if z > 7 else 0.5 if z < 1.2 else None


def predictive_check(
    problem: Problem, draws: np.ndarray, seed: int, replicates: int = _MOST_REPLICATES
) -> PredictiveCheck:
    """Check draws (chain, draw, parameter) against the data."""
    items, p = problem.data, len(problem.table.items)
    data, rng = inputs.observations(items.scores), side_rng(seed, REPLICATE_STREAM)
    best_cov, upper = np.eye(p), np.triu_indices(p, k=1)
    _, best, _ = maximize(data, np.zeros(p), best_cov, _MOST_EM_STEPS)

    found, implied, work = [], np.zeros((p, p)), 0
    for mean, cov, thresholds in drawn_moments(problem, draws, replicates, rng):
        mean, cov = mean[:p].copy(), cov[:p, :p].copy()
        if items.ordinal:
            replica = inputs.observations(replicated_scores(items, mean, cov, thresholds, rng))
            mean, cov = score_moments(items, mean, cov, thresholds)
            work += _WORK_OF_AN_ANSWER * items.scores.size
        else:
            replica = data._replace(rows=replicate(data, cov, rng))
        implied += _correlations(cov)
        observed, _, _ = maximize(data, mean, cov, 0)
        truth = mean if items.ordinal else np.zeros(p)
        at_truth, at_best, steps = maximize(replica, truth, cov, _MOST_EM_STEPS)
        found.append(np.append([observed - best, at_truth - at_best], _correlations(cov)[upper]))
        work += steps * data.rows.size
        if work > _WORK_BUDGET and len(found) >= _FEWEST_REPLICATES:
            break
    results = np.array(found).reshape(-1, 2 + len(upper[0]))
    usable = np.isfinite(results).all(axis=1)
    # A rare answer may not come up in a replicate at all, which says nothing against the rest.
    enough = usable.sum() >= len(usable) * (0.5 if items.ordinal else 1.0)
    results = results[usable & enough]
    seen = _correlations(best_cov) if np.isfinite(best) else items.correlations
    return PredictiveCheck(
        observed=results[:, 0],
        replicated=results[:, 1],
        correlations=np.where(items.pair_counts > 0, seen, np.nan),
        implied=implied / len(found) if found else np.full((p, p), np.nan),
        replicated_correlations=results[:, 2:],
    )


def drawn_moments(
    problem: Problem, draws: np.ndarray, most: int, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The `scaled_moments` of draws in random order."""
    pooled = draws.reshape(-1, draws.shape[-1])
    chosen = pooled[rng.permutation(len(pooled))[:most]]
    for start in range(0, len(chosen), 25):
        yield from zip(*scaled_moments(problem, chosen[start : start + 25]), strict=True)


def scaled_moments(
    problem: Problem, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All variables' implied means and covariances, and the thresholds, after any axes of draws.

    The items are on the scale of `problem.data.scores`, and the factors in their reported units.
    """
    table, units = problem.table, problem.units
    origins = np.pad(units.item_means, (0, len(table.factors)))
    sizes = np.pad(units.item_sds, (0, len(table.factors)), constant_values=1.0)
    matrices = table.matrices(draws)
    means, covs = matrices.moments()
    return (means - origins) / sizes, covs / np.outer(sizes, sizes), matrices.thresholds


def misfit_of(problem: Problem, draws: np.ndarray) -> np.ndarray:
    """The discrepancy of continuous data, for each of these draws (draw, parameter)."""
    data, p = inputs.observations(problem.data.scores), len(problem.table.items)
    _, best, _ = maximize(data, np.zeros(p), np.eye(p), _MOST_EM_STEPS)
    moments = (scaled_moments(problem, draw) for draw in draws)
    return (
        np.array([maximize(data, m[:p].copy(), c[:p, :p].copy(), 0)[0] for m, c, _ in moments])
        - best
    )


def _correlations(cov: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        sds = np.sqrt(np.diagonal(cov))
        return cov / np.outer(sds, sds)
