"""What the steps read and write."""

from typing import NamedTuple

import numpy as np


class Observations(NamedTuple):
    """The data, reduced to what the likelihood needs. All chains share it; none writes to it.

    A row is (1, y). The complete rows X are replaced by the at most p + 1 rows of a root R with
    R'R = X'X, in which the leading entry is no longer 1. Incomplete rows follow as they are,
    sorted by pattern, with zeros in their gaps.
    """

    n: int  # rows of the original data
    n_root: int  # rows of R
    n_spare: int  # complete rows beyond those of R
    rows: np.ndarray
    known_products: np.ndarray  # rows' rows
    gap_start: np.ndarray  # row i lacks the items gap_items[gap_start[i]:gap_start[i + 1]]
    gap_items: np.ndarray
    new_pattern: np.ndarray  # whether row i has other gaps than the row before


class Structure(NamedTuple):
    """Which parameters are free, and their priors."""

    free_loadings: np.ndarray  # (p, m), true where free
    signs: np.ndarray  # (p, m), 1 or -1 at the anchors
    lasso: bool
    standardized: bool  # Peeters' model
    orthogonal: bool  # Φ stays as it starts
    intercept_mean: float
    intercept_var: float
    loading_mean: float
    loading_var: float
    factor_scale: float
    factor_df: float
    residual_shape: float
    residual_rate: float
    lasso_shape: float
    lasso_rate: float


class State(NamedTuple):
    """Where one chain is. The steps change these arrays in place."""

    intercepts: np.ndarray  # μ (p)
    loadings: np.ndarray  # Λ (p, m), fixed entries included
    factor_cov: np.ndarray  # Φ (m, m)
    factor_precision: np.ndarray  # Φ⁻¹
    residual_cov: np.ndarray  # Ψ (p, p)
    residual_precision: np.ndarray  # Ψ⁻¹, which the paper calls Σ
    penalty: np.ndarray  # the lasso's λ, as an array of one
    inverse_scales: np.ndarray  # the lasso's 1/τ (p, p)
    rows: np.ndarray  # Observations.rows with the gaps filled in
    scores: np.ndarray  # ω of each row, then m rows that stand for the spare ones
    products: np.ndarray  # cross-products of (1, y, ω) over all n rows


class Layout(NamedTuple):
    """For each stored parameter: its place in the State, and how to give it the data's units."""

    kind: np.ndarray
    row: np.ndarray
    column: np.ndarray
    scale: np.ndarray
    offset: np.ndarray


class Region(NamedTuple):
    """A set of parameter values that one chain may not leave. With no constraints, it is all.

    `values` holds the watched parameters, and then one entry for each linear form: the form's
    absolute value, or for the last `n_constraints` forms nothing, as those must be positive.
    Form f is constants[f] + Σ weights[t] × values[terms[t]], over t from start[f] to start[f + 1].
    """

    watched: Layout
    standardize: bool  # whether the watched parameters are those of the standardized solution
    n_constraints: int
    constants: np.ndarray
    start: np.ndarray
    terms: np.ndarray
    weights: np.ndarray
    values: np.ndarray
    kept: np.ndarray  # room for the last state that was inside
