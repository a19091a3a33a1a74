"""From columns of cells to columns of numbers or text."""

import contextlib
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from semlab.data.reading.grid import Cell, Findings, as_text
from semlab.data.reading.numerals import as_number, is_missing
from semlab.data.reading.options import Options
from semlab.errors import SemlabError

_ENOUGH_WITNESSES = 3
_SAMPLE = 400  # distinct values that are asked about a column's decimal mark
_MARK_NAMES = {".": "point", ",": "comma"}
_LONGEST_WHOLE = 15  # digits that a float holds


class _Column:
    """Each distinct cell is read once."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.places, distinct = pd.factorize(np.array(cells, dtype=object))
        self.distinct: list[Cell] = distinct.tolist()
        self.marks: set[str] = set()  # the decimal marks that some cell can only have
        self.witnesses = 0  # such cells
        self.doubtful = ""  # a cell such as 1,234, which is another number with either mark
        sample = [cell for cell in self.distinct[:_SAMPLE] if not is_missing(cell)]
        words = 0
        for cell in sample:
            point, comma = as_number(cell, "."), as_number(cell, ",")
            if point is None and comma is None:
                words += 1
            elif point is None or comma is None:
                self.marks.add("," if point is None else ".")
                self.witnesses += 1
            elif point != comma:
                self.doubtful = as_text(cell)
        if words > 0.2 * len(sample):  # text, such as lists of choices, says nothing about numbers
            self.marks, self.doubtful, self.witnesses = set(), "", 0

    def values(self, decimal: str) -> np.ndarray:
        if self._is_identifier():
            return self._text({})
        numbers = self._plain() if decimal == "." else None
        if numbers is None:
            read = {c: np.nan if is_missing(c) else as_number(c, decimal) for c in self.distinct}
            if words := [cell for cell, value in read.items() if value is None]:
                return self._text(read if 2 * len(words) < len(read) else {})
            numbers = np.array(list(read.values()), dtype=float)
        whole = np.isfinite(numbers).all() and not (numbers % 1).any()
        return numbers.astype(int if whole and np.abs(numbers).max() < 2**53 else float)[
            self.places
        ]

    def _plain(self) -> np.ndarray | None:
        """At NumPy's speed, for many distinct values that need no care."""
        if len(self.distinct) > _SAMPLE and "_" not in "".join(map(str, self.distinct)):
            gapped = ["nan" if cell in ("", "NA", ".") else cell for cell in self.distinct]
            with contextlib.suppress(ValueError):
                return np.array(gapped, dtype=object).astype(float)
        return None

    def _is_identifier(self) -> bool:
        """Digits that a number would not keep: very many, or zeros before a serial number."""
        if not all(isinstance(cell, str) and cell.isdecimal() for cell in self.distinct):
            return False
        texts = list(map(str, self.distinct))
        serial = len(texts) == len(self.places) > 20 and any(re.match(r"0\d", t) for t in texts)
        return serial or max(map(len, texts)) > _LONGEST_WHOLE

    def _text(self, numbers: Mapping[Cell, float | None]) -> np.ndarray:
        """Stray words leave the numbers around them readable, so that an error names the word."""
        texts: list[str | None] = []
        for cell in self.distinct:
            number = numbers.get(cell)
            gap = is_missing(cell, among_numbers=bool(numbers))
            texts.append(None if gap else as_text(cell if number is None else number))
        return np.array(texts, dtype=object)[self.places]


def typed_columns(
    cells: Mapping[str, Sequence[Cell]], options: Options, findings: Findings
) -> dict[str, np.ndarray]:
    columns = {name: _Column(each) for name, each in cells.items()}
    separator = findings.detected.get("separator")
    seen = set().union(*(column.marks for column in columns.values()))
    if separator == "," and ("." in seen or findings.detected.get("header", 1) > 1):
        seen = {"."}  # in such a file "1,2" is a list of choices
    if (
        sum(column.witnesses for column in columns.values()) < _ENOUGH_WITNESSES
        and separator != ","
    ):
        seen = set()  # a stray "1,3" must not make thousands of another column's decimals
    chosen = {
        name: options.decimal or _decimal_mark(name, column, seen, separator)
        for name, column in columns.items()
    }
    commas = [name for name, column in columns.items() if chosen[name] == "," and column.marks]
    if commas and not options.decimal and ("." in seen or separator == ","):
        findings.notes.append(
            f"Commas in {commas[0]} were read as decimal marks. If that is wrong, set the option "
            'decimal to ".".'
        )
    for name, column in columns.items():
        if column.doubtful and not (
            options.decimal or column.marks or chosen[name] in column.doubtful
        ):
            findings.notes.append(
                f'In {name}, "{column.doubtful}" was read as a number of thousands. If that is '
                "wrong, set the option decimal."
            )
    findings.detected["decimal"] = "," if "," in chosen.values() else "."
    return {name: column.values(chosen[name]) for name, column in columns.items()}


def _decimal_mark(name: str, column: _Column, seen: set[str], separator: str | None) -> str:
    """The column's own, the file's, or the custom that goes with the separator."""
    if len(seen) == 1:
        return next(iter(seen))
    if column.marks or not column.doubtful:
        return "," if column.marks == {","} else "."
    mark = "," if "," in column.doubtful else "."
    if not seen and mark == ("," if separator == ";" else "."):
        return mark
    raise SemlabError(
        f'In column {name}, "{column.doubtful}" may have a decimal {_MARK_NAMES[mark]} or a mark '
        'between thousands. Set the option decimal to "." or "," to say which the file uses for '
        "decimals.",
        items=[name],
    )
