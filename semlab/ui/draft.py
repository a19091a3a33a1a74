"""Everything that a visitor has drawn, typed or chosen, as one value that undo can go back to."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from semlab.data.examples import EXAMPLES, example_data
from semlab.data.screening import item_values
from semlab.errors import SemlabError
from semlab.model import editing
from semlab.model.editing import Loadings
from semlab.model.model import Model
from semlab.model.priors import Priors
from semlab.model.syntax import parse
from semlab.model.table import ParameterTable
from semlab.model.writing import rewrite

_MOST_ROWS_OFFERED = 60


def typed_number(text: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SemlabError(f'"{text}" is not a number. Type one as in 2, 0.5 or -1.')
    return value


@dataclass(frozen=True, eq=False)
class Dataset:
    title: str
    frame: pd.DataFrame
    description: str = ""
    source: str = ""

    @cached_property
    def faults(self) -> dict[str, str]:
        """Why each column that cannot be an item cannot."""
        found = {}
        for column in self.frame.columns:
            try:
                item_values(self.frame[[column]], column)
            except SemlabError as error:
                found[column] = str(error)
        return found


@dataclass(frozen=True)
class Draft:
    """The matrix shows the syntax's model, and besides it rows and columns that are still empty."""

    dataset: Dataset
    syntax: str = ""  # always parses
    mistyped: str | None = None  # what the editor holds instead, while that does not parse
    picked: frozenset[str] = frozenset()  # rows to show even when empty
    factors: tuple[str, ...] = ()  # columns
    residuals: str = "diagonal"
    priors: Mapping[str, float] = field(default_factory=dict)  # those that were typed in
    settings: Mapping[str, Any] = field(
        default_factory=lambda: {"chains": 4, "ess": 400, "seed": 1}
    )

    @classmethod
    def of_example(cls, name: str) -> Self:
        example = EXAMPLES[name]
        dataset = Dataset(example.title, example_data(name), example.description, example.source)
        draft = cls(dataset).with_text(example.syntax)
        return replace(draft, picked=frozenset(draft.items))

    @property
    def text(self) -> str:
        return self.syntax if self.mistyped is None else self.mistyped

    @cached_property
    def table(self) -> ParameterTable:
        return ParameterTable(parse(self.syntax), lasso=self.residuals == "lasso")

    @cached_property
    def unknown_items(self) -> list[str]:
        return [item for item in self.table.items if item not in self.dataset.frame.columns]

    @cached_property
    def items(self) -> list[str]:
        """The rows, in the data's order, so that they stay put as the model changes."""
        shown = self.picked | set(self.table.items)
        return [name for name in self.dataset.frame.columns if name in shown] + self.unknown_items

    @property
    def fit_key(self) -> Hashable:
        """Equal for drafts that would give the same draws."""
        choices = frozenset(self.priors.items()), frozenset(self.settings.items())
        return self.dataset, self.table, self.mistyped, choices

    def model(self) -> Model:
        return Model(self.text, residuals=self.residuals, priors=Priors(**self.priors))

    def with_text(self, text: str) -> Self:
        try:
            factors = ParameterTable(parse(text)).factors
        except SemlabError:
            return replace(self, mistyped=text)
        empty = [name for name in self.factors if name not in (*self.table.factors, *factors)]
        return replace(self, syntax=text, mistyped=None, factors=(*factors, *empty))

    def with_loadings(self, loadings: Loadings, renamed: Mapping[str, str] | None = None) -> Self:
        syntax = rewrite(self.syntax, loadings, renamed)
        return replace(self, syntax=syntax, mistyped=None, picked=frozenset(self.items))

    def with_items(self, items: Iterable[str]) -> Self:
        """Show just these rows. The others leave the model."""
        picked = frozenset(items)
        return replace(self._without(set(self.items) - picked), picked=picked)

    def with_new_factor(self) -> Self:
        names = (f"factor{number}" for number in itertools.count(len(self.factors) + 1))
        name = next(name for name in names if name not in (*self.factors, *self.items))
        return replace(self, factors=(*self.factors, name))

    def without_factor(self, factor: str) -> Self:
        cleared = self._without({factor})
        return replace(cleared, factors=tuple(name for name in self.factors if name != factor))

    def with_factor_renamed(self, factor: str, name: str) -> Self:
        name = " ".join(name.split())
        if not name:
            raise SemlabError(f"A factor needs a name, so {factor} keeps its own.")
        if name != factor and name in (*self.factors, *self.dataset.frame.columns, *self.items):
            raise SemlabError(
                f"The name {name} belongs to another factor or a column, so {factor} keeps its own."
            )
        loadings = editing.rename_factor(self.table.loadings, factor, name)
        factors = tuple(name if old == factor else old for old in self.factors)
        return replace(self.with_loadings(loadings, {factor: name}), factors=factors)

    def blank(self) -> Self:
        """An empty matrix of the columns that can be items."""
        usable = [name for name in self.dataset.frame.columns if name not in self.dataset.faults]
        picked = frozenset(usable[:_MOST_ROWS_OFFERED])
        return replace(self, syntax="", mistyped=None, picked=picked, factors=()).with_new_factor()

    def _without(self, names: set[str]) -> Self:
        cells = [(each.factor, each.item) for each in self.table.loadings]
        gone = [cell for cell in cells if names.intersection(cell)]
        return self.with_loadings(editing.clear_cells(self.table.loadings, gone))
