"""A model as the steps see it: which entries of its matrices are unknown, and their priors.

Variables v are the items and then the factors, in the sampler's units, and each has an equation:
v = B(1, v) + e, with e ~ N(0, Ω). An unknown fills one or more slots of B or Ω, and it fills
several when parameters are held equal. Ranges such as first:last index the array that is named.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

# A variable with no residual is given this precision, where a step needs one. The steps then hold
# its equation nearly still, and only the Hamiltonian step, which needs no precision, moves it.
EXACT_PRECISION = 1e8


class Draw(IntEnum):
    """How a Gibbs sweep draws an unknown of Ω."""

    GAMMA = 0  # a variance on its own
    WISHART = 1  # part of a block with an inverse Wishart prior
    SLICE = 2  # any other


def record(**fields: type) -> np.dtype:
    return np.dtype((np.record, list(fields.items())))


VARIABLE = record(
    origin=float,  # in sizes; see model/units.py
    floats=bool,
    binary=bool,
    categories=int,  # 0 unless ordinal
    free_paths=int,
    correlations=int,  # how many of those with a uniform prior it is part of
    first_mate=int,  # the residuals that covary with its own lie in this range of variables
    last_mate=int,
    first=int,  # lineage[first:middle] are the paths that lead to it, the nearest first,
    middle=int,
    last=int,  # and lineage[middle:last] are the variables on those, with itself
)
PATH = record(effect=int, cause=int)
SLOT = record(row=int, column=int, weight=float)
COEFFICIENT = record(
    first=int,  # its slots in B
    last=int,
    prior_mean=float,
    prior_precision=float,  # 0 if the prior is flat
    scaled_by=int,  # the variable whose residual variance multiplies the prior's, or -1
    times_sd_of=int,  # see position.py; or -1
    sign=int,  # 1 or -1 for an anchor
    turn=int,  # an anchor's row of `turns`, or -1 if the prior is changed by turning
)
COVARIANCE = record(
    first=int,  # its slots in Ω
    last=int,
    row=int,  # of its first slot
    column=int,
    draw=int,
    as_sd=bool,  # see position.py
    prior_shape=float,  # of a variance's inverse gamma prior
    prior_rate=float,
    block=int,  # whose members are all that its slots covary with, or -1
    first_touched=int,  # the members that its slots lie in
    last_touched=int,
)
BLOCK = record(
    first=int,  # its members
    last=int,
    scale=float,  # of its inverse Wishart prior,
    df=float,  # or 0 if it has none
    correlations=bool,  # whether the prior is that of the inverse Wishart's correlation matrix
)


class Structure(NamedTuple):
    p: int  # items
    variables: np.ndarray
    paths: np.ndarray  # those that are not zero, in causal order
    lineage: np.ndarray
    slots: np.ndarray
    coefficients: np.ndarray  # the unknowns of B
    groups: np.ndarray  # coefficients[groups[g]:groups[g + 1]] are drawn together
    turns: np.ndarray  # (turn, variable), -1 for the variables that turn
    covariances: np.ndarray  # the unknowns of Ω, variances first, but for the lasso's
    blocks: np.ndarray  # sets of variables whose residuals covary
    members: np.ndarray
    entries: np.ndarray  # all of Ω that are not zero, as slots, the lasso's first
    lasso_items: np.ndarray
    lasso_shape: float
    lasso_rate: float
    standardized: bool  # Peeters' model
    conjugate: bool
