"""Design analysis: what a study of each size would find, over many simulated samples."""

import contextlib
import secrets
import threading
import warnings
import weakref
from collections.abc import Iterable, Mapping
from concurrent import futures
from dataclasses import replace
from typing import Any, Self

import pandas as pd
from tqdm import tqdm

from semlab.errors import SemlabError
from semlab.fitting import has_audience
from semlab.model.model import Model, copy_of
from semlab.model.problem import Problem, pose
from semlab.results.summaries import check_level
from semlab.sampler.cores import CORES
from semlab.sampler.settings import checked_settings, whole
from semlab.study import tallies
from semlab.study.population import Population
from semlab.study.replication import Outcome, Protocol, failure, replicate
from semlab.templating import card
from semlab.theories.comparison import checked_weights, read_named
from semlab.theories.language import forms_of
from semlab.theories.prior import PriorMasses
from semlab.theories.space import Space

_REFERENCE_ROWS = 20_000  # of the sample that gives complexities their units
_MOST_REPLICATIONS = 1_000_000
_IN_FLIGHT = 1000  # tasks that a user's executor has at a time
_MOST_SWEEPS = 20_000  # by default, so that one hard sample does not hold up the rest
_POLL_SECONDS = 0.1
_SETTINGS = {"chains", "ess", "draws", "warmup", "max_sweeps", "sampler"}


class Design:
    """Replications that run in the background. Its tables hold those that have ended so far."""

    def __init__(self, work: "_Work", weights: Mapping[str, float]) -> None:
        self._work, self._weights = work, weights
        weakref.finalize(self, work.cancel.set)

    @property
    def seed(self) -> int:
        return self._work.protocol.seed

    @property
    def done(self) -> bool:
        return self._work.ended.is_set()

    @property
    def replications(self) -> pd.DataFrame:
        """One row each: `n`, `replication`, `seed`, `status`, `message`, `winner` and each bf."""
        return tallies.replications(self._outcomes(), self._work.protocol, self._weights)

    @property
    def wins(self) -> pd.DataFrame:
        """By n: the shares in which each theory wins, none does, or the fit gives no answer."""
        return tallies.wins(self._outcomes(), self._work.sizes, self._weights)

    @property
    def estimates(self) -> pd.DataFrame:
        """By n and parameter: truth, bias, RMSE, and the intervals' coverage, width and power."""
        return tallies.estimates(self._outcomes())

    @property
    def notes(self) -> list[str]:
        return tallies.notes(self._outcomes(), self._work.total, self.done)

    def wait(self) -> Self:
        while not self._work.ended.wait(_POLL_SECONDS):  # in slices, for Ctrl-C on Windows
            pass
        if self._work.error is not None:
            raise self._work.error
        return self

    def stop(self) -> Self:
        """End the study, and keep the replications that have ended."""
        self._work.cancel.set()
        return self.wait()

    def __repr__(self) -> str:
        return "\n".join(
            [self._heading, self.wins.round(3).to_string(), *(f"- {n}" for n in self.notes)]
        )

    def _repr_html_(self) -> str:
        return card(self._heading, self.wins, self.notes)

    @property
    def _heading(self) -> str:
        count = f"{len(self._work.outcomes):,} of {self._work.total:,} simulated studies"
        return f"Design analysis: shares by sample size, from {count}"

    def _outcomes(self) -> list[Outcome]:
        return sorted(self._work.outcomes.copy(), key=lambda each: (each.n, each.number))


class _Work:
    """Hands out replications. It does not refer to its Design, whose end can therefore end it."""

    def __init__(
        self, protocol: Protocol, reference: Problem, sizes: list[int], count: int, executor: Any
    ) -> None:
        self.protocol, self.sizes, self.total = protocol, sizes, count * len(sizes)
        self.outcomes: list[Outcome] = []
        self.error: Exception | None = None
        self.cancel, self.ended = threading.Event(), threading.Event()
        # Every size gets its first replication before any its second, so that a curve fills evenly.
        self._tasks = ((n, number) for number in range(1, count + 1) for n in sizes)
        arguments = reference, executor
        threading.Thread(
            target=self._lead, args=arguments, name="semlab-design", daemon=True
        ).start()

    def _lead(self, reference: Problem, executor: Any) -> None:
        try:
            with contextlib.suppress(futures.CancelledError):
                self.protocol = _with_complexities(self.protocol, reference, self.cancel)
                if executor is None:
                    with futures.ThreadPoolExecutor(
                        CORES, thread_name_prefix="semlab-study"
                    ) as pool:
                        self._hand_out(pool, 2 * CORES, self.cancel)
                else:
                    self._hand_out(executor, _IN_FLIGHT, None)
        except Exception as error:
            self.error = error
        finally:
            self.ended.set()

    def _hand_out(self, executor: Any, most: int, cancel: threading.Event | None) -> None:
        running: dict[futures.Future[Outcome], tuple[int, int]] = {}
        try:
            while not self.cancel.is_set():
                while len(running) < most and (task := next(self._tasks, None)):
                    running[executor.submit(replicate, self.protocol, *task, cancel)] = task
                if not running:
                    break
                futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED)
                for future in [each for each in running if each.done()]:
                    task = running.pop(future)
                    try:
                        self.outcomes.append(future.result())
                    except Exception as error:  # as when a worker dies
                        if not self.cancel.is_set():
                            self.outcomes.append(failure(*task, error))
        finally:
            for future in running:
                future.cancel()


def design(
    population: Population,
    sizes: Iterable[int] | int,
    replications: int = 100,
    *,
    theories: Mapping[str, str] | None = None,
    weights: Mapping[str, float] | None = None,
    model: Model | None = None,
    standardized: bool = True,
    prob: float = 0.95,
    executor: Any = None,
    seed: int | None = None,
    wait: bool = True,
    progress: bool | None = None,
    **settings: Any,
) -> Design:
    """Simulate and fit many samples of each size. Ctrl-C keeps the replications that have ended.

    Args:
        theories: Inequality constraints by name, as for `semlab.compare`, with their `weights`.
        model: The model to fit, by default the population's own.
        standardized: Whether estimates and theories are those of the standardized solution.
        executor: Any `concurrent.futures` executor, or a Dask client. By default, threads.
        seed: The same seed gives the same numbers on any executor.
        wait: If False, return at once; the Design then fills in, and has `wait` and `stop`.
        settings: For each fit, as for `semlab.fit`. The default cap is 20,000 sweeps.
    """
    if not isinstance(population, Population):
        raise SemlabError("design needs a Population, such as semlab.study.Population(model).")
    listed = sizes if isinstance(sizes, Iterable) else [sizes]
    ordered, count = (
        sorted({whole("n", n, 3) for n in listed}),
        whole("replications", replications, 1),
    )
    if not 0 < count * len(ordered) <= _MOST_REPLICATIONS:
        raise SemlabError(
            f"A design needs a sample size, and may have {_MOST_REPLICATIONS:,} replications in "
            "all."
        )
    check_level(prob)
    reference = pose(
        model or population.model,
        population.simulate(min(_REFERENCE_ROWS, 20 * ordered[-1] + 2000), 0),
    )
    if unknown := set(settings) - _SETTINGS:
        raise SemlabError(f"design has no option called {unknown.pop()}.")
    if "draws" not in settings:
        settings.setdefault("max_sweeps", _MOST_SWEEPS + (settings.get("warmup") or 0))
    checked_settings(**settings).check_suits(reference)
    if not isinstance(theories or {}, Mapping) or set(theories or ()) & set(tallies.RESERVED):
        raise SemlabError(f"Give the theories by name, and none of {tallies.RESERVED}.")
    theories = dict(theories or {})
    for name, text in theories.items():
        read_named(name, text, Space.of(reference.table, standardized))
    executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    if executor is not None and not hasattr(executor, "submit"):
        raise SemlabError("executor must be a concurrent.futures executor, or a Dask client.")
    checked = checked_weights(theories, weights or {})
    seed = secrets.randbits(32) if seed is None else whole("seed", seed, 0)
    protocol = Protocol(
        population, copy_of(reference.model), theories, standardized, prob, settings, seed
    )
    result = Design(_Work(protocol, reference, ordered, count, executor), checked)
    return _follow(result, has_audience() if progress is None else progress) if wait else result


def _with_complexities(protocol: Protocol, reference: Problem, cancel: threading.Event) -> Protocol:
    space = Space.of(reference.table, protocol.standardized)
    prior, found = PriorMasses(reference, space), {}
    for name, text in protocol.theories.items():
        found[name], _ = prior.complexity(forms_of(read_named(name, text, space)), cancel)
    return replace(protocol, complexities=found)


def _follow(result: Design, show: bool) -> Design:
    work = result._work
    try:
        with tqdm(total=work.total, unit=" fits", disable=not show) as bar:
            while not work.ended.wait(_POLL_SECONDS):
                bar.update(len(work.outcomes) - bar.n)
            bar.update(len(work.outcomes) - bar.n)
    except KeyboardInterrupt:
        warnings.warn("Interrupted; keeping the replications so far.", stacklevel=3)
        return result.stop()
    return result.wait()
