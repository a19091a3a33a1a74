"""What can be done to a loading matrix by hand. Each edit returns new loadings."""

from collections.abc import Iterable
from dataclasses import replace

from semlab.model.syntax import Loading
from semlab.model.table import markers

Loadings = tuple[Loading, ...]
Cell = tuple[str, str]  # factor, item


def free_cells(loadings: Loadings, cells: Iterable[Cell]) -> Loadings:
    """Free these cells. A marker stays a marker, and a factor's first cell becomes one."""
    for factor, item in cells:
        marker = markers(loadings).get(factor)
        if not any(old.factor == factor and old.value != 0 for old in loadings):
            loadings = set_marker(loadings, (factor, item))
        elif marker is None or marker.item != item:
            loadings = _put(loadings, Loading(factor, item))
    return loadings


def clear_cells(loadings: Loadings, cells: Iterable[Cell]) -> Loadings:
    """Set these cells to zero. A factor that loses its marker takes its next item instead."""
    cleared = set(cells)
    kept = tuple(old for old in loadings if (old.factor, old.item) not in cleared)
    for factor in markers(loadings).keys() - markers(kept).keys():
        free = [old.item for old in kept if old.factor == factor and old.value is None]
        shared = {old.item for old in kept if old.factor != factor and old.value != 0}
        if free:
            kept = set_marker(kept, (factor, min(free, key=lambda item: item in shared)))
    return kept


def fix_cell(loadings: Loadings, cell: Cell, value: float) -> Loadings:
    return clear_cells(loadings, [cell]) if value == 0 else _put(loadings, Loading(*cell, value))


def set_marker(loadings: Loadings, cell: Cell) -> Loadings:
    """Fix this cell at 1, list it first in its factor, and free the marker that it replaces."""
    factor, item = cell
    former = markers(loadings).get(factor)
    first = next((at for at, old in enumerate(loadings) if old.factor == factor), len(loadings))
    rest = [
        replace(old, value=None) if old == former else old
        for old in loadings[first:]
        if (old.factor, old.item) != cell
    ]
    return (*loadings[:first], Loading(factor, item, 1.0), *rest)


def rename_factor(loadings: Loadings, factor: str, name: str) -> Loadings:
    return tuple(replace(old, factor=name) if old.factor == factor else old for old in loadings)


def _put(loadings: Loadings, new: Loading) -> Loadings:
    same = [(old.factor, old.item) == (new.factor, new.item) for old in loadings]
    if not any(same):
        return (*loadings, new)
    return tuple(new if match else old for old, match in zip(loadings, same, strict=True))
