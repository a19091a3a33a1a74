"""Draws from a model's prior as docs/models.md states it, made without the sampler's code."""

import numpy as np
from scipy import stats
from symmetric_by_hand import fill_in

from semlab.model.parameters import Kind


def prior_draws(case, count, rng):
    """Rows of `table.stored`, for a case of small_models.py."""
    table, priors = case.problem.table, case.problem.priors
    found = np.empty((0, len(table.stored)))
    while len(found) < count:
        size = 30_000
        values, allowed = _covariances(table, priors, case.wisharts, size, rng)
        if table.has_symmetric_loadings:
            allowed &= fill_in(table, priors, values, case.curves, case.linked, size, rng)
        else:
            _coefficients(table, priors, values, size, rng)
        for item, cuts in table.ordinal.items():
            interior = np.sort(
                rng.uniform(cuts[0], cuts[-1], (max(len(cuts) - 2, 0), size)), axis=0
            )
            values |= {f"{item}|t{at}": each for at, each in enumerate(interior, start=2)}
        for name, sign in case.anchors.items():
            allowed &= values[name] * sign > 0
        draws = np.column_stack([values[each.tie or each.name] for each in table.stored])[allowed]
        if table.standardized:
            draws = _cut_to_communalities(table, draws)
        lowest = np.linalg.eigvalsh(table.matrices(draws).cov)[:, 0]
        found = np.vstack([found, draws[lowest > -1e-12]])
    return found[:count]


def _covariances(table, priors, wisharts, size, rng):
    values, allowed = {}, np.ones(size, dtype=bool)

    def put(names, matrices):
        for i, a in enumerate(names):
            values.update({f"{a}~~{b}": matrices[:, i, j] for j, b in enumerate(names)})

    for names, scale, df in wisharts:
        drawn = stats.invwishart.rvs(df, scale * np.eye(len(names)), size, rng)
        drawn = drawn.reshape(size, len(names), len(names))
        sds = np.sqrt(np.diagonal(drawn, axis1=1, axis2=2))
        put(names, drawn / sds[:, :, None] / sds[:, None] if table.standardized else drawn)
    if names := table.lasso_items:
        # Eq. 1, given that a binary item's diagonal entry is 1, which tilts the penalty's prior.
        binary = np.isin(names, table.binary)
        shape, rate = priors["lasso_shape"] + binary.sum(), priors["lasso_rate"] + binary.sum() / 2
        values["lasso_penalty"] = penalty = rng.gamma(shape, 1 / rate, size)
        upper = (
            np.triu(rng.laplace(size=(size, len(names), len(names))), k=1) / penalty[:, None, None]
        )
        diagonal = np.where(
            binary, 1.0, rng.exponential(2.0, (size, len(names))) / penalty[:, None]
        )
        precisions = upper + upper.mT + diagonal[:, :, None] * np.eye(len(names))
        allowed = np.linalg.eigvalsh(precisions)[:, 0] > 0
        precisions[~allowed] = np.eye(len(names))
        put(names, np.linalg.inv(precisions))
    for each in sorted(table.parameters, key=lambda each: each.is_covariance):
        of_factor = table.has_symmetric_loadings and {each.lhs, each.rhs} & set(table.factors)
        if each.op != "~~" or each.name in values or of_factor:
            continue
        if each.value is not None or (each.is_variance and each.lhs in table.binary):
            value = np.full(size, 1.0 if each.value is None else each.value)
        elif each.tie in values:
            value = values[each.tie]
        elif each.is_variance and table.symmetric:
            value = rng.normal(0, priors["sd_scale"], size) ** 2
        elif each.is_variance:
            value = priors["residual_rate"] / rng.gamma(priors["residual_shape"], size=size)
        else:
            variances = values[f"{each.lhs}~~{each.lhs}"] * values[f"{each.rhs}~~{each.rhs}"]
            value = rng.uniform(-1, 1, size) * np.sqrt(variances)
        values[each.name] = value
    return values, allowed


def _coefficients(table, priors, values, size, rng):
    for each in table.free:
        if each.prior:
            values[each.name] = rng.normal(*each.prior, size)
        elif each.is_path and table.standardized:
            values[each.name] = rng.uniform(-1, 1, size)
        elif each.is_path or each.kind == Kind.INTERCEPT:
            word, effect = each.kind.name.lower(), table.variables[each.row]
            variance = priors[f"{word}_var"]
            if each.is_path and table.conjugate and table.variance_of(effect).value != 0:
                variance = variance * values[f"{effect}~~{effect}"]
            values[each.name] = rng.normal(priors[f"{word}_mean"], np.sqrt(variance), size)


def _cut_to_communalities(table, draws):
    """And shrink each binary item about its threshold, so that its residual fills up 1."""
    p, (_, paths, cov, _) = len(table.items), table.matrices(draws)
    communalities = (paths[:, :p] @ cov * paths[:, :p]).sum(axis=2)
    inside = (communalities < 1).all(axis=1)
    draws, communalities = draws[inside], communalities[inside]
    for item in table.binary:
        at, (cut,) = table.items.index(item), table.ordinal[item]
        shrink = np.sqrt(1 - communalities[:, at])
        for column, each in enumerate(table.stored):
            if each.op == "~~":
                draws[:, column] *= shrink ** [each.row, each.column].count(at)
            elif each.name == f"{item}~1":
                draws[:, column] = cut + shrink * (draws[:, column] - cut)
    return draws
