"""A run in the background: pacing, pausing, and deciding when to stop.

One thread leads. In its turn it has all chains do a batch of sweeps, then looks at its orders.
Batches are sized by the clock, but convergence is checked at sweep numbers that are fixed in
advance, so neither timing nor pauses can change the draws or where they end.
"""

import math
import threading
import time
from enum import Enum, auto

from semlab.model.problem import Problem
from semlab.sampler.chains import Chains
from semlab.sampler.convergence import Diagnostics, check
from semlab.sampler.cores import Turn
from semlab.sampler.history import History, Sample
from semlab.sampler.kernels.state import Method
from semlab.sampler.modes import Mode
from semlab.sampler.preparation import await_kernels, waiting_message
from semlab.sampler.settings import Settings

_BATCH_SECONDS = 0.04
_QUEUE_SECONDS = 0.2  # between looks at the orders, while it waits for its turn
# Sweeps after the least warm-up.
_FIRST_CHECK = {Method.AUTO: 500, Method.GIBBS: 2000, Method.GIBBS_MH: 2000}
_CHECK_GROWTH = 1.25


class Ending(Enum):
    CONVERGED = auto()
    LAST_SWEEP = auto()  # the fixed length, or the cap
    STOPPED = auto()
    FAILED = auto()


class Runner:
    """Starts at once. Orders (`pause`, `resume`, `step`, `stop`, `pace`) never block."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        *,
        speed: float | None = None,
        paused: bool = False,
    ) -> None:
        self.problem, self.settings = problem, settings
        self.modes: list[Mode] = []  # found, with the problem's keys, before the first sweep
        self._chains = Chains(problem, settings)
        self.history = self._chains.history
        self.ending: Ending | None = None
        self.error: Exception | None = None
        self.diagnostics: Diagnostics | None = None  # of the last check, perhaps of a few only
        self._orders = threading.Condition()
        self._speed, self._paused = speed, paused
        self._steps = 0
        self._stopping = self._working = False
        self._batch_began, self._turn = -math.inf, Turn(settings.chains)
        self._thread = threading.Thread(target=self._lead, name="semlab-run", daemon=True)
        self._thread.start()

    @property
    def paused(self) -> bool:
        return self._paused and self.ending is None

    @property
    def at_rest(self) -> bool:
        """Whether the draws will stay as they are until the next order."""
        with self._orders:
            waiting = self._paused and not self._steps and not self._working
            return self.ending is not None or (waiting and not self._stopping)

    def pause(self) -> None:
        self._order(_paused=True)

    def resume(self) -> None:
        self._order(_paused=False, _steps=0)

    def step(self) -> None:
        """Pause, and do one sweep."""
        with self._orders:
            self._order(_paused=True, _steps=self._steps + 1)

    def stop(self) -> None:
        self._order(_stopping=True)

    def pace(self, speed: float | None) -> None:
        """Do this many sweeps a second, or with None as many as possible."""
        self._order(_speed=speed)

    def wait_for_rest(self) -> None:
        with self._orders:
            self._orders.wait_for(lambda: self.at_rest or not self._paused)

    def join(self, timeout: float | None = None) -> bool:
        """Wait for the run and its threads to end; say whether they have."""
        # Waiting on `ending` first keeps Ctrl-C out of Thread.join, which it can confuse.
        with self._orders:
            ended = self._orders.wait_for(lambda: self.ending is not None, timeout)
        if ended:
            self._thread.join()
        return ended

    def progress(self) -> float:
        """The share of the run that is done; a guess, unless its length is fixed."""
        if self.ending in (Ending.CONVERGED, Ending.LAST_SWEEP):
            return 1.0
        share = self.history.sweeps / self.settings.last_sweep
        if self.diagnostics is not None:
            share = max(share, 0.95 * self.diagnostics.closeness(self.settings.ess))
        return share

    def activity(self) -> str:
        """What the run is doing, in words."""
        history = self.history
        if not history.has_started:
            return waiting_message(self._chains.plain)
        if place := self._turn.place:
            at = f", at sweep {history.sweeps:,}" if history.sweeps else ""
            return f"Waiting for a turn: number {place} in the queue{at}"
        if history.sweeps <= history.warmup:
            verb = "Paused in warm-up" if self.paused else "Warming up"
            return (
                f"{verb}: sweep {history.sweeps:,} of {history.warmup:,}{history.acceptance_words}"
            )
        figures = f", {self.diagnostics}" if self.diagnostics else ""
        figures += history.acceptance_words
        return f"{'Paused' if self.paused else 'Sampling'}: sweep {history.sweeps:,}{figures}"

    def _order(self, **changes: object) -> None:
        with self._orders:
            vars(self).update(changes)
            self._orders.notify_all()

    def _lead(self) -> None:
        try:
            with self._turn:
                ready = await_kernels(self._chains.plain, lambda: self._stopping)
                ending = self._sample() if ready else Ending.STOPPED
        except Exception as error:
            self._order(error=error, ending=Ending.FAILED)
        else:
            self._order(ending=ending)

    def _sample(self) -> Ending:
        settings, history = self.settings, self.history
        self.problem, _, self.modes = self._chains.start()
        self._chains.advance(0, self._turn)
        between, batch = _FIRST_CHECK[settings.method], 1
        while history.sweeps < settings.last_sweep:
            goal = settings.last_sweep
            if settings.draws is None:
                goal = min(goal, settings.least_warmup + between)
            while history.sweeps < goal:
                sweeps = self._next_batch(min(batch, goal - history.sweeps))
                if not sweeps:
                    return Ending.STOPPED
                self._chains.advance(sweeps, self._turn)
                rate = sweeps / max(time.monotonic() - self._batch_began, 1e-6)
                batch = max(1, int(min(rate * _BATCH_SECONDS, 8 * batch)))
            if settings.draws is None:
                draws = history.sample().draws[:, :, : len(self.problem.table.free)]
                self.diagnostics = check(draws, settings.ess)
                if not self.diagnostics.failing(settings.ess).any():
                    return Ending.CONVERGED
                between = int(between * _CHECK_GROWTH)
        return Ending.LAST_SWEEP

    def _next_batch(self, most: int) -> int:
        """Wait until the orders and the queue allow some sweeps, and say how many; 0 means stop."""
        while sweeps := self._ordered(most):
            if self._paused or self._turn.take(_QUEUE_SECONDS):  # a single step need not queue
                break
        self._batch_began = time.monotonic()
        return sweeps

    def _ordered(self, most: int) -> int:
        with self._orders:
            self._order(_working=False)
            while not self._stopping:
                if self._steps:
                    self._steps -= 1
                    sweeps, delay = 1, 0.0
                elif self._paused:
                    self._turn.leave()
                    self._orders.wait()
                    continue
                elif self._speed:
                    sweeps = min(most, math.ceil(self._speed * _BATCH_SECONDS))
                    delay = self._batch_began + sweeps / self._speed - time.monotonic()
                else:
                    sweeps, delay = most, 0.0
                if delay <= 0:
                    self._working = True
                    return sweeps
                self._turn.leave()
                self._orders.wait(delay)
            return 0


class FinishedRun(Runner):
    """A run that was stored. It has no threads, and orders do nothing to it."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        sample: Sample,
        ending: Ending,
        modes: list[Mode],
    ) -> None:
        self.problem, self.settings, self.ending, self.modes = problem, settings, ending, modes
        self.history = History.of_sample(sample, settings)
        self.error = self.diagnostics = None
        self._orders = threading.Condition()
        self._paused = self._stopping = self._working = False
        self._steps, self._turn = 0, Turn(settings.chains)
