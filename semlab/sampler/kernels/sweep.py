"""Sweeps of the Gibbs sampler: the steps in their order."""

from typing import Any

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.bounded import draw_factor_correlations
from semlab.sampler.kernels.compiling import kernel
from semlab.sampler.kernels.factors import draw_factor_covariance, draw_factor_scores
from semlab.sampler.kernels.lasso import draw_lasso_scales, draw_penalty, draw_residual_precision
from semlab.sampler.kernels.measurement import (
    draw_intercepts,
    draw_loadings,
    draw_residual_variances,
)
from semlab.sampler.kernels.missing import draw_missing_values
from semlab.sampler.kernels.products import update_products
from semlab.sampler.kernels.region import read, undo_if_outside
from semlab.sampler.kernels.state import Layout, Observations, Region, State, Structure


@kernel
def advance(
    state: State,
    data: Observations,
    model: Structure,
    region: Region,
    rng: Generator,
    layout: Layout,
    start: int,
    stop: int,
    thin: int,
    draws: np.ndarray,
    latest: np.ndarray,
) -> None:
    """Go from sweep `start` to `stop`, drawing every unknown once from its conditional in each.

    Sweep thin × r is stored in draws[r], and the last in `latest`. In an ordinary run the region
    is everything, and `undo_if_outside` does nothing. (The sweep is not a function of its own
    because each level of calls adds seconds of compiling.)
    """
    confined = region.n_constraints > 0
    standardize: Any = np.bool_(False)  # a literal would have `read` compiled once more
    for number in range(start + 1, stop + 1):
        draw_factor_scores(state, data, rng)
        draw_missing_values(state, data, rng)
        update_products(state, data)
        draw_intercepts(state, model, data.n, rng)
        undo_if_outside(state, region)
        draw_loadings(state, model, region, rng)
        if not model.standardized:
            draw_factor_covariance(state, model, data.n, rng)
            undo_if_outside(state, region)
        if (model.standardized or confined) and not model.orthogonal:
            draw_factor_correlations(state, model, region, data.n, rng)
            undo_if_outside(state, region)  # it never is; this notes the new Φ
        if model.lasso:
            draw_penalty(state, model, rng)
            draw_lasso_scales(state, rng)
            # A pass over the columns is reversible only if it may go either way.
            draw_residual_precision(state, data.n, confined and rng.random() < 0.5, rng)
        else:
            draw_residual_variances(state, model, data.n, rng)
        undo_if_outside(state, region)
        if number % thin == 0:
            read(state, layout, standardize, draws[number // thin])
    read(state, layout, standardize, latest)
