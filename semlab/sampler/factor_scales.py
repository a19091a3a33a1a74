"""How a problem's parameters enter the symmetric prior of kernels/symmetric.py."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from semlab.model.factor_sets import BINARY_SD, LASSO_EXTRA_DF, FactorSet, Unit
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.units import rounded
from semlab.sampler.kernels.structure import Scaling

Strength = Callable[[Parameter], float]  # a guess at each standardized loading


class FactorScales:
    """With no symmetric prior on the loadings, every unit is a constant and nothing is coupled."""

    def __init__(self, problem: Problem, strength: Strength) -> None:
        self._problem, self._table, self._strength = problem, problem.table, strength
        self.sets = problem.factor_sets
        self._set_of = {at: each for each in self.sets for at in each.members}
        self._lineages = [set(self._table.lineage(at)[1]) for at in self._set_of]
        self._causing = set[int]().union(*self._lineages)
        variances = map(self._table.variance_of, self._table.variables)
        self._equal_variances = Counter(map(self._table.first_equal, variances))

    def unit(self, variable: int) -> Unit:
        return self._set_of[variable].unit if variable in self._set_of else Unit.CONSTANT

    def size(self, variable: int) -> float:
        """See `size` in kernels/structure.py."""
        if variable in self._set_of:
            sizes, first = self._problem.units.sizes, self._set_of[variable].members[0]
            return rounded(sizes[variable] / sizes[first])
        binary = self._table.variables[variable] in self._table.binary
        return BINARY_SD if binary and self._table.has_symmetric_loadings else 1.0

    def share(self, variable: int) -> float:
        variance = self._table.variance_of(self._table.variables[variable])
        if variance.value == 0:
            return 0.0
        return 1 / self._equal_variances[self._table.first_equal(variance)]

    def loadings(self, variable: int) -> list[tuple[Parameter, float]]:
        """A factor's loadings, each with its key for the sampler's units, or 0 if it has none."""
        if variable not in self._set_of:
            return []
        sizes, p, found = self._problem.units.sizes, len(self._table.items), []
        for each in self._set_of[variable].loadings:
            if each.column == variable:
                key = self._table.key_of.get(each.name, 0.0)
                key *= sizes[each.row] if each.row < p else 1.0
                found.append((each, rounded(key / self.size(variable))))
        return found

    def held(self, factors: FactorSet) -> Parameter:
        """The loading that the sampler holds at 1: the strongest, if the marker may be freed."""
        if factors not in self._problem.freedom.rescalable:
            return factors.fixed[0]
        sizes: dict[Parameter, list[float]] = {factors.fixed[0]: []}
        for each in factors.loadings:
            first = factors.fixed[0] if each.value else self._table.first_equal(each)
            sizes.setdefault(first, []).append(abs(self._strength(each)))
        return max(sizes, key=lambda first: round(math.fsum(sizes[first]) / len(sizes[first]), 6))

    def scaling(self, equal: Sequence[Parameter]) -> Scaling:
        """Of a coefficient that stands for these parameters."""
        first = equal[0]
        if first.prior or not self.sets:
            return Scaling.NONE
        if first.kind == Kind.INTERCEPT:
            return Scaling.MEAN if first.row in self._set_of else Scaling.NONE
        if not any(end in self._set_of for each in equal for end in (each.row, each.column)):
            return Scaling.NONE
        return Scaling.LOADING if first.kind == Kind.LOADING else Scaling.REGRESSION

    def extra_df(self, factors: FactorSet) -> float:
        table = self._table
        has_lasso_items = any(each.rhs in table.lasso_items for each in factors.loadings)
        usual = factors.unit == Unit.TOTAL_SD and not self._problem.priors["loading_mean"]
        return LASSO_EXTRA_DF if has_lasso_items and usual and self.lengthened(factors) else 0.0

    def lengthened(self, factors: FactorSet) -> set[Parameter]:
        """The coefficients whose squares add up to the squared length of a set's loadings."""
        own = (each for each in factors.loadings if not each.prior)
        return {factors.fixed[0] if e.value else self._table.first_equal(e) for e in own}

    def set_with_extra_df(self, coefficient: Parameter) -> FactorSet | None:
        factors = self._set_of.get(coefficient.column) if self._table.lasso else None
        if factors and self.extra_df(factors) and coefficient in self.lengthened(factors):
            return factors
        return None

    def has_time_scores(self, loading: Parameter) -> bool:
        return loading.kind == Kind.LOADING and self.unit(loading.column) == Unit.LOADINGS

    def is_coupled(self, parameter: Parameter) -> bool:
        """Whether it changes some factor's sd or unit."""
        if parameter.is_path:
            return parameter.row in self._causing or self.has_time_scores(parameter)
        ends = {parameter.row, parameter.column}
        return parameter.op == "~~" and any(ends <= lineage for lineage in self._lineages)
