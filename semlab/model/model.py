"""The model as users state it."""

from typing import Any

import param

from semlab.model.checked import Checked
from semlab.model.priors import Priors
from semlab.model.syntax import parse
from semlab.model.table import ParameterTable


class Model(Checked):
    """A confirmatory factor model in lavaan syntax, such as `Model("f =~ x1 + x2 + x3")`.

    Syntax is checked when it is set. Names and identification are checked when a fit starts.
    """

    syntax = param.String("", doc="The factors and their items, in lavaan syntax.")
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

    def _check(self, name: str, value: Any) -> None:
        super()._check(name, value)
        if name == "syntax":
            parse(value)

    def __repr__(self) -> str:
        return (
            f"Model({self.syntax!r}, residuals={self.residuals!r}, scale={self.scale!r}, "
            f"priors={self.priors!r})"
        )


def table_of(model: Model) -> ParameterTable:
    standardized = model.scale == "standardized"
    return ParameterTable(
        parse(model.syntax, standardized), model.residuals == "lasso", standardized
    )


def copy_of(model: Model) -> Model:
    """A model that later changes to this one, or to its priors, do not reach."""
    options = model._options()
    options["priors"] = Priors(**model.priors._options())
    return Model(**options)
