"""The stored draws of all chains, thinned as they outgrow their room."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from semlab.sampler.settings import Settings

MEMORY_BUDGET = 256 * 2**20  # bytes of stored draws in one run
# An open-ended run needs few draws, since neighbouring sweeps say much the same, and each check
# of convergence has to sort them all.
_LEAST_ROWS = 2000
_ROWS_PER_ESS = 10


@dataclass(frozen=True, eq=False)
class Sample:
    """The draws after warm-up, as (chain, draw, parameter), in the data's units."""

    draws: np.ndarray
    sweeps: int
    warmup: int
    thin: int
    acceptance: dict[str, float]  # by Metropolis move
    lead: np.ndarray  # the stored rows before the draws, from the start


class History:
    """Row r of a chain holds sweep thin × r, from the start at row 0, warm-up included.

    When the rows are full every other one is dropped, so which sweeps are kept depends on the
    chains' length alone. One thread writes; any thread may read.
    """

    def __init__(self, settings: Settings, parameters: int) -> None:
        wanted = settings.last_sweep
        if settings.draws is None:
            wanted = min(wanted, max(_LEAST_ROWS, _ROWS_PER_ESS * settings.ess // settings.chains))
            wanted += settings.warmup or 0  # a long warm-up must not crowd out the draws
        affordable = MEMORY_BUDGET // (8 * settings.chains * parameters) - 1
        self._settings = settings
        self._lock = threading.Lock()
        self.rows = np.empty((settings.chains, 1 + max(2, min(wanted, affordable)), parameters))
        self.thin = 1
        self.sweeps = 0
        self.seconds = 0.0  # of processor time, in all chains
        self.acceptance: dict[str, float] = {}
        self._latest: np.ndarray | None = None

    @classmethod
    def of_sample(cls, sample: Sample, settings: Settings) -> Self:
        """The history of a run that is over."""
        history = cls(replace(settings, warmup=sample.warmup, last_sweep=0), sample.lead.shape[2])
        history.rows, history.thin = np.concatenate([sample.lead, sample.draws], 1), sample.thin
        if history.rows.size:
            history.commit(sample.sweeps, history.rows[:, -1], sample.acceptance)
        return history

    @property
    def has_started(self) -> bool:
        return self._latest is not None

    @property
    def has_draws(self) -> bool:
        """Whether any stored sweep lies after warm-up."""
        return self.sweeps // self.thin > self.warmup // self.thin

    @property
    def warmup(self) -> int:
        return self._settings.warmup_at(self.sweeps)

    @property
    def acceptance_words(self) -> str:
        """For a status line: how the factor scores' Metropolis step fares, if there is one."""
        rate = self.acceptance.get("factor scores")
        return "" if rate is None else f"; acceptance rate {rate:.0%}"

    def make_room(self) -> int:
        """Thin if the next sweep would not fit; return the last sweep that now does."""
        with self._lock:
            if self.sweeps + 1 >= self.rows.shape[1] * self.thin:
                for chain in self.rows:
                    kept = chain[::2]
                    chain[: len(kept)] = kept
                self.thin *= 2
            return self.rows.shape[1] * self.thin - 1

    def commit(self, sweeps: int, latest: np.ndarray, acceptance: dict[str, float]) -> None:
        """Show readers the rows up to this sweep, at which the chains stand at `latest`."""
        with self._lock:
            self.sweeps, self._latest, self.acceptance = sweeps, latest, acceptance

    def sample(self) -> Sample:
        with self._lock:
            rows = self.rows[:, : (self.sweeps // self.thin + 1) * self.has_started]
            lead, kept = (part.copy() for part in np.split(rows, [self.warmup // self.thin + 1], 1))
            return Sample(kept, self.sweeps, self.warmup, self.thin, self.acceptance, lead)

    def trace(self, columns: Sequence[int], most: int) -> tuple[np.ndarray, np.ndarray]:
        """Sweep numbers and values (chain, point, column), from the start to the latest sweep."""
        with self._lock:
            assert self._latest is not None
            count = (self.sweeps - 1) // self.thin + 1
            stride = 1 << (max(count - 1, 0) // (most - 1)).bit_length()
            values = self.rows[:, :count:stride][:, :, list(columns)]
            return (
                np.append(np.arange(0, count, stride) * self.thin, self.sweeps),
                np.concatenate([values, self._latest[:, None, list(columns)]], axis=1),
            )

    def recent(self, columns: Sequence[int], most: int) -> np.ndarray:
        """At most `most` draws a chain for a live view: after warm-up, or else the later half."""
        with self._lock:
            last = self.sweeps // self.thin
            first = min(self.warmup // self.thin + 1, (last + 1) // 2)
            stride = (last - first) // most + 1
            return self.rows[:, first : last + 1 : stride][:, :, list(columns)]
