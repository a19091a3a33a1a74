"""What can be done to a loading matrix by hand. Each edit returns a new table.

"Marker" here also stands for the anchor, which takes its place when the scale is standardized.
"""

from collections.abc import Iterable
from dataclasses import replace

from semlab.errors import SemlabError
from semlab.model.syntax import Loading
from semlab.model.table import ParameterTable

Cell = tuple[str, str]  # factor, item


def free_cells(table: ParameterTable, cells: Iterable[Cell]) -> ParameterTable:
    """Free these cells. A marker stays a marker, and a factor's first cell becomes one."""
    for factor, item in cells:
        marker = table.markers.get(factor)
        if not table.items_of(factor):
            table = set_marker(table, (factor, item))
        elif marker is None or marker.item != item:
            table = _put(table, (factor, item), None)
    return _with_markers_of(table, table)


def clear_cells(table: ParameterTable, cells: Iterable[Cell]) -> ParameterTable:
    """Set these cells to zero. A factor that loses its marker takes another item instead."""
    cleared = set(cells)
    kept = tuple(old for old in table.loadings if (old.factor, old.item) not in cleared)
    return _with_markers_of(table, replace(table, loadings=kept))


def fix_cell(table: ParameterTable, cell: Cell, value: float) -> ParameterTable:
    if value == 0:
        return clear_cells(table, [cell])
    return _with_markers_of(table, _put(table, cell, value))


def set_marker(table: ParameterTable, cell: Cell, direction: int = 1) -> ParameterTable:
    """Make this cell its factor's marker, listed first, and free the marker that it replaces."""
    factor, item = cell
    loadings, former = table.loadings, table.markers.get(factor)
    marker = _loading(table, cell)
    if table.standardized:
        marker = replace(marker, value=None, sign=direction)
    else:
        marker = replace(marker, value=float(direction), sign=0)
    first = next((at for at, old in enumerate(loadings) if old.factor == factor), len(loadings))
    rest = [
        replace(old, value=None, sign=0) if old == former else old
        for old in loadings[first:]
        if (old.factor, old.item) != (factor, item)
    ]
    return replace(table, loadings=(*loadings[:first], marker, *rest))


def rename_factor(table: ParameterTable, factor: str, name: str) -> ParameterTable:
    renamed = (replace(old, factor=name) if old.factor == factor else old for old in table.loadings)
    return replace(table, loadings=tuple(renamed))


def set_scale(table: ParameterTable, standardized: bool) -> ParameterTable:
    """Turn markers into anchors, or anchors into markers, in the same cells and directions."""
    freed = tuple(
        replace(old, value=None, sign=0) if old.sign or old in table.markers.values() else old
        for old in table.loadings
    )
    result = replace(table, loadings=freed, standardized=standardized)
    for factor, marker in table.markers.items():
        result = set_marker(result, (factor, marker.item), marker.direction)
    return _with_markers_of(result, result)


def minimally_restrict(table: ParameterTable) -> ParameterTable:
    """Peeters' encompassing model: only the anchors' rows keep their zeros, m − 1 a column."""
    table = table if table.standardized else set_scale(table, standardized=True)
    for factor in table.factors:
        marker = table.markers.get(factor)
        if marker is None or table.factors_of(marker.item) != [factor]:
            own = [item for item in table.items_of(factor) if table.factors_of(item) == [factor]]
            if not own:
                raise SemlabError(
                    f"{factor} has no item of its own to serve as its anchor. Give it an item that "
                    "loads on no other factor.",
                    factors=[factor],
                )
            table = set_marker(table, (factor, own[0]))
    anchors = {marker.item for marker in table.markers.values()}
    rows = [item for item in table.items if item not in anchors]
    return free_cells(table, [(factor, item) for factor in table.factors for item in rows])


def _with_markers_of(before: ParameterTable, table: ParameterTable) -> ParameterTable:
    """Give a new marker to each factor that has lost its own, an item of its own if possible."""
    for factor in table.factors if table.standardized else before.markers:
        free = [old.item for old in table.loadings if old.factor == factor and old.value is None]
        if factor not in table.markers and free:
            item = min(free, key=lambda item: len(table.factors_of(item)))
            table = set_marker(table, (factor, item))
    return table


def _loading(table: ParameterTable, cell: Cell) -> Loading:
    return next((old for old in table.loadings if (old.factor, old.item) == cell), Loading(*cell))


def _put(table: ParameterTable, cell: Cell, value: float | None) -> ParameterTable:
    old = _loading(table, cell)
    new = replace(old, value=value, sign=0)
    if old not in table.loadings:
        return replace(table, loadings=(*table.loadings, new))
    return replace(table, loadings=tuple(new if each == old else each for each in table.loadings))
