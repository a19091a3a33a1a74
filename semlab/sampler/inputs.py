"""Turning a problem into the arrays that the kernels work on."""

from collections.abc import Sequence

import numpy as np

from semlab.model.problem import Problem
from semlab.model.table import Parameter
from semlab.sampler.kernels.state import Layout, Observations, Region, State, Structure


def observations(values: np.ndarray) -> Observations:
    """Reduce data (row, item), with NaN for missing values."""
    missing = np.isnan(values)
    incomplete = missing.any(axis=1)
    rows = np.column_stack([np.ones(len(values)), np.where(missing, 0.0, values)])
    root = np.asarray(np.linalg.qr(rows[~incomplete], mode="r"))
    root *= np.where(np.diagonal(root) < 0, -1.0, 1.0)[:, None]  # unique, whatever the rows' order
    order = np.flatnonzero(incomplete)[np.lexsort(missing[incomplete].T)]
    rows = np.ascontiguousarray(np.vstack([root, rows[order]]))
    gaps = np.vstack([np.zeros((len(root), values.shape[1]), dtype=bool), missing[order]])
    return Observations(
        n=len(values),
        n_root=len(root),
        n_spare=len(values) - len(rows),
        rows=rows,
        known_products=rows.T @ rows,
        gap_start=np.concatenate([[0], np.cumsum(gaps.sum(axis=1))]),
        gap_items=np.nonzero(gaps)[1].copy(),
        new_pattern=np.concatenate([[True], (gaps[1:] != gaps[:-1]).any(axis=1)]),
    )


def structure(problem: Problem) -> Structure:
    table = problem.table
    return Structure(
        table.free_loadings,
        table.signs,
        table.lasso,
        table.standardized,
        problem.orthogonal,
        **problem.priors,
    )


def everywhere() -> Region:
    """The region of an ordinary run."""
    places, numbers = np.zeros(0, dtype=np.int64), np.zeros(0)
    nothing = Layout(places, places, places, numbers, numbers)
    return Region(nothing, False, 0, numbers, places, places, numbers, numbers, numbers)


def layout(problem: Problem, stored: Sequence[Parameter]) -> Layout:
    scale, offset = zip(*map(problem.unit, stored), strict=True)
    return Layout(
        kind=np.array([int(parameter.kind) for parameter in stored]),
        row=np.array([parameter.row for parameter in stored]),
        column=np.array([parameter.column for parameter in stored]),
        scale=np.array(scale),
        offset=np.array(offset),
    )


def new_state(
    data: Observations,
    intercepts: np.ndarray,
    loadings: np.ndarray,
    factor_cov: np.ndarray,
    residual_cov: np.ndarray,
) -> State:
    """A chain at these parameter values, with missing values at zero."""
    p, m = loadings.shape
    return State(
        intercepts=intercepts.copy(),
        loadings=loadings.copy(),
        factor_cov=factor_cov.copy(),
        factor_precision=np.linalg.inv(factor_cov),
        residual_cov=residual_cov.copy(),
        residual_precision=np.linalg.inv(residual_cov),
        penalty=np.ones(1),
        inverse_scales=np.ones((p, p)),
        rows=data.rows.copy(),
        scores=np.zeros((len(data.rows) + m, m)),
        products=np.zeros((1 + p + m, 1 + p + m)),
    )
