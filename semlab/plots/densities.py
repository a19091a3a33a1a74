"""Curves of draws, on a range that a prior's long tails do not stretch."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

Range = tuple[float, float]

_BINS = 160


def shared_range(prior: np.ndarray, posteriors: Sequence[np.ndarray] = ()) -> Range:
    """All of the posteriors, and the bulk of the prior."""
    prior = prior[np.isfinite(prior)]
    least, low, lower, upper, high, most = np.quantile(prior, [0, 0.002, 0.25, 0.75, 0.998, 1])
    if least >= -1 and most <= 1 and high - low > 0.7:  # a correlation or a share
        ends = [-1.0 if least < 0 else 0.0, 1.0]
    else:
        reach = 2.5 * (upper - lower)
        near_zero = 0 <= least < reach
        ends = [0.0 if near_zero else max(low, lower - reach), min(high, upper + reach)]
    for each in posteriors:
        ends += np.quantile(each[np.isfinite(each)], [0.001, 0.999]).tolist()
    return (min(ends), max(ends)) if np.ptp(ends) > 0 else (ends[0] - 1, ends[0] + 1)


def density(draws: np.ndarray, ends: Range) -> tuple[np.ndarray, np.ndarray]:
    """Points along the range, and a smoothed histogram that is mirrored at its ends."""
    counts, edges = np.histogram(draws[np.isfinite(draws)], _BINS, ends)
    inside, width = draws[(draws >= ends[0]) & (draws <= ends[1])], edges[1] - edges[0]
    spread = np.ptp(np.quantile(inside, [0.25, 0.75])) / 1.35 if len(inside) else 0.0
    bandwidth = max(0.9 * spread * max(len(inside), 1) ** -0.2 / width, 0.3)
    heights = gaussian_filter1d(counts / draws.size / width, bandwidth, mode="reflect")
    return np.linspace(*ends, _BINS), heights
