"""All of a table's rows that are no people, and those that may be none."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from semlab.data.summary_rows.blocks import SURE, likeliest_block
from semlab.data.summary_rows.frequencies import frequency_table
from semlab.data.summary_rows.sheet import Sheet
from semlab.wording import listing

_MOST_BLOCKS = 200
_FEWEST_ROWS = 4
_MOST_CELLS = 2_000_000  # beyond which fewer columns are looked at


class SummaryRows(NamedTuple):
    """Places in the table, from 0."""

    sure: list[int]
    doubtful: list[int]


def summary_rows(frame: pd.DataFrame, lines: np.ndarray | None = None) -> SummaryRows:
    """`lines` holds each row's line in its file."""
    if len(frame) < _FEWEST_ROWS:
        return SummaryRows([], [])
    sheet, doubtful = Sheet.of(frame, lines), set[int]()
    if not sheet.values.size:
        return SummaryRows([], [])
    for _ in range(_MOST_BLOCKS):
        gone = _sure_places(sheet, doubtful)
        if not gone or len(sheet) - len(gone) < _FEWEST_ROWS - 1:
            break
        sheet = sheet[~np.isin(sheet.places, gone)]
    doubtful = {*doubtful, *_unlike_people(sheet)}
    sure = np.setdiff1d(np.arange(len(frame)), sheet.places, assume_unique=True).tolist()
    return SummaryRows(sure, sorted(doubtful.difference(sure)))


def telling_columns(rows: int, first_row: list[bool], last_row: list[bool]) -> list[int]:
    """Enough of a wide table's columns, given which of them these rows have filled."""
    most = int(np.clip(_MOST_CELLS // rows, 6, 40))
    spread = np.linspace(0, len(last_row) - 1, most).round().astype(int)
    filled = (np.flatnonzero(row)[-3:] for row in (first_row, last_row))
    return np.unique(np.concatenate([np.arange(min(3, len(last_row))), spread, *filled])).tolist()


def summary_rows_note(noun: str, numbers: list[int]) -> str:
    """`noun` is "Line" or "Row"."""
    one = len(numbers) == 1
    return (
        f"{noun}{'' if one else 's'} {listing(map(str, numbers))} may hold means, sums or counts "
        f"of the others, but {'is taken for a person' if one else 'are taken for people'}. If that "
        f"is wrong, delete {'it' if one else 'them'} from the data."
    )


def _sure_places(sheet: Sheet, doubtful: set[int]) -> list[int]:
    """Of one block, below or above its people. Doubtful ones are added to that set."""
    if len(sheet) < _FEWEST_ROWS:
        return []
    for turned in (sheet, sheet[::-1]):
        block = likeliest_block(turned)
        if block and block.chance > SURE:
            doubtful.update(turned.places[block.start : block.stop].tolist())
        rows = slice(*block[:2]) if block and block.chance <= SURE else frequency_table(turned)
        if rows:
            return turned.places[_with_headings(turned, rows)].tolist()
    return []


def _with_headings(sheet: Sheet, rows: slice) -> slice:
    """And with the row of totals under a frequency table."""
    wordy = sheet.labelled | sheet.has_words
    heads = wordy & ~sheet.identified & np.isnan(sheet.values).all(axis=1)
    start = rows.start
    while start > _FEWEST_ROWS and heads[start - 1]:
        start -= 1
    below = sheet.values[rows.stop : rows.stop + 1]
    totals = np.isclose(below, np.nansum(sheet.values[rows], axis=0), rtol=0.02) | np.isnan(below)
    has_totals = (~np.isnan(below)).any() and totals.all() and not sheet.identified[rows.stop]
    return slice(start, rows.stop + has_totals)


def _unlike_people(sheet: Sheet) -> list[int]:
    """The last rows, if only they have fractions, and in most columns: as outdated means would."""
    fractions = sheet.fractions()
    odd = np.flatnonzero(fractions.any(axis=1))
    counts, filled = fractions[odd].sum(axis=1), (~np.isnan(sheet.values[odd])).sum(axis=1)
    at_the_end = len(odd) and odd[0] >= max(10, len(sheet) - 6)
    return sheet.places[odd[(counts >= 3) & (2 * counts > filled)]].tolist() if at_the_end else []
