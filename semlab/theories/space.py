"""What a theory's names stand for: a model's parameters, raw or in the standardized solution."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from semlab.errors import SemlabError
from semlab.model.keying import keyed_sets
from semlab.model.parameters import Kind, Parameter
from semlab.model.signs import anchors_of
from semlab.model.standardizing import Solution, standardized_parameters
from semlab.model.table import ParameterTable
from semlab.model.terms import Term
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
        own = standardized_parameters(self.table) if self.standardize else self.table.free
        return *own, *self.table.defined

    @cached_property
    def is_plain(self) -> bool:
        """Whether this is a factor model with default priors, whose symmetries are known."""
        table = self.table
        simple = table.terms == table.loadings and not set(table.factors) & table.roles.endogenous
        special = table.conjugate or table.binary or table.roles.single_indicators
        # Under the symmetric priors, further fixed loadings share in the marker's prior.
        markers = [each for each in table.loadings if each.value]
        shared = table.has_symmetric_loadings and len(markers) != len(table.markers)
        return simple and not (special or shared) and self._has_plain_loadings

    @cached_property
    def _has_plain_loadings(self) -> bool:
        return not any(each.tie or each.prior for each in self.table.paths)

    @cached_property
    def signs(self) -> dict[Parameter, int]:
        """Of the loadings that are kept on one side of zero."""
        signs = {self.table.first_equal(a.loading): a.sign for a in anchors_of(self.table)}
        return {each: signs.get(self.table.first_equal(each), 0) for each in self.table.paths}

    @cached_property
    def _directed(self) -> set[int]:
        return {at for each in keyed_sets(self.table) for at in each.members}

    def is_directed(self, path: Parameter) -> bool:
        """Whether its sign can hang on the direction that a sum of loadings gives a factor."""
        return not self._directed.isdisjoint((path.row, path.column))

    def names_correlation(self, named: Iterable[Parameter]) -> bool:
        return any(i.kind == Kind.FACTOR_COV for each in named for i in self.table.inputs(each))

    def judging(self, forms: Iterable[Linear]) -> "Space":
        """A theory that names a factor correlation cannot be judged with Φ held at I."""
        return replace(self, ball=not self.names_correlation(parameters(forms)))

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
            owners = table.factors if op == "=~" else table.variables
            if op != "|" and lhs in owners and rhs in table.variables and lhs != rhs:
                place = Term(lhs, op, rhs).place
                twin = next((term for term in table.terms if term.place == place), None)
                return self.resolve(twin.lhs, twin.op, twin.rhs) if twin else Linear()
            raise
        if parameter in self.free:
            return Linear.of(parameter if self.standardize else table.first_equal(parameter))
        if parameter.kind == Kind.PENALTY:
            raise SemlabError("The lasso's penalty is part of the prior, not of the model.")
        if parameter.value is None:
            raise SemlabError(
                f"{parameter.name} is not part of the standardized solution. To speak of it, "
                "compare the raw estimates (standardized=False)."
            )
        return Linear(
            constant=1.0
            if self.standardize and parameter.is_variance and parameter.value
            else parameter.value
        )

    def bounds(self, parameter: Parameter) -> tuple[float, float]:
        """The values that the model allows this parameter alone."""
        kind, table = parameter.kind, self.table
        if parameter.is_variance:
            return 0.0, 1.0 if self.standardize and self.is_plain else math.inf
        if parameter.is_path:
            # A standardized path can pass 1 where correlated causes share its effect.
            alone = self.is_plain and table.causes_of(parameter.row) == 1
            size = 1.0 if table.standardized or (self.standardize and alone) else math.inf
            sign = parameter.value or self.signs[parameter]
            if self.is_directed(parameter) and (self.standardize or not parameter.value):
                sign = 0
            return 0.0 if sign > 0 else -size, 0.0 if sign < 0 else size
        correlation = self.standardize or (table.standardized and kind == Kind.FACTOR_COV)
        return (-1.0, 1.0) if correlation and parameter.is_covariance else (-math.inf, math.inf)

    def radius(self, row: int) -> float:
        """Of the ball on which Peeters' definition spreads this row's free loadings."""
        return math.sqrt(1 - (self.table.fixed_loadings[row] ** 2).sum())

    def in_ball(self, parameter: Parameter) -> bool:
        uniform = self.table.standardized and self._has_plain_loadings
        return self.ball and uniform and parameter.kind == Kind.LOADING

    def sources(self, parameter: Parameter) -> set[object]:
        """The independent parts of the prior that this parameter is made from."""
        kind, row = parameter.kind, parameter.row
        if kind == Kind.DEFINED:
            return set().union(*map(self.sources, self.table.inputs(parameter)))
        if not self.is_plain and not self.in_ball(parameter):
            return {"all", ("row", row), ("row", parameter.column)}
        residual = "Ψ" if self.table.lasso else ("ψ", row)
        if kind == Kind.FACTOR_COV:
            return {"Φ"}
        if kind == Kind.THRESHOLD:
            return {("row", row), "Φ", residual} if self.standardize else {("thresholds", row)}
        if self.standardize and (kind == Kind.LOADING or row == parameter.column):
            return {("row", row), "Φ", residual}
        if kind == Kind.RESIDUAL_COV:
            return {residual}
        if self.table.has_symmetric_loadings and kind == Kind.LOADING:
            return {"Φ"}  # its prior is for the loading times the factor's sd
        if self.table.standardized and kind == Kind.LOADING and not self.ball:
            return {"Φ"}  # the bound on the communalities ties every row to it
        return {("row", row)} if self.in_ball(parameter) else {parameter}
