"""The chains of one run, advanced side by side on threads."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from semlab.errors import SemlabError
from semlab.model.problem import Problem
from semlab.model.table import Parameter
from semlab.sampler import inputs
from semlab.sampler.history import History
from semlab.sampler.kernels.sweep import advance
from semlab.sampler.settings import Settings
from semlab.sampler.starts import dispersed_start
from semlab.wording import listing

_CHAIN_STREAM, REPLICATE_STREAM, SPLITTING_STREAM = range(3)


def side_rng(seed: int, stream: int) -> np.random.Generator:
    """Random numbers for work done after a run, apart from every chain's."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[stream]))


def require_finite(draws: np.ndarray, stored: Sequence[Parameter]) -> None:
    broken = np.flatnonzero(~np.isfinite(draws).all(axis=0)).tolist()
    if broken:
        raise SemlabError(
            "The sampler ran out of numerical precision at "
            f"{listing((stored[at].name for at in broken), most=3)}. Look for extreme "
            "priors, extreme fixed loadings, or items that nearly duplicate each other."
        )


class Chains:
    """Each chain has its own state and generator, so its draws depend on the seed alone."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._stored = problem.table.stored
        self._data = inputs.observations(problem.data.scores)
        self._model = inputs.structure(problem)
        self._layout = inputs.layout(problem, self._stored)
        self._region = inputs.everywhere()
        root = np.random.SeedSequence(settings.seed, spawn_key=[_CHAIN_STREAM])
        self._rngs = [np.random.default_rng(child) for child in root.spawn(settings.chains)]
        self._states = [dispersed_start(problem, self._data, rng) for rng in self._rngs]
        self.history = History(settings, len(self._stored))

    def advance(self, sweeps: int, pool: Executor) -> None:
        """Run every chain for this many sweeps, or as many as fit before the next thinning."""
        history = self.history
        start = history.sweeps
        stop = min(start + sweeps, history.make_room())
        latest = np.empty((len(self._states), len(self._stored)))

        def run(chain: int) -> None:
            context = self._states[chain], self._data, self._model, self._region, self._rngs[chain]
            stores = history.rows[chain], latest[chain]
            advance(*context, self._layout, start, stop, history.thin, *stores)

        list(pool.map(run, range(len(latest))))
        require_finite(latest, self._stored)
        if stop == 0:
            history.rows[:, 0] = latest
        history.commit(stop, latest)
