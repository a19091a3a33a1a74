"""A model's priors by family, drawn beside their posteriors in the units they are stated in."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from semlab.model.factor_sets import LASSO_LKJ_SHAPE, Unit
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution
from semlab.plots.densities import density, shared_range
from semlab.plots.palette import BLUE, GREY
from semlab.results.as_stated import as_stated, unit_of
from semlab.ui.sketch import Sketch

OWN_SD = "own_sd"  # the field for the priors that are stated with prior()

_MOST_POSTERIORS = 30
_MOST_POOLED = 10


class Family(NamedTuple):
    title: str
    law: str
    fields: tuple[str, ...]
    has: Callable[[Parameter], bool]


def families(problem: Problem) -> list[Family]:
    table = problem.table
    lasso, peeters = set(table.lasso_items), table.standardized

    def paths(kind: Kind) -> Callable[[Parameter], bool]:
        return lambda each: each.kind == kind and not each.prior

    def entries(kind: Kind, variances: bool, shrunk: bool = False) -> Callable[[Parameter], bool]:
        return lambda p: (
            p.kind == kind and p.is_variance == variances and (p.lhs in lasso) == shrunk
        )

    normal = "Normal" + ", times the residual variance" * table.conjugate
    law = "Times the factor's sd, normal with a positive sum" if table.symmetric else normal
    law += " and a length that is kept from zero" if table.symmetric and table.lasso else ""
    fields: tuple[str, ...] = ("loading_mean", "loading_var")
    if peeters:
        law, fields = "Jointly uniform, with communalities below 1", ()

    def unit(variable: int) -> Unit:
        return unit_of(problem, variable)

    def is_time_score(each: Parameter) -> bool:
        return paths(Kind.LOADING)(each) and unit(each.column) == Unit.LOADINGS

    factor, residual, covariate = Kind.FACTOR_COV, Kind.RESIDUAL_COV, Kind.COVARIATE_COV
    spreads = [
        Family(
            "Residual variances",
            "Inverse gamma",
            ("residual_shape", "residual_rate"),
            entries(residual, True),
        ),
        Family(
            "Factor variances",
            "Inverse Wishart",
            ("factor_scale", "factor_df"),
            entries(factor, True),
        ),
        Family(
            "Factor correlations",
            "From the inverse Wishart",
            ("factor_df",),
            entries(factor, False),
        ),
    ]
    if table.symmetric:
        correlations = f"LKJ with shape {LASSO_LKJ_SHAPE:g}" if table.lasso else "Jointly uniform"
        correlations = "From an inverse Wishart, fixed" if peeters else correlations
        spreads = [
            Family(
                "Residual sds",
                "Half-normal",
                ("sd_scale",),
                lambda each: entries(residual, True)(each) and unit(each.row) == Unit.CONSTANT,
            ),
            Family(
                "Sds of factors with fixed loadings",
                "Chi, with loadings of about 1",
                ("sd_scale",),
                lambda each: each.is_variance and unit(each.row) == Unit.LOADINGS,
            ),
            Family(
                "Factor correlations",
                correlations,
                (),
                entries(factor, False),
            ),
        ]
    return [
        Family("Loadings", law, fields, lambda e: paths(Kind.LOADING)(e) and not is_time_score(e)),
        Family("Free time scores", "Any direction alike", (), is_time_score),
        Family(
            "Regressions", normal, ("regression_mean", "regression_var"), paths(Kind.REGRESSION)
        ),
        Family(
            "Paths with their own prior",
            "Normal, as prior() states",
            (OWN_SD,),
            lambda p: bool(p.prior),
        ),
        *spreads,
        Family(
            "Lasso penalty",
            "Gamma",
            ("lasso_shape", "lasso_rate"),
            lambda p: p.kind == Kind.PENALTY,
        ),
        Family(
            "The lasso's correlations", "Set by the penalty", (), entries(residual, False, True)
        ),
        Family("The lasso's variances", "Set by the penalty", (), entries(residual, True, True)),
        Family("Intercepts", "Normal", ("intercept_mean", "intercept_var"), paths(Kind.INTERCEPT)),
        Family(
            "Residual correlations",
            "Jointly uniform, with nothing to set",
            (),
            entries(residual, False),
        ),
        Family(
            "Thresholds", "Flat and in order, so with nothing to set", (), paths(Kind.THRESHOLD)
        ),
        Family("Covariates' variances", "Inverse Wishart, fixed", (), entries(covariate, True)),
        Family(
            "Covariates' correlations", "From that inverse Wishart", (), entries(covariate, False)
        ),
    ]


def cards(problem: Problem, prior: Solution, posterior: Solution | None) -> list[dict[str, Any]]:
    found, anchors = [], {anchor.loading for anchor in problem.freedom.anchors}
    for family in families(problem):
        members = list(filter(family.has, problem.table.stored))
        if not members:
            continue
        typical = [each for each in members if each not in anchors] or members
        pooled = np.concatenate(
            [as_stated(problem, prior, each).ravel() for each in typical[:_MOST_POOLED]]
        )
        shown = members[:: 1 + (len(members) - 1) // _MOST_POSTERIORS] if posterior else []
        posteriors = [as_stated(problem, posterior, each).ravel() for each in shown if posterior]
        ends = shared_range(pooled, posteriors)
        sketch = Sketch(
            f"Prior and posterior of {family.title.lower()}", ends, (0, 1.03), height=105
        )
        x, heights = density(pooled, ends)
        sketch.area(x, heights / max(heights.max(), 1e-300), GREY, "The prior")
        for each, draws in zip(shown, posteriors, strict=True):
            x, heights = density(draws, ends)
            seen = np.convolve(heights > 0.004 * heights.max(), np.ones(3), "same") > 0
            sketch.line(
                x[seen], heights[seen] / heights.max(), BLUE, 1.2, opacity=0.75, title=each.name
            )
        low, high = np.quantile(pooled, [0.025, 0.975])
        found.append({"family": family, "sketch": sketch, "low": low, "high": high})
    return found
