"""Geweke's (2004) test: two ways to simulate parameters and data must have one distribution.

One draws parameters from the prior and data given them, written here without the sampler's code.
The other alternates a sweep of the sampler with fresh data, and keeps that distribution only if
every conditional is right.
"""

import numpy as np
import pytest
from scipy import stats

from semlab import arviz_adapter
from semlab.sampler import inputs
from semlab.sampler.kernels.factors import draw_factor_covariance
from semlab.sampler.kernels.lasso import draw_lasso_scales, draw_residual_precision
from semlab.sampler.kernels.measurement import draw_residual_variances
from semlab.sampler.kernels.state import Structure
from semlab.sampler.kernels.sweep import advance

# Markers of both signs, a fixed and a free cross-loading, and a row with two free loadings.
PATTERN = np.array([[1, 0], [np.nan, 0.4], [np.nan, -1], [np.nan, np.nan]])
P, M = PATTERN.shape
PRIORS = {
    "intercept_mean": 0.3,
    "intercept_var": 0.2,
    "loading_mean": 0.4,
    "loading_var": 0.3,
    "factor_scale": 4.0,
    "factor_df": 8.0,
    "residual_shape": 4.0,
    "residual_rate": 3.0,
    "lasso_shape": 12.0,
    "lasso_rate": 6.0,
}
# For Peeters' model: anchors of both signs, one of them in a row with two free loadings.
PEETERS = np.array([[np.nan, 0], [np.nan, 0.4], [np.nan, np.nan], [np.nan, np.nan]])
SIGNS = np.array([[1.0, 0], [0, 0], [0, -1], [0, 0]])
EVERYWHERE = inputs.everywhere()
Z_LIMIT = 4


def gaps(complete, incomplete):
    patterns = np.array([[1, 0, 0, 0], [0, 1, 0, 1], [1, 0, 0, 0], [0, 1, 1, 1]], dtype=bool)
    return np.vstack([np.zeros((complete, P), dtype=bool), patterns[:incomplete]])


def lasso_precisions(count, rng):
    """Eq. 1 at λ = 1, by rejection. At another λ it is the same divided by λ."""
    found = []
    while len(found) < count:
        upper = np.triu(rng.laplace(size=(100_000, P, P)), k=1)
        candidates = upper + upper.mT + rng.exponential(2.0, (100_000, P, 1)) * np.eye(P)
        found.extend(candidates[np.linalg.eigvalsh(candidates)[:, 0] > 0])
    return np.array(found[:count])


def prior_draws(model, count, rng):
    penalty = rng.gamma(model.lasso_shape, 1 / model.lasso_rate, count)
    if model.lasso:
        residual_cov = np.linalg.inv(lasso_precisions(count, rng) / penalty[:, None, None])
    else:
        precisions = rng.gamma(model.residual_shape, 1 / model.residual_rate, (count, P, 1))
        residual_cov = np.eye(P) / precisions
    intercepts = rng.normal(model.intercept_mean, model.intercept_var**0.5, (count, P))
    loadings = rng.normal(model.loading_mean, model.loading_var**0.5, (count, P, M))
    factor_cov = stats.invwishart.rvs(model.factor_df, model.factor_scale * np.eye(M), count, rng)
    loadings = np.where(model.free_loadings, loadings, PATTERN)
    if model.standardized:
        loadings, factor_cov = peeters_draws(model, count, rng)
    return intercepts, loadings, factor_cov, residual_cov, penalty


def peeters_draws(model, count, rng):
    """Uniform loadings and a rescaled inverse Wishart, cut to communalities below 1."""
    uniform = rng.uniform(-1, 1, (4 * count, P, M))
    loadings = np.where(
        model.free_loadings, np.where(SIGNS, SIGNS * abs(uniform), uniform), PEETERS
    )
    cov = stats.invwishart.rvs(model.factor_df, np.eye(M), 4 * count, rng)
    sds = np.sqrt(np.diagonal(cov, axis1=1, axis2=2))
    correlations = cov / sds[:, :, None] / sds[:, None, :]
    admissible = ((loadings @ correlations * loadings).sum(axis=2) < 1).all(axis=1)
    return loadings[admissible][:count], correlations[admissible][:count]


def simulate(intercepts, loadings, factor_cov, residual_cov, rows, rng):
    root = np.linalg.cholesky(loadings @ factor_cov @ loadings.mT + residual_cov)
    noise = rng.normal(size=(*intercepts.shape[:-1], rows, P))
    return intercepts[..., None, :] + noise @ root.mT


def statistics(intercepts, loadings, factor_cov, residual_cov, penalty, y, model):
    """Bounded functions of the parameters, and of how they sit with the data, and their squares."""
    lasso = model.lasso
    implied = loadings @ factor_cov @ loadings.mT + residual_cov
    whitened = np.linalg.solve(np.linalg.cholesky(implied), (y - intercepts[:, None]).mT)
    columns = [
        intercepts,
        loadings[:, model.free_loadings],
        factor_cov[:, *np.triu_indices(M, k=int(model.standardized))],
        residual_cov[:, *(np.triu_indices(P) if lasso else np.diag_indices(P))],
        whitened.mean(axis=2),
        (whitened @ whitened.mT)[:, *np.triu_indices(P)] / y.shape[1],
    ]
    if lasso:
        columns.append(np.log(penalty)[:, None])
    bounded = np.arctan(np.hstack(columns))
    return np.hstack([bounded, bounded**2])


def largest_z(lasso, missing, iterations, extra_step=None, standardized=False):
    rng = np.random.default_rng(2004)
    free = np.isnan(PEETERS if standardized else PATTERN)
    model = Structure(free, SIGNS, lasso, standardized, False, **PRIORS)
    prior = prior_draws(model, iterations, rng)
    direct = statistics(*prior, simulate(*prior[:4], len(missing), rng), model)

    current, path = [part[0] for part in prior[:4]], []
    for _ in range(iterations):
        y = simulate(*current, len(missing), rng)
        data = inputs.observations(np.where(missing, np.nan, y))
        state = inputs.new_state(data, *current)
        # The missing values are unknowns too, so the chain holds those just simulated.
        order = np.flatnonzero(missing.any(axis=1))[np.lexsort(missing[missing.any(axis=1)].T)]
        state.rows[data.n_root :, 1:] = y[order]
        stores = np.empty((1, 0)), np.empty(0)
        advance(state, data, model, EVERYWHERE, rng, EVERYWHERE.watched, 0, 1, 2, *stores)
        if extra_step:
            extra_step(state, model, data.n, rng)
        y[order] = state.rows[data.n_root :, 1:]
        current = [state.intercepts, state.loadings, state.factor_cov, state.residual_cov]
        path.append([*current, state.penalty[0], y])
    chained = statistics(*map(np.array, zip(*path, strict=True)), model)

    ess = np.array([arviz_adapter.ess_bulk(column[None]) for column in chained.T])
    error = np.sqrt(direct.var(axis=0) / iterations + chained.var(axis=0) / ess)
    return np.abs((chained.mean(axis=0) - direct.mean(axis=0)) / error).max()


@pytest.mark.parametrize(
    ("lasso", "missing"),
    [
        pytest.param(False, gaps(9, 0), id="diagonal"),
        pytest.param(False, gaps(6, 4), id="diagonal, gaps, singular Wishart part"),
        pytest.param(True, gaps(9, 0), id="lasso"),
        pytest.param(True, gaps(2, 4), id="lasso, gaps, fewer complete rows than items"),
    ],
)
def test_sampler_keeps_the_joint_distribution(lasso, missing):
    assert largest_z(lasso, missing, 40_000) < Z_LIMIT


@pytest.mark.parametrize(("lasso", "missing"), [(False, gaps(9, 0)), (True, gaps(6, 4))])
def test_peeters_sampler_keeps_the_joint_distribution(lasso, missing):
    assert largest_z(lasso, missing, 40_000, standardized=True) < Z_LIMIT


def test_rescaling_an_inverse_wishart_as_the_slides_do_fails():
    def rescaled(state, model, n, rng):
        draw_factor_covariance(state, model._replace(factor_scale=1.0), n, rng)
        sds = np.sqrt(np.diagonal(state.factor_cov))
        state.factor_cov[:] /= np.outer(sds, sds)

    assert largest_z(False, gaps(9, 0), 10_000, rescaled, standardized=True) > Z_LIMIT


def one_row_too_many(state, model, n, rng):
    draw_residual_variances(state, model, n + 1, rng)


def scales_for_another_penalty(state, model, n, rng):
    state.penalty[0] *= 2
    draw_lasso_scales(state, rng)
    state.penalty[0] /= 2
    draw_residual_precision(state, n, False, rng)


@pytest.mark.parametrize(
    ("lasso", "broken_step"), [(False, one_row_too_many), (True, scales_for_another_penalty)]
)
def test_a_broken_step_fails(lasso, broken_step):
    assert largest_z(lasso, gaps(9, 0), 10_000, broken_step) > Z_LIMIT
