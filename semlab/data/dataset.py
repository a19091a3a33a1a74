"""A table with its history: where it came from, and what was done to it since."""

import contextlib
import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from semlab.data import codebook, moments
from semlab.data.categories import looks_ordinal
from semlab.data.cautions import Counts, doubtful_values
from semlab.data.columns import item_values
from semlab.data.examples import EXAMPLES, example_data
from semlab.data.outliers import Outliers
from semlab.data.reading.options import Options
from semlab.data.reading.reader import read_content
from semlab.data.steps import Confirm, ConfirmOutliers, Step
from semlab.errors import SemlabError


@dataclass(frozen=True, eq=False)
class DataFile:
    name: str
    content: bytes = field(repr=False)
    options: Options = field(default_factory=Options)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True, eq=False)
class Dataset:
    """From a `file`, an `example`, or with neither from a DataFrame."""

    title: str
    original: pd.DataFrame
    steps: tuple[Step, ...] = ()
    file: DataFile | None = None
    example: str = ""

    @classmethod
    def of_example(cls, name: str) -> Self:
        return cls(EXAMPLES[name].title, example_data(EXAMPLES[name].file), example=name)

    @classmethod
    def of_file(cls, file: DataFile) -> Self:
        return cls(file.name, read_content(file.content, file.options), file=file)

    @property
    def frame(self) -> pd.DataFrame:
        """After the steps."""
        return self._prepared[0]

    @property
    def step_words(self) -> list[str]:
        return self._prepared[1]

    @property
    def description(self) -> str:
        return EXAMPLES[self.example].description if self.example else ""

    @property
    def source(self) -> str:
        return EXAMPLES[self.example].source if self.example else ""

    @cached_property
    def sample_size(self) -> int | None:
        """If the table is a covariance matrix."""
        return moments.sample_size(self.original)

    def with_steps(self, steps: tuple[Step, ...]) -> Self:
        """Raises if a step cannot be taken."""
        if steps and self.sample_size:
            raise SemlabError("These data are a matrix, so they have no rows to change.")
        changed = replace(self, steps=steps)
        changed.frame  # noqa: B018
        return changed

    def with_possible_steps(self, steps: tuple[Step, ...]) -> Self:
        """With those of the steps that can be taken."""
        dataset = self
        for step in steps:
            with contextlib.suppress(SemlabError):
                dataset = dataset.with_steps((*dataset.steps, step))
        return dataset

    @property
    def values(self) -> dict[str, np.ndarray]:
        """Of each column that can be an item."""
        return self._columns[0]

    @property
    def faults(self) -> dict[str, str]:
        """Why each column that cannot be an item cannot."""
        return self._columns[1]

    @cached_property
    def sds(self) -> dict[str, float]:
        if self.sample_size:
            return {name: float(self.frame[name][name] ** 0.5) for name in self.frame.columns}
        return {name: float(np.nanstd(values, ddof=1)) for name, values in self.values.items()}

    @cached_property
    def rating_scales(self) -> frozenset[str]:
        return frozenset(name for name, values in self.values.items() if looks_ordinal(values))

    @cached_property
    def suspects(self) -> dict[float, dict[str, int]]:
        """For each suspicious code that is not confirmed, how often each column has it."""
        confirmed = {(n, s.code) for s in self.steps if isinstance(s, Confirm) for n in s.columns}
        found: dict[float, dict[str, int]] = {}
        for name, counts in self._doubtful[0].items():
            for code, count in counts.items():
                if (name, code) not in confirmed:
                    found.setdefault(code, {})[name] = count
        return found

    @cached_property
    def outliers(self) -> dict[str, Outliers]:
        """Of each column that has any, and in which they are not confirmed."""
        confirmed = {step.column for step in self.steps if isinstance(step, ConfirmOutliers)}
        return {name: far for name, far in self._doubtful[1].items() if name not in confirmed}

    @cached_property
    def _doubtful(self) -> tuple[dict[str, Counts], dict[str, Outliers]]:
        return doubtful_values(self.frame, self.values)

    @cached_property
    def _prepared(self) -> tuple[pd.DataFrame, list[str]]:
        frame, words = self.original, []
        for step in self.steps:
            frame, sentence = step.apply(frame)
            words.append(sentence)
        if words:
            notes = [*codebook.notes(self.original), *words]
            frame = codebook.annotated(frame.copy(deep=False), notes=notes, truth={})
        return frame, words

    @cached_property
    def _columns(self) -> tuple[dict[str, np.ndarray], dict[str, str]]:
        values, faults = {}, {}
        for at, name in enumerate(() if self.sample_size else self.frame.columns):
            try:
                values[name] = item_values(self.frame.iloc[:, [at]], name)
            except SemlabError as error:
                faults[name] = str(error)
        return values, faults
