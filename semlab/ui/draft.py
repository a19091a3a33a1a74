"""Everything that a visitor has drawn, typed or chosen, as one value that undo can go back to."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import pandas as pd

from semlab.data.examples import EXAMPLES, example_data
from semlab.data.screening import item_values
from semlab.errors import SemlabError
from semlab.model import editing
from semlab.model.model import Model, table_of
from semlab.model.priors import Priors
from semlab.model.syntax import parse
from semlab.model.table import ParameterTable
from semlab.model.writing import rewrite
from semlab.theories.drawing import rename
from semlab.theories.space import Space
from semlab.theories.weighing import read_theory
from semlab.ui.theories.shelf import Theories, Theory

_MOST_ROWS_OFFERED = 60


@lru_cache(maxsize=256)
def _theory_error(text: str, space: Space) -> SemlabError | None:
    try:
        read_theory(text, space)
    except SemlabError as error:
        return error
    return None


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
    scale: str = "marker"
    theories: Theories = ()
    theories_standardized: bool = True
    priors: Mapping[str, float] = field(default_factory=dict)  # those that were typed in
    settings: Mapping[str, Any] = field(
        default_factory=lambda: {"chains": 4, "ess": 400, "seed": 1}
    )

    @classmethod
    def of_example(cls, name: str) -> Self:
        example = EXAMPLES[name]
        dataset = Dataset(
            example.title, example_data(example.file), example.description, example.source
        )
        theories = tuple(Theory(*each) for each in example.theories)
        draft = cls(dataset, scale=example.scale, theories=theories).with_text(example.syntax)
        return replace(draft, picked=frozenset(draft.items))

    @property
    def text(self) -> str:
        return self.syntax if self.mistyped is None else self.mistyped

    @cached_property
    def table(self) -> ParameterTable:
        return table_of(Model(self.syntax, residuals=self.residuals, scale=self.scale))

    @cached_property
    def space(self) -> Space:
        return Space.of(self.table, self.theories_standardized)

    def theory_error(self, theory: Theory) -> SemlabError | None:
        """Why this theory cannot be weighed, unless it is merely empty."""
        return _theory_error(theory.text, self.space) if theory.text.strip() else None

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
        return Model(
            self.text, residuals=self.residuals, scale=self.scale, priors=Priors(**self.priors)
        )

    def with_text(self, text: str) -> Self:
        try:
            factors = ParameterTable(parse(text)).factors
        except SemlabError:
            return replace(self, mistyped=text)
        empty = [name for name in self.factors if name not in (*self.table.factors, *factors)]
        return replace(self, syntax=text, mistyped=None, factors=(*factors, *empty))

    def with_table(self, table: ParameterTable, renamed: Mapping[str, str] | None = None) -> Self:
        if self.mistyped is not None:
            raise SemlabError(
                "Mend or undo the error in the syntax first, so that your text is kept."
            )
        syntax = rewrite(self.syntax, table.loadings, renamed, table.standardized)
        scale = "standardized" if table.standardized else "marker"
        return replace(self, syntax=syntax, scale=scale, picked=frozenset(self.items))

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
        table = editing.rename_factor(self.table, factor, name)
        theories = tuple(
            each._replace(text=rename(each.text, factor, name)) for each in self.theories
        )
        factors = tuple(name if old == factor else old for old in self.factors)
        return replace(self.with_table(table, {factor: name}), factors=factors, theories=theories)

    def blank(self) -> Self:
        """An empty matrix of the columns that can be items."""
        usable = [name for name in self.dataset.frame.columns if name not in self.dataset.faults]
        picked = frozenset(usable[:_MOST_ROWS_OFFERED])
        emptied = replace(self, syntax="", mistyped=None, picked=picked, factors=(), theories=())
        return emptied.with_new_factor()

    def _without(self, names: set[str]) -> Self:
        cells = [(each.factor, each.item) for each in self.table.loadings]
        gone = [cell for cell in cells if names.intersection(cell)]
        return self.with_table(editing.clear_cells(self.table, gone))
