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

    GAMMA = 0  # a variance on its own, with an inverse gamma conditional
    WISHART = 1  # part of a block with an inverse Wishart prior
    SLICE = 2  # part of any other block
    LONE_SLICE = 3  # any other variance on its own


class Scaling(IntEnum):
    """What a coefficient is multiplied by, to give the quantity that has the normal prior."""

    NONE = 0
    LOADING = 1  # its cause's unit over its effect's
    REGRESSION = 2  # its cause's sd over its effect's unit
    MEAN = 3  # one over its factor's unit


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
    # For the symmetric priors; see symmetric.py.
    unit=int,  # a model/factor_sets.Unit
    size=float,  # a column's unit; a factor's size in the data's units, relative to its set's
    share=float,  # one over the number of variances that equal its own; 0 if that is zero
    sd_df=float,  # of the chi distribution of its sd, if its unit comes from its loadings
    first_loading=int,  # its loadings as slots, whose weights are their keys
    last_loading=int,
)
FACTOR_SET = record(
    first=int,  # its members
    last=int,
    extra_df=float,  # see symmetric.py
    keyed=bool,  # whether the sum of its keyed loadings gives its direction
    turnable=bool,  # whether it does so for the raw estimates too
    marker=int,  # the coefficient that is 1 in what is reported, or -1 if it cannot be rescaled
    held=int,  # the coefficient that is 1 between sweeps
)
PATH = record(effect=int, cause=int)
SLOT = record(row=int, column=int, weight=float)
COEFFICIENT = record(
    first=int,  # its slots in B
    last=int,
    prior_mean=float,
    prior_precision=float,  # 0 if the prior is flat
    scaling=int,
    factor_set=int,  # that it is a loading of, if that has `extra_df`; or -1
    coupled=bool,  # whether it, or another of its group, changes a factor's sd or unit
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
    as_partial=bool,
    # A variance ψ has the prior ψ^−(shape + 1) exp(−rate/ψ − precision ψ/2): an inverse gamma, or
    # with shape −½ and no rate that of a half-normal sd.
    prior_shape=float,
    prior_rate=float,
    prior_precision=float,
    coupled=bool,  # whether it is part of the prior in symmetric.py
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
    lkj_shape=float,  # of its correlations' prior if it has no such prior: 1 is uniform
    coupled=bool,  # whether any of its unknowns is
    first_pair=int,  # from where `members` lists the places of its partial correlations, or -1
)


class Structure(NamedTuple):
    p: int  # items
    variables: np.ndarray
    paths: np.ndarray  # those that are not zero, in causal order
    lineage: np.ndarray
    slots: np.ndarray
    coefficients: np.ndarray  # the unknowns of B, then one for what fixes each set's scale
    moving: int  # how many of those the Hamiltonian step moves
    groups: np.ndarray  # coefficients[groups[g]:groups[g + 1]] are drawn together
    turns: np.ndarray  # (turn, variable), -1 for the variables that turn
    covariances: np.ndarray  # the unknowns of Ω, variances first, but for the lasso's
    blocks: np.ndarray  # sets of variables whose residuals covary
    members: np.ndarray
    entries: np.ndarray  # all of Ω that are not zero, as slots, the lasso's first
    factors: np.ndarray  # each before its causes; none unless the loadings' prior is symmetric
    factor_sets: np.ndarray  # each after those of its indicators
    sd_precision: float  # of the half-normal prior of a sd
    lasso_items: np.ndarray
    lasso_coupled: bool  # whether one of them causes a factor
    lasso_shape: float
    lasso_rate: float
    standardized: bool  # Peeters' model
    conjugate: bool
