"""The model as users state it."""

import inspect
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

import param

from semlab.model.checked import Checked, Names
from semlab.model.consistency import check_syntax
from semlab.model.indicators import indicator_syntax
from semlab.model.priors import SYMMETRIC, Priors
from semlab.model.syntax import parse
from semlab.model.table import ParameterTable
from semlab.templating import card
from semlab.wording import listing


class Model(Checked):
    """A structural equation model in lavaan syntax, such as `Model("f =~ x1 + x2 + x3")`.

    Syntax is checked when it is set. Names and identification are checked when a fit starts.
    """

    syntax = param.String("", doc="The model, in lavaan syntax.")
    ordered: Any = Names(
        [],
        instantiate=True,
        doc="The ordinal and binary items, or True for every column that is not just a predictor.",
    )
    residuals: Any = param.Selector(
        default="diagonal",
        objects=["diagonal", "lasso"],
        doc="Uncorrelated residuals, or all pairs free under the covariance lasso.",
    )
    scale: Any = param.Selector(
        default="marker",
        objects=["marker", "standardized"],
        doc="Factors take their marker's unit, or everything has variance 1 (Peeters' model).",
    )
    priors = param.ClassSelector(class_=Priors, default=Priors(), doc="The prior distributions.")

    def __init__(self, syntax: str = "", **options: Any) -> None:
        super().__init__(syntax=syntax, **options)

    @classmethod
    def from_indicators(
        cls,
        matrix: Any,
        *,
        items: Iterable[str] | None = None,
        factors: Iterable[str] | None = None,
        markers: Iterable[str] | None = None,
        **options: Any,
    ) -> Self:
        """A factor model from a 0/1 matrix of items by factors, in which 1 is a free loading.

        Each factor's marker is its first item of its own or, as in Pan, Ip & Dubé's IDY, the row
        of zeros above its items.

        Args:
            matrix: An array, a DataFrame, or the path of a file.
            items: Their names. By default the matrix's own, or V1, V2, …
            factors: Their names. By default the matrix's own, or f1, f2, …
            markers: One item for each factor, in place of the rule above.
        """
        return cls(indicator_syntax(matrix, items, factors, markers), **options)

    def _check(self, name: str, value: Any) -> None:
        super()._check(name, value)
        if name == "syntax":
            check_syntax(read_table(value))

    def __repr__(self) -> str:
        return (
            f"Model({self.syntax!r}, ordered={self.ordered!r}, residuals={self.residuals!r}, "
            f"scale={self.scale!r}, priors={self.priors!r})"
        )

    def _repr_html_(self) -> str:
        ordered = "every item" if self.ordered is True else listing(self.ordered or (), 30)
        facts = [f"residuals: {self.residuals}", f"scale: {self.scale}", repr(self.priors)]
        facts += [f"ordinal: {ordered}"] * bool(ordered)
        return card(f"Model ({'; '.join(facts)})", text=inspect.cleandoc(self.syntax))


def read_table(text: str, standardized: bool = False) -> ParameterTable:
    syntax = parse(text, standardized)
    return ParameterTable(syntax.terms, syntax.definitions, standardized=standardized)


def table_of(model: Model) -> ParameterTable:
    """Without thresholds, which come from the data."""
    table = read_table(model.syntax, model.scale == "standardized")
    return replace(
        table,
        lasso=model.residuals == "lasso",
        conjugate=model.priors.conjugate,
        symmetric=model.priors.family == SYMMETRIC,
    )


def copy_of(model: Model) -> Model:
    """A model that later changes to this one, or to its priors, do not reach."""
    options = model._options()
    options["priors"] = Priors(**model.priors._changed())
    return Model(**options)
