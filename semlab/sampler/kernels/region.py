"""Reading parameters off a state, and keeping a chain inside a region of them."""

import math

import numpy as np

from semlab.model.table import Kind
from semlab.sampler.kernels.compiling import inner
from semlab.sampler.kernels.state import Layout, Region, State


@inner
def read(state: State, layout: Layout, standardize: bool, values: np.ndarray) -> None:
    """Fill `values` with the layout's parameters, in the data's units or standardized."""
    phi, psi = state.factor_cov, state.residual_cov
    for at in range(len(layout.kind)):
        kind, row, column = layout.kind[at], layout.row[at], layout.column[at]
        if kind == Kind.LOADING.value:
            value = state.loadings[row, column]
            if standardize:
                value *= math.sqrt(
                    phi[column, column] / (common_variance(state, row) + psi[row, row])
                )
        elif kind == Kind.FACTOR_COV.value:
            value = phi[row, column]
            if standardize:
                value /= math.sqrt(phi[row, row] * phi[column, column])
        elif kind == Kind.RESIDUAL_COV.value:
            value = psi[row, column]
            if standardize and row == column:
                value /= common_variance(state, row) + value
            elif standardize:
                value /= math.sqrt(psi[row, row] * psi[column, column])
        elif kind == Kind.INTERCEPT.value:
            value = state.intercepts[row]
        else:
            value = state.penalty[0]
        values[at] = value if standardize else layout.offset[at] + layout.scale[at] * value


@inner
def common_variance(state: State, item: int) -> float:
    """The item's entry on the diagonal of ΛΦΛ'."""
    total = 0.0
    for a in range(len(state.factor_cov)):
        for b in range(len(state.factor_cov)):
            total += state.loadings[item, a] * state.factor_cov[a, b] * state.loadings[item, b]
    return total


@inner
def is_inside(state: State, region: Region) -> bool:
    if region.n_constraints == 0:
        return True
    values, forms = region.values, len(region.constants)
    read(state, region.watched, region.standardize, values)
    for form in range(forms):
        total = region.constants[form]
        for term in range(region.start[form], region.start[form + 1]):
            total += region.weights[term] * values[region.terms[term]]
        if form >= forms - region.n_constraints and not total > 0.0:
            return False
        values[len(region.watched.kind) + form] = abs(total)
    return True


@inner
def undo_if_outside(state: State, region: Region) -> None:
    """Undo the last step of μ, Φ or Ψ if it left the region.

    That makes it a Metropolis step for the posterior cut to the region, provided that the step is
    reversible, as a draw from a conditional is.
    """
    if region.n_constraints == 0:
        return
    keep = is_inside(state, region)
    at = 0
    for matrix in (
        state.factor_cov,
        state.factor_precision,
        state.residual_cov,
        state.residual_precision,
    ):
        for row in matrix:
            at = _exchange(row, region.kept, at, keep)
    _exchange(state.intercepts, region.kept, at, keep)


@inner
def _exchange(current: np.ndarray, kept: np.ndarray, at: int, keep: bool) -> int:
    for i in range(len(current)):
        if keep:
            kept[at + i] = current[i]
        else:
            current[i] = kept[at + i]
    return at + len(current)
