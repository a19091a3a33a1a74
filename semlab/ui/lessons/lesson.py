"""Lessons as files: finding, reading and checking them."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from semlab import disk
from semlab.data.dataset import DataFile, Dataset
from semlab.data.examples import EXAMPLES
from semlab.data.steps import Keep
from semlab.errors import SemlabError
from semlab.model.model import Model
from semlab.model.priors import PAPERS
from semlab.sampler.settings import checked_settings
from semlab.study import Population
from semlab.ui.draft import Draft
from semlab.ui.lessons import expressions, facts
from semlab.ui.theories.shelf import Theory
from semlab.wording import suggestion

FOLDER_VARIABLE = "SEMLAB_LESSONS"

_START = {
    *("example", "file", "simulate", "filter", "syntax", "ordered", "residuals", "scale"),
    *("priors", "settings", "theories", "tab", "plotted"),
}


@dataclass(frozen=True)
class Step:
    task: str
    done: str = "True"
    then: str = ""
    keep: Mapping[str, str] = field(default_factory=dict)
    hint: list[Mapping[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Lesson:
    path: Path
    title: str = ""
    summary: str = ""
    start: Mapping[str, Any] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    fault: str = ""  # why the file cannot be used

    @property
    def _priors(self) -> Mapping[str, Any]:
        """A lesson that asks after a prior's value, and names no family, is for the papers'."""
        priors = self.start.get("priors", {})
        asks = any("prior(" in repr(step) for step in self.steps)
        return {"family": PAPERS, **priors} if asks and "sd_scale" not in priors else priors

    def draft(self) -> Draft:
        start = self.start
        if "simulate" in start:
            given = dict(start["simulate"])
            model, n, seed = (
                Model(given.pop("syntax"), ordered=given.pop("ordered", [])),
                given.pop("n"),
                given.pop("seed", 1),
            )
            draft = Draft(
                Dataset("Simulated for the lesson", Population(model, **given).simulate(n, seed))
            )
        elif "file" in start:
            draft = Draft(
                Dataset.of_file(DataFile(*disk.read_bytes(self.path.parent / start["file"])))
            )
        else:
            draft = Draft.of_example(start["example"])
        steps = (Keep(*start["filter"]),) if "filter" in start else ()
        draft = replace(
            draft,
            dataset=draft.dataset.with_steps(steps),
            ordinal=frozenset(start.get("ordered", draft.ordinal)),
            residuals=start.get("residuals", "diagonal"),
            scale=start.get("scale", draft.scale),
            priors=self._priors,
            settings={**draft.settings, **start.get("settings", {})},
            theories=tuple(Theory(*each) for each in start.get("theories", {}).items()),
            picked=frozenset(),
        ).with_text(start.get("syntax", draft.syntax))
        draft.model(), checked_settings(**draft.settings)  # each refuses what is wrong
        return replace(draft, picked=frozenset(draft.items))


def lessons() -> dict[str, Lesson]:
    """By the name in links: semlab's own, and then those of the teacher's folder."""
    folders = [str(Path(__file__).parent / "files"), os.environ.get(FOLDER_VARIABLE, "")]
    paths = [path for folder in folders if folder for path in sorted(Path(folder).glob("*.toml"))]
    return {path.stem.lstrip("0123456789_-") or path.stem: _read(path) for path in paths}


def _read(path: Path) -> Lesson:
    try:
        stored = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        _check_keys(stored, {"title", "summary", "start", "step"}, {"title", "start", "step"})
        _check_keys(stored["start"], _START, set())
        if stored["start"].get("example") not in EXAMPLES and not {"file", "simulate"} & set(
            stored["start"]
        ):
            raise SemlabError(
                f"[start] needs a file, simulate or an example. {suggestion('', EXAMPLES)}"
            )
        steps, known = [], facts.NAMES | {"abs"}
        for each in stored["step"]:
            _check_keys(each, set(Step.__annotations__), {"task"})
            steps.append(Step(**each))
            known = known | set(steps[-1].keep)
            _check_step(steps[-1], known)
        return Lesson(
            path,
            str(stored["title"]),
            str(stored.get("summary", "")),
            stored["start"],
            tuple(steps),
        )
    except (ValueError, OSError, TypeError, AttributeError) as error:
        return Lesson(path, path.name, fault=str(error))


def _check_keys(table: Mapping[str, Any], allowed: set[str], needed: set[str]) -> None:
    for key in set(table) - allowed:
        raise SemlabError(f"There is no entry called {key}. {suggestion(key, sorted(allowed))}")
    for key in needed - set(table):
        raise SemlabError(f"The entry {key} is missing.")


def _check_step(step: Step, known: set[str]) -> None:
    for hint in step.hint:
        _check_keys(hint, {"when", "say"}, {"when", "say"})
    texts = [step.task, step.then, *(hint["say"] for hint in step.hint)]
    conditions = [step.done, *step.keep.values(), *(hint["when"] for hint in step.hint)]
    for expression in (
        *conditions,
        *(each for text in texts for each in expressions.fields_in(text)),
    ):
        for name in set(expressions.names_in(expression)) - known:
            raise SemlabError(f"There is no fact called {name}. {suggestion(name, sorted(known))}")
