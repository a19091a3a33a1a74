"""Modes that the chains do not visit, and that R-hat therefore cannot see.

A factor takes its direction from its marker. If the data hardly tell the marker's sign, turning all
the factor's other paths and covariances round fits about as well, and no chain crosses over. That
turn keeps volumes. So the mirror image's mass, against that of the mode at hand, is the mean over
the draws of the ratio of their posterior densities.
"""

import numpy as np
from scipy.special import logsumexp

from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.results.predictive import scaled_moments
from semlab.sampler.modes import NOTABLE_SHARE

_DRAWS = 200


def mirrored_factors(problem: Problem, draws: np.ndarray) -> dict[str, float]:
    """The factors with a mirror image that the draws lack, and its share of the posterior."""
    table, weak, found = problem.table, {item for item, _ in problem.warnings}, {}
    if table.has_symmetric_loadings:  # the chains cross over, or else modes.py says so
        return {}
    pooled = draws.reshape(-1, draws.shape[-1])
    for factor, marker in table.markers.items():
        turned = _turned(problem, factor) if marker.rhs in weak and len(pooled) else []
        if not turned:
            continue
        columns = [table.free.index(each) for each in turned]
        loadings = pooled[:, [table.free.index(e) for e in turned if e.kind == Kind.LOADING]]
        if not loadings.size or (loadings @ loadings.mean(axis=0) < 0).mean() > NOTABLE_SHARE / 5:
            continue  # the chains do cross over
        some = pooled[:: max(1, len(pooled) // _DRAWS)]
        mirrored = some.copy()
        mirrored[:, columns] *= -1
        ratios = _log_likelihood(problem, mirrored, marker.rhs) - _log_likelihood(
            problem, some, marker.rhs
        )
        ratios += _log_prior_ratio(problem, some, turned)
        log_odds = logsumexp(ratios) - np.log(len(some))
        if (share := float(np.exp(log_odds - np.logaddexp(0, log_odds)))) > NOTABLE_SHARE:
            found[factor] = share
    return found


def _turned(problem: Problem, factor: str) -> list[Parameter]:
    """Those that change sign; or none, if that would part equal ones.

    A factor whose marker is a factor that turns must turn with it.
    """
    table, factors = problem.table, {factor}
    for name in reversed(table.roles.causal_order):
        if name in table.markers and table.markers[name].rhs in factors:
            factors.add(name)
    own = [
        each
        for each in table.free
        if (each.is_path or each.is_covariance)
        and (each.lhs in factors) != (each.rhs in factors)
        and each.name != table.markers[factor].name
    ]
    tied = any((each in own) != (table.first_equal(each) in own) for each in table.free)
    return [] if tied else own


def _log_prior_ratio(problem: Problem, draws: np.ndarray, turned: list[Parameter]) -> np.ndarray:
    """Only a path's normal prior can favour one sign."""
    table, priors, total = problem.table, problem.priors, np.zeros(len(draws))
    for each in turned:
        if each.is_path and table.first_equal(each) == each:
            values, word = draws[:, table.free.index(each)], each.kind.name.lower()
            if each.prior:
                total -= 2 * values * each.prior.mean / each.prior.sd**2
            elif not table.standardized:
                pull = priors[f"{word}_mean"] / priors[f"{word}_var"]
                total -= 2 * values / problem.units.scale(each) * pull
    return total


def _log_likelihood(problem: Problem, draws: np.ndarray, marker: str) -> np.ndarray:
    """Of the items' pairwise correlations, which is near enough with gaps and ordinal answers."""
    data, p = problem.data, len(problem.table.items)
    counts = (
        data.pair_counts[data.items.index(marker)] if marker in data.items else data.pair_counts
    )
    cov = scaled_moments(problem, draws)[1][:, :p, :p]
    sds = np.sqrt(np.diagonal(cov, axis1=1, axis2=2))
    implied = cov / sds[:, :, None] / sds[:, None]
    fit = np.trace(np.linalg.solve(implied, data.correlations[None]), axis1=1, axis2=2)
    return -0.5 * np.median(counts) * (np.linalg.slogdet(implied)[1] + fit)
