"""The standardized solution: every item and factor given variance 1, draw by draw."""

from functools import cached_property

import numpy as np

from semlab.model.table import Kind, Parameter, ParameterTable


def standardized_parameters(table: ParameterTable) -> list[Parameter]:
    """Those that vary once standardized: markers do, and factor variances do not.

    Intercepts are left out, because they depend on where an item's zero happens to lie.
    """
    return [
        each
        for each in table.parameters
        if each.value != 0
        and each.kind != Kind.INTERCEPT
        and not (each.kind == Kind.FACTOR_COV and each.row == each.column)
    ]


class Solution:
    """Any parameter's values, raw or standardized, from draws of `table.stored` (last axis)."""

    def __init__(self, table: ParameterTable, draws: np.ndarray) -> None:
        self._table, self._shape = table, draws.shape[:-1]
        self._stored = dict(zip(table.stored, np.moveaxis(draws, -1, 0), strict=False))
        self._places = {(each.kind, each.row, each.column): each for each in table.parameters}

    def raw(self, parameter: Parameter) -> np.ndarray:
        if parameter.value is None:
            return self._stored[parameter]
        return np.full(self._shape, parameter.value)

    def standardized(self, parameter: Parameter) -> np.ndarray:
        """As lavaan's std.all: a residual covariance becomes the residuals' correlation."""
        kind, row, column = parameter.kind, parameter.row, parameter.column
        value = self.raw(parameter)
        if kind == Kind.LOADING:
            factor_var = self._cov(Kind.FACTOR_COV, column, column)
            return value * np.sqrt(factor_var / self._item_vars[row])
        if kind == Kind.RESIDUAL_COV and row == column:
            return value / self._item_vars[row]
        if kind in (Kind.FACTOR_COV, Kind.RESIDUAL_COV):
            return value / np.sqrt(self._cov(kind, row, row) * self._cov(kind, column, column))
        return value / np.sqrt(self._item_vars[row]) if kind == Kind.INTERCEPT else value

    def _cov(self, kind: Kind, row: int, column: int) -> np.ndarray:
        return self.raw(self._places[kind, min(row, column), max(row, column)])

    @cached_property
    def _item_vars(self) -> list[np.ndarray]:
        """The diagonal of ΛΦΛ' + Ψ, without building a matrix for each draw."""
        rows: list[list[Parameter]] = [[] for _ in self._table.items]
        for each in self._table.parameters:
            if each.kind == Kind.LOADING:
                rows[each.row].append(each)
        return [
            self._cov(Kind.RESIDUAL_COV, item, item)
            + sum(
                self.raw(a) * self.raw(b) * self._cov(Kind.FACTOR_COV, a.column, b.column)
                for a in loadings
                for b in loadings
            )
            for item, loadings in enumerate(rows)
        ]
