"""Weighing a visitor's theories in the background, as the theories and the draws change."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import param

from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.sampler.runner import Runner
from semlab.theories.comparison import Comparison
from semlab.theories.prior import PriorMasses
from semlab.theories.weighing import Evidence, Scales, read_theory
from semlab.ui.draft import Draft
from semlab.ui.sampling import Sampling

_STREAM_SECONDS = 0.4
_PROGRESS_SECONDS = 2


@dataclass(frozen=True)
class Verdict:
    """What is known of one draft's theories."""

    draft: Draft
    scales: Scales
    evidence: dict[str, Evidence]  # of the theories that can be weighed
    comparison: Comparison | None
    streaming: bool

    @property
    def final(self) -> bool:
        return all(each.final for each in self.evidence.values())


class Judging(param.Parameterized):
    """First gives what the draws at hand say; once the run has ended, refines the small masses."""

    view = param.Parameter(None, doc="The latest verdict, and what `describe` made of it.")
    refining = param.Boolean(False)

    def __init__(
        self, sampling: Sampling, describe: Callable[[], Callable[[Verdict], Any]]
    ) -> None:
        """`describe()` captures the page's choices, and its result is called on another thread."""
        super().__init__()
        self._sampling, self._workspace, self._describe = sampling, sampling.workspace, describe
        self._prior: tuple[Any, PriorMasses] | None = None
        self._scales: tuple[Fit, Scales] | None = None
        self._refinement: tuple[Any, threading.Event] | None = None
        self._next_frame = 0.0
        sampling.param.watch(self._follow_chains, "frame")
        sampling.param.watch(lambda *_: self.refresh(), ["fit", "stale"])
        self._workspace.param.watch(lambda *_: self.refresh(), ["draft", "on_theories"])
        sampling.clock.on_close(self._stop_refining)

    def refresh(self) -> None:
        sampling, draft = self._sampling, self._workspace.draft
        runner, fit = sampling.runner, sampling.fit
        if self._refinement and self._refinement[0] != (fit, _question(draft)):
            self._stop_refining()
        current = runner is not None and sampling.is_current and runner.history.has_draws
        if runner is None or not current or not self._workspace.on_theories:
            sampling.clock.cancel("judge")
            self._next_frame = 0.0
            return
        scales, describe = self._scales_for(runner, fit, draft), self._describe()

        def work() -> tuple[Verdict, Any]:
            verdict = _verdict(draft, scales, fit)
            return verdict, describe(verdict)

        self._next_frame = float("inf")  # no frame is to overtake this one
        sampling.clock.compute("judge", work, self._arrive)

    def _follow_chains(self, *_: object) -> None:
        if self._sampling.fit is None and time.monotonic() >= self._next_frame:
            self.refresh()

    def _arrive(self, view: tuple[Verdict, Any]) -> None:
        verdict, sampling = view[0], self._sampling
        self._next_frame = time.monotonic() + _STREAM_SECONDS
        if not verdict.final and not sampling.active and not verdict.streaming:
            self._refine(verdict)
        self.view = view

    def _refine(self, verdict: Verdict) -> None:
        if self._refinement is not None:
            return
        cancel = threading.Event()
        self._refinement = (self._sampling.fit, _question(verdict.draft)), cancel
        self.refining = True

        def work() -> None:
            for evidence in verdict.evidence.values():
                verdict.scales.weigh(evidence.clauses, cancel)  # which remembers what it finds

        def done(_: None) -> None:
            self._refinement, self.refining = None, False
            self.refresh()

        self._sampling.clock.compute("refine", work, done)
        self._sampling.clock.repeat("refine progress", self._show_progress)

    def _show_progress(self) -> bool:
        if self.refining and time.monotonic() >= self._next_frame + _PROGRESS_SECONDS:
            self.refresh()
        return self.refining

    def _stop_refining(self) -> None:
        if self._refinement is not None:
            self._refinement[1].set()
            self._sampling.clock.cancel("refine")
            self._refinement, self.refining = None, False

    def _scales_for(self, runner: Runner, fit: Fit | None, draft: Draft) -> Scales:
        """Masses of the prior are kept until the model changes, the posterior's until the fit."""
        key = runner.problem, draft.space
        if self._prior is None or self._prior[0] != key:
            self._prior, self._scales = (key, PriorMasses(*key)), None
        if fit is None:
            return Scales(Fit(runner), self._prior[1])
        if self._scales is None or self._scales[0] is not fit:
            self._scales = fit, Scales(fit, self._prior[1])
        return self._scales[1]


def _question(draft: Draft) -> Any:
    return draft.fit_key, draft.space, frozenset(theory.text for theory in draft.theories)


def _verdict(draft: Draft, scales: Scales, fit: Fit | None) -> Verdict:
    readable = {}
    for theory in draft.theories:
        with contextlib.suppress(SemlabError):  # the page shows it beside the theory's text
            readable[theory.name] = read_theory(theory.text, scales.space)
    weighed = {name: scales.weigh(clauses) for name, clauses in readable.items()}
    weights = {theory.name: theory.weight for theory in draft.theories}
    converged = fit is not None and fit.converged
    comparison = Comparison(scales, weighed, weights, converged) if weighed else None
    return Verdict(draft, scales, weighed, comparison, streaming=fit is None)
