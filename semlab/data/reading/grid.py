"""A file cut into cells, before any of them has a meaning.

Cells are kept serialized. As Python objects they would take some fifteen times the file's size.
"""

import itertools
import marshal
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

Cell = str | float  # a spreadsheet's numbers need no reading

_BLOCK_CELLS = 500_000  # that are unpacked at one time
_PLAIN_FORMAT = 2  # of marshal; later ones spend time in looking for repeats


class Row:
    __slots__ = ("_packed", "first", "length", "line")

    def __init__(self, line: int, cells: Sequence[Cell]) -> None:
        self.line = line  # in the file, from 1
        self.length = len(cells)
        self.first = next(itertools.filterfalse(is_blank, cells), "")  # that is not blank
        self._packed = marshal.dumps(list(cells), _PLAIN_FORMAT)

    @property
    def cells(self) -> list[Cell]:
        return marshal.loads(self._packed)

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not is_blank(cell)]

    @property
    def is_empty(self) -> bool:
        return self.first == ""


class Column:
    def __init__(self) -> None:
        self._blocks: list[bytes] = []

    def extend(self, cells: tuple[Cell, ...]) -> None:
        self._blocks.append(marshal.dumps(cells, _PLAIN_FORMAT))

    @property
    def cells(self) -> list[Cell]:
        return list(itertools.chain.from_iterable(map(marshal.loads, self._blocks)))

    @property
    def is_empty(self) -> bool:
        return all(all(map(is_blank, marshal.loads(block))) for block in self._blocks)


def transposed(rows: list[Row], places: Sequence[int]) -> list[Column]:
    """These columns of rows of one length. Their list is emptied on the way, to free the memory."""
    columns = [Column() for _ in places]
    height = max(1, _BLOCK_CELLS // rows[0].length)
    while rows:
        block = list(zip(*(row.cells for row in rows[:height]), strict=True))
        del rows[:height]
        for column, at in zip(columns, places, strict=True):
            column.extend(block[at])
    return columns


@dataclass
class Findings:
    """What has been learnt on the way. See `codebook`."""

    detected: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def as_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")
