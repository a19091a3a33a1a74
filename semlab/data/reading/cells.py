"""From a column of cells to a column of numbers or text."""

import contextlib
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from semlab.data.reading.grid import Cell, as_text
from semlab.data.reading.numerals import as_number, is_missing

_MANY = 400  # distinct values
_GAPS: dict[Cell, Cell] = dict.fromkeys(["", "NA", "."], "nan")
_LONGEST_WHOLE = 15  # digits that a float holds


def typed_values(cells: Sequence[Cell], decimal: str) -> np.ndarray:
    """Each distinct cell is read once."""
    places, found = pd.factorize(np.array(cells, dtype=object))
    distinct: list[Cell] = found.tolist()
    if _is_identifier(distinct, len(cells)):
        return _texts(distinct, {})[places]
    numbers = _plain_numbers(distinct) if decimal == "." else None
    if numbers is None:
        read = {cell: np.nan if is_missing(cell) else as_number(cell, decimal) for cell in distinct}
        if words := [cell for cell, value in read.items() if value is None]:
            return _texts(distinct, read if 2 * len(words) < len(read) else {})[places]
        numbers = np.array(list(read.values()), dtype=float)
    whole = np.isfinite(numbers).all() and not (numbers % 1).any()
    return numbers.astype(int if whole and np.abs(numbers).max() < 2**53 else float)[places]


def _plain_numbers(distinct: list[Cell]) -> np.ndarray | None:
    """At NumPy's speed, for many distinct values that need no care."""
    if len(distinct) > _MANY and "_" not in "".join([c for c in distinct if type(c) is str]):
        gapped = list(map(_GAPS.get, distinct, distinct))
        with contextlib.suppress(ValueError):
            return np.array(gapped, dtype=object).astype(float)
    return None


def _is_identifier(distinct: list[Cell], rows: int) -> bool:
    """Digits that a number would not keep: very many, or zeros before a serial number."""
    if not all((isinstance(c, str) and c.isdecimal()) or is_missing(c) for c in distinct):
        return False
    texts = [str(cell) for cell in distinct if not is_missing(cell)]
    serial = len(texts) == rows > 20 and any(re.match(r"0\d", text) for text in texts)
    return serial or max(map(len, texts), default=0) > _LONGEST_WHOLE


def _texts(distinct: list[Cell], numbers: Mapping[Cell, float | None]) -> np.ndarray:
    """Stray words leave the numbers around them readable, so that an error names the word."""
    texts: list[str | None] = []
    for cell in distinct:
        number = numbers.get(cell)
        gap = is_missing(cell, among_numbers=bool(numbers))
        texts.append(None if gap else as_text(cell if number is None else number))
    return np.array(texts, dtype=object)
