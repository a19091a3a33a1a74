"""Parameters' values by draw: raw, or standardized by giving every variable variance 1."""

import functools
from functools import cached_property
from typing import Any

import numpy as np

from semlab.model.factor_sets import FactorSet
from semlab.model.formulas import evaluate
from semlab.model.keying import keyed_sets
from semlab.model.parameters import Kind, Parameter
from semlab.model.table import ParameterTable


def standardized_parameters(table: ParameterTable) -> list[Parameter]:
    """Those that vary once standardized: markers do, and exogenous variances do not.

    Intercepts are left out, because they depend on where an item's zero happens to lie.
    """
    return [
        each
        for each in table.parameters
        if (each.value != 0 or each.kind == Kind.THRESHOLD)
        and each.kind != Kind.INTERCEPT
        and not (each.is_variance and each.kind != Kind.RESIDUAL_COV)
    ]


class Solution:
    """Any parameter's values from draws of `table.stored` (last axis)."""

    def __init__(self, table: ParameterTable, draws: np.ndarray) -> None:
        self._table, self._shape = table, draws.shape[:-1]
        self._stored = dict(zip(table.stored, np.moveaxis(draws, -1, 0), strict=False))
        self._variances: dict[int, np.ndarray] = {}
        self._directions: dict[int, np.ndarray] = {}

    def raw(self, parameter: Parameter) -> np.ndarray:
        if parameter.kind == Kind.DEFINED:
            formula = self._table.definitions[parameter.row].formula
            return evaluate(formula, lambda name: self.raw(self._table.find(name)))
        if parameter.value is None:
            return self._stored[parameter]
        return np.full(self._shape, parameter.value)

    def standardized(self, parameter: Parameter) -> np.ndarray:
        """As lavaan's std.all: a residual covariance becomes the residuals' correlation.

        Each factor points in its `direction`.
        """
        kind, row, column = parameter.kind, parameter.row, parameter.column
        if kind == Kind.DEFINED:
            formula = self._table.definitions[row].formula
            return evaluate(formula, lambda name: self.standardized(self._table.find(name)))
        value = self.raw(parameter)
        if kind == Kind.PENALTY or (parameter.value == 0 and kind != Kind.THRESHOLD):
            return value
        if parameter.is_path or parameter.is_covariance:
            value = value * self.direction(row) * self.direction(column)
        elif kind == Kind.INTERCEPT:
            value = value * self.direction(row)
        if parameter.is_path:
            return value * np.sqrt(self.variance(column) / self.variance(row))
        if parameter.is_covariance:
            own = [self.raw(self._covariances[end, end]) for end in (row, column)]
            return value / np.sqrt(own[0] * own[1])
        if parameter.is_variance:
            return value / self.variance(row)
        return (value - (self.mean(row) if kind == Kind.THRESHOLD else 0)) / np.sqrt(
            self.variance(row)
        )

    def direction(self, variable: int) -> Any:
        """1, or −1 in the draws in which the rule of model/keying.py turns this factor round."""
        if variable not in self._keyed:
            return 1.0
        if variable not in self._directions:
            table, total = self._table, np.zeros(self._shape)
            for each in self._keyed[variable].loadings:
                loading = self.raw(each)
                if each.rhs in table.factors:
                    loading = loading * self.direction(each.row) / np.sqrt(self.variance(each.row))
                total = total + table.key_of[each.name] * loading
            self._directions[variable] = np.where(total < 0, -1.0, 1.0)
        return self._directions[variable]

    @cached_property
    def _keyed(self) -> dict[int, FactorSet]:
        sets = keyed_sets(self._table) if self._table.keys else []
        return {at: each for each in sets for at in each.members}

    def r_squared(self, residual_variance: Parameter) -> np.ndarray:
        return 1 - self.standardized(residual_variance)

    def mean(self, variable: int) -> np.ndarray:
        table = self._table
        parts = self._total_effects(variable).items()
        terms = [effect * self.raw(table.find(f"{table.variables[a]}~1")) for a, effect in parts]
        return np.sum(terms, axis=0)

    def variance(self, variable: int) -> np.ndarray:
        """Implied by the model; found without building a matrix for each draw."""
        if variable not in self._variances:
            effects = self._total_effects(variable)
            self._variances[variable] = functools.reduce(
                np.add,
                (
                    effects[a] * effects[b] * self.raw(self._covariances[a, b])
                    for a in effects
                    for b in effects
                    if (a, b) in self._covariances
                ),
            )
        return self._variances[variable]

    def _total_effects(self, variable: int) -> dict[int, Any]:
        """Of each residual that reaches this variable."""
        effects: dict[int, Any] = {variable: 1.0}
        for path in reversed(self._table.paths):
            if path.row in effects:
                through = effects[path.row] * self.raw(path)
                effects[path.column] = effects.get(path.column, 0.0) + through
        return effects

    @cached_property
    def _covariances(self) -> dict[tuple[int, int], Parameter]:
        entries = [each for each in self._table.parameters if each.op == "~~"]
        return {ends: e for e in entries for ends in [(e.row, e.column), (e.column, e.row)]}
