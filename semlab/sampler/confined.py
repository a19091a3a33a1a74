"""Chains for estimating masses: run in the caller's time, and kept inside a region if given."""

import itertools
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler import inputs
from semlab.sampler.chains import require_finite
from semlab.sampler.kernels.state import Observations, Region, State
from semlab.sampler.kernels.sweep import advance
from semlab.sampler.preparation import prepare
from semlab.sampler.starts import dispersed_start

CHAINS = 4
_SETTLING = 200  # sweeps discarded at the start
_SLICE = 250  # sweeps between looks at `cancel`


def batches(
    problem: Problem,
    rng: np.random.Generator,
    rows: int,
    thin: int,
    cancel: threading.Event,
    within: tuple[Region, np.ndarray] | None = None,
) -> Iterator[np.ndarray]:
    """Endless successive draws (chain, row, parameter), one row every `thin` sweeps.

    `within` is a region, and for each chain a draw inside it to start from.
    Raises CancelledError once `cancel` is set.
    """
    while not prepare().done():
        if cancel.wait(0.05):
            raise CancelledError
    prepare().result()
    stored = problem.table.stored
    data, model = inputs.observations(problem.data.scores), inputs.structure(problem)
    layout, rngs = inputs.layout(problem, stored), rng.spawn(CHAINS)
    if within is None:
        chains = [(dispersed_start(problem, data, each), inputs.everywhere()) for each in rngs]
    else:
        states = [_state_at(problem, data, draw) for draw in within[1]]
        chains = [(state, _own_copy(within[0], state)) for state in states]

    def run(chain: int, sweeps: int, every: int, draws: np.ndarray) -> None:
        (state, region), latest = chains[chain], np.empty(len(stored))
        for start in range(0, sweeps, _SLICE):
            if cancel.is_set():
                raise CancelledError
            stop = min(start + _SLICE, sweeps)
            advance(
                state, data, model, region, rngs[chain], layout, start, stop, every, draws, latest
            )

    def run_all(sweeps: int, every: int) -> np.ndarray:
        draws = np.empty((CHAINS, sweeps // every + 1, len(stored)))
        with ThreadPoolExecutor(CHAINS, thread_name_prefix="semlab-mass") as pool:
            try:
                list(pool.map(lambda chain: run(chain, sweeps, every, draws[chain]), range(CHAINS)))
            except KeyboardInterrupt:
                cancel.set()
                raise
        require_finite(draws[:, -1], stored)
        return draws[:, 1:]

    run_all(_SETTLING, _SETTLING)
    return (run_all(rows * thin, thin) for _ in itertools.count())


def _state_at(problem: Problem, data: Observations, draw: np.ndarray) -> State:
    loadings, factor_cov, residual_cov, intercepts = problem.as_sampled(draw)
    return inputs.new_state(data, intercepts[:, 0], loadings, factor_cov, residual_cov)


def _own_copy(region: Region, state: State) -> Region:
    """The region with this chain's own working arrays, in the order of `undo_if_outside`."""
    matrices = (
        state.factor_cov,
        state.factor_precision,
        state.residual_cov,
        state.residual_precision,
    )
    kept = np.concatenate([*(matrix.ravel() for matrix in matrices), state.intercepts])
    return region._replace(values=region.values.copy(), kept=kept)
