"""The three samplers, on one model and for the same number of sweeps."""

from typing import Any

import numpy as np

from semlab.model.problem import Problem
from semlab.plots.palette import CHAINS
from semlab.results.fit import Fit
from semlab.sampler.runner import Ending, Runner
from semlab.sampler.settings import checked_settings
from semlab.ui.sketch import Sketch, padded

WARMUP, DRAWS = 1000, 2000
SAMPLERS = {
    "gibbs-mh": "Gibbs, but the factor scores take small random steps, which may be refused.",
    "gibbs": "Every unknown is drawn exactly from its conditional.",
    "auto": "The factor scores are left out, and all parameters glide together.",
}
_POINTS = 250
_SPEED = 1000  # sweeps a second, slow enough to watch


class Race:
    def __init__(self, problem: Problem, seed: int, parameter: str) -> None:
        every = {
            name: checked_settings(sampler=name, warmup=WARMUP, draws=DRAWS, seed=seed)
            for name in SAMPLERS
        }
        for settings in every.values():
            settings.check_suits(problem)
        self._runners = {name: Runner(problem, each, speed=_SPEED) for name, each in every.items()}
        self._parameter, self._column = (
            parameter,
            problem.table.stored.index(problem.table.find(parameter)),
        )

    @property
    def over(self) -> bool:
        return all(runner.ending is not None for runner in self._runners.values())

    def stop(self) -> None:
        for runner in self._runners.values():
            runner.stop()

    def described(self) -> dict[str, Any]:
        over, lanes = self.over, {}
        for runner in self._runners.values():
            if runner.error is not None:
                raise runner.error
        traces = {
            n: r.history.trace([self._column], _POINTS)
            for n, r in self._runners.items()
            if r.history.has_started
        }
        ends = padded(
            np.quantile(
                np.concatenate([v.ravel() for _, v in traces.values()] or [np.zeros(1)]),
                [0.002, 0.998],
            )
        )
        for name, runner in self._runners.items():
            sketch = Sketch(
                f"Chains of {name}",
                (0, WARMUP + DRAWS),
                ends,
                520,
                112,
                y_label=self._parameter[:16],
            )
            if name in traces:
                for colour, chain in zip(CHAINS, traces[name][1], strict=False):
                    sketch.line(traces[name][0], chain[:, 0], colour, 0.9, opacity=0.85)
            r_hat, ess = Fit(runner)._diagnostics.worst
            seconds = runner.history.seconds
            figures = {
                "r_hat": r_hat,
                "ess": ess,
                "seconds": seconds,
                "speed": ess / max(seconds, 1e-3),
            }
            state = "" if runner.ending else runner.activity()
            lanes[name] = {
                "words": SAMPLERS[name],
                "sketch": sketch,
                "figures": figures,
                "state": state,
            }
        whole = over and all(
            runner.ending == Ending.LAST_SWEEP for runner in self._runners.values()
        )
        return {
            "lanes": lanes,
            "over": over,
            "results": {n: lane["figures"] for n, lane in lanes.items() if whole},
        }
