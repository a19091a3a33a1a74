"""Sweeps of the sampler: the steps in their order."""

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import align_signs
from semlab.sampler.kernels.climbing import probe
from semlab.sampler.kernels.coefficients import draw_coefficients
from semlab.sampler.kernels.collapsed import collapse_joint
from semlab.sampler.kernels.compiling import NO, kernel
from semlab.sampler.kernels.covariances import (
    draw_factor_correlations,
    draw_variances,
    draw_wishart_blocks,
)
from semlab.sampler.kernels.declared import draw_declared_covariances
from semlab.sampler.kernels.factors import draw_factor_scores, update_joint, walk_factor_scores
from semlab.sampler.kernels.hamiltonian import hamiltonian_step
from semlab.sampler.kernels.lasso import draw_lasso_scales, draw_penalty, draw_residual_precision
from semlab.sampler.kernels.missing import draw_missing_values
from semlab.sampler.kernels.ordinal import draw_thresholds, draw_underlying, expect_underlying
from semlab.sampler.kernels.products import residual_products, update_products
from semlab.sampler.kernels.reading import read
from semlab.sampler.kernels.region import (
    is_confined,
    is_inside,
    remember_covariances,
    restore_covariances,
)
from semlab.sampler.kernels.rescaling import restore_scales
from semlab.sampler.kernels.state import (
    Hamiltonian,
    Method,
    Observations,
    Region,
    Schedule,
    State,
    Work,
)
from semlab.sampler.kernels.structure import Structure
from semlab.sampler.kernels.symmetric import log_symmetric_prior, symmetric_height
from semlab.sampler.kernels.warping import update_gram

_COWLES_EVERY = 16  # sweeps of "auto", in which the Hamiltonian step moves the thresholds as well


def _advance(
    state: State,
    data: Observations,
    model: Structure,
    region: Region | None,
    work: Work,
    flow: Hamiltonian,
    schedule: Schedule,
    rng: Generator,
    places: np.ndarray,
    start: int,
    stop: int,
    thin: int,
    draws: np.ndarray,
    latest: np.ndarray,
) -> None:
    """Sweep from `start` to `stop`, storing sweep thin × r in draws[r] and the last in `latest`.

    A Gibbs sweep draws every unknown once from its conditional. "auto" leaves the factor scores
    out when it fills in the rows, takes a Hamiltonian step, and adds the Gibbs steps now and then.
    With no `region` the rarer steps are left out when compiling, for `advance_plain`.
    (The sweep is not a function of its own because each level of calls adds seconds of compiling.)
    """
    auto = schedule.method == Method.AUTO.value
    rows_vary = len(data.rows) > data.n_root and not schedule.grouped
    restore_scales(state, model, work)
    for number in range(start + 1, stop + 1):
        tuning = number <= schedule.tune_until
        gibbs = not auto or number <= schedule.gibbs_until or number % schedule.gibbs_every == 0

        # The rows
        if auto and rows_vary:
            collapse_joint(state, model, work)
        elif not auto:
            update_joint(state, model, work)
        if schedule.method == Method.GIBBS.value:
            draw_factor_scores(state, data, work, rng)
        if not schedule.grouped:
            draw_missing_values(state, data, work, rng)
        if region is not None:
            if schedule.method == Method.GIBBS_MH.value:
                walk_factor_scores(state, data, work, tuning, rng)
            for item in range(model.p):
                if model.variables[item].categories > 0:
                    sd = expect_underlying(state, item, work.column)
                    cowles = not auto or number % _COWLES_EVERY == 0
                    if cowles and model.variables[item].categories > 3:
                        draw_thresholds(state, data, model, region, work, item, sd, tuning, rng)
                    draw_underlying(state, data, item, work.column, sd, rng)

        # The parameters, all at once
        if auto and flow.visited.shape[2] > 0:
            if rows_vary or (number == start + 1 and not schedule.grouped):
                update_gram(state, data, flow)
            row = number - 1 if tuning else -1
            hamiltonian_step(state, data, model, region, work, flow, row, rng)
        if gibbs and schedule.grouped:
            collapse_joint(state, model, work)
            draw_missing_values(state, data, work, rng)
        if auto and gibbs:
            update_joint(state, model, work)
            draw_factor_scores(state, data, work, rng)

        # The parameters, one conditional after another
        if gibbs:
            update_products(state)
            draw_coefficients(state, model, region, work, rng)
            residual_products(state, work.squares[0])
            draw_wishart_blocks(state, model, region, work, data.n, rng)
            draw_variances(state, model, region, work, data.n, rng)
            draw_declared_covariances(state, model, region, work, data.n, rng)
            if region is not None:
                confined, coupled = is_confined(region), model.lasso_coupled
                if model.standardized or confined:
                    draw_factor_correlations(state, model, region, work, data.n, rng)
                if len(model.lasso_items) > 0:
                    draw_penalty(state, model, rng)
                    draw_lasso_scales(state, model, rng)
                    remember_covariances(state, region)
                    # A pass over the columns is reversible only if it may go either way.
                    backwards = (confined or coupled) and rng.random() < 0.5
                    height = symmetric_height(state, model, work, coupled, rng)
                    draw_residual_precision(state, model, work, data.n, backwards, rng)
                    refused = coupled and not log_symmetric_prior(state, model, work) > height
                    if refused or not is_inside(state, model, region, work):
                        restore_covariances(state, region)
            restore_scales(state, model, work)

        if align_signs(state, model) or gibbs or rows_vary:
            flow.known[0] = np.nan
        if number == schedule.tune_until:
            for move in state.moves:
                move.tried, move.accepted = 0, 0.0
        if number % thin == 0:
            read(state, model, work, places, NO, draws[number // thin])
    read(state, model, work, places, NO, latest)
    if len(flow.probes) > 0:
        update_gram(state, data, flow)
        probe(state, data, model, work, flow, places, draws)


advance = kernel(_advance)
# Enough for continuous items without the lasso, and ready in half the time.
advance_plain = kernel(_advance, "plain")
