"""Where chains start."""

import numpy as np

from semlab.errors import SemlabError
from semlab.model.parameters import Kind, Matrices, Parameter
from semlab.model.problem import Problem
from semlab.model.units import rounded
from semlab.sampler.kernels.bounded import is_row_admissible
from semlab.sampler.kernels.declared import set_covariance
from semlab.sampler.structuring import Unknowns
from semlab.wording import listing

_SPREAD = 2.5  # sizes are multiplied by up to this, or divided
_STANDARD_ERRORS = 8  # or by less around a mode: this many of a correlation, on the log scale
_MOST_TRIES = 100


def dispersed_start(
    problem: Problem, unknowns: Unknowns, rng: np.random.Generator, mode: Matrices | None = None
) -> Matrices:
    """A random start, spread more widely than the posterior so that R-hat can see disagreement.

    It lies around the `mode`, in the sampler's units, or else around the rough loadings. Sizes are
    random and signs are not: a chain with other signs may sit in a minor mode for ever.
    """
    table = problem.table
    fixed = problem.as_sampled(np.zeros(len(table.free)))
    fixed = fixed._replace(paths=rounded(fixed.paths), cov=rounded(fixed.cov))
    sds, wishes = _rough_sds(problem, fixed), _wishes(problem)
    _scatter_covariances(problem, unknowns, fixed.cov, sds, wishes, rng)
    values = _scattered_coefficients(problem, unknowns, sds, wishes, rng)
    if mode is not None:
        _gather_around(problem, unknowns, mode, fixed.cov, values, wishes, rng)
    equations = _admissible_equations(problem, unknowns, fixed, values)
    for name, cuts in table.ordinal.items():
        gaps = np.diff(cuts)
        shifts = np.minimum(gaps[:-1], gaps[1:]) * rng.uniform(-0.3, 0.3, max(len(cuts) - 2, 0))
        fixed.thresholds[table.items.index(name), 2 : len(cuts)] = np.array(cuts[1:-1]) + shifts
    return Matrices(equations[:, 0], equations[:, 1:], fixed.cov, fixed.thresholds)


def check_fixed_covariances(problem: Problem) -> None:
    """Raise if they leave no positive definite matrix to start from."""
    if any(each.is_covariance and each.value for each in problem.table.parameters):
        dispersed_start(problem, Unknowns(problem), np.random.default_rng(0))


def _gather_around(
    problem: Problem,
    unknowns: Unknowns,
    mode: Matrices,
    cov: np.ndarray,
    values: list[float],
    wishes: dict[Parameter, float],
    rng: np.random.Generator,
) -> None:
    """Move the unknowns that have no start() value to some posterior sds from the mode."""
    model = unknowns.structure
    reach = min(np.log(_SPREAD), _STANDARD_ERRORS / np.sqrt(len(problem.data.scores)))
    for each, unknown in zip(unknowns.covariances, model.covariances, strict=True):
        a, b = each.row, each.column
        if each in wishes or not mode.cov[a, a] * mode.cov[b, b]:
            continue
        if each.is_variance:
            value = mode.cov[a, a] * np.exp(reach * rng.uniform(-1, 1))
        else:
            correlation = mode.cov[a, b] / np.sqrt(mode.cov[a, a] * mode.cov[b, b])
            value = correlation * np.exp(-reach * rng.random()) * np.sqrt(cov[a, a] * cov[b, b])
        set_covariance(cov, model, unknown, value)
    _make_positive_definite(problem, unknowns, cov)
    centres = unknowns.coefficients_in(np.column_stack([mode.intercepts, mode.paths]))
    for at, each in enumerate(unknowns.coefficients):
        shift = reach * rng.uniform(-1, 1)
        if each not in wishes:
            values[at] = centres[at] * np.exp(shift) if each.is_path else centres[at] + shift / 2


def _wishes(problem: Problem) -> dict[Parameter, float]:
    """The syntax's start() values, in the sampler's units."""
    table = problem.table
    wishes = {
        table.first_equal(each): term.start
        for term, each in zip(table.completed, table.parameters, strict=False)
        if term.start is not None
    }
    return {
        each: (wish - (each.kind == Kind.INTERCEPT) * problem.units.origins[each.row])
        / problem.units.scale(each)
        for each, wish in wishes.items()
    }


def _scatter_covariances(
    problem: Problem,
    unknowns: Unknowns,
    cov: np.ndarray,
    sds: np.ndarray,
    wishes: dict[Parameter, float],
    rng: np.random.Generator,
) -> None:
    table, model = problem.table, unknowns.structure
    for item in map(table.items.index, table.binary):
        cov[item, item] = cov[item, item] if table.variance_of(table.items[item]).value else 1.0
    for item in model.lasso_items:
        cov[item, item] = cov[item, item] or 0.5 * _SPREAD ** rng.uniform(-1, 1)
    for each, unknown in zip(unknowns.covariances, model.covariances, strict=True):
        usual = sds[each.row] ** 2 * (0.5 if each.kind == Kind.RESIDUAL_COV else 1.0)
        wish = wishes.get(each, usual * each.is_variance)
        value = np.clip(wish, 0.01, 100) if each.is_variance else np.clip(wish, -0.3, 0.3)
        set_covariance(cov, model, unknown, value * _SPREAD ** rng.uniform(-1, 1))
    _make_positive_definite(problem, unknowns, cov)


def _scattered_coefficients(
    problem: Problem,
    unknowns: Unknowns,
    sds: np.ndarray,
    wishes: dict[Parameter, float],
    rng: np.random.Generator,
) -> list[float]:
    model, rough, values = unknowns.structure, problem.rough_loadings, []
    # Rough loadings may count an item's variance once for each factor, so it is shared out.
    rough = rough**3 / (rough**2).sum(axis=1, keepdims=True).clip(1e-12)
    for each, unknown in zip(unknowns.coefficients, model.coefficients, strict=True):
        value = rng.uniform(-0.5, 0.5)
        if each.prior:
            value = unknown.prior_mean + value * min(1.0, 2 * unknown.prior_precision**-0.5)
        elif each.kind == Kind.LOADING:
            typical = rough[each.row, each.column - model.p] * sds[each.row] / sds[each.column]
            value = typical * _SPREAD ** (2 * value)
        if each in wishes:
            value = np.clip(wishes[each], -10, 10) * _SPREAD ** rng.uniform(-1, 1)
        values.append(unknown.sign * max(abs(value), 0.01) if unknown.sign else value)
    return values


def _admissible_equations(
    problem: Problem, unknowns: Unknowns, fixed: Matrices, values: list[float]
) -> np.ndarray:
    """In Peeters' model, loadings are shrunk until every communality is below 1."""
    table, model, cov = problem.table, unknowns.structure, fixed.cov
    equations = _equations(fixed, unknowns, np.array(values))
    for _ in range(_MOST_TRIES if table.standardized else 0):
        outside = [at for at in range(model.p) if not is_row_admissible(equations, cov, model, at)]
        if not outside:
            break
        for at, each in enumerate(unknowns.coefficients):
            if each.is_path and (each.row in outside or each.tie):
                values[at] *= 0.8
        equations = _equations(fixed, unknowns, np.array(values))
    return equations


def _rough_sds(problem: Problem, fixed: Matrices) -> np.ndarray:
    """Of every variable, in the sampler's units."""
    table, p = problem.table, len(problem.table.items)
    sds = np.ones(len(table.variables))
    for name in reversed(table.roles.causal_order):
        at = table.variables.index(name)
        if name in table.markers and not fixed.cov[at, at]:
            marker = table.variables.index(table.markers[name].rhs)
            sds[at] = max(abs(problem.rough_loadings[marker, at - p]), 0.3) * sds[marker]
    return sds


def _equations(fixed: Matrices, unknowns: Unknowns, values: np.ndarray) -> np.ndarray:
    """B with these coefficients."""
    model, equations = unknowns.structure, np.column_stack([fixed.intercepts, fixed.paths])
    for each, unknown, value in zip(unknowns.coefficients, model.coefficients, values, strict=True):
        if each.value:  # a marker, which `fixed` has already
            continue
        slots = model.slots[unknown.first : unknown.last].tolist()
        row, column, _ = slots[0]
        # An intercept's unknown is counted from where its first equation has no intercept.
        zero = fixed.intercepts[row] if column == 0 else 0.0
        for row, column, weight in slots:
            equations[row, column] = equations[row, column] - weight * zero + weight * value
    return equations


def _make_positive_definite(problem: Problem, unknowns: Unknowns, cov: np.ndarray) -> None:
    """Enlarge the free variances, and shrink the free covariances, until fixed ones fit in."""
    model = unknowns.structure
    for at, block in enumerate(model.blocks):
        members = model.members[block.first : block.last]
        for _ in range(_MOST_TRIES):
            if np.linalg.eigvalsh(cov[np.ix_(members, members)])[0] > 1e-6:
                break
            for each in model.covariances[model.covariances["block"] == at]:
                factor = 1.5 if each.row == each.column else 0.5
                set_covariance(cov, model, each, cov[each.row, each.column] * factor)
        else:
            names = [problem.table.variables[member] for member in members]
            raise SemlabError(
                f"The covariances that are fixed among {listing(names)} are too large for their "
                "variances. Fix them at smaller values, or free them."
            )
