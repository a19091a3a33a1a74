"""Blocks of means, sums, sds and the like, below the rows that they describe."""

from typing import NamedTuple

import numpy as np

from semlab.data.summary_rows.sheet import Sheet
from semlab.data.summary_rows.statistics import (
    FRACTION,
    Statistics,
    chances,
    is_far_out,
    matches,
    statistics_of,
)

SURE, DOUBTFUL = 1e-4, 1e-3  # chances that the rows are people

_LAST_ROWS = 40  # any of which may begin a block
_MOST_ODD_ROWS = 100  # that are tried elsewhere
_LONGEST_BLOCK = 12
_FEWEST_PEOPLE = 3
# What each of these adds to the evidence, as a chance.
_LABEL, _NO_IDENTIFIER, _BLANK_LINE = 1e-3, 1e-3, 1e-2
_PLACES_TRIED = 1e4  # to allow for, if nothing but its arithmetic singles out a block


class Block(NamedTuple):
    start: int
    stop: int
    chance: float
    telling_rows: int


def likeliest_block(sheet: Sheet) -> Block | None:
    fractions, marked = sheet.fractions(), sheet.labelled | sheet.unidentified
    firsts, starts = _runs_of_people(sheet, marked | fractions.any(axis=1))
    statistics = statistics_of(sheet.values, firsts, starts)
    below = np.minimum(starts[:, None] + np.arange(_LONGEST_BLOCK), len(sheet) - 1)
    each = chances(sheet.values, fractions, below, statistics)
    blocks = [
        _block(
            sheet,
            fractions,
            slice(firsts[at], starts[at]),
            Statistics(*(part[at] for part in statistics)),
            each[at],
        )
        for at in np.flatnonzero((each < 1).any(axis=1) | marked[starts])
    ]
    found = [block for block in blocks if block.chance <= DOUBTFUL]
    return min(found, key=_merit, default=None)


def _merit(block: Block) -> tuple[bool, int, int]:
    """Lowest for a sure one with many telling rows; among equals, for the one with the fewest."""
    return block.chance > SURE, -block.telling_rows, block.stop - block.start


def _runs_of_people(sheet: Sheet, odd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the people begin and end, for each block that there may be.

    They begin at the top, or below other odd rows or a block that is gone, as for a group's means.
    """
    n, changes = len(sheet), np.diff(odd.astype(int))
    ends = {*(np.flatnonzero(changes > 0) + 1)[:_MOST_ODD_ROWS], *range(max(0, n - _LAST_ROWS), n)}
    breaks = np.flatnonzero(np.append(True, (changes < 0) | (np.abs(np.diff(sheet.places)) > 1)))
    after_top = breaks[1:2] if odd[0] else breaks[:0]
    runs = {
        (first, end)
        for end in ends
        for first in (0, *after_top, *breaks[breaks <= end - _FEWEST_PEOPLE][-1:])
        if end - first >= _FEWEST_PEOPLE
    }
    firsts, stops = np.array(sorted(runs), dtype=int).reshape(-1, 2).T
    return firsts, stops


def _block(
    sheet: Sheet, fractions: np.ndarray, people: slice, statistics: Statistics, each: np.ndarray
) -> Block:
    """The rows below these people that are none. `each` has their chances, by arithmetic alone."""
    start = stop = people.stop
    chance, telling = 1.0, 0
    for at, own in zip(range(start, len(sheet)), each, strict=False):
        row, marked = sheet.values[at], sheet.labelled[at] or sheet.unidentified[at]
        if sheet.identified[at] and not (own <= SURE and is_far_out(row, statistics, 10)):
            if at == start and own * _PLACES_TRIED <= SURE:
                return Block(at, at + 1, DOUBTFUL, 1)  # perhaps a person whose gaps were filled
            break
        found = matches(row, sheet.values[people], statistics)
        all_match = found.any(axis=0).all()
        unlike = (
            marked or sheet.has_words[at] or fractions[at].any() or is_far_out(row, statistics, 4)
        )
        enclosed = (each[at - start + 1 : len(sheet) - start] <= SURE).any()
        if not (all_match or sheet.labelled[at] or (telling and (unlike or enclosed))):
            break
        evidence = min(own, 1.0) * _marks(sheet, at, found, own, fractions[at].any())
        chance, telling = chance * evidence, telling + (evidence < 1)
        # A row with nothing against it goes only with one below it, or at the table's end.
        if evidence < 1 or sheet.labelled[at] or at + 1 == len(sheet):
            stop = at + 1
    set_apart = sheet.apart[start] and sheet.apart[start - 1]
    marked = sheet.labelled[start] or sheet.unidentified[start]
    if set_apart and telling:
        chance *= _BLANK_LINE
    elif not marked and stop < len(sheet):
        chance *= _PLACES_TRIED
    # Among people, a row with only the means of gaps that were filled is one of them.
    among_people = not (marked or set_apart) and stop < len(sheet) - _LAST_ROWS
    return Block(start, stop, max(chance, DOUBTFUL) if among_people else chance, telling)


def _marks(sheet: Sheet, at: int, found: np.ndarray, own: float, has_fraction: bool) -> float:
    """What a label or the lack of an identifier adds, for a row with these matches."""
    if sheet.labelled[at] and found.size and found.all(axis=1).any():
        return _LABEL
    if sheet.labelled[at] and has_fraction and found.any(axis=0).all():
        return _LABEL * FRACTION  # such as sums in some columns and means in others
    return _NO_IDENTIFIER if sheet.unidentified[at] and own < np.inf and found.shape[1] > 1 else 1.0
