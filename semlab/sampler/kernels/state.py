"""What the steps read and write."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from semlab.sampler.kernels.structure import record

# A Metropolis move: the size of its proposals, and how it has fared.
MOVE = record(step=float, tried=int, accepted=float)
SCORES_MOVE, HAMILTONIAN_MOVE, FIRST_THRESHOLD_MOVE = range(3)
# A parameter to read off the State; in the data's units it is offset + scale × that.
PLACE = record(kind=int, row=int, column=int, scale=float, offset=float)
# One step of a defined parameter's formula: a constant, or an Operation on two earlier values.
INSTRUCTION = record(operation=int, left=int, right=int, constant=float)
CONSTANT = -1
INTERCEPT_PART, PATH_PART, VARIANCE_PART = range(3)
# A free threshold, or with threshold 0 a binary item's stretch: its position when `gram` was made,
# and the δ of warping.py.
WARP = record(variable=int, threshold=int, start=float, moved=float)


class Observations(NamedTuple):
    """The data, reduced to what the likelihood needs. All chains share it; none writes to it.

    A row is (1, y). Complete continuous rows X may be replaced by the at most p + 1 rows of a root
    R with R'R = X'X, in which the leading entry is no longer 1. The other rows follow as they are,
    sorted by pattern, with zeros in their gaps.
    """

    n: int  # rows of the original data
    n_root: int  # rows of R
    n_spare: int  # complete rows beyond those of R
    rows: np.ndarray
    gap_start: np.ndarray  # row i lacks the items gap_items[gap_start[i]:gap_start[i + 1]]
    gap_items: np.ndarray
    new_pattern: np.ndarray  # whether row i has other gaps than the row before
    answers: np.ndarray  # (item, row): an ordinal answer's category from 0, and otherwise -1
    counts: np.ndarray  # (item, category)


class State(NamedTuple):
    """Where one chain is. The steps change these arrays in place."""

    coefficients: np.ndarray  # the unknowns of B
    equations: np.ndarray  # B (variable, 1 + variable): μ, then Λ, Π and Γ
    cov: np.ndarray  # Ω: Ψε, Ψδ and Φ
    precision: np.ndarray  # Ω⁻¹
    thresholds: np.ndarray  # (item, boundary): −∞, the item's thresholds, then +∞
    penalty: np.ndarray  # the lasso's λ, as an array of one
    inverse_scales: np.ndarray  # the lasso's 1/τ
    # (1 + variable, row): the rows with their gaps, underlying values and factor scores filled in,
    # and then one more for each factor, which stand for the spare rows.
    values: np.ndarray
    products: np.ndarray  # cross-products of (1, v) over all n rows
    joint: np.ndarray  # K, such that a row z = (1, v) has a density proportional to exp(−z'Kz/2)
    moves: np.ndarray


class Work(NamedTuple):
    """Room for a step's own use, since steps cannot allocate. It holds nothing between steps."""

    squares: np.ndarray  # several padded matrices, as large as `products`
    vectors: np.ndarray  # several vectors, as long as a side of those
    column: np.ndarray  # one number for each row
    cuts: np.ndarray  # one item's thresholds
    reading: np.ndarray  # vectors for `read` alone, which other steps call in mid-work
    scales: np.ndarray  # vectors for symmetric.py alone
    multipliers: np.ndarray  # one for each coefficient; see there
    pulls: np.ndarray  # and the log prior's derivative by the coefficient times its multiplier


class Hamiltonian(NamedTuple):
    """One chain's Hamiltonian step. A position is all unknowns, each on the whole real line."""

    ridge: bool  # whether the lasso's Ψ moves against the common part of the items' covariances,
    compensation: float  # and by what share of its change
    acceptance: float  # that tuning aims for
    kick: float  # the integrator's; see hamiltonian.py
    length: float  # of a path, on average
    knees: np.ndarray  # for the variances, which come first among Ω's unknowns; see position.py
    warps: np.ndarray
    metric: np.ndarray  # a root R of what is taken for the posterior covariance RR', and R'
    vectors: np.ndarray  # the position, and room for the like
    known: np.ndarray  # the state's log density if only this step has moved it, and otherwise NaN
    gram: np.ndarray  # cross-products of (1, y) and the warps' hats
    patterns: np.ndarray  # in its place if grouped: those of each pattern of gaps,
    seen: np.ndarray  # and the items that it has, as ones
    hats: np.ndarray  # room for some rows of these
    warped: np.ndarray  # room for their cross-products with (1, y) as that has moved
    held: np.ndarray  # matrices that outlast a gradient; see collapsed.py
    roots: np.ndarray  # L of partial_correlations.py, and room for the derivatives by it
    visited: np.ndarray  # (position or gradient, sweep, unknown), while tuning
    probes: np.ndarray  # rows of a position, and room for its gradient and log density
    climbing: np.ndarray  # room for climbing.py to move each probe up to a mode; no rows if not


class Method(IntEnum):
    GIBBS = 0
    GIBBS_MH = 1
    AUTO = 2


class Schedule(NamedTuple):
    """Which steps a sweep takes."""

    method: int
    tune_until: int  # proposals are tuned up to this sweep, which lies within warm-up
    gibbs_until: int  # AUTO takes the Gibbs steps in every sweep up to this one,
    gibbs_every: int  # and later in one of so many
    grouped: bool  # whether the Hamiltonian step leaves the gaps open, and takes rows by pattern


class Region(NamedTuple):
    """A set of parameter values that one chain may not leave. With no constraints, it is all.

    `values` holds the watched parameters, the results of the instructions, and then for each
    linear form its absolute value. The last `n_constraints` forms must be positive.
    Form f is constants[f] + Σ weights[t] × values[terms[t]], over t from start[f] to start[f + 1].
    """

    watched: np.ndarray
    standardize: bool  # whether the watched parameters are those of the standardized solution
    concerns: np.ndarray  # (part, variable): whether that part of its equation can matter
    instructions: np.ndarray
    n_constraints: int
    constants: np.ndarray
    start: np.ndarray
    terms: np.ndarray
    weights: np.ndarray
    values: np.ndarray
    kept: np.ndarray  # Ω and Ω⁻¹ as they were before the last step
