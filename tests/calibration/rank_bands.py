"""Simultaneous bands for the distribution function of ranks (Säilynoja, Bürkner & Vehtari, 2022).

At each possible rank, the count of ranks up to it is binomial. A band takes the same tail
probability at all of them, chosen so that uniform ranks stay inside everywhere with a stated
probability. That probability is computed exactly here, by walking along the ranks.
"""

import functools

import numpy as np
from scipy import stats


def counts_below(ranks, levels):
    """For ranks (replication, quantity) from 0 to levels − 1: (rank, quantity), less the last."""
    return (ranks[None] <= np.arange(levels - 1)[:, None, None]).sum(axis=1)


@functools.cache
def band(replications, levels, chance):
    """The least and greatest counts, which uniform ranks pass with at most this chance."""
    shares = np.arange(1, levels) / levels

    def at(tail):
        low = stats.binom.ppf(tail, replications, shares)
        return low, stats.binom.isf(tail, replications, shares)

    safe, unsafe = np.log(chance / (2 * levels)), np.log(chance)
    for _ in range(12):
        middle = (safe + unsafe) / 2
        if _chance_of_leaving(replications, *at(np.exp(middle))) <= chance:
            safe = middle
        else:
            unsafe = middle
    return at(np.exp(safe))


def _chance_of_leaving(replications, low, high):
    counts, chances = np.zeros(1), np.ones(1)
    for step, (least, most) in enumerate(zip(low, high, strict=True)):
        after, share = np.arange(least, most + 1), 1 / (len(low) + 1 - step)
        chances = stats.binom.pmf(after[:, None] - counts, replications - counts, share) @ chances
        counts = after
    return 1 - chances.sum()


def reach(ranks, levels, chance):
    """How far each quantity's ranks go towards a band that holds for all of them at once.

    0 is exactly uniform, and above 1 is outside.
    """
    replications, quantities = ranks.shape
    low, high = (side[:, None] for side in band(replications, levels, chance / quantities))
    expected = replications * np.arange(1, levels)[:, None] / levels
    off = counts_below(ranks, levels) - expected
    return (off / (np.where(off > 0, high, low) - expected + 1e-9 * np.where(off > 0, 1, -1))).max(
        axis=0
    )
