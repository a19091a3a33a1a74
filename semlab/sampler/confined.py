"""Chains for estimating masses: run in the caller's time, and kept inside a region if given."""

import itertools
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from functools import partial

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.chains import require_finite
from semlab.sampler.cores import Turn
from semlab.sampler.kernels.state import Method, Region
from semlab.sampler.preparation import await_kernels
from semlab.sampler.starts import dispersed_start

CHAINS = 4
_SETTLING = 200  # sweeps discarded at the start
_SLICE = 250  # sweeps between looks at `cancel`, or fewer if they visit many values
_SLICE_VALUES = 500_000


def batches(
    problem: Problem,
    rng: np.random.Generator,
    rows: int,
    thin: int,
    cancel: threading.Event,
    within: tuple[Region, np.ndarray] | None = None,
) -> Iterator[np.ndarray]:
    """Endless successive draws (chain, row, parameter), one row every `thin` sweeps.

    `within` is a region, and for each chain a draw inside it to start from. Gibbs steps slide
    along a region's walls, so they are used alone unless they cannot move every parameter, or there
    are ordinal answers, for which they are slow.
    Raises CancelledError once `cancel` is set.
    """
    stored, rngs = problem.table.stored, rng.spawn(CHAINS)
    hard = problem.exact or problem.table.ordinal
    method = Method.AUTO if hard and len(problem.data.scores) else Method.GIBBS
    setup = Setup.of(problem, method, _SETTLING)
    setup = setup._replace(schedule=setup.schedule._replace(gibbs_every=1))
    if not await_kernels(setup.is_plain and within is None, cancel.is_set):
        raise CancelledError
    if within is None:
        chains = [
            Chain(setup, dispersed_start(problem, setup.unknowns, each), each) for each in rngs
        ]
    else:
        starts = zip(map(problem.as_sampled, within[1]), rngs, strict=True)
        chains = [Chain(setup, start, each, within[0]) for start, each in starts]
    stride = max(1, min(_SLICE, _SLICE_VALUES // (1 + setup.data.rows.size)))

    def run(sweeps: range, every: int, draws: np.ndarray, at: int) -> None:
        chains[at].advance(sweeps.start, sweeps.stop, every, draws[at], np.empty(len(stored)))

    def run_all(sweeps: int, every: int) -> np.ndarray:
        draws = np.empty((CHAINS, sweeps // every + 1, len(stored)))
        with Turn(CHAINS) as turn:
            for start in range(0, sweeps, stride):
                while not (cancel.is_set() or turn.take(0.2)):
                    pass
                if cancel.is_set():
                    raise CancelledError
                some = range(start, min(start + stride, sweeps))
                turn.each_chain(partial(run, some, every, draws))
        require_finite(draws[:, -1], stored)
        return draws[:, 1:]

    run_all(_SETTLING, _SETTLING)
    for chain in chains:
        chain.end_tuning()
    return (run_all(rows * thin, thin) for _ in itertools.count())
