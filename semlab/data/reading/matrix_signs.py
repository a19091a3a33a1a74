"""Telling a matrix from rows of people, when no sample size says which it is."""

import numpy as np

from semlab.data.moments import MOST_OTHER_LINES, looks_like_matrix, needs_n, square_within
from semlab.data.reading.grid import Findings, Row, as_text
from semlab.data.reading.matrices import matrix_parts
from semlab.data.reading.numerals import any_number
from semlab.data.reading.options import Options
from semlab.errors import SemlabError

MOST_MATRIX_ROWS = 500


def refuse_matrix(rows: list[Row], findings: Findings) -> None:
    """Ask for n if the rows are or hold a triangle or a symmetric square, and name any typo."""
    rows = [row for row in rows if not row.is_empty]
    if not 3 <= len(rows) <= MOST_MATRIX_ROWS:
        return
    width = max(row.length for row in rows)
    if width > len(rows) + MOST_OTHER_LINES:
        return
    if found := _whole(rows, findings) or _among_other_lines(rows, width):
        raise needs_n(*found)


def _whole(rows: list[Row], findings: Findings) -> tuple[np.ndarray, list[str]] | None:
    try:
        values, names, _ = matrix_parts(rows, Options(), findings, wrapped=False)
    except SemlabError:
        return None
    return (values, names) if looks_like_matrix(values) else None


def _among_other_lines(rows: list[Row], width: int) -> tuple[np.ndarray, list[str]] | None:
    """Such as means and sds under labels that we do not know."""
    if len(rows) > width + MOST_OTHER_LINES:
        return None
    numbers = np.full((len(rows), width), np.nan)
    for at, row in enumerate(rows):
        cells = (cell.rstrip("*† ") if isinstance(cell, str) else cell for cell in row.cells)
        numbers[at, : row.length] = list(map(any_number, cells))
    if found := square_within(numbers):
        values, first = found
        labels = [as_text(row.first) for row in rows[first : first + len(values)]]
        return values, [label if any_number(label) is None else "" for label in labels]
    return None
