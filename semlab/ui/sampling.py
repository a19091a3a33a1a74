"""One visitor's run: started from the workspace, and watched frame by frame."""

import logging
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import param

from semlab.errors import SemlabError
from semlab.model.standardizing import Solution
from semlab.model.table import ParameterTable
from semlab.results.fit import Fit
from semlab.results.notes import unconverged_names
from semlab.sampler.runner import Ending, Runner
from semlab.ui.clock import Clock
from semlab.ui.workspace import Workspace
from semlab.wording import counted, listing

_LIVE_DRAWS = 200
SPEEDS = {
    "Full speed": 0,
    "3,000 sweeps/s": 3000,
    "300 sweeps/s": 300,
    "30 sweeps/s": 30,
    "3 sweeps/s": 3,
}


@dataclass(frozen=True)
class Status:
    text: str
    tone: str  # busy, good, idle, warning or error
    progress: float = 0.0


class Sampling(param.Parameterized):
    refit = param.Boolean(True, label="Refit on edit")
    speed = param.Number(0, doc="Sweeps a second, or 0 for as many as possible.")
    status = param.ClassSelector(class_=Status, default=Status("Press Run to begin", "idle"))
    runner = param.ClassSelector(class_=Runner, instantiate=False, doc="The latest run.")
    stale = param.Boolean(False, doc="Whether the latest run belongs to an older draft.")
    frame = param.Event(doc="The chains have moved.")
    fit = param.ClassSelector(
        class_=Fit, instantiate=False, doc="The latest run's result, while it is paused or over."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.clock = Clock(on_error=self._report)
        self._key: Hashable = None
        self._sweeps_shown = -1
        workspace.param.watch(lambda *_: self._follow_draft(), "draft")

    @property
    def active(self) -> Runner | None:
        """The run, if it can still be paused, resumed or stopped."""
        over = self.runner is None or self.runner.ending is not None or self.stale
        return None if over else self.runner

    @property
    def is_current(self) -> bool:
        """Whether the latest run is of the draft as it stands."""
        return not self.stale and self._key == self.workspace.draft.fit_key

    @property
    def current_fit(self) -> Fit | None:
        return self.fit if self.is_current else None

    def solution(self) -> tuple[ParameterTable, Solution] | None:
        """The latest run's model, with its result or else with some recent draws."""
        if self.runner is None or not self.runner.history.has_started:
            return None
        table = self.runner.problem.table
        if self.fit is not None:
            return table, self.fit._solution
        return table, Solution(
            table, self.runner.history.recent(range(len(table.free)), _LIVE_DRAWS)
        )

    def run(self) -> None:
        """Resume a paused run, or else start afresh."""
        if (runner := self.active) and runner.paused:
            self._order(Runner.resume)
        else:
            self._restart(paused=False)

    def pause(self) -> None:
        self._order(Runner.pause)

    def step(self) -> None:
        """Do one sweep, of a new run if the last is over."""
        if not self.active:
            self._restart(paused=True)
        self._order(Runner.step)

    def stop(self) -> None:
        self._order(Runner.stop)

    def show_finished(self, runner: Runner) -> None:
        """Take a stored run for the draft's own, in place of fitting it."""
        self._abandon()
        self._follow(runner, Status("Reading the stored draws", "busy"))

    def close(self) -> None:
        self._abandon()
        self.clock.close()

    @param.depends("speed", watch=True)
    def _pace(self) -> None:
        self._order(lambda runner: runner.pace(self.speed))

    def _order(self, order: Callable[[Runner], None]) -> None:
        if runner := self.active:
            order(runner)
            self._watch(runner)

    @param.depends("refit", watch=True)
    def _catch_up(self) -> None:
        if self.refit and self.stale:
            self._restart(paused=False)

    def _follow_draft(self) -> None:
        unchanged = self.workspace.draft.fit_key == self._key
        if unchanged and not self.stale:
            return
        if unchanged and self.runner and self.runner.ending == Ending.CONVERGED:
            self.stale = False  # undone, so its result holds again
            self._watch(self.runner)
        elif self.refit or self.workspace.error:
            self._restart(paused=False)
        else:
            self._go_stale(Status("Edited since the last run. Press Run to fit the model.", "idle"))

    def _restart(self, paused: bool) -> None:
        if self.workspace.ready is None:
            self._go_stale(Status("Cannot run yet: see the message under the matrix.", "warning"))
            return
        self._abandon()
        try:
            runner = Runner(*self.workspace.ready, speed=self.speed, paused=paused)
        except SemlabError as error:
            self._go_stale(Status(f"Cannot run. {error}", "error"))
            return
        self._follow(runner, Status("Starting the chains", "busy"))

    def _follow(self, runner: Runner, status: Status) -> None:
        self._key, self._sweeps_shown = self.workspace.draft.fit_key, -1
        self.param.update(runner=runner, stale=False, fit=None, status=status)
        self._watch(runner)

    def _go_stale(self, status: Status) -> None:
        self._abandon()
        self.param.update(stale=self.runner is not None, status=status)

    def _abandon(self) -> None:
        self.clock.cancel("run")
        if self.runner is not None:
            self.runner.stop()

    def _watch(self, runner: Runner) -> None:
        self.clock.repeat("run", lambda: self._show_frame(runner))

    def _show_frame(self, runner: Runner) -> bool:
        # Read first: if the run is at rest, the frame that follows is its last.
        at_rest, started = runner.at_rest, runner.history.has_started
        if runner.error is not None:
            raise runner.error
        if started and runner.history.sweeps != self._sweeps_shown:
            self._sweeps_shown = runner.history.sweeps
            self.param.update(fit=None, frame=True)
        if runner.ending is None:
            tone = "idle" if runner.paused else "busy"
            self.status = Status(runner.activity(), tone, runner.progress())
        if at_rest and (started or runner.ending):
            self.clock.compute("run", lambda: _conclude(runner), self._show_result, at_once=True)
        return True

    def _show_result(self, result: tuple[Fit | None, Status]) -> None:
        self.param.update(fit=result[0], status=result[1])

    def _report(self, error: Exception) -> None:
        if isinstance(error, SemlabError):
            text = str(error)
        else:
            logging.getLogger("semlab").error("A run failed", exc_info=error)
            text = f"{type(error).__name__}: {error}"
        if self.runner is not None:
            self.runner.stop()
        self.status = Status(f"Failed. {text}", "error")


def _conclude(runner: Runner) -> tuple[Fit | None, Status]:
    """The result of a run at rest, if it has any draws, and the verdict on it."""
    history, progress = runner.history, runner.progress()
    fit = Fit(runner)
    has_draws = history.has_draws
    if runner.ending is None:
        return fit if has_draws else None, Status(runner.activity(), "idle", progress)
    if not has_draws:
        return None, Status("Stopped in warm-up, so there are no draws to report.", "idle")
    figures, length = fit._diagnostics, counted(history.sweeps, "sweep")
    if runner.problem.unidentified:
        agree = "agree, but only because of the priors" if fit._chains_agree else "disagree"
        return fit, Status(
            f"Not identified, and the chains {agree}: {figures} after {length}.", "warning", 1.0
        )
    if fit.converged:
        chains = counted(runner.settings.chains, "chain")
        return fit, Status(
            f"Converged: {figures} ({chains} of {length}{history.acceptance_words})", "good", 1.0
        )
    names = listing(unconverged_names(runner.problem, figures, runner.settings.ess), most=3)
    if fit._chains_agree:
        remedy = "Choose another." if fit._mirrored else "See the note under the estimates."
        text = f"Not converged, though the chains agree: {fit._missed} {remedy}"
        return fit, Status(text, "warning", 1.0)
    opening = "Reached the cap" if runner.settings.draws is None else "Ended"
    opening = "Stopped" if runner.ending == Ending.STOPPED else opening
    text = f"{opening} after {length}, not converged: {figures}. Still unsettled: {names}."
    return fit, Status(text, "warning", progress)
