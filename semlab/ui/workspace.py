"""One visitor's draft, its undo history, and what they have chosen to look at."""

import itertools
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import param

from semlab.data import codebook
from semlab.data.dataset import Dataset
from semlab.data.examples import EXAMPLES
from semlab.errors import SemlabError
from semlab.model.problem import Problem, pose
from semlab.model.terms import LOADS, REGRESSED
from semlab.sampler.settings import Settings, checked_settings
from semlab.ui.draft import Draft
from semlab.ui.theories import shelf
from semlab.ui.theories.shelf import Theory
from semlab.ui.work import Work
from semlab.wording import suggestion

MOST_PLOTTED = 4
_MOST_UNDO_STEPS = 200
_MOST_SET_ASIDE = 20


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
    pinned = param.Dict({}, doc="Fits by name, for comparing. Undo leaves them alone.")
    set_aside = param.Dict({}, doc="By label, the visitor's own work that other work replaced.")
    just_set_aside = param.String("", doc="The label of unsaved work, until the next edit.")
    before_lesson: Work | None = param.Parameter()  # type: ignore[assignment]
    saves = param.Integer(0, doc="Counts the times that work became safe to lose.")
    chosen_theory = param.Integer(0)
    plane: tuple[str, ...] = param.Parameter(())  # type: ignore[assignment]

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._past: deque[Draft] = deque(maxlen=_MOST_UNDO_STEPS)
        self._future: list[Draft] = []
        # Either the draft is ready to run, or `error` says why not.
        self.ready: tuple[Problem, Settings] | None = None
        self.error: SemlabError | None = None
        self._saved: deque[Work] = deque([Work(draft)], maxlen=_MOST_SET_ASIDE)
        self._show(draft)

    @property
    def work(self) -> Work:
        return Work(self.draft, self.pinned, self.standardized, self.prob)

    @property
    def has_unsaved_work(self) -> bool:
        works = [*self._own_work(), *self.set_aside.values()]
        return any(work not in self._saved for work in works)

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
            self._revisit(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.draft)
            self._revisit(self._future.pop())

    def open_example(self, name: str) -> None:
        if name not in EXAMPLES:
            raise SemlabError(f"There is no example called {name}. {suggestion(name, EXAMPLES)}")
        own = self.work.with_choices_of(self.before_lesson) if self.progress else self.work
        draft = replace(Draft.of_example(name), settings=own.draft.settings)
        self.open(Work(draft, {}, self.standardized, self.prob), saved=True)

    def open(self, work: Work, progress: dict[str, Any] | None = None, saved: bool = False) -> None:
        """Set the present work aside for this, as one edit. `progress` is in a lesson, if any."""
        label = self._put_aside(self._own_work())
        self._take_up(work, progress or {})
        self.param.update(before_lesson=None, just_set_aside=label)
        if saved:
            self.mark_saved(work)

    def open_data(self, dataset: Dataset) -> None:
        """For the model as it stands."""
        self.keep_own_data()
        if self.progress:
            self.progress = self.progress | {"own_data": True}
        self.edit(replace(self.draft, dataset=dataset))

    def keep_own_data(self) -> None:
        """Before other data take their place: those that the visitor opened stay in the list."""
        dataset = self.draft.dataset
        replaceable = dataset.example or dataset.original.empty or codebook.truth(dataset.original)
        if not replaceable and (not self.progress or self.progress.get("own_data")):
            self._put_aside(self._own_work()[-1:])

    def resume(self, label: str) -> None:
        """Go back to work that was set aside."""
        if label in self.set_aside:
            self.open(self.set_aside[label])

    def begin_lesson(self, draft: Draft) -> None:
        before = self._own_work()[-1:]
        self._put_aside(self._own_work())
        self._take_up(Work(draft), {})
        self.before_lesson = before[0] if before else None

    def leave_lesson(self) -> None:
        """Bring back what was there before. Data opened meanwhile stay, with their model."""
        work = self.before_lesson
        if work is None or self.progress.get("own_data"):
            work = self.work.with_choices_of(work)
        self._take_up(work, {})
        self.before_lesson = None

    def mark_saved(self, work: Work) -> None:
        self._saved.append(work)
        self.saves += 1

    def forget(self) -> None:
        """Leave nothing to undo."""
        self._past.clear()
        self.param.trigger("sheet")

    def plot(self, name: str) -> None:
        """Show this parameter's chains first."""
        self.plotted = [name, *(old for old in self.plotted if old != name)][:MOST_PLOTTED]

    def _own_work(self) -> list[Work]:
        """What is open, unless it is a lesson's; and what a lesson has put out of sight."""
        if not self.progress:
            return [self.work]
        before = [self.before_lesson] if self.before_lesson else []
        own = self.work.with_choices_of(self.before_lesson)
        return [*before, own] if self.progress.get("own_data") else before

    def _put_aside(self, works: list[Work]) -> str:
        """Those that are worth it. Returns the label of an unsaved one, if there is one."""
        kept, unsaved = dict(self.set_aside), ""
        for work in works:
            dataset, is_saved = work.draft.dataset, work in self._saved
            if (is_saved and dataset.example and not work.pinned) or work in kept.values():
                continue
            stem = f"{dataset.title} ({'your changes' if dataset.example else 'earlier'}"
            labels = (f"{stem}{f' {count}' * (count > 1)})" for count in itertools.count(1))
            label = next(label for label in labels if label not in kept)
            kept[label], unsaved = work, unsaved if is_saved else label
        self.set_aside = dict(list(kept.items())[-_MOST_SET_ASIDE:])
        return unsaved

    def _take_up(self, work: Work, progress: dict[str, Any]) -> None:
        self.progress = {}
        self.param.update(
            set_aside={label: each for label, each in self.set_aside.items() if each != work},
            pinned=dict(work.pinned),
            standardized=work.standardized,
            prob=work.prob,
            chosen_theory=0,
            plane=(),
            sheet=LOADS,
        )
        self.edit(work.draft)
        self.progress = progress

    def _revisit(self, draft: Draft) -> None:
        """Undo and redo bring back the pinned fits of work that was set aside."""
        for work in [work for work in self.set_aside.values() if work.draft is draft][-1:]:
            self._put_aside(self._own_work())
            rest = {label: each for label, each in self.set_aside.items() if each is not work}
            self.progress = {}
            self.param.update(set_aside=rest, pinned=dict(work.pinned), before_lesson=None)
        self._show(draft)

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
        self.param.update(
            draft=draft, sheet=sheet, refusal="", notice="", just_set_aside="", plotted=plotted
        )

    def _still_plotted(self, draft: Draft) -> list[str]:
        """Those that the draft still has or, if none is left, a few loadings."""
        if self.ready is None:
            return self.plotted
        names = {parameter.name for parameter in draft.table.stored}
        kept = [name for name in self.plotted if name in names]
        last = {each.lhs: each.name for each in draft.table.free if each.is_path}
        return kept or list(last.values())[:3] or [draft.table.free[0].name]
