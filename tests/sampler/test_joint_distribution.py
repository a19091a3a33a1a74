"""Geweke's (2004) test: two ways to simulate parameters and data must have one distribution.

One draws parameters from the prior and data given them, without the sampler's code. The other
alternates a sweep of the sampler with fresh data, and keeps that distribution only if every step
is right.
"""

import functools

import numpy as np
import pytest
from priors_by_hand import prior_draws
from small_models import CASES, answers_of, chain_for, simulate

from semlab import diagnostics
from semlab.model.parameters import Matrices
from semlab.sampler.flow import by_pattern
from semlab.sampler.kernels.covariances import draw_variances, draw_wishart_blocks
from semlab.sampler.kernels.filling import fill_rows
from semlab.sampler.kernels.lasso import draw_lasso_scales, draw_residual_precision
from semlab.sampler.kernels.ordinal import draw_underlying, expect_underlying
from semlab.sampler.kernels.products import residual_products
from semlab.sampler.kernels.state import Method
from semlab.sampler.kernels.sweep import advance, advance_plain

ITERATIONS = 25_000
Z_LIMIT = 4


def statistics(table, draws, whitened):
    """Bounded functions of the parameters, and of how they sit with the data, and their squares."""
    products = (whitened @ whitened.mT)[:, *np.triu_indices(len(table.items))] / whitened.shape[2]
    bounded = np.arctan(np.hstack([draws, whitened.mean(axis=2), products]))
    return np.hstack([bounded, bounded**2])


def whiten(matrices, rows):
    (means, cov), p = matrices.moments(), rows.shape[2]
    return np.linalg.solve(np.linalg.cholesky(cov[:, :p, :p]), (rows - means[:, None, :p]).mT)


@functools.lru_cache(maxsize=2)
def directly(name, count):
    case, rng = CASES[name], np.random.default_rng(count)
    problem, p = case.problem, len(case.problem.table.items)
    draws = prior_draws(case, count, rng)
    matrices = problem.table.matrices(draws)
    rows = simulate(matrices, len(case.gaps(p)), rng)[..., :p]
    return draws[0], statistics(problem.table, draws, whiten(matrices, rows))


def fill_gaps(state, data, matrices, work, rng):
    means, cov = Matrices(*matrices).moments()
    precision, state.joint[:] = np.linalg.inv(cov[:4, :4]), 0.0
    state.joint[1:5, 0], state.joint[1:5, 1:5] = -precision @ means[:4], precision
    fill_rows(state, data, work, 1, rng)


def largest_z(name, method, iterations=ITERATIONS, extra_step=None):
    case, rng = CASES[name], np.random.default_rng(iterations + 1)
    first, direct = directly(name, iterations)
    table, chain = case.problem.table, chain_for(case, method, first, rng)
    state, (unknowns, data, places, schedule, _), p = chain.state, chain.setup, len(table.items)
    gaps, root, rooted = case.gaps(p), data.n_root, data.n_root + data.n_spare
    context = state, data, unknowns.structure, chain.region, chain.work, chain.flow, schedule, rng
    kernel = advance_plain if chain.region is None else advance
    sweep = next(iter(kernel.overloads.values())).entry_point  # skips the slow check of types
    matrices = state.equations[:, 0], state.equations[:, 1:], state.cov, state.thresholds
    draws, path, unused = np.empty((iterations, len(places))), [], np.empty((1, 0))
    for number in range(iterations):
        # Missing values, underlying values and scores are unknowns too: the chain holds these.
        rows = np.column_stack([np.ones(len(gaps)), simulate(matrices, len(gaps), rng)])
        state.values[:, root : len(data.rows)] = rows[rooted:].T
        rows = rows[:, : 1 + p]
        if root:
            state.values[: 1 + p, :root] = np.linalg.qr(rows[:rooted], mode="r").T
        if table.ordinal:
            data.answers[:] = answers_of(rows[:, 1:], state.thresholds, table, gaps).T
            data.counts[:] = (data.answers[:, :, None] == np.arange(data.counts.shape[1])).sum(
                axis=1
            )
        if schedule.grouped:
            data.rows[:root] = state.values[: 1 + p, :root].T
            data.rows[root:, 1:] = np.where(gaps, 0.0, rows[:, 1:])[rooted:]
            chain.flow.patterns[:] = by_pattern(data, True)[0]
        chain.flow.known[0] = np.nan
        sweep(*context, places, number, number + 1, 2 * iterations, unused, draws[number])
        if extra_step:
            residual_products(state, chain.work.squares[0])
            extra_step(state, data, unknowns.structure, chain.region, chain.work, rng)
            sweep(*context, places, 0, 0, 1, unused, draws[number])
        if schedule.grouped:  # the gaps are left out of the chain, so fill them in afresh
            fill_gaps(state, data, matrices, chain.work, rng)
        rows[rooted:] = state.values[: 1 + p, root : len(data.rows)].T
        path.append([rows[:, 1:], *(matrix.copy() for matrix in matrices)])
    rows, *parts = map(np.array, zip(*path, strict=True))
    chained = statistics(table, draws, whiten(Matrices(*parts), rows))

    ess = np.array([diagnostics.ess_bulk(column[None]) for column in chained.T])
    error = np.sqrt(direct.var(axis=0) / len(direct) + chained.var(axis=0) / ess)
    if ess.min() <= 150 and not extra_step:
        return np.inf  # too few effective draws to tell, which does not count as passing
    return np.abs((chained.mean(axis=0) - direct.mean(axis=0)) / error).max()


QUICK = ("diagonal", "ordinal, lasso", "symmetric, no markers")  # the others run with -m slow


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *(
            pytest.param(
                name,
                method,
                id=f"{name}; {method.name}",
                marks=[pytest.mark.slow] * (name not in QUICK),
            )
            for name in CASES
            for method in (Method.GIBBS, Method.AUTO)
            if method == Method.AUTO or name not in ("no residual", "gaps by pattern")
        ),
        pytest.param("ordinal, regressions", Method.GIBBS_MH, id="ordinal, regressions; GIBBS_MH"),
        pytest.param("symmetric, second order", Method.GIBBS_MH, id="symmetric; GIBBS_MH"),
    ],
)
def test_sampler_keeps_the_joint_distribution(name, method):
    """Among thousands of statistics one may pass the limit by chance, so a fresh and longer run
    then decides. A real fault would double its z there."""
    assert largest_z(name, method) < Z_LIMIT or largest_z(name, method, 4 * ITERATIONS) < Z_LIMIT


def rescaled_as_in_the_slides(state, data, model, region, work, rng):
    blocks = model.blocks.copy()
    blocks.correlations, blocks.scale = False, 1.0
    draw_wishart_blocks(state, model._replace(blocks=blocks), region, work, data.n, rng)
    sds = np.sqrt(np.diagonal(state.cov)[4:])
    state.cov[4:, 4:] /= np.outer(sds, sds)
    state.precision[4:, 4:] = np.linalg.inv(state.cov[4:, 4:])


def one_row_too_many(state, data, model, region, work, rng):
    draw_variances(state, model, region, work, data.n + 1, rng)


def scales_for_another_penalty(state, data, model, region, work, rng):
    state.penalty[0] *= 2
    draw_lasso_scales(state, model, rng)
    state.penalty[0] /= 2
    draw_residual_precision(state, model, work, data.n, False, rng)


def underlying_values_too_spread(state, data, model, region, work, rng):
    sd = expect_underlying(state, 0, work.column)
    draw_underlying(state, data, 0, work.column, 1.2 * sd, rng)


@pytest.mark.parametrize(
    ("name", "broken_step"),
    [
        ("Peeters", rescaled_as_in_the_slides),
        ("diagonal", one_row_too_many),
        ("lasso", scales_for_another_penalty),
        ("ordinal, regressions", underlying_values_too_spread),
    ],
)
def test_a_broken_step_fails(name, broken_step):
    assert largest_z(name, Method.GIBBS, 5000, broken_step) > Z_LIMIT
