"""One visitor's draft, its undo history, and what they have chosen to look at."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import param

from semlab.data.examples import EXAMPLES
from semlab.errors import SemlabError
from semlab.model.problem import Problem, pose
from semlab.model.terms import LOADS, REGRESSED
from semlab.sampler.settings import Settings, checked_settings
from semlab.ui.draft import Draft
from semlab.ui.theories import shelf
from semlab.ui.theories.shelf import Theory
from semlab.wording import suggestion

MOST_PLOTTED = 4
_MOST_UNDO_STEPS = 200


class Workspace(param.Parameterized):
    draft: Draft = param.Parameter()  # type: ignore[assignment]
    refusal = param.String("", doc="Why the last edit was not made.")
    notice = param.String("", doc="What the last edit did that may not be plain to see.")
    sheet: Any = param.Selector(objects=[LOADS, REGRESSED], doc="Which matrix the grid shows.")
    plotted = param.List([], item_type=str, doc="The parameters whose chains are shown.")
    standardized = param.Boolean(False, label="Standardized")
    prob = param.Number(0.95, bounds=(0.01, 0.999), doc="The level of HPD intervals.")
    on_theories = param.Boolean(False, doc="Whether the matrix is being used to draw theories.")
    progress = param.Dict({}, doc="The lesson that is under way, if any, and the place in it.")
    chosen_theory = param.Integer(0)
    plane: tuple[str, ...] = param.Parameter(())  # type: ignore[assignment]

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._past: deque[Draft] = deque(maxlen=_MOST_UNDO_STEPS)
        self._future: list[Draft] = []
        # Either the draft is ready to run, or `error` says why not.
        self.ready: tuple[Problem, Settings] | None = None
        self.error: SemlabError | None = None
        self._show(draft)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    @property
    def theory_place(self) -> int:
        return max(0, min(self.chosen_theory, len(self.draft.theories) - 1))

    @property
    def theory(self) -> Theory | None:
        """The one that is being drawn."""
        return self.draft.theories[self.theory_place] if self.draft.theories else None

    @property
    def shows_standardized(self) -> bool:
        """Whether numbers are those of the standardized solution: as theories are, when drawing."""
        wanted = self.draft.theories_standardized if self.on_theories else self.standardized
        return wanted and not self.draft.table.standardized

    def write_theory(self, text: str) -> None:
        """Change the chosen theory's text, starting a first theory if there is none."""
        theories, place = self.draft.theories or shelf.added(()), self.theory_place
        changed = theories[place]._replace(text=text)
        self.edit(replace(self.draft, theories=shelf.replaced(theories, place, changed)))

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Show why an edit is refused, in place of raising."""
        try:
            self.refusal = ""
            yield
        except SemlabError as error:
            self.refusal = str(error)

    def edit(self, draft: Draft) -> None:
        self.refusal = ""
        if draft != self.draft:
            self._past.append(self.draft)
            self._future.clear()
            self._show(draft)

    def undo(self) -> None:
        if self._past:
            self._future.append(self.draft)
            self._show(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.draft)
            self._show(self._future.pop())

    def open_example(self, name: str) -> None:
        if name not in EXAMPLES:
            raise SemlabError(f"There is no example called {name}. {suggestion(name, EXAMPLES)}")
        self.open_draft(replace(Draft.of_example(name), settings=self.draft.settings))

    def open_draft(self, draft: Draft) -> None:
        self.param.update(chosen_theory=0, plane=(), sheet=LOADS, progress={})
        self.edit(draft)

    def forget(self) -> None:
        """Leave nothing to undo."""
        self._past.clear()
        self.param.trigger("sheet")

    def plot(self, name: str) -> None:
        """Show this parameter's chains first."""
        self.plotted = [name, *(old for old in self.plotted if old != name)][:MOST_PLOTTED]

    def _show(self, draft: Draft) -> None:
        old = self.draft
        if old is None or (draft.fit_key, draft.text) != (old.fit_key, old.text):
            try:
                problem = pose(draft.model(), draft.dataset.frame, draft.is_forced)
                settings = checked_settings(**draft.settings)
                settings.check_suits(problem)
                self.ready, self.error = (problem, settings), None
            except SemlabError as error:
                self.ready, self.error = None, error
        plotted = self._still_plotted(draft)
        sheet = REGRESSED if draft.table.regressions and not draft.factors else self.sheet
        self.param.update(draft=draft, sheet=sheet, refusal="", notice="", plotted=plotted)

    def _still_plotted(self, draft: Draft) -> list[str]:
        """Those that the draft still has or, if none is left, a few loadings."""
        if self.ready is None:
            return self.plotted
        names = {parameter.name for parameter in draft.table.stored}
        kept = [name for name in self.plotted if name in names]
        last = {each.lhs: each.name for each in draft.table.free if each.is_path}
        return kept or list(last.values())[:3] or [draft.table.free[0].name]
