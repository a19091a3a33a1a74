"""Slice steps for parameters with bounds: those of Peeters' model, or of a region.

A slice step draws a height under the density, then a point among those above that height. It
tries points in an interval, which it shrinks towards the current point after each failure, so it
moves however near a bound the chain sits. It needs no tuning and gives up after a fixed number of
tries, by when the interval is as narrow as rounding.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import inner, step
from semlab.sampler.kernels.linalg import invert
from semlab.sampler.kernels.region import common_variance, is_inside
from semlab.sampler.kernels.state import Region, State, Structure

_MOST_TRIES = 100


@inner
def is_admissible(state: State, model: Structure, item: int) -> bool:
    """Peeters' prior: loadings within ±1, anchors on their side, and a communality below 1."""
    if not model.standardized:
        return True
    for a in range(state.loadings.shape[1]):
        loading = state.loadings[item, a]
        if not abs(loading) < 1.0 or loading * model.signs[item, a] < 0.0:
            return False
    return common_variance(state, item) < 1.0


@inner
def slice_loading(
    state: State,
    model: Structure,
    region: Region,
    item: int,
    factor: int,
    precision: float,
    linear: float,
    rng: Generator,
) -> None:
    """Move one loading, whose conditional is N(linear/precision, 1/precision) within its bounds."""
    current = state.loadings[item, factor]
    low, high = -math.inf, math.inf
    if precision > 0.0:  # it is 0 under a flat prior with no data
        mean = linear / precision
        drop = -math.log(1.0 - rng.random())
        reach = math.sqrt((current - mean) ** 2 + 2.0 * drop / precision)
        low, high = mean - reach, mean + reach
    if model.standardized:
        low, high = max(low, -1.0), min(high, 1.0)
    for _ in range(_MOST_TRIES):
        tried = low + (high - low) * rng.random()
        state.loadings[item, factor] = tried
        if is_admissible(state, model, item) and is_inside(state, region):
            return
        low, high = (tried, high) if tried < current else (low, tried)
    state.loadings[item, factor] = current


@step
def draw_factor_correlations(
    state: State, model: Structure, region: Region, n: int, rng: Generator
) -> None:
    """Move each off-diagonal entry of Φ in turn, keeping every row admissible.

    Peeters draws an inverse Wishart and rescales it. That is only approximate, and overlooks the
    bound on the communalities; this step samples the conditional itself.
    """
    cov = state.factor_cov
    density = _log_density(state, model, n)
    for a in range(len(cov)):
        for b in range(a):
            current, height = cov[a, b], density + math.log(1.0 - rng.random())
            high = math.sqrt(cov[a, a] * cov[b, b])
            low = -high
            for attempt in range(_MOST_TRIES + 1):
                tried = low + (high - low) * rng.random() if attempt < _MOST_TRIES else current
                cov[a, b] = cov[b, a] = tried
                density = _log_density(state, model, n)  # NaN unless Φ is positive definite
                allowed = density > height
                for item in range(len(state.loadings)):
                    allowed = allowed and is_admissible(state, model, item)
                if allowed and is_inside(state, region):
                    break
                low, high = (tried, high) if tried < current else (low, tried)


@step
def _log_density(state: State, model: Structure, n: int) -> float:
    """Of Φ given the scores, up to a constant. Brings `factor_precision` up to date.

    The correlation matrix of an inverse Wishart(I, ν) draw has the density
    |Φ|^−(ν + m + 1)/2 Πₐ (Φ⁻¹)ₐₐ^−ν/2, by integrating its standard deviations out.
    """
    p, m = state.loadings.shape
    precision = state.factor_precision
    total = (n + model.factor_df + m + 1) * invert(state.factor_cov, precision)
    for a in range(m):
        if model.standardized:
            total += model.factor_df * np.log(precision[a, a])
        else:
            total += model.factor_scale * precision[a, a]
        for b in range(m):
            total += precision[a, b] * state.products[1 + p + a, 1 + p + b]
    return -0.5 * total
