"""The Learn tab."""

import threading
from collections.abc import Callable
from typing import Any

import param

from semlab.errors import SemlabError
from semlab.model.problem import Problem
from semlab.ui.lessons.conditionals import CONDITIONALS, Walk
from semlab.ui.lessons.lesson import lessons
from semlab.ui.lessons.race import DRAWS, WARMUP, Race
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import FormTab

LESSONS, WALK, RACE = _VIEWS = ["Lessons", "One conditional at a time", "Race the samplers"]
_FRAME_SECONDS = 0.25


class LearnTab(FormTab):
    conditionals = param.Integer(0, doc="How many have been drawn and shown.")
    raced = param.Dict({}, doc="Each sampler's figures, once a race is over.")

    def __init__(self, sampling: Sampling, begin: Callable[[str], None]) -> None:
        super().__init__(sampling)
        self.view, self._begin = LESSONS, begin
        self._wanted = 0  # conditionals
        self._walk: Walk | None = None
        self._walking = threading.Lock()
        self._race: Race | None = None
        sampling.clock.on_close(self._stop_race)

    def reset(self) -> None:
        self._stop_race()
        self._race, self._walk, self._wanted = None, None, 0
        self.param.update(conditionals=0, raced={}, view=LESSONS)

    def _stop_race(self) -> None:
        if self._race is not None:
            self._race.stop()

    def _act(self, action: str, message: dict[str, Any]) -> None:
        if action == "lesson":
            self._begin(message["value"])
        elif action == "walk":
            self._wanted = self._wanted + int(message["value"]) if int(message["value"]) else 0
        elif action == "race":
            self._stop_race()
            problem, workspace = self._problem(), self._workspace
            parameter = next(iter(workspace.plotted), problem.table.free[0].name)
            self._race, self.raced = Race(problem, workspace.draft.settings["seed"], parameter), {}
            self._animate(lambda: self._race is None or self._race.over, _FRAME_SECONDS)

    def _problem(self) -> Problem:
        if self._workspace.ready is None:
            raise SemlabError("The model cannot run yet: see the message under the matrix.")
        return self._workspace.ready[0]

    def _question(self) -> Any:
        ready = self._workspace.ready
        if self.view == WALK and ready:
            if self._walk and self._walk.problem is not ready[0]:
                self._walk, self._wanted = None, 0
            return WALK, ready[0], self._wanted, self._workspace.draft.settings["seed"]
        return (RACE, self._race, self._frames) if self.view == RACE and self._race else None

    def _work(self, question: Any) -> Any:
        return question[1].described if question[0] == RACE else lambda: self._walked(*question[1:])

    def _walked(self, problem: Problem, wanted: int, seed: int) -> dict[str, Any]:
        with self._walking:
            walk = self._walk
            if walk is None or walk.problem is not problem or walk.count > wanted:
                self._walk = walk = Walk(problem, seed)
            walk.advance(wanted - walk.count)
            return walk.described()

    def _show(self) -> None:
        answered = self._answered
        answer = self._answer if self._asked and answered and answered[0] == self.view else None
        self.form.show(
            "learn.html",
            views=_VIEWS,
            view=self.view,
            lessons=lessons() if self.view == LESSONS else {},
            answer=answer,
            refusal=self._refusal,
            ready=self._workspace.ready is not None,
            conditionals=CONDITIONALS,
            lengths=(WARMUP, DRAWS),
        )
        if answer and self.view == WALK:
            self.conditionals = answered[2]
        elif answer and answered[1] is self._race:
            self.raced = answer["results"]
