"""Each row's log-likelihood, with the factors integrated out and its gaps left out."""

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from semlab.model.problem import Problem
from semlab.results.predictive import scaled_moments

_AT_ONCE = 2_000_000  # numbers in one array
_MANY_POINTS = 1024
_WORK = 3e7  # pairs of points × answers × draws
_SMALLEST = 1e-300


def log_likelihood(problem: Problem, draws: np.ndarray) -> np.ndarray:
    """(chain, draw, row) for draws (chain, draw, parameter), with densities in the data's units."""
    data, p = problem.data, len(problem.data.items)
    pooled = draws.reshape(-1, draws.shape[-1])
    if data.ordinal:
        found = _with_ordinal(problem, pooled)
    else:
        parts = np.array_split(
            pooled, 1 + len(pooled) * len(problem.table.variables) ** 2 // _AT_ONCE
        )
        moments = (scaled_moments(problem, part) for part in parts)
        found = np.vstack([_normal(data.scores, m[:, :p], c[:, :p, :p]) for m, c, _ in moments])
    return (found - ~np.isnan(data.scores) @ np.log(data.sds)).reshape(*draws.shape[:2], -1)


def _normal(values: np.ndarray, means: np.ndarray, covs: np.ndarray) -> np.ndarray:
    """The density of what was seen is the whole row's over that of its gaps given the rest.

    Both are taken at the gaps' conditional mean, so that all patterns of gaps share one inverse.
    """
    result, roots = np.empty((len(means), len(values))), np.linalg.cholesky(covs)
    whitening = np.linalg.inv(roots)
    precisions = whitening.transpose(0, 2, 1) @ whitening
    whole = 2 * np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    patterns, kinds = np.unique(np.isnan(values), axis=0, return_inverse=True)
    for kind, gaps in enumerate(patterns):
        pulls, rows = precisions[:, gaps], np.flatnonzero(kinds.ravel() == kind)
        among = pulls[:, :, gaps]
        constant = whole + np.linalg.slogdet(among)[1] + (~gaps).sum() * np.log(2 * np.pi)
        for some in np.array_split(rows, min(len(rows), 1 + len(rows) * means.size // _AT_ONCE)):
            deviations = values[some].T - means[:, :, None]
            if gaps.any():
                deviations[:, gaps] = 0
                deviations[:, gaps] = -np.linalg.solve(among, pulls @ deviations)
            whitened = whitening @ deviations
            squares = np.einsum("dir,dir->dr", whitened, whitened)
            result[:, some] = -0.5 * (squares + constant[:, None])
    return result


def _with_ordinal(problem: Problem, draws: np.ndarray) -> np.ndarray:
    """A row's answers mark a box, whose probability has no closed form.

    A few points, the same for every draw, show how it changes from draw to draw. Many points
    at the posterior mean then give its level.
    """
    from scipy.stats import qmc  # slow to import

    p, rows = len(problem.data.items), len(problem.data.scores)
    many = qmc.Sobol(p, seed=0).random(_MANY_POINTS)
    count = 2 ** int(np.clip(np.log2(_WORK / len(draws) / rows / p), 1, 4))
    few = (many[:count, None] + np.random.default_rng(0).random((rows, p))) % 1  # each row its own
    few = np.concatenate([few, 1 - few])
    centre = draws.mean(axis=0)
    groups = np.array_split(many, 1 + _MANY_POINTS * rows * p // _AT_ONCE)
    level = logsumexp([_box(problem, centre, g[:, None]) for g in groups if len(g)], axis=0)
    changes = np.array([_box(problem, draw, few) for draw in draws]) - _box(problem, centre, few)
    return changes + level - np.log(_MANY_POINTS)


def _box(problem: Problem, draw: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """The log of each row's likelihood, summed over points (point, row, item) of the GHK method.

    Items are taken in turn, the continuous first. Each adds its probability given those before it,
    and an underlying value is then placed within its category by a uniform number.
    """
    data, (mean, cov, thresholds) = problem.data, scaled_moments(problem, draw)
    order = sorted(range(len(data.items)), key=lambda at: data.items[at] in data.ordinal)
    root, kept = np.linalg.cholesky(cov[np.ix_(order, order)]), data.kept.to_numpy()
    shape = len(uniforms), len(data.scores)
    shocks, logs = np.zeros((len(order), *shape)), np.zeros(shape)
    for step, at in enumerate(order):
        centre, sd = mean[at] + np.tensordot(root[step, :step], shocks[:step], 1), root[step, step]
        seen, uniform = ~np.isnan(data.scores[:, at]), uniforms[..., step]
        if categories := data.ordinal.get(data.items[at]):
            codes = categories.codes[kept]
            low = (np.where(seen, thresholds[at, codes], -np.inf) - centre) / sd
            high = (np.where(seen, thresholds[at, codes + 1], np.inf) - centre) / sd
            # In the upper tail the normal function loses its digits, so work in the mirror image.
            mirrored = low > 0
            below = ndtr(np.where(mirrored, -high, low))
            mass = (ndtr(np.where(mirrored, -low, high)) - below).clip(_SMALLEST)
            place = below + mass * np.where(mirrored, 1 - uniform, uniform)
            shocks[step] = np.where(mirrored, -1, 1) * ndtri(place.clip(_SMALLEST, 1 - 1e-16))
            logs += np.log(mass)
        else:
            shocks[step] = np.where(seen, (data.scores[:, at] - centre) / sd, ndtri(uniform))
            logs -= seen * (0.5 * shocks[step] ** 2 + np.log(np.sqrt(2 * np.pi) * sd))
    return logsumexp(logs, axis=0)
