"""The two matrices that the grid can show: loadings, and regressions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from semlab.model import editing
from semlab.model.editing import Cell
from semlab.model.table import ParameterTable
from semlab.model.terms import LOADS, REGRESSED
from semlab.model.units import Units
from semlab.ui.draft import Draft

NEAR_ZERO_SD = 0.1  # for standardized items, and factors in their marker's unit
_MOST_SPARE_COLUMNS = 10


@dataclass(frozen=True)
class Sheet:
    """In both, a column's variable points at a row's."""

    op: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]

    @classmethod
    def of(cls, draft: Draft, op: str) -> "Sheet":
        table = draft.table
        if op == LOADS:
            lower = [name for name in table.factors if name in table.roles.indicators]
            return cls(op, (*draft.items, *lower), draft.factors)
        used = {*table.roles.outcomes, *table.roles.predictors}
        spare = [item for item in draft.items if item not in table.roles.indicators]
        used |= set(spare) if len(spare) <= _MOST_SPARE_COLUMNS else set()
        names = (*table.factors, *(item for item in draft.items if item in used))
        return cls(REGRESSED, names, names)

    def cells(self, places: list[list[int]]) -> list[Cell]:
        """Those at these rows and columns, but for any that would point at itself."""
        ends = [
            (self.columns[column], self.rows[row])
            for row, column in places
            if row < len(self.rows) and column < len(self.columns)
        ]
        return [
            pair if self.op == LOADS else (pair[1], pair[0]) for pair in ends if len(set(pair)) > 1
        ]

    def by_place(self, by_cell: dict[Cell, Any]) -> dict[str, Any]:
        """Keyed by "row,column"."""
        found = {}
        for (lhs, rhs), value in by_cell.items():
            row, column = (rhs, lhs) if self.op == LOADS else (lhs, rhs)
            if row in self.rows and column in self.columns:
                found[f"{self.rows.index(row)},{self.columns.index(column)}"] = value
        return found


def near_zero(draft: Draft, cells: list[Cell], op: str) -> ParameterTable:
    """Hold these cells near zero, by priors whose sds suit the data's units."""
    table = editing.shrink_cells(draft.table, dict.fromkeys(cells, NEAR_ZERO_SD), op)
    known, sds = draft.dataset.sds, np.ones(len(table.items))
    for at, item in enumerate(table.items):
        if item in known and item not in draft.ordinal and not table.standardized:
            sds[at] = known[item]
    units = Units(table, np.zeros(len(sds)), sds)
    scales = {cell: units.scale(table.find(op.join(cell))) for cell in cells}
    rounded = {cell: float(f"{NEAR_ZERO_SD * scale:.2g}") for cell, scale in scales.items()}
    return editing.shrink_cells(table, rounded, op)
