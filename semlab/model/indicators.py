"""A model as a 0/1 matrix of items by factors, as in the programs of Pan, Ip & Dubé (2017)."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from semlab import disk
from semlab.data.reading.options import Options
from semlab.data.reading.reader import read_content
from semlab.errors import SemlabError
from semlab.model.tokens import quoted
from semlab.wording import counted, listing, suggestion

Names = Iterable[str] | None


def indicator_syntax(matrix: Any, items: Names, factors: Names, markers: Names) -> str:
    if isinstance(matrix, str | os.PathLike):
        matrix = read_indicators(disk.read_bytes(matrix)[1])
    free, own_items, own_factors = _checked(matrix)
    rows = _named("items", items, own_items, "V", len(free))
    columns = _named("factors", factors, own_factors, "f", free.shape[1])
    places = _by_rule(free, rows) if markers is None else _as_given(list(markers), rows, columns)
    lines = []
    for factor, marker, loads in zip(columns, places, free.T, strict=True):
        names = [rows[marker], *(rows[at] for at in np.flatnonzero(loads) if at != marker)]
        lines.append(f"{quoted(factor)} =~ {' + '.join(map(quoted, names))}")
    return "\n".join(lines)


def read_indicators(content: bytes) -> pd.DataFrame:
    """With the names of items as its index, and of factors as its columns, if the file has them."""
    frame = read_content(content, Options(), may_be_matrix=False)
    if frame.dtypes.iloc[0].kind == "O":
        frame = frame.set_index(frame.columns[0])
    return (
        frame
        if frame.attrs["detected"]["header"]
        else frame.set_axis(range(frame.shape[1]), axis=1)
    )


def _checked(matrix: Any) -> tuple[np.ndarray, list[Any], list[Any]]:
    try:
        frame = matrix if isinstance(matrix, pd.DataFrame) else pd.DataFrame(np.array(matrix))
        values = frame.to_numpy(dtype=float)
    except (TypeError, ValueError):
        values = np.empty((0, 0))
    if not values.size:
        raise SemlabError(
            "An indicator matrix needs a row for each item and a column for each factor, with "
            "nothing but 0 and 1 in them."
        )
    for row, column in np.argwhere((values != 0) & (values != 1))[:1]:
        raise SemlabError(
            f"Row {row + 1}, column {column + 1} of the indicator matrix is "
            f"{values[row, column]:g}. Write 1 for a free loading and 0 for a fixed one."
        )
    for column in np.flatnonzero(~values.any(axis=0))[:1]:
        raise SemlabError(f"Column {column + 1} of the indicator matrix has no 1, so no items.")
    return values == 1, list(frame.index), list(frame.columns)


def _named(option: str, given: Names, own: list[Any], prefix: str, count: int) -> list[str]:
    if given is None:
        numbered = not all(isinstance(name, str) for name in own)
        given = [f"{prefix}{at + 1}" for at in range(count)] if numbered else own
    names = given.split() if isinstance(given, str) else list(map(str, given))
    if len(names) != count or len(set(names)) != count:
        raise SemlabError(
            f"The indicator matrix has {count} {option}, so it needs {count} different names for "
            f"them, not {listing(names) or 'none'}."
        )
    return names


def _by_rule(free: np.ndarray, items: list[str]) -> list[int]:
    count, empty = free.shape[1], np.flatnonzero(~free.any(axis=1))
    if not len(empty):
        own = free & (free.sum(axis=1) == 1)[:, None]
        return np.where(own.any(axis=0), own.argmax(axis=0), free.argmax(axis=0)).tolist()
    below = [np.flatnonzero(row).tolist() for row in np.vstack([free, free[:1] & False])[empty + 1]]
    if sorted(below) == [[factor] for factor in range(count)]:
        return [int(empty[below.index([factor])]) for factor in range(count)]
    raise SemlabError(
        f"The indicator matrix has {counted(len(empty), 'row')} of zeros "
        f"({listing(items[at] for at in empty)}) and {counted(count, 'factor')}. Such a row is "
        "taken for the marker of the items just below it, but that does not give each factor one. "
        "Name them with the option markers."
    )


def _as_given(markers: list[str], items: list[str], factors: list[str]) -> list[int]:
    if len(markers) != len(factors):
        raise SemlabError(f"markers must name one item for each of {listing(factors)}.")
    for marker in markers:
        if marker not in items:
            raise SemlabError(f"The marker {marker} is no item. {suggestion(str(marker), items)}")
    return list(map(items.index, markers))
