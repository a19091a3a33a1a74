"""A table of how often each answer was given, below the rows that it counts."""

import numpy as np

from semlab.data.summary_rows.sheet import Sheet

_LAST_ROWS = 60  # any of which may begin one
_MOST_ANSWERS = 12
_FEWEST_PEOPLE = 10


def frequency_table(sheet: Sheet) -> slice | None:
    """Its rows. Each of its columns has counts or shares of some column above, or the answers."""
    values, n = sheet.values, len(sheet)
    starts = np.arange(max(_FEWEST_PEOPLE, n - _LAST_ROWS), n - 1)
    if not len(starts):
        return None
    tail = np.pad(values[starts[0] :], [(0, _MOST_ANSWERS), (0, 0)], constant_values=np.nan)
    blocks = tail[np.arange(len(starts))[:, None] + np.arange(_MOST_ANSWERS)]
    sums = np.nancumsum(blocks, axis=1)  # (start, last row, column), as are those below
    of_people = (sums <= starts[:, None, None]) & (sums >= starts[:, None, None] / 2)
    adds_up = of_people | (np.abs(sums - 100) <= 3) | (np.abs(sums - 1) <= 0.03)
    steps = np.diff(blocks, axis=1, prepend=blocks[:, :1])
    in_order = np.logical_and.accumulate(steps >= 0, axis=1) | np.logical_and.accumulate(
        steps <= 0, axis=1
    )
    empty = np.logical_and.accumulate(np.isnan(blocks), axis=1)
    possible = (adds_up | in_order | empty).all(axis=2) & adds_up.any(axis=2)
    possible &= ~np.isnan(blocks).all(axis=2)
    for at, last in np.argwhere(possible[:, 1:]):
        rows = slice(starts[at], starts[at] + last + 2)
        if _is_table(sheet, rows):
            return rows
    return None


def _is_table(sheet: Sheet, rows: slice) -> bool:
    if sheet.identified[rows].all():
        return False
    block = sheet.values[rows]
    in_first_column = sheet.identified.any() and not sheet.unidentified[rows].any()
    counted, names_answers = 0, in_first_column or (sheet.labelled | sheet.has_words)[rows].all()
    for column in block.T[~np.isnan(block).all(axis=0)]:
        if any(_are_frequencies(column, above) for above in sheet.values[: rows.start].T):
            counted += len(set(column[column > 0]))
        elif (np.diff(column) > 0).all() or (np.diff(column) < 0).all():
            names_answers = True  # or has the cumulative shares
        else:
            return False
    return counted >= (3 if names_answers else 6)


def _are_frequencies(column: np.ndarray, above: np.ndarray) -> bool:
    given = column[column > 0]
    counts = np.unique(above[~np.isnan(above)], return_counts=True)[1]
    if len(counts) != len(given) or len(given) < 2:
        return False
    shares = counts / counts.sum()
    return any(
        (np.abs(ordered - expected) <= tolerance).all()
        for ordered in (given, given[::-1])
        for expected, tolerance in [(counts, 0), (100 * shares, 0.51), (shares, 0.0051)]
    )
