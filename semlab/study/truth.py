"""True values for a model's parameters: those given, defaults for the rest, and their scale."""

import itertools
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import ndtri

from semlab.errors import SemlabError
from semlab.model.parameters import Kind, Matrices, Parameter
from semlab.model.table import ParameterTable

_LOADING, _REGRESSION, _CORRELATION = 0.7, 0.3, 0.3
_LEAST_RESIDUAL = 0.15  # of an item's variance


def checked_values(table: ParameterTable, values: Mapping[Any, float]) -> dict[Parameter, float]:
    if not isinstance(values, Mapping):
        raise SemlabError('Give the true values by name, as in {"f=~x2": 0.8}.')
    found: dict[Parameter, float] = {}
    for name, value in values.items():
        parameter = table.find(name)
        if not isinstance(value, Real) or not abs(float(value)) < 1e70:
            raise SemlabError(f"The true value of {name} must be a number, not {value!r}.")
        if parameter not in settable(table):
            how = "computed from others" if parameter.value is None else "fixed by the model"
            raise SemlabError(f"{name} is {how}, so it takes no true value of its own.")
        first = table.first_equal(parameter)
        if found.setdefault(first, float(value)) != value:
            raise SemlabError(f"{name} is held equal to {first.name}, so they need one true value.")
    return found


def settable(table: ParameterTable) -> list[Parameter]:
    """An ordinal item's outer thresholds are fixed by a sample, but belong to the population."""
    return [p for p in table.parameters if p.value is None or p.kind == Kind.THRESHOLD]


def completed_matrices(table: ParameterTable, given: Mapping[Parameter, float]) -> Matrices:
    """Defaults give each item a variance of 1, and each factor that of a marker's share of it."""
    matrices = table.matrices(np.zeros(len(table.free)))
    intercepts, paths, cov, thresholds = matrices
    chosen = dict(given)

    def value(parameter: Parameter, default: float) -> float:
        fixed = parameter.value if parameter.kind != Kind.THRESHOLD else None
        return chosen.setdefault(table.first_equal(parameter), default) if fixed is None else fixed

    def sd(variable: int) -> float:
        return math.sqrt(max(matrices.moments()[1][variable, variable], 1e-300))

    for name in table.roles.causal_order:
        at, own = table.variables.index(name), table.variance_of(name)
        total = _usual_variance(table, name)
        for path in (each for each in table.paths if each.row == at):
            usual = _usual_path(table, path) * math.sqrt(total) / sd(path.column)
            paths[at, path.column] = value(path, path.prior.mean if path.prior else usual)
        explained = sd(at) ** 2
        cov[at, at] = value(own, max(total - explained, _LEAST_RESIDUAL * max(total, explained)))
        if cov[at, at] < 0:
            raise SemlabError(f"The true variance {own.name} cannot be negative.")
        for pair in (each for each in table.parameters if each.is_covariance):
            if at in (pair.row, pair.column):  # set again once the other end has its variance
                size = math.sqrt(cov[pair.row, pair.row] * cov[pair.column, pair.column])
                usual = _CORRELATION * size * (pair.lhs not in table.lasso_items)
                cov[pair.row, pair.column] = cov[pair.column, pair.row] = (
                    value(pair, usual) if size else 0.0
                )
    for each in table.parameters:
        if each.kind == Kind.INTERCEPT:
            intercepts[each.row] = value(each, 0.0)
    means = matrices.moments()[0]
    for each in (each for each in table.parameters if each.kind == Kind.THRESHOLD):
        usual = table.ordinal[each.lhs][each.column - 1]
        thresholds[each.row, each.column] = value(each, means[each.row] + usual * sd(each.row))
    _check_possible(table, matrices)
    return matrices


def even_cuts(categories: int) -> tuple[float, ...]:
    """Normal quantiles for evenly spaced thresholds, with about 1/(2k) in each outer category."""
    outer = float(ndtri(1 - 1 / (2 * categories))) * (categories > 2)
    return tuple(np.linspace(-outer, outer, categories - 1).tolist())


def as_fitted(table: ParameterTable, matrices: Matrices) -> Matrices:
    """The same population in the units that a fit would report, which it sets for ordinal items
    and in Peeters' model."""
    means, cov = matrices.moments()
    sizes, origins = np.ones(len(means)), np.zeros(len(means))
    for at, item in enumerate(table.items):
        if item in table.ordinal or table.standardized:
            sizes[at], origins[at] = math.sqrt(cov[at, at]), means[at]
        if item in table.binary and not table.standardized:
            ends = (
                [table.items.index(i) for i in table.lasso_items]
                if item in table.lasso_items
                else [at]
            )
            given_others = np.linalg.inv(matrices.cov[np.ix_(ends, ends)])[
                ends.index(at), ends.index(at)
            ]
            cut, size = matrices.thresholds[at, 1], given_others**-0.5
            sizes[at], origins[at] = size, cut - size * (cut - means[at]) / sizes[at]
    for name in reversed(table.roles.causal_order):
        if name in table.markers and not table.standardized:
            sizes[table.variables.index(name)] = sizes[
                table.variables.index(table.markers[name].rhs)
            ]
    p = len(table.items)
    return Matrices(
        (matrices.intercepts + matrices.paths @ origins - origins) / sizes,
        matrices.paths * sizes / sizes[:, None],
        matrices.cov / np.outer(sizes, sizes),
        (matrices.thresholds - origins[:p, None]) / sizes[:p, None],
    )


def read_off(parameter: Parameter, matrices: Matrices) -> float:
    if parameter.kind == Kind.INTERCEPT:
        return float(matrices.intercepts[parameter.row])
    matrix = matrices.thresholds if parameter.kind == Kind.THRESHOLD else matrices.cov
    return float((matrices.paths if parameter.is_path else matrix)[parameter.row, parameter.column])


def _usual_variance(table: ParameterTable, name: str) -> float:
    marker = None if table.standardized else table.markers.get(name)
    if marker is None or not marker.value:
        return 1.0
    share = 1.0 if table.variance_of(marker.rhs).value == 0 else _LOADING**2
    share /= len(table.factors_of(marker.rhs))
    return share * _usual_variance(table, marker.rhs) / marker.value**2


def _usual_path(table: ParameterTable, path: Parameter) -> float:
    """In the standardized solution. An item belongs to the factor under which it comes earliest."""
    if path.kind == Kind.REGRESSION:
        return _REGRESSION / max(1, table.causes_of(path.row) / 3) ** 0.5
    owners = table.factors_of(path.rhs)
    pairs = [
        {each.lhs, each.rhs} for each in table.parameters if each.is_covariance and each.value == 0
    ]
    if len(owners) > 1 and all({a, b} in pairs for a, b in itertools.combinations(owners, 2)):
        return _LOADING / len(owners) ** 0.5  # unrelated factors share it, as in a bifactor model
    marked = [
        factor
        for factor in owners
        if factor in table.markers and table.markers[factor].rhs == path.rhs
    ]
    owner = min(marked or owners, key=lambda factor: table.items_of(factor).index(path.rhs))
    place = table.items_of(owner).index(path.rhs)
    rivals = [
        factor for factor in marked or owners if table.items_of(factor).index(path.rhs) == place
    ]
    owner = rivals[place % len(rivals)]  # in turn, so that each factor has items
    direction = table.markers[owner].direction if marked and table.standardized else 1
    return _LOADING * direction * (path.lhs == owner)


def _check_possible(table: ParameterTable, matrices: Matrices) -> None:
    sds = np.sqrt(np.diagonal(matrices.cov)).clip(1e-150)
    sizes, directions = np.linalg.eigh(matrices.cov / np.outer(sds, sds))
    if sizes[0] < -1e-9:
        first, second = (table.variables[at] for at in np.argsort(-np.abs(directions[:, 0]))[:2])
        raise SemlabError(
            "No population has these true values: their covariances are too large for their "
            f"variances. Begin with {first}~~{second}."
        )
    variances = np.diagonal(matrices.moments()[1])
    for at, item in enumerate(table.items):
        if not variances[at] > 0:
            raise SemlabError(f"These true values leave {item} no variance.")
        if (np.diff(matrices.thresholds[at, : len(table.ordinal.get(item, ())) + 1]) <= 0).any():
            raise SemlabError(f"The true thresholds of {item} must rise from t1 to the last.")
