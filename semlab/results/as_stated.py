"""Parameters on the scale that their priors are stated for."""

from typing import Any

import numpy as np

from semlab.model.factor_sets import BINARY_SD, Unit
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution


def as_stated(problem: Problem, solution: Solution, parameter: Parameter) -> np.ndarray:
    """For standardized variables. A covariance is given as a correlation, and a variance with a
    half-normal or chi prior as a sd."""
    table, units, row, column = problem.table, problem.units, parameter.row, parameter.column
    if parameter.is_covariance:
        return solution.standardized(parameter)
    values = solution.raw(parameter)
    if parameter.kind == Kind.INTERCEPT:
        causes = (path for path in table.paths if path.row == row)
        centre = sum(solution.raw(path) * units.origins[path.column] for path in causes)
        return (values + centre - units.origins[row]) / _unit(problem, solution, row)
    if parameter.is_path and table.has_symmetric_loadings and not parameter.prior:
        of_cause = _unit(problem, solution, column)
        if parameter.kind == Kind.REGRESSION and parameter.rhs in table.factors:
            of_cause = np.sqrt(solution.variance(column))
        turned = solution.direction(row) * solution.direction(column)
        return turned * values * of_cause / _unit(problem, solution, row)
    own_prior = parameter.kind == Kind.COVARIATE_COV or parameter.lhs in table.lasso_items
    if parameter.is_variance and table.symmetric and not own_prior:
        return np.sqrt(values) / _unit(problem, solution, row)
    return values / units.scale(parameter)


def unit_of(problem: Problem, variable: int) -> Unit:
    sets = (each for each in problem.factor_sets if variable in each.members)
    return next((each.unit for each in sets), Unit.CONSTANT)


def _unit(problem: Problem, solution: Solution, variable: int) -> Any:
    """In the data's units; see model/factor_sets.py."""
    table, unit = problem.table, unit_of(problem, variable)
    if unit == Unit.TOTAL_SD:
        return np.sqrt(solution.variance(variable))
    if unit == Unit.LOADINGS:
        own = [e for e in table.paths if e.kind == Kind.LOADING and e.column == variable]
        squares = [(solution.raw(each) / _unit(problem, solution, each.row)) ** 2 for each in own]
        return np.mean(squares, axis=0) ** -0.5
    if table.has_symmetric_loadings and table.variables[variable] in table.binary:
        return BINARY_SD
    return problem.units.sizes[variable]
