"""What an export is made from."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

from semlab.data.dataset import Dataset
from semlab.errors import SemlabError
from semlab.model.table import ParameterTable
from semlab.results.fit import Fit
from semlab.results.project.plan import Plan
from semlab.results.summaries import check_level
from semlab.theories.comparison import Comparison, weighed


@dataclass(frozen=True, eq=False)
class Subject:
    fit: Fit
    dataset: Dataset
    plan: Plan
    prob: float = 0.95
    standardized: bool = False  # for the figures; tables come in both kinds
    left_out: tuple[str, ...] = ()  # notes on theories that cannot be weighed
    cancel: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        check_level(self.prob)
        self.fit._reader(self.standardized)
        if not self.fit._sample.draws.size:
            raise SemlabError("This fit has no draws after warm-up, so there is nothing to export.")

    @property
    def table(self) -> ParameterTable:
        return self.fit._problem.table

    @property
    def level(self) -> str:
        return f"{100 * self.prob:g}%"

    @property
    def shows_standardized(self) -> bool:
        return self.standardized and not self.table.standardized

    @property
    def has_theories(self) -> bool:
        return bool(self.plan.stated_theories)

    @cached_property
    def comparison(self) -> Comparison:
        theories = self.plan.stated_theories
        texts = {theory.name: theory.text for theory in theories}
        weights = {theory.name: theory.weight for theory in theories}
        return weighed(self.fit, texts, weights, self.plan.theories_standardized, self.cancel)

    @property
    def theory_notes(self) -> list[str]:
        return [*(self.comparison.notes if self.has_theories else ()), *self.left_out]


def file_stem(dataset: Dataset) -> str:
    """The data's title, as any system takes it for the name of a file."""
    title = PurePath(dataset.title).stem if dataset.file else dataset.example or dataset.title
    return "".join(c if c.isalnum() or c in "-_ " else "_" for c in title).strip()[:80] or "data"
