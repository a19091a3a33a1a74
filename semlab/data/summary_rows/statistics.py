"""The statistics of runs of rows, and how closely other rows agree with them.

A row is weighed by the chance that a person's values would agree so closely with one statistic in
every column. A value that a person could well have counts for nothing: in a rating scale, 3 is no
sign of a mean, whereas 2.85 is, unless it fills several people's gaps.
"""

from typing import NamedTuple

import numpy as np

FRACTION = 3e-2  # the chance of one, in a column of whole numbers


class Statistics(NamedTuple):
    """As (…, statistic, column). The mean and the sd come first."""

    values: np.ndarray
    slack: np.ndarray  # how far each may be off, if it was computed before the data were rounded


def statistics_of(values: np.ndarray, firsts: np.ndarray, ends: np.ndarray) -> Statistics:
    """Of each run of rows, from a first to before an end."""
    seen, steps = ~np.isnan(values), _usual_steps(values)
    centre = np.take_along_axis(np.nan_to_num(values), seen.argmax(axis=0)[None], axis=0)
    centred = np.where(seen, values - centre, 0.0)

    def summed(terms: np.ndarray) -> np.ndarray:
        running = np.cumsum(terms, axis=0)
        return running[ends - 1] - running[firsts] + terms[firsts]

    count, total = summed(seen.astype(float)), summed(centred)
    with np.errstate(all="ignore"):
        mean, squares = centre + total / count, (summed(centred**2) - total**2 / count).clip(0)
        variance, biased = squares / (count - 1), squares / count
        sd, off = np.sqrt(variance), np.where(steps < 1, steps, 0) / np.sqrt(count)
        pairs = [
            (mean, off),
            (sd, off),
            (np.sqrt(biased), off),
            (variance, 2 * sd * off),
            (biased, 2 * sd * off),
            (sd / np.sqrt(count), off),
            (mean * count, off * count),
            (count, 0 * count),
        ]
    figures, slack = (np.stack(part, axis=1) for part in zip(*pairs, strict=True))
    return Statistics(figures, slack + 1e-9 * np.abs(figures))


def chances(
    values: np.ndarray, fractions: np.ndarray, rows: np.ndarray, statistics: Statistics
) -> np.ndarray:
    """For these (run, row), that of the best statistic; infinity if the row agrees with none."""
    # The axes are (run, row, statistic, column).
    cells, is_fraction = values[rows][:, :, None], fractions[rows][:, :, None]
    figures, slack = (part[:, None] for part in statistics)
    steps, own_steps, gaps = _usual_steps(values), _steps(cells), np.isnan(cells)
    errors, distance, sd = (
        np.abs(cells - figures),
        np.abs(cells - figures[:, :, :1]),
        figures[:, :, 1:2],
    )
    with np.errstate(all="ignore"):
        closeness = np.maximum(np.minimum(own_steps, steps), 2 * errors)
        each = np.fmin(closeness / np.maximum(sd, distance), 1.0) * np.where(
            is_fraction, FRACTION, 1
        )
    an_answer = (steps == 1) & (own_steps == 1) & (sd < 10) & (distance <= 4 * sd + 1)
    fills_gaps = _others_alike(values, cells) >= np.where(is_fraction, 1, 2 + 0.05 * len(values))
    each = np.where(an_answer | fills_gaps | gaps, 1.0, each)
    # Beside a mean of 2.85, a 3 stands for 3.0.
    rounding = np.where(an_answer & is_fraction.any(axis=3, keepdims=True), 0.1, own_steps)
    agrees = (gaps | (errors <= 0.51 * rounding + slack)).all(axis=3) & ~gaps.all(axis=3)
    return np.where(agrees, each.prod(axis=3), np.inf).min(axis=2)


def matches(row: np.ndarray, people: np.ndarray, statistics: Statistics) -> np.ndarray:
    """For (statistic, filled cell), now with the extremes, the median and the number of gaps."""
    filled = ~np.isnan(row)
    columns = np.sort(people[:, filled], axis=0)  # with the gaps last
    counts = (~np.isnan(columns)).sum(axis=0)
    places = np.array([0 * counts, (counts - 1) // 2, counts // 2, counts - 1])
    low, below, above, high = np.take_along_axis(columns, places, axis=0)
    others = np.array([low, (below + above) / 2, high, len(people) - counts])
    errors = np.abs(row[filled] - np.vstack([statistics.values[:, filled], others]))
    errors[: len(statistics.values)] -= statistics.slack[:, filled]
    return errors <= 0.51 * _steps(row[filled])


def is_far_out(row: np.ndarray, statistics: Statistics, sds: float) -> bool:
    """In most columns, as a row of sums is."""
    mean, sd = statistics.values[:2]
    return bool(2 * (np.abs(row - mean) > sds * sd).sum() > (~np.isnan(row)).sum())


def _others_alike(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """For each of these cells, how many others in its column have the same value."""
    counts = [
        np.searchsorted(column, cells[..., at], "right") - np.searchsorted(column, cells[..., at])
        for at, column in enumerate(np.sort(values.T))
    ]
    return np.stack(counts, axis=-1) - 1


def _steps(values: np.ndarray) -> np.ndarray:
    """The unit of each value's last decimal: 0.01 for 2.85, and 1 for a whole number."""
    steps = np.full(values.shape, 1e-9)
    for decimals in range(8, -1, -1):
        steps[np.abs(values.round(decimals) - values) <= 1e-13 * np.abs(values)] = 10.0**-decimals
    return steps


def _usual_steps(values: np.ndarray) -> np.ndarray:
    sample = values[:: 1 + len(values) // 100]
    steps = np.sort(np.where(np.isnan(sample), np.inf, _steps(sample)), axis=0)
    middle = (~np.isnan(sample)).sum(axis=0) // 2
    return np.minimum(steps[middle, np.arange(values.shape[1])], 1.0)
