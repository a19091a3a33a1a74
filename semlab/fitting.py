"""Fitting a model: in the background with `start`, or to the end with `fit`."""

import sys
import threading
import warnings
import weakref
from concurrent.futures import CancelledError

import pandas as pd
from tqdm import tqdm

from semlab.data.moments import as_matrix
from semlab.model.model import Model
from semlab.model.problem import Problem, pose
from semlab.results.fit import Fit
from semlab.sampler.runner import Ending, Runner
from semlab.sampler.settings import Settings, checked_settings

_POLL_SECONDS = 0.1


class Run:
    """Chains that are running in the background. Get one from `semlab.start`.

    An error in the sampler's threads is raised by `wait`, `stop` and `snapshot`. A Run that
    nothing refers to any more stops by itself.
    """

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        weakref.finalize(self, runner.stop)

    @property
    def done(self) -> bool:
        """Whether the run has ended, for whatever reason."""
        return self._runner.ending is not None

    def pause(self) -> None:
        """Hold the chains where they are. Pausing does not change the draws."""
        self._runner.pause()
        self._runner.wait_for_rest()

    def resume(self) -> None:
        self._runner.resume()

    def stop(self) -> Fit:
        """End the run and its threads, keeping the draws so far."""
        self._runner.stop()
        return self.wait()

    def snapshot(self) -> Fit:
        """The draws so far, while the run goes on. During warm-up there are none yet."""
        if self._runner.error is not None:
            raise self._runner.error
        return Fit(self._runner)

    def wait(self) -> Fit:
        """Wait for the end, resuming the run if it is paused."""
        self.resume()
        while not self._runner.join(_POLL_SECONDS):  # in slices, so that Ctrl-C works on Windows
            pass
        return self.snapshot()

    def __repr__(self) -> str:
        ended = f"Ended at sweep {self._runner.history.sweeps:,}"
        return f"<Run. {ended if self.done else self._runner.activity()}>"


def start(
    model: Model,
    data: pd.DataFrame,
    *,
    chains: int = 4,
    draws: int | None = None,
    warmup: int | None = None,
    ess: int = 400,
    max_sweeps: int | None = None,
    sampler: str = "auto",
    seed: int | None = None,
    n: int | None = None,
) -> Run:
    """Check the model and the data, start the chains, and return at once. See `fit`."""
    settings = checked_settings(
        chains=chains,
        draws=draws,
        warmup=warmup,
        ess=ess,
        max_sweeps=max_sweeps,
        sampler=sampler,
        seed=seed,
    )
    return Run(Runner(pose(model, data if n is None else as_matrix(data, n)), settings))


def fit(
    model: Model,
    data: pd.DataFrame,
    *,
    chains: int = 4,
    draws: int | None = None,
    warmup: int | None = None,
    ess: int = 400,
    max_sweeps: int | None = None,
    sampler: str = "auto",
    seed: int | None = None,
    n: int | None = None,
    progress: bool | None = None,
) -> Fit:
    """Sample the posterior of `model` given `data`.

    Ctrl-C ends the run and, if it is past warm-up, returns the draws so far with a warning.

    Args:
        chains: How many chains to run, each from its own start.
        draws: A fixed number of draws a chain after warm-up. By default the chains run until
            every free parameter has R-hat below 1.01 and a bulk ESS of at least `ess`.
        warmup: Sweeps to discard. By default 500 (1,000 for the Gibbs samplers), or a fifth of a
            longer open-ended run.
        ess: The bulk effective sample size that counts as converged.
        max_sweeps: The cap on an open-ended run, in sweeps a chain. By default 1,000 × `ess`, and
            at least 400,000. A run that reaches it warns that it has not converged.
        sampler: "gibbs" is the papers' sampler, and "gibbs-mh" the same with Song & Lee's
            Metropolis step for the factor scores. "auto" reaches the same posterior faster.
        seed: The same seed gives the same draws. By default a new one, kept as `Fit.seed`.
        n: The sample size, if `data` is a covariance or correlation matrix.
        progress: Whether to show a progress bar. By default, in a terminal or a notebook.
    """
    run = start(
        model,
        data,
        chains=chains,
        draws=draws,
        warmup=warmup,
        ess=ess,
        max_sweeps=max_sweeps,
        sampler=sampler,
        seed=seed,
        n=n,
    )
    runner = run._runner
    try:
        result = _follow(run, has_audience() if progress is None else progress)
    except KeyboardInterrupt:
        result = run.stop()
        if runner.history.sweeps <= runner.history.warmup:
            raise
        verdict = result._convergence_note() or "They have converged."
        warnings.warn(f"Interrupted; keeping the draws so far. {verdict}", stacklevel=2)
        return result
    if draws is None and not result.converged:
        warnings.warn(str(result._convergence_note()), stacklevel=2)
    return result


def fit_unless(cancel: threading.Event, problem: Problem, settings: Settings) -> Fit:
    """A fit for work in the background. Raises CancelledError once `cancel` is set."""
    run = Run(Runner(problem, settings))
    while not run._runner.join(_POLL_SECONDS):
        if cancel.is_set():
            run.stop()
            raise CancelledError
    return run.snapshot()


def has_audience() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def _follow(run: Run, show: bool) -> Fit:
    runner = run._runner
    style = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
    with tqdm(total=1.0, bar_format=style, disable=not show) as bar:
        while not runner.join(_POLL_SECONDS):
            bar.n = max(bar.n, runner.progress())
            bar.set_description_str(runner.activity())
        bar.n = runner.progress()
        result = run.snapshot()
        converged = show and runner.ending == Ending.CONVERGED and result.converged
        ended = f"Ended at sweep {runner.history.sweeps:,}"
        bar.set_description_str(f"Converged: {runner.diagnostics}" if converged else ended)
    return result
