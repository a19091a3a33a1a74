"""The chains of one run, advanced side by side on threads."""

import time
from collections.abc import Sequence

import numpy as np

from semlab.errors import SemlabError
from semlab.model.parameters import Parameter
from semlab.model.problem import Problem
from semlab.sampler.chain import Chain, Setup, is_plain
from semlab.sampler.cores import Turn
from semlab.sampler.history import History
from semlab.sampler.kernels.state import FIRST_THRESHOLD_MOVE, HAMILTONIAN_MOVE, SCORES_MOVE
from semlab.sampler.modes import Search, find_modes
from semlab.sampler.settings import Settings
from semlab.sampler.starts import check_fixed_covariances, dispersed_start
from semlab.wording import listing

_CHAIN_STREAM, REPLICATE_STREAM, SPLITTING_STREAM, SCORES_STREAM = range(4)
IMPUTING_STREAM, BASELINE_STREAM = 4, 5


def side_rng(seed: int, stream: int) -> np.random.Generator:
    """Random numbers for work done after a run, apart from every chain's."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[stream]))


def require_finite(draws: np.ndarray, stored: Sequence[Parameter]) -> None:
    broken = np.flatnonzero(~np.isfinite(draws).all(axis=0)).tolist()
    if broken:
        raise SemlabError(
            "The sampler ran out of numerical precision at "
            f"{listing((stored[at].name for at in broken), most=3)}. Look for extreme "
            "priors, extreme fixed values, or items that nearly duplicate each other."
        )


class Chains:
    """Each chain has its own state and generator, so its draws depend on the seed alone."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        settings.check_suits(problem)
        self._table, self._stored = problem.table, problem.table.stored
        self._problem, self._settings = problem, settings
        self._chains: list[Chain] = []
        self.plain = is_plain(problem.table, settings.method)
        self.history = History(settings, len(self._stored))
        check_fixed_covariances(problem)

    def start(self) -> Search:
        """Look for modes, and put the chains around the main one. The kernels must be ready."""
        settings, search = self._settings, find_modes(self._problem, self.plain)
        problem = search.problem
        setup = Setup.of(problem, settings.method, settings.least_warmup, search.strength)
        root = np.random.SeedSequence(settings.seed, spawn_key=[_CHAIN_STREAM])
        self._chains = [
            Chain(setup, dispersed_start(problem, setup.unknowns, rng, search.centre), rng)
            for rng in map(np.random.default_rng, root.spawn(settings.chains))
        ]
        return search

    def _acceptance(self) -> dict[str, float]:
        """The mean chance with which each Metropolis move was accepted, once tuning was over."""
        names = {SCORES_MOVE: "factor scores"} if self._table.factors else {}
        names[HAMILTONIAN_MOVE] = "Hamiltonian step"
        for at, item in enumerate(self._table.items):
            names[FIRST_THRESHOLD_MOVE + at] = f"thresholds of {item}"
        moves = np.array([chain.state.moves for chain in self._chains])
        tried, accepted = moves["tried"].sum(axis=0), moves["accepted"].sum(axis=0)
        return {name: float(accepted[at] / tried[at]) for at, name in names.items() if tried[at]}

    def advance(self, sweeps: int, turn: Turn) -> None:
        """Run every chain for this many sweeps, or as many as fit before the next thinning."""
        history = self.history
        start = history.sweeps
        stop = min(start + sweeps, history.make_room())
        latest = np.empty((len(self._chains), len(self._stored)))

        def run(at: int) -> float:
            began = time.thread_time()
            self._chains[at].advance(start, stop, history.thin, history.rows[at], latest[at])
            return time.thread_time() - began

        history.seconds += sum(turn.each_chain(run))
        require_finite(latest, self._stored)
        if stop == 0:
            history.rows[:, 0] = latest
        history.commit(stop, latest, self._acceptance())
