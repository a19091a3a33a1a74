"""What can be done to a model by hand. Each edit returns a new table.

"Marker" here also stands for the anchor, which takes its place when the scale is standardized.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from semlab.errors import SemlabError
from semlab.model.table import ParameterTable
from semlab.model.terms import COVARIES, LOADS, Normal, Term

Cell = tuple[str, str]  # the two sides of a term: factor and item, or outcome and predictor


def free_cells(table: ParameterTable, cells: Iterable[Cell], op: str = LOADS) -> ParameterTable:
    """Free these cells. A marker stays a marker, and a factor's first cell becomes one."""
    for lhs, rhs in cells:
        marker = table.markers.get(lhs) if op == LOADS else None
        if op == LOADS and not table.items_of(lhs):
            table = set_marker(table, (lhs, rhs))
        elif marker is None or marker.rhs != rhs:
            table = _put(table, Term(lhs, op, rhs))
    return _with_markers_of(table, table)


def shrink_cells(
    table: ParameterTable, sds: Mapping[Cell, float], op: str = LOADS
) -> ParameterTable:
    """Free these cells under normal priors about zero."""
    before = table
    for (lhs, rhs), sd in sds.items():
        if op == LOADS and set(table.items_of(lhs)) <= {rhs}:
            raise SemlabError(
                f"{lhs} needs an item of its own before any loading can be near zero."
            )
        table = _put(table, Term(lhs, op, rhs, prior=Normal(0.0, sd)))
    return _with_markers_of(before, table)


def clear_cells(table: ParameterTable, cells: Iterable[Cell], op: str = LOADS) -> ParameterTable:
    """Set these cells to zero. A factor that loses its marker takes another item instead."""
    places = {Term(lhs, op, rhs).place for lhs, rhs in cells}
    return _without(table, lambda term: term.op == op and term.place in places)


def remove_variables(table: ParameterTable, names: Iterable[str]) -> ParameterTable:
    gone = set(names)
    return _without(table, lambda term: bool(gone & {term.lhs, term.rhs}))


def fix_cell(table: ParameterTable, cell: Cell, value: float, op: str = LOADS) -> ParameterTable:
    if value == 0:
        return clear_cells(table, [cell], op)
    return _with_markers_of(table, _put(table, Term(cell[0], op, cell[1], value)))


def set_marker(table: ParameterTable, cell: Cell, direction: int = 1) -> ParameterTable:
    """Make this cell its factor's marker, listed first, and free the marker that it replaces."""
    factor, item = cell
    terms, former = table.terms, table.markers.get(factor)
    marker = replace(_existing(table, Term(factor, LOADS, item)), prior=None)
    if table.standardized:
        marker = replace(marker, value=None, sign=direction)
    else:
        marker = replace(marker, value=float(direction), sign=0)
    own = (at for at, old in enumerate(terms) if (old.lhs, old.op) == (factor, LOADS))
    first = next(own, len(terms))
    rest = [
        replace(old, value=None, sign=0) if old == former else old
        for old in terms[first:]
        if old.place != marker.place
    ]
    before = [old for old in terms[:first] if old.place != marker.place]
    return replace(table, terms=(*before, marker, *rest))


def rename_factor(table: ParameterTable, factor: str, name: str) -> ParameterTable:
    def renamed(old: Term) -> Term:
        lhs, rhs = (name if side == factor else side for side in (old.lhs, old.rhs))
        return replace(old, lhs=lhs, rhs=rhs)

    names = {old.name: renamed(old).name for old in table.completed}
    terms = (replace(renamed(old), equal=names.get(old.equal, old.equal)) for old in table.terms)
    return replace(table, terms=tuple(terms))


def set_scale(table: ParameterTable, standardized: bool) -> ParameterTable:
    """Turn markers into anchors, or anchors into markers, in the same cells and directions."""
    freed = tuple(
        replace(old, value=None, sign=0) if old.sign or old in table.markers.values() else old
        for old in table.terms
    )
    result = replace(table, terms=freed, standardized=standardized)
    for factor, marker in table.markers.items():
        if standardized or not _has_fixed_variance(table, factor):
            result = set_marker(result, (factor, marker.rhs), marker.direction)
    return _with_markers_of(result, result)


def minimally_restrict(table: ParameterTable) -> ParameterTable:
    """Peeters' encompassing model: only the anchors' rows keep their zeros, m − 1 a column."""
    table = table if table.standardized else set_scale(table, standardized=True)
    for factor in table.factors:
        marker = table.markers.get(factor)
        if marker is None or table.factors_of(marker.rhs) != [factor]:
            own = [item for item in table.items_of(factor) if table.factors_of(item) == [factor]]
            if not own:
                raise SemlabError(
                    f"{factor} has no item of its own to serve as its anchor. Give it an item that "
                    "loads on no other factor.",
                    factors=[factor],
                )
            table = set_marker(table, (factor, own[0]))
    anchors = {marker.rhs for marker in table.markers.values()}
    rows = [item for item in table.items if item not in anchors]
    return free_cells(table, [(factor, item) for factor in table.factors for item in rows])


def _without(table: ParameterTable, goes: Callable[[Term], bool]) -> ParameterTable:
    """A factor that loses its last item also leaves every other statement."""
    result = replace(table, terms=tuple(term for term in table.terms if not goes(term)))
    emptied = set(table.factors) - set(result.factors)
    result = _with_markers_of(table, result)
    return remove_variables(result, emptied) if emptied else result


def _has_fixed_variance(table: ParameterTable, factor: str) -> bool:
    return any(term.value for term in table.terms if term.place == (COVARIES, factor, factor))


def _with_markers_of(before: ParameterTable, table: ParameterTable) -> ParameterTable:
    """Give a new marker to each factor that has lost its own, an item of its own if possible."""
    for factor in table.factors if table.standardized else before.markers:
        own = (old for old in table.loadings if old.lhs == factor)
        free = [old.rhs for old in own if old.value is None and not old.prior]
        if factor not in table.markers and free:
            item = min(free, key=lambda item: len(table.factors_of(item)))
            table = set_marker(table, (factor, item))
    return table


def _existing(table: ParameterTable, term: Term) -> Term:
    return next((old for old in table.terms if (old.op, old.place) == (term.op, term.place)), term)


def _put(table: ParameterTable, term: Term) -> ParameterTable:
    """Give a term this value and prior, keeping its label, or else add it."""
    old = next((old for old in table.terms if old.place == term.place), None)
    if old is None:
        return replace(table, terms=(*table.terms, term))
    new = replace(old, value=term.value, prior=term.prior, sign=0)
    return replace(table, terms=tuple(new if each is old else each for each in table.terms))
