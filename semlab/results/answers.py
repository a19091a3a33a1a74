"""Ordinal answers as the model expects them, each counted as its category's score."""

import numpy as np
from scipy.special import ndtr

from semlab.data.screening import ItemData

_TERMS = 60  # of the series below, whose terms fall as the correlation's powers


def score_moments(
    data: ItemData, mean: np.ndarray, cov: np.ndarray, thresholds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The means and covariances of the scores, from those of the underlying variables.

    A score is a step function of a standard normal variable. With aₖ and bₖ the coefficients of
    two such functions in orthonormal Hermite polynomials, their covariance is Σₖ aₖbₖρᵏ (Mehler).
    """
    sds = np.sqrt(np.diagonal(cov))
    means, variances, series = mean.copy(), sds**2, np.zeros((_TERMS, len(mean)))
    series[0] = sds
    cuts = ((thresholds[:, 1:-1] - mean[:, None]) / sds[:, None]).clip(-30, 30)
    steps, ordinal = np.zeros(cuts.shape), np.isin(data.items, list(data.ordinal))
    for item, categories in data.ordinal.items():
        at, scores = data.items.index(item), categories.scores
        steps[at, : len(scores) - 1] = np.diff(scores)
        shares = np.diff(ndtr(cuts[at, : len(scores) - 1]), prepend=0, append=1)
        means[at] = shares @ scores
        variances[at] = shares @ (scores - means[at]) ** 2
    earlier, current = 0.0, np.exp(-0.5 * cuts**2) / np.sqrt(2 * np.pi)
    for k in range(1, _TERMS + 1):
        series[k - 1, ordinal] = (steps * current).sum(axis=1)[ordinal] / np.sqrt(k)
        earlier, current = current, (cuts * current - np.sqrt(k - 1) * earlier) / np.sqrt(k)
    correlations, result = cov / np.outer(sds, sds), np.zeros(cov.shape)
    for coefficients in series[::-1]:
        result = (result + np.outer(coefficients, coefficients)) * correlations
    np.fill_diagonal(result, variances)
    return means, result


def replicated_scores(
    data: ItemData,
    mean: np.ndarray,
    cov: np.ndarray,
    thresholds: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """New rows, with the data's gaps."""
    values = mean[:, None] + np.linalg.cholesky(cov) @ rng.standard_normal(data.scores.shape[::-1])
    for item, categories in data.ordinal.items():
        at = data.items.index(item)
        cuts = thresholds[at, 1 : len(categories.scores), None]
        values[at] = categories.scores[(values[at] > cuts).sum(axis=0)]
    return np.where(np.isnan(data.scores), np.nan, values.T)
