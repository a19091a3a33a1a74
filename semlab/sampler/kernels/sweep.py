"""A sweep of the Gibbs sampler, and a batch of sweeps that stores its draws."""

import numpy as np
from numpy.random import Generator

from semlab.model.table import Kind
from semlab.sampler.kernels.compiling import inner, kernel, pasted
from semlab.sampler.kernels.factors import draw_factor_covariance, draw_factor_scores
from semlab.sampler.kernels.lasso import draw_lasso_scales, draw_penalty, draw_residual_precision
from semlab.sampler.kernels.measurement import (
    draw_intercepts,
    draw_loadings,
    draw_residual_variances,
)
from semlab.sampler.kernels.missing import draw_missing_values
from semlab.sampler.kernels.products import update_products
from semlab.sampler.kernels.state import Layout, Observations, State, Structure


@pasted
def sweep(state: State, data: Observations, model: Structure, rng: Generator) -> None:
    """Draw every unknown once from its conditional distribution."""
    draw_factor_scores(state, data, rng)
    draw_missing_values(state, data, rng)
    update_products(state, data)
    draw_intercepts(state, model, data.n, rng)
    draw_loadings(state, model, rng)
    draw_factor_covariance(state, model, data.n, rng)
    if model.lasso:
        draw_penalty(state, model, rng)
        draw_lasso_scales(state, rng)
        draw_residual_precision(state, data.n, rng)
    else:
        draw_residual_variances(state, model, data.n, rng)


@kernel
def advance(
    state: State,
    data: Observations,
    model: Structure,
    rng: Generator,
    layout: Layout,
    start: int,
    stop: int,
    thin: int,
    draws: np.ndarray,
    latest: np.ndarray,
) -> None:
    """Go from sweep `start` to `stop`. Sweep thin × r goes to draws[r], the last to `latest`."""
    for number in range(start + 1, stop + 1):
        sweep(state, data, model, rng)
        if number % thin == 0:
            _record(state, layout, draws[number // thin])
    _record(state, layout, latest)


@inner
def _record(state: State, layout: Layout, draw: np.ndarray) -> None:
    for at in range(len(draw)):
        kind, row, column = layout.kind[at], layout.row[at], layout.column[at]
        if kind == Kind.LOADING.value:
            value = state.loadings[row, column]
        elif kind == Kind.FACTOR_COV.value:
            value = state.factor_cov[row, column]
        elif kind == Kind.RESIDUAL_COV.value:
            value = state.residual_cov[row, column]
        elif kind == Kind.INTERCEPT.value:
            value = state.intercepts[row]
        else:
            value = state.penalty[0]
        draw[at] = layout.offset[at] + layout.scale[at] * value
