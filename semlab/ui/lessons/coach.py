"""The strip above the tabs that sets a lesson's tasks, and reacts to what the student does."""

import html
import re
from collections.abc import Callable, Mapping
from typing import Any

from markupsafe import Markup

from semlab.errors import SemlabError
from semlab.results.project.entries import DAMAGE
from semlab.ui.form import Form
from semlab.ui.lessons.expressions import filled, holds, value_of
from semlab.ui.lessons.facts import Facts
from semlab.ui.lessons.lesson import Lesson, Step, lessons
from semlab.ui.markup import explained
from semlab.ui.sampling import Sampling
from semlab.wording import suggestion


class Coach:
    """Its place in a lesson is `workspace.progress`, which outlives a reload."""

    def __init__(
        self,
        sampling: Sampling,
        facts: Callable[[], Facts],
        prepare: Callable[[str], None],
        show_lessons: Callable[[], None],
    ) -> None:
        """`prepare` sets the window up as it opens, with the named tab in front."""
        self._sampling, self._workspace = sampling, sampling.workspace
        self._facts, self._prepare, self._show_lessons = facts, prepare, show_lessons
        self._refitted = True  # on each edit, before the lesson
        self._lesson: Lesson | None = None
        self._hint = ""
        self.form = Form(
            sizing_mode="stretch_width", margin=0, css_classes=["strip"], styles={"flex": "none"}
        )
        self.form.on_message(self._receive)
        self._workspace.param.watch(self._follow_progress, "progress")

    def begin(self, name: str) -> None:
        found = lessons()
        if name.isdecimal() and 1 <= int(name) <= len(found):
            name = list(found)[int(name) - 1]
        if name not in found:
            raise SemlabError(f"There is no lesson called {name}. {suggestion(name, found)}")
        lesson = found[name]
        try:
            if lesson.fault:
                raise SemlabError(lesson.fault)
            draft = lesson.draft()
            if not self._workspace.progress:
                self._refitted = self._sampling.refit
            self._workspace.begin_lesson(draft)
            self._workspace.plotted = list(lesson.start.get("plotted", self._workspace.plotted))
            self._prepare(lesson.start.get("tab", "Chains"))
        except DAMAGE as error:
            raise SemlabError(f"The lesson in {lesson.path.name} cannot start. {error}") from None
        self._lesson = lesson
        self._workspace.progress = {"lesson": name, "step": 0, "kept": {}, "said": None}

    def look(self, *_: object) -> None:
        """See whether the task has been done."""
        progress = self._workspace.progress
        if self._lesson is None or progress["said"] is not None:
            return
        step, facts = self._lesson.steps[progress["step"]], self._facts()

        def arrive(reaction: tuple[str, dict[str, Any] | None]) -> None:
            words, kept = reaction
            self._hint = words if kept is None else ""
            if kept is not None:
                self._workspace.progress = self._workspace.progress | {"said": words, "kept": kept}
            self._show()

        self._sampling.clock.compute(
            "coach", lambda: _reaction(step, facts, progress["kept"]), arrive
        )

    def _receive(self, message: dict[str, Any]) -> None:
        progress, action = self._workspace.progress, message["action"]
        if self._lesson is None or message.get("value", str(progress["step"])) != str(
            progress["step"]
        ):
            return  # pressed twice
        if action == "again":
            with self._workspace.attempt():
                self.begin(progress["lesson"])
        elif action == "next" and progress["step"] + 1 < len(self._lesson.steps):
            self._workspace.progress = progress | {"step": progress["step"] + 1, "said": None}
        else:
            self._workspace.leave_lesson()
            self._sampling.refit = self._refitted
            if action == "next":
                self._show_lessons()

    def _follow_progress(self, event: Any) -> None:
        progress, self._hint = event.new, ""
        self._sampling.clock.cancel("coach")
        if progress.get("lesson") != event.old.get("lesson"):
            self._lesson = lessons().get(progress.get("lesson", ""))
        if self._lesson and progress["step"] >= len(self._lesson.steps):
            self._lesson = None  # its file has changed
        self._show()
        self.look()

    def _show(self) -> None:
        lesson, progress = self._lesson, self._workspace.progress
        if lesson is None:
            self.form.content = ""
            return
        task = filled(lesson.steps[progress["step"]].task, _lookup(self._facts(), progress["kept"]))
        said = progress["said"]
        self.form.show(
            "coach.html",
            lesson=lesson,
            step=progress["step"],
            done=said is not None,
            words=_marked_up(said or task),
            hint=_marked_up(self._hint),
        )


def _lookup(facts: Facts, kept: Mapping[str, Any]) -> Callable[[str], Any]:
    return lambda name: (
        abs if name == "abs" else kept[name] if name in kept else getattr(facts, name)
    )


def _reaction(
    step: Step, facts: Facts, kept: Mapping[str, Any]
) -> tuple[str, dict[str, Any] | None]:
    """What to say, and if the task is done, the values to keep."""
    lookup = _lookup(facts, kept)
    try:
        if not holds(step.done, lookup):
            hints = (hint["say"] for hint in step.hint if holds(hint["when"], lookup))
            return filled(next(hints, ""), lookup), None
        more = {name: value_of(expression, lookup) for name, expression in step.keep.items()}
        kept = {**kept, **{name: v if isinstance(v, str) else float(v) for name, v in more.items()}}
        return filled(step.then, _lookup(facts, kept)), kept
    except Exception as error:
        return f"This step of the lesson has a mistake in it: {error!r}", None


def _marked_up(text: str) -> Markup:
    """With **bold**, `code` and paragraphs."""
    parts = re.split(r"`([^`]*)`", text.strip())
    marked = [
        f"<code>{html.escape(p)}</code>" if at % 2 else explained(p) for at, p in enumerate(parts)
    ]
    bold = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", "".join(marked), flags=re.DOTALL)
    return Markup(bold.replace("\n\n", "<br>"))
