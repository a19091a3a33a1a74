"""What a theory's names stand for: a model's parameters, raw or in the standardized solution."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from semlab.errors import SemlabError
from semlab.model.table import Kind, Parameter, ParameterTable
from semlab.results.standardizing import Solution, standardized_parameters
from semlab.theories.linear import Linear, Values, parameters


@dataclass(frozen=True)
class Space:
    table: ParameterTable
    standardize: bool  # never for Peeters' model, whose parameters are standardized already
    ball: bool = True  # whether Peeters' loadings are judged at Φ = I, and so lie in unit balls

    @classmethod
    def of(cls, table: ParameterTable, standardized: bool) -> "Space":
        return cls(table, bool(standardized) and not table.standardized)

    @property
    def name(self) -> str:
        if self.table.standardized:
            return "standardized model"
        return "standardized solution" if self.standardize else "raw estimates"

    @cached_property
    def free(self) -> tuple[Parameter, ...]:
        return tuple(standardized_parameters(self.table)) if self.standardize else self.table.free

    def judging(self, forms: Iterable[Linear]) -> "Space":
        """A theory that names a factor correlation cannot be judged with Φ held at I."""
        return replace(self, ball=all(each.kind != Kind.FACTOR_COV for each in parameters(forms)))

    def values(self, draws: np.ndarray) -> Values:
        solution, known = Solution(self.table, draws), dict[Parameter, np.ndarray]()
        compute = solution.standardized if self.standardize else solution.raw

        def value(parameter: Parameter) -> np.ndarray:
            if parameter not in known:
                known[parameter] = compute(parameter)
            return known[parameter]

        return value

    def resolve(self, lhs: str, op: str, rhs: str) -> Linear:
        """A free parameter, or the value of one that the model fixes or leaves out."""
        table = self.table
        try:
            parameter = table.find(f"{lhs}{op}{rhs}")
        except SemlabError:
            owners = {"=~": table.factors, "~~": table.items}.get(op, ())
            if lhs in owners and rhs in table.items:
                return Linear()
            raise
        if parameter in self.free:
            return Linear.of(parameter)
        if parameter.kind == Kind.PENALTY:
            raise SemlabError("The lasso's penalty is part of the prior, not of the model.")
        if parameter.value is None:
            raise SemlabError(
                f"{parameter.name} is not part of the standardized solution. To speak of it, "
                "compare the raw estimates (standardized=False)."
            )
        return Linear(constant=parameter.value)

    def bounds(self, parameter: Parameter) -> tuple[float, float]:
        """The values that the model allows this parameter alone."""
        kind, table = parameter.kind, self.table
        if parameter.op == "~~" and parameter.row == parameter.column:
            return 0.0, 1.0 if self.standardize else math.inf
        if kind == Kind.LOADING:
            # A standardized loading can pass 1 only where correlated factors share its item.
            alone = len(table.factors_of(parameter.rhs)) == 1
            size = 1.0 if table.standardized or (self.standardize and alone) else math.inf
            sign = parameter.value or table.signs[parameter.row, parameter.column]
            return 0.0 if sign > 0 else -size, 0.0 if sign < 0 else size
        correlation = self.standardize or (table.standardized and kind == Kind.FACTOR_COV)
        return (-1.0, 1.0) if correlation else (-math.inf, math.inf)

    def radius(self, row: int) -> float:
        """Of the ball on which Peeters' definition spreads this row's free loadings."""
        return math.sqrt(1 - (self.table.fixed_loadings[row] ** 2).sum())

    def in_ball(self, parameter: Parameter) -> bool:
        return self.ball and self.table.standardized and parameter.kind == Kind.LOADING

    def sources(self, parameter: Parameter) -> set[object]:
        """The independent parts of the prior that this parameter is made from."""
        kind, row = parameter.kind, parameter.row
        residual = "Ψ" if self.table.lasso else ("ψ", row)
        if kind == Kind.FACTOR_COV:
            return {"Φ"}
        if self.standardize and (kind == Kind.LOADING or row == parameter.column):
            return {("row", row), "Φ", residual}
        if kind == Kind.RESIDUAL_COV:
            return {residual}
        if self.table.standardized and kind == Kind.LOADING and not self.ball:
            return {"Φ"}  # the bound on the communalities ties every row to it
        return {("row", row)} if self.in_ball(parameter) else {parameter}
