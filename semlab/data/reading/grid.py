"""A file cut into cells, before any of them has a meaning."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

Cell = str | float  # a spreadsheet's numbers need no reading


class Row(NamedTuple):
    line: int  # in the file, from 1
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not is_blank(cell)]


@dataclass
class Findings:
    """What has been learnt on the way. See `codebook`."""

    detected: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def has_content(cells: list[Any]) -> bool:
    return not all(map(is_blank, cells))


def as_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")
