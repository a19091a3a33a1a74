"""Draws from the symmetric prior as docs/models.md states it, made without the sampler's code.

They are made for standardized variables, and then turned into the raw parameters.
"""

import numpy as np

from semlab.model.parameters import Kind

LASSO_EXTRA_DF, LASSO_LKJ_SHAPE = 32, 4


def fill_in(table, priors, values, curves, linked, size, rng):
    """Add the factors' parameters and all paths to `values`, and say which draws are possible.

    `curves` are the factors whose unit comes from their loadings, and `linked` lists the factors
    that share a scale.
    """
    count, index = len(table.variables), table.variables.index
    loadings = [each for each in table.paths if each.kind == Kind.LOADING]
    units = np.ones((count, size))
    units[list(map(index, table.binary))] = 1.5
    allowed = np.ones(size, dtype=bool)

    # Under the lasso, the length of a factor's loadings has more degrees of freedom.
    lengthened = {}
    for name in table.factors if table.lasso else ():
        own = [each for each in loadings if each.lhs == name]
        own = [each for each in own if each.value is None] + [e for e in own if e.value][:1]
        normals, df = rng.normal(size=(len(own), size)), len(own) + LASSO_EXTRA_DF
        spread = np.sqrt(priors["loading_var"] * rng.chisquare(df, size) / df)
        lengthened |= dict(zip(own, spread * normals / np.sqrt((normals**2).mean(0)), strict=True))

    def normal(parameter):
        if parameter in lengthened:
            return lengthened[parameter]
        word = parameter.kind.name.lower()
        return rng.normal(priors[f"{word}_mean"], np.sqrt(priors[f"{word}_var"]), size)

    def root_mean_square(terms):
        return np.sqrt(np.mean(np.square(terms), axis=0))

    # Each factor's unit, from those of its indicators
    done = set()
    for name in reversed(table.roles.causal_order):
        if name not in table.factors or name in done:
            continue
        members = next((each for each in linked if name in each), (name,))
        done |= set(members)
        shares = np.abs(rng.normal(size=(len(members), size)))
        units[list(map(index, members))] = shares / root_mean_square(shares)
        fixed = [each for each in loadings if each.lhs in members and each.value]
        if not fixed:
            continue
        sizes = [each.value * units[each.column] / units[each.row] for each in fixed]
        if name in curves:
            own = [each for each in loadings if each.lhs == name]
            spread = root_mean_square(sizes) / np.abs(rng.normal(size=size))
            for each in own:
                free = rng.normal(size=size) * spread * units[each.row]
                values[each.name] = free if each.value is None else np.full(size, each.value)
            units[index(name)] = 1 / root_mean_square([values[e.name] / units[e.row] for e in own])
        else:
            standardized = normal(fixed[0]) * np.sign(fixed[0].value)
            allowed &= standardized > 0
            units[list(map(index, members))] *= standardized / root_mean_square(sizes)

    # The equations in causal order: a disturbance has what the causes leave of the variance.
    paths, cov, sds = np.zeros((size, count, count)), np.zeros((size, count, count)), units.copy()
    effects, placed = np.tile(np.eye(count), (size, 1, 1)), []  # total effects of the residuals
    for at, name in ((index(name), name) for name in table.roles.causal_order):
        for each in (each for each in table.paths if each.row == at):
            first = table.first_equal(each)
            if each.value is None and first.name not in values:
                equal = [other for other in table.paths if table.first_equal(other) == first]
                of_cause = units if each.kind == Kind.LOADING else sds
                multiplier = root_mean_square([of_cause[e.column] / units[e.row] for e in equal])
                own = rng.normal(*each.prior, size) if each.prior else normal(each) / multiplier
                values[first.name] = own
            paths[:, at, each.column] = each.value or values[first.name]
        effects[:, at] += np.einsum("da,dab->db", paths[:, at], effects)
        explained = np.einsum("da,dab,db->d", effects[:, at], cov, effects[:, at])
        variance = table.variance_of(name)
        if name in curves and (variance.tie or variance.name) not in values:
            covariances = sum(e.is_covariance and name in (e.lhs, e.rhs) for e in table.free)
            df = (1, 2, 3.5)[min(covariances, 2)]
            values[variance.name] = rng.chisquare(df, size) * (priors["sd_scale"] * units[at]) ** 2
        elif name in table.factors and name not in curves:
            values[variance.name] = units[at] ** 2 - explained
            allowed &= values[variance.name] > 0
        cov[:, at, at] = np.abs(values[variance.tie or variance.name])
        if name in curves:
            sds[at] = np.sqrt(np.abs(explained + cov[:, at, at]))
        for each in table.parameters:
            other = each.row + each.column - at
            if each.is_covariance and at in (each.row, each.column) and other in placed:
                if each.name not in values:
                    spread = np.sqrt(cov[:, at, at] * cov[:, other, other])
                    shape = LASSO_LKJ_SHAPE if table.lasso else 1  # right for two factors
                    values[each.name] = (2 * rng.beta(shape, shape, size) - 1) * spread
                cov[:, at, other] = cov[:, other, at] = values[each.name]
        placed.append(at)
    for each in table.free:
        if each.kind == Kind.INTERCEPT:
            values[each.name] = normal(each) * (units[each.row] if each.lhs in table.factors else 1)

    # A factor with no marker has a fixed variance, and points as the sum of its loadings does.
    scales = np.ones((count, size))
    for name in reversed(table.roles.causal_order):
        if name in table.factors and name not in table.markers:
            at, own = index(name), [each for each in loadings if each.lhs == name]
            scales[at] = np.sqrt(table.variance_of(name).value / cov[:, at, at])
            total = sum(
                paths[:, e.row, at] / units[e.row] * _direction(table, e.row, paths, units)
                for e in own
            )
            scales[at] *= np.sign(total)
    for each in {table.first_equal(each) for each in table.free}:
        if each.is_path:
            values[each.name] = values[each.name] * scales[each.row] / scales[each.column]
        elif each.op == "~~":
            values[each.name] = values[each.name] * scales[each.row] * scales[each.column]
    return allowed


def _direction(table, variable, paths, units):
    """Of a column, or of a factor of columns."""
    own = [e for e in table.paths if e.kind == Kind.LOADING and e.column == variable]
    return np.sign(sum(paths[:, e.row, variable] / units[e.row] for e in own)) if own else 1.0
