"""The step for the equations' coefficients: intercepts, loadings and regressions."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import is_admissible, set_coefficient
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.linalg import cholesky, copy_square, draw_normal
from semlab.sampler.kernels.padded import add_row
from semlab.sampler.kernels.products import residual_products
from semlab.sampler.kernels.reading import common_variance
from semlab.sampler.kernels.region import concerns, is_confined, is_inside
from semlab.sampler.kernels.state import INTERCEPT_PART, PATH_PART, Region, State, Work
from semlab.sampler.kernels.structure import Scaling, Structure
from semlab.sampler.kernels.symmetric import log_symmetric_prior

MOST_TRIES = 100  # of a slice step, by when its interval is as narrow as rounding


@step
def draw_coefficients(
    state: State, model: Structure, region: Region | None, work: Work, rng: Generator
) -> None:
    """Draw the intercepts, then each equation's row of Λ or of (Π, Γ), from its normal conditional.

    For μ and Λ these are 5.A3, or Pan's eqs. 15 and 12, and for the structural rows 5.A5. Each is
    a regression of an equation's variable on its free predictors, with the fixed part taken off.

    If there are bounds, drawing until they hold could take for ever. So a draw outside them is
    dropped, and the group moves one coefficient at a time instead. The chance of that does not
    depend on where the group was, so the mixture of the two moves keeps the conditional.

    Under the symmetric priors a row's prior is still normal given the factors' sds, unless the row
    itself changes one of those. Such a coupled row always moves one coefficient at a time.
    """
    residuals, precision, root = work.squares[0], work.squares[1], work.squares[2]
    linear, drawn, before = work.vectors[0], work.vectors[1], work.vectors[2]
    confined = is_confined(region)
    residual_products(state, residuals)
    log_symmetric_prior(state, model, work)  # for its multipliers
    for group in range(len(model.groups) - 1):
        first, last = model.groups[group], model.groups[group + 1]
        size = last - first
        _conditional(state, model, work, first, size, residuals, precision, linear, rng)
        for a in range(size):
            drawn[a], before[a] = linear[a], state.coefficients[first + a]

        allowed = False
        if not model.coefficients[first].coupled:
            if size == 1:  # as most are
                drawn[0] += math.sqrt(precision[0, 0]) * rng.standard_normal()
                drawn[0] /= precision[0, 0]
            else:
                copy_square(precision, root, size)
                cholesky(root, size)
                draw_normal(root, drawn, size, rng)
            for a in range(size):
                set_coefficient(state, model, first + a, drawn[a])
            bounded = model.standardized or size > 1 or model.coefficients[first].sign != 0
            allowed = not bounded or is_admissible(state, model, first, last, confined)
        watched = False
        for s in range(model.coefficients[first].first, model.coefficients[last - 1].last):
            part = PATH_PART if model.slots[s].column > 0 else INTERCEPT_PART
            watched = watched or concerns(region, part, model.slots[s].row)
        if not allowed or (watched and not is_inside(state, model, region, work)):
            for a in range(size):
                set_coefficient(state, model, first + a, before[a])
            for a in range(size):
                pull = linear[a]
                for b in range(size):
                    pull -= precision[a, b] * state.coefficients[first + b] if b != a else 0.0
                if model.coefficients[first].coupled:
                    _coupled_slice(
                        state, model, region, work, first + a, precision[a, a], pull, rng
                    )
                else:
                    _slice(state, model, region, work, first + a, precision[a, a], pull, rng)

        for a in range(size):
            unknown = model.coefficients[first + a]
            for slot in model.slots[unknown.first : unknown.last]:
                change = slot.weight * (state.coefficients[first + a] - before[a])
                add_row(
                    residuals, slot.row, -change, state.products, slot.column, 1 + len(state.cov)
                )


@step
def _conditional(
    state: State,
    model: Structure,
    work: Work,
    first: int,
    size: int,
    residuals: np.ndarray,
    precision: np.ndarray,
    linear: np.ndarray,
    rng: Generator,
) -> None:
    """The group is N(P⁻¹ linear, P⁻¹), with P its `precision`.

    For a row k with predictors W and a diagonal Ψ, P = WW'/ψₖ + H⁻¹ and linear = Wv*ₖ/ψₖ + H⁻¹Λ₀.
    The sums over slots extend that to covarying residuals and to equal coefficients.
    For a coupled group it leaves out the priors that have a multiplier.
    """
    for a in range(size):
        one = model.coefficients[first + a]
        linear[a] = 0.0
        for b in range(size):
            precision[a, b] = 0.0
        for slot in model.slots[one.first : one.last]:
            variable, total = model.variables[slot.row], 0.0
            for j in range(variable.first_mate, variable.last_mate):
                total += state.precision[slot.row, j] * residuals[j, slot.column]
            linear[a] += slot.weight * total
            for b in range(size):
                other = model.coefficients[first + b]
                for mate in model.slots[other.first : other.last]:
                    product = slot.weight * mate.weight * state.products[slot.column, mate.column]
                    precision[a, b] += state.precision[slot.row, mate.row] * product
        for b in range(size):
            linear[a] += precision[a, b] * state.coefficients[first + b]
        prior = one.prior_precision
        if one.scaled_by >= 0:
            prior /= state.cov[one.scaled_by, one.scaled_by]
        if not one.coupled or one.scaling == Scaling.NONE.value:
            multiplier = work.multipliers[first + a]
            precision[a, a] += prior * multiplier * multiplier
            linear[a] += prior * multiplier * one.prior_mean

    lead = model.slots[model.coefficients[first].first]
    if model.standardized and lead.column > 0 and model.variables[lead.row].binary:
        # The prior in bounded.py is a mixture: λ ~ N(0, (wΦ)⁻¹), with w drawn here given λ.
        common = common_variance(state.equations, state.cov, model.p, lead.row)
        weight = 2.0 * rng.standard_gamma(0.5 * size + 1.0) / (1.0 + common)
        for a in range(size):
            one_factor = model.slots[model.coefficients[first + a].first].column - 1
            for b in range(size):
                other_factor = model.slots[model.coefficients[first + b].first].column - 1
                precision[a, b] += weight * state.cov[one_factor, other_factor]


@step
def _slice(
    state: State,
    model: Structure,
    region: Region | None,
    work: Work,
    at: int,
    precision: float,
    linear: float,
    rng: Generator,
) -> None:
    """Move one coefficient, whose conditional is N(linear/precision, 1/precision) within bounds.

    A slice step draws a height under the density, then a point among those above that height. It
    tries points in an interval, which it shrinks towards the current point after each failure, so
    it moves however near a bound the chain sits.
    """
    current, confined = state.coefficients[at], is_confined(region)
    low, high = -1.0, 1.0
    if precision > 0.0:  # it is 0 only under Peeters' flat prior, with no data
        mean = linear / precision
        reach = math.sqrt((current - mean) ** 2 + 2.0 * rng.standard_exponential() / precision)
        low, high = mean - reach, mean + reach
    for _ in range(MOST_TRIES):
        tried = low + (high - low) * rng.random()
        set_coefficient(state, model, at, tried)
        allowed = is_admissible(state, model, at, at + 1, confined)
        if allowed and is_inside(state, model, region, work):
            return
        low, high = (tried, high) if tried < current else (low, tried)
    set_coefficient(state, model, at, current)


@step
def _coupled_slice(
    state: State,
    model: Structure,
    region: Region | None,
    work: Work,
    at: int,
    precision: float,
    linear: float,
    rng: Generator,
) -> None:
    """Move one coefficient b, whose conditional is exp(linear b − precision b²/2) times the
    symmetric prior.

    The slice step is for the angle θ in b = centre + width × tan θ, whose range is finite. The
    centre and width are about those of the conditional, going by the multiplier at b = 0.
    """
    current, confined = state.coefficients[at], is_confined(region)
    set_coefficient(state, model, at, 0.0)
    log_symmetric_prior(state, model, work)
    multiplier = work.multipliers[at] if 0.0 < work.multipliers[at] < math.inf else 1.0
    whole = precision + max(model.coefficients[at].prior_precision, 1.0) * multiplier * multiplier
    centre, width = linear / whole, 1.0 / math.sqrt(whole)
    start = math.atan((current - centre) / width)
    low, high, height = -0.5 * math.pi, 0.5 * math.pi, math.nan
    for attempt in range(MOST_TRIES + 2):  # the first finds the height, and the last gives up
        angle = low + (high - low) * rng.random() if 0 < attempt <= MOST_TRIES else start
        tried = current if angle == start else centre + width * math.tan(angle)
        set_coefficient(state, model, at, tried)
        density = (tried - current) * (linear - 0.5 * precision * (tried + current))
        density += log_symmetric_prior(state, model, work)
        density += math.log1p(((tried - centre) / width) ** 2)
        if attempt == 0:
            height = density - rng.standard_exponential()
            continue
        allowed = density > height and is_admissible(state, model, at, at + 1, confined)
        if allowed and is_inside(state, model, region, work):
            return
        low, high = (angle, high) if angle < start else (low, angle)


@step
def conjugate_terms(state: State, model: Structure, shapes: np.ndarray, rates: np.ndarray) -> None:
    """The coefficients' prior is Πₖ ψₖ^−shapes[k] exp(−rates[k]/ψₖ), as far as it depends on ψ."""
    for k in range(len(state.cov)):
        shapes[k] = rates[k] = 0.0
    if model.conjugate:
        for at in range(len(model.coefficients)):
            each = model.coefficients[at]
            if each.scaled_by >= 0:
                shapes[each.scaled_by] += 0.5
                distance = state.coefficients[at] - each.prior_mean
                rates[each.scaled_by] += 0.5 * each.prior_precision * distance * distance
