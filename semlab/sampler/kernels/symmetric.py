"""The symmetric prior of loadings, regressions and factors, as a density of the raw parameters.

It is stated for standardized variables. So a coefficient b has the prior N(b m; mean, variance) m,
where its multiplier m is a ratio of the variables' sds or units (see model/factor_sets.py). The
paths that fix a factor's scale count as one more coefficient, whose value is 1.

Each factor adds a term in its disturbance variance ψ, whose own prior is 1/ψ:

- If its unit is its total sd s, the term is ψ/s². With the multipliers, that is the Jacobian from
  the standardized paths to the raw parameters. Factors that share a scale also have s/S each, with
  S the root mean square of their sds: no ratio of these is favoured.
- If its unit e comes from its loadings, √ψ/e has a scaled chi distribution.

Under the lasso a set's loadings z also have the term (Σ z²)^(d/2), with d its `extra_df`.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.model.factor_sets import Unit
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.reading import mean_and_sd
from semlab.sampler.kernels.state import State, Work
from semlab.sampler.kernels.structure import Scaling, Structure

# The rows of `work.scales`. The derivatives are by the logarithms of the sds and units.
_SDS, _UNITS, _INVERSE_UNITS, _BY_SD, _BY_UNIT, _EFFECTS, _COVARIANCES, _SQUARES = range(8)


@step
def log_symmetric_prior(state: State, model: Structure, work: Work) -> float:
    """Up to a constant. Leaves each coefficient's multiplier in `work.multipliers`."""
    if len(model.factors) == 0:
        return 0.0
    sds, units, inverse_units = work.scales[_SDS], work.scales[_UNITS], work.scales[_INVERSE_UNITS]
    total, product = 0.0, 1.0  # the result is total + log(product), which saves many logarithms
    for v in range(model.p):
        sds[v] = units[v] = model.variables[v].size
    for factor in model.factors:
        variable, own = model.variables[factor], state.cov[factor, factor]
        sd = math.sqrt(own)
        if variable.middle > variable.first:  # it has causes
            _, sd = mean_and_sd(state.equations, state.cov, model, factor, work.scales[_EFFECTS])
        sds[factor], units[factor] = sd, 1.0
        if variable.unit == Unit.TOTAL_SD.value:
            units[factor] = sd
            product *= own / (sd * sd) if variable.share > 0.0 else 1.0
        elif variable.unit == Unit.LOADINGS.value:
            squares = 0.0
            for slot in model.slots[variable.first_loading : variable.last_loading]:
                squares += (state.equations[slot.row, slot.column] / units[slot.row]) ** 2
            squares /= variable.last_loading - variable.first_loading
            units[factor] = 1.0 / math.sqrt(squares)
            if variable.share > 0.0:
                variance = own * squares
                density = variable.sd_df * np.log(variance) - model.sd_precision * variance
                total += 0.5 * variable.share * density

    for v in range(len(state.cov)):
        inverse_units[v] = 1.0 / units[v]

    sums_of_squares = work.scales[_SQUARES]
    for at in range(len(model.factor_sets)):
        factors, sums_of_squares[at] = model.factor_sets[at], 0.0
        members = model.members[factors.first : factors.last]
        if len(members) > 1 and model.variables[members[0]].unit == Unit.TOTAL_SD.value:
            common = math.sqrt(_sum_of_variances(model, members, sds))
            for factor in members:
                product *= sds[factor] / common

    for at in range(len(model.coefficients)):
        each = model.coefficients[at]
        if each.scaling == Scaling.NONE.value:
            continue
        lead, of_cause = model.slots[each.first], _cause_row(each.scaling)
        if each.scaling == Scaling.MEAN.value:
            multiplier = inverse_units[lead.row]
        elif each.last - each.first == 1:  # as most are
            multiplier = abs(lead.weight) * work.scales[of_cause, lead.column - 1]
            multiplier *= inverse_units[lead.row]
        else:  # equal paths have the root mean square
            squares, count = 0.0, 0
            for s in range(each.first, each.last):
                slot = model.slots[s]
                if slot.column > 0:
                    own = slot.weight * work.scales[of_cause, slot.column - 1] / units[slot.row]
                    squares, count = squares + own * own, count + 1
            multiplier = math.sqrt(squares / count)
        standardized = state.coefficients[at] * multiplier
        distance = standardized - each.prior_mean
        work.multipliers[at], work.pulls[at] = multiplier, -each.prior_precision * distance
        total += 0.5 * work.pulls[at] * distance
        if each.factor_set >= 0:
            sums_of_squares[each.factor_set] += standardized * standardized
        product *= multiplier
        if not 1e-100 < product < 1e100:
            total, product = total + np.log(product), 1.0
    for at in range(len(model.factor_sets)):
        if model.factor_sets[at].extra_df > 0.0:
            total += 0.5 * model.factor_sets[at].extra_df * np.log(sums_of_squares[at])
    return total + np.log(product)


@step
def _cause_row(scaling: int) -> int:
    """The row of `work.scales` that a path's cause is standardized by."""
    return _UNITS if scaling == Scaling.LOADING.value else _SDS


@step
def symmetric_height(
    state: State, model: Structure, work: Work, coupled: bool, rng: Generator
) -> float:
    """What the log prior must exceed after a draw that ignored it, for a Metropolis step."""
    if not coupled:
        return -math.inf
    return log_symmetric_prior(state, model, work) - rng.standard_exponential()


@step
def _sum_of_variances(model: Structure, members: np.ndarray, sds: np.ndarray) -> float:
    total = 0.0
    for factor in members:
        total += (model.variables[factor].size * sds[factor]) ** 2
    return total


@step
def add_symmetric_derivatives(
    state: State, model: Structure, work: Work, by_equation: np.ndarray, by_cov: np.ndarray
) -> None:
    """Those of the last `log_symmetric_prior`, through the sds, the units and the variances.

    Those by the coefficients themselves are left in `work.pulls`.
    """
    sds, units = work.scales[_SDS], work.scales[_UNITS]
    by_sd, by_unit = work.scales[_BY_SD], work.scales[_BY_UNIT]
    for v in range(len(state.cov)):
        by_sd[v] = by_unit[v] = 0.0
    _add_multipliers_part(state, model, work)
    for factors in model.factor_sets:
        members = model.members[factors.first : factors.last]
        if len(members) > 1 and model.variables[members[0]].unit == Unit.TOTAL_SD.value:
            mean = _sum_of_variances(model, members, sds) / len(members)
            for factor in members:
                by_sd[factor] += 1.0 - (model.variables[factor].size * sds[factor]) ** 2 / mean

    for at in range(len(model.factors) - 1, -1, -1):
        factor = model.factors[at]
        variable, own = model.variables[factor], state.cov[factor, factor]
        if variable.unit == Unit.TOTAL_SD.value:
            by_sd[factor] += by_unit[factor]
            if variable.share > 0.0:
                by_cov[factor, factor] += 1.0 / own
                by_sd[factor] -= 2.0
        elif variable.unit == Unit.LOADINGS.value:
            if variable.share > 0.0:
                variance = own / units[factor] ** 2
                slope = variable.share * (variable.sd_df - model.sd_precision * variance)
                by_cov[factor, factor] += 0.5 * slope / own
                by_unit[factor] -= slope
            count = variable.last_loading - variable.first_loading
            for slot in model.slots[variable.first_loading : variable.last_loading]:
                loading = state.equations[slot.row, slot.column]
                slope = by_unit[factor] * loading * (units[factor] / units[slot.row]) ** 2 / count
                by_equation[slot.row, slot.column] -= slope
                by_unit[slot.row] += slope * loading
        by_variance = 0.5 * by_sd[factor] / sds[factor] ** 2
        if variable.middle > variable.first:
            _add_variances_part(state, model, work, factor, by_variance, by_equation, by_cov)
        else:
            by_cov[factor, factor] += by_variance


@step
def _add_multipliers_part(state: State, model: Structure, work: Work) -> None:
    scales = work.scales
    for at in range(len(model.coefficients)):
        each = model.coefficients[at]
        if each.scaling == Scaling.NONE.value:
            continue
        standardized = state.coefficients[at] * work.multipliers[at]
        if each.factor_set >= 0:
            extra_df = model.factor_sets[each.factor_set].extra_df
            work.pulls[at] += extra_df * standardized / scales[_SQUARES, each.factor_set]
        slope = 1.0 + work.pulls[at] * standardized  # by the multiplier's logarithm
        lead, of_cause = model.slots[each.first], _cause_row(each.scaling)
        by_cause = _BY_UNIT if of_cause == _UNITS else _BY_SD
        if each.scaling == Scaling.MEAN.value:
            scales[_BY_UNIT, lead.row] -= slope
        elif each.last - each.first == 1:  # as most are
            scales[by_cause, lead.column - 1] += slope
            scales[_BY_UNIT, lead.row] -= slope
        else:
            count = 0
            for slot in model.slots[each.first : each.last]:
                count += 1 if slot.column > 0 else 0
            for slot in model.slots[each.first : each.last]:
                if slot.column > 0:
                    own = slot.weight * scales[of_cause, slot.column - 1] / scales[_UNITS, slot.row]
                    part = slope * (own / work.multipliers[at]) ** 2 / count
                    scales[by_cause, slot.column - 1] += part
                    scales[_BY_UNIT, slot.row] -= part


@step
def _add_variances_part(
    state: State,
    model: Structure,
    work: Work,
    factor: int,
    by_variance: float,
    by_equation: np.ndarray,
    by_cov: np.ndarray,
) -> None:
    """The factor's variance is t'Ωt, with t the total effects on it.

    Its derivative by a path is twice the effect's t, times the cause's covariance with the factor.
    """
    variable, equations = model.variables[factor], state.equations
    effects, covariances = work.scales[_EFFECTS], work.scales[_COVARIANCES]
    sources = model.lineage[variable.middle : variable.last]
    mean_and_sd(equations, state.cov, model, factor, effects)
    for a in sources:
        covariances[a] = 0.0
        for b in sources:
            covariances[a] += state.cov[a, b] * effects[b]
            by_cov[a, b] += by_variance * effects[a] * effects[b]
    for at in range(variable.middle - 1, variable.first - 1, -1):
        effect, cause = model.paths[model.lineage[at]].effect, model.paths[model.lineage[at]].cause
        by_equation[effect, 1 + cause] += 2.0 * by_variance * effects[effect] * covariances[cause]
        covariances[effect] += equations[effect, 1 + cause] * covariances[cause]
