"""Values so far from a column's others that they would decide a fit, such as an age of 1987."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from semlab.data.suspects import written
from semlab.wording import counted, listing

_FEWEST_OTHERS = 10
_LARGEST_SHARE = 0.2  # at one end
_MOST_NAMED = 100


class Outliers(NamedTuple):
    values: tuple[float, ...]  # distinct
    cells: int
    low: float  # the range of the others
    high: float

    def words(self, name: str) -> str:
        return (
            f"{name} has {counted(self.cells, 'value')} far from its others, which run from "
            f"{written(self.low)} to {written(self.high)}: "
            f"{listing(map(written, self.values), _MOST_NAMED)}."
        )


def outliers_in(values: np.ndarray, codes: Mapping[float, int]) -> Outliers | None:
    """Apart from those that are suspicious `codes` already."""
    every = np.sort(values[~np.isnan(values) & ~np.isin(values, list(codes))])
    rest = every
    for _ in range(3):  # the farthest can hide the others
        rest = rest[: _end_of_bulk(rest)]
        rest = rest[len(rest) - _end_of_bulk(-rest[::-1]) :]
        if len(rest) == len(every):
            return None
    far = every[(every < rest[0]) | (every > rest[-1])]
    return Outliers(tuple(np.unique(far).tolist()), len(far), float(rest[0]), float(rest[-1]))


def outliers_note(name: str, found: Outliers) -> str:
    return (
        f"{found.words(name)} This fit takes such values as real, and they may decide its results. "
        "If they are errors, correct them, or treat them as missing in the Data tab."
    )


def _end_of_bulk(ordered: np.ndarray) -> int:
    """How many of these rising values come before the far ones.

    Far values lie beyond a wide gap, or very many interquartile ranges out. A skewed column, such
    as of incomes, has long tails by nature, so both distances grow with its skew.
    """
    n = len(ordered)
    if n <= _FEWEST_OTHERS:
        return n
    low, middle, high = (ordered[int(share * (n - 1))] for share in (0.25, 0.5, 0.75))
    skew = max(1.0, (high - middle) / (middle - low)) if middle > low else np.inf
    spread = high - low + (low % 1 == high % 1 == 0)  # whole numbers may be rounded
    fence = middle + 50 * skew**3 * spread if high > low else np.inf
    ends = np.arange(max(_FEWEST_OTHERS, int(np.ceil((1 - _LARGEST_SHARE) * n))), n)
    last, median = ordered[ends - 1], ordered[ends // 2]
    gaps, span = ordered[ends] - last, last - ordered[0]
    tenth, ninth = ordered[ends // 10], ordered[ends * 9 // 10]
    skewed = ninth - median >= 2 * (median - tenth)
    wide = (gaps > 2 * span) & (gaps > np.where(skewed, 25, 4) * (1 + 30 / n) * (last - median))
    varied = np.cumsum(np.diff(ordered) > 0)[ends - 2] >= 2
    return int(min([np.searchsorted(ordered, fence, "right"), *ends[wide & varied][:1]]))
