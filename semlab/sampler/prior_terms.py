"""The numbers of each unknown's own prior, in the sampler's units; see kernels/structure.py."""

import math
from collections.abc import Sequence

import numpy as np

from semlab.model.factor_sets import Unit
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.units import rounded
from semlab.sampler.factor_scales import FactorScales
from semlab.sampler.kernels.structure import Scaling

# Covariates' covariance matrix is inverse Wishart(I, their number + 2), whose mean is I.
_COVARIATE_SCALE, _COVARIATE_EXTRA_DF = 1.0, 2.0


def has_wishart_prior(problem: Problem, kind: Kind) -> bool:
    return kind == Kind.COVARIATE_COV or (kind == Kind.FACTOR_COV and not problem.table.symmetric)


def wishart_prior(problem: Problem, kind: Kind, size: int) -> tuple[float, float]:
    """The scale and df of the inverse Wishart prior's marginal for this many variables."""
    if kind == Kind.COVARIATE_COV:
        return _COVARIATE_SCALE, size + _COVARIATE_EXTRA_DF
    others = len(problem.table.roles.exogenous_factors) - size
    return problem.priors["factor_scale"], problem.priors["factor_df"] - others


def variance_prior(
    problem: Problem, scales: FactorScales, equal: Sequence[Parameter]
) -> tuple[float, float, float]:
    """The shape, rate and precision of the unknown that stands for these variances."""
    priors, first = problem.priors, equal[0]
    if has_wishart_prior(problem, first.kind):
        scale, df = wishart_prior(problem, first.kind, 1)
        return df / 2, scale / 2, 0.0
    if not problem.table.symmetric:
        return priors["residual_shape"], priors["residual_rate"], 0.0
    if scales.unit(first.row) != Unit.CONSTANT:  # the rest is in kernels/symmetric.py
        return 0.0, 0.0, 0.0
    # Of equal variances, the root mean square of their sds is half-normal.
    ratios = [problem.units.scale(first) / problem.units.scale(each) for each in equal]
    return -0.5, 0.0, float(rounded(np.mean(ratios))) / priors["sd_scale"] ** 2


def normal_prior(
    problem: Problem, scales: FactorScales, equal: Sequence[Parameter]
) -> tuple[float, float]:
    """The mean and precision of the coefficient that stands for these parameters."""
    first = equal[0]
    if first.prior:
        mean, sd = rounded(np.divide(first.prior, problem.units.scale(first)))
        return mean, sd**-2
    if problem.table.standardized and first.is_path:
        return 0.0, 0.0
    if scales.has_time_scores(first):
        return 0.0, 0.0  # only their ratios are left, and those point any way alike
    word = first.kind.name.lower()
    mean, precision = problem.priors[f"{word}_mean"], 1 / problem.priors[f"{word}_var"]
    if factors := scales.set_with_extra_df(first):  # this keeps each loading's variance
        precision *= 1 + scales.extra_df(factors) / len(scales.lengthened(factors))
    if first.value:  # its slots have the fixed values, and the coefficient is 1
        return mean * math.copysign(1.0, first.value), precision
    if first.is_path and scales.scaling(equal) == Scaling.NONE:  # either column may be binary
        ratio = scales.size(first.column) / scales.size(first.row)
        return mean / ratio, precision * ratio**2
    return mean, precision
