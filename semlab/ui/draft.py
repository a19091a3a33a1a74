"""Everything that a visitor has drawn, typed or chosen, as one value that undo can go back to."""

import contextlib
import itertools
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

from semlab.data.categories import categories_of
from semlab.data.dataset import Dataset
from semlab.data.examples import EXAMPLES
from semlab.errors import SemlabError
from semlab.model import editing
from semlab.model.consistency import check_syntax
from semlab.model.formulas import names_in
from semlab.model.model import Model, read_table
from semlab.model.priors import SYMMETRIC, Priors, resolve
from semlab.model.problem import ordinal_items, with_thresholds
from semlab.model.table import ParameterTable
from semlab.model.writing import rewrite
from semlab.theories.drawing import rename
from semlab.theories.space import Space
from semlab.theories.weighing import read_theory
from semlab.ui.theories.shelf import Theories, Theory
from semlab.wording import listing

_MOST_ROWS_OFFERED = 60


@lru_cache(maxsize=256)
def _theory_error(text: str, space: Space) -> SemlabError | None:
    try:
        read_theory(text, space)
    except SemlabError as error:
        return error
    return None


def _stating(family: str) -> dict[str, str]:
    return {} if family == SYMMETRIC else {"family": family}


@dataclass(frozen=True)
class Draft:
    """The matrix shows the syntax's model, and besides it rows and columns that are still empty."""

    dataset: Dataset
    syntax: str = ""  # always parses
    mistyped: str | None = None  # what the editor holds instead, while that does not parse
    picked: frozenset[str] = frozenset()  # rows to show even when empty
    factors: tuple[str, ...] = ()  # columns
    ordinal: frozenset[str] = frozenset()
    residuals: str = "diagonal"
    scale: str = "marker"
    theories: Theories = ()
    theories_standardized: bool = True
    priors: Mapping[str, Any] = field(default_factory=dict)  # those that were typed in
    forced: str | None = None  # the syntax that is to be fitted although it is not identified
    study: Mapping[str, Any] = field(default_factory=dict)  # what was typed in the Study tab
    settings: Mapping[str, Any] = field(
        default_factory=lambda: {"chains": 4, "ess": 400, "seed": 1, "sampler": "auto"}
    )

    @classmethod
    def of_example(cls, name: str) -> Self:
        example = EXAMPLES[name]
        dataset = Dataset.of_example(name)
        theories = tuple(Theory(*each) for each in example.theories)
        draft = cls(
            dataset, scale=example.scale, theories=theories, ordinal=frozenset(example.ordered)
        )
        draft = draft.with_text(example.syntax)
        return replace(draft, picked=frozenset(draft.items))

    @property
    def text(self) -> str:
        return self.syntax if self.mistyped is None else self.mistyped

    @property
    def family(self) -> str:
        """Of the priors."""
        return Priors(**self.priors).family if self.priors else SYMMETRIC

    @cached_property
    def table(self) -> ParameterTable:
        table = read_table(self.syntax, self.scale == "standardized")
        conjugate = bool(self.priors.get("conjugate"))
        lasso, symmetric = self.residuals == "lasso", self.family == SYMMETRIC
        table = replace(table, lasso=lasso, conjugate=conjugate, symmetric=symmetric)
        if set(table.items) <= set(self.dataset.frame.columns) and not self.dataset.sample_size:
            with contextlib.suppress(SemlabError):  # posing the problem will say what is wrong
                found = ordinal_items(table, self.dataset.frame, list(self.ordinal))
                return with_thresholds(table, found)
        return table

    @cached_property
    def may_be_ordinal(self) -> list[str]:
        """The model's items, but for those that only predict."""
        return [item for item in self.table.items if item not in self.table.roles.covariates]

    @property
    def is_forced(self) -> bool:
        return self.forced == self.syntax

    @property
    def ordered(self) -> list[str]:
        return [item for item in self.may_be_ordinal if item in self.ordinal]

    @property
    def suggested_ordinal(self) -> list[str]:
        wanted = self.dataset.rating_scales - self.ordinal
        return [item for item in self.may_be_ordinal if item in wanted]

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
        return (
            self.dataset,
            self.table,
            self.mistyped,
            self.is_forced,
            self.ordinal & set(self.may_be_ordinal),
            choices,
        )

    def model(self) -> Model:
        options = {"residuals": self.residuals, "scale": self.scale, "ordered": self.ordered}
        return Model(self.text, priors=Priors(**self.priors), **options)

    def with_text(self, text: str) -> Self:
        try:
            factors = read_table(Model(text).syntax).factors
        except SemlabError:
            return replace(self, mistyped=text)
        empty = [name for name in self.factors if name not in (*self.table.factors, *factors)]
        empty = [] if factors and not self.table.factors else empty  # a blank matrix's column
        return replace(self, syntax=text, mistyped=None, factors=(*factors, *empty))

    def with_table(self, table: ParameterTable, renamed: Mapping[str, str] | None = None) -> Self:
        if self.mistyped is not None:
            raise SemlabError(
                "Mend or undo the error in the syntax first, so that your text is kept."
            )
        lost = {term.label for term in self.table.terms} - {term.label for term in table.terms}
        for each in table.definitions:
            if used := lost.intersection(names_in(each.formula)):
                raise SemlabError(
                    f"{each.name} is defined from {listing(sorted(used))}, which this would "
                    f"remove. Delete the line {each.name} := … in the syntax first."
                )
        check_syntax(table)
        syntax = rewrite(self.syntax, table.terms, renamed, table.standardized)
        scale = "standardized" if table.standardized else "marker"
        return replace(self, syntax=syntax, scale=scale, picked=frozenset(self.items))

    def with_items(self, items: Iterable[str]) -> Self:
        """Show just these rows. The others leave the model."""
        picked = frozenset(items)
        return replace(self._without(set(self.items) - picked), picked=picked)

    def with_ordinal(self, items: Iterable[str]) -> Self:
        chosen = frozenset(items)
        if chosen - self.ordinal and self.dataset.sample_size:
            raise SemlabError(
                "Ordinal items need each person's answers, and these data are a matrix."
            )
        for item in sorted((chosen - self.ordinal) & set(self.dataset.frame.columns)):
            if item in self.table.roles.covariates:
                raise SemlabError(f"{item} only predicts, so it enters as numbers, not as ordinal.")
            categories_of(self.dataset.frame, item)  # refuses a column that cannot be ordinal
        return replace(self, ordinal=chosen)

    def with_prior(self, name: str, value: float | None) -> Self:
        """None gives the default."""
        priors = {other: old for other, old in self.priors.items() if other != name}
        priors |= {} if value is None else {name: value}
        priors |= _stating(self.family)
        resolve(Priors(**priors), self.table)  # refuses a value out of range
        return replace(self, priors=priors)

    def with_family(self, family: str) -> Self:
        """Of the priors, with its defaults: a field that both have means something else in each."""
        return replace(self, priors=_stating(Priors(family=family).family))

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
        emptied = replace(emptied, ordinal=self.ordinal & picked)
        return emptied.with_new_factor()

    def _without(self, names: set[str]) -> Self:
        return self.with_table(editing.remove_variables(self.table, names))
