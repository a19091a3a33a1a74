"""How far a fit's results move under tighter and wider priors."""

import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from semlab.errors import SemlabError
from semlab.fitting import fit_unless
from semlab.model.model import Model, copy_of
from semlab.model.priors import Priors, defaults_of
from semlab.model.problem import Problem, pose
from semlab.model.terms import Normal
from semlab.model.writing import rewrite
from semlab.results.fit import Fit
from semlab.results.project.plan import Plan
from semlab.templating import card
from semlab.theories.comparison import Comparison, weighed
from semlab.wording import counted, listing

_MOVED = 0.25  # posterior sds
_BF_MOVED = math.log(1.5)


class Sensitivity:
    """A fit beside its refits. Get one from `semlab.study.sensitivity`."""

    def __init__(
        self, fits: Mapping[str, Fit], comparisons: Mapping[str, Comparison], standardized: bool
    ) -> None:
        self.fits = dict(fits)
        self._comparisons, self._standardized = comparisons, standardized

    @property
    def estimates(self) -> pd.DataFrame:
        """By parameter: the mean under each prior, and the larger `shift` in posterior sds.

        A parameter `moves` if a shift is above a quarter of an sd, and beyond Monte Carlo error.
        """
        summaries = {name: fit.summary(self._standardized) for name, fit in self.fits.items()}
        stated = summaries["stated"]
        table = pd.DataFrame({name: summary["mean"] for name, summary in summaries.items()})
        table = table.assign(sd=stated.sd, shift=0.0, moves=False)
        for other in (summaries["tighter"], summaries["wider"]):
            shift = (other["mean"] - stated["mean"]).abs()
            error = np.sqrt(other.sd**2 / other.ess_bulk + stated.sd**2 / stated.ess_bulk)
            table["shift"] = np.fmax(table["shift"], shift / stated.sd)
            table["moves"] |= (shift > _MOVED * stated.sd) & (shift > 3 * error)
        return table

    @property
    def theories(self) -> pd.DataFrame:
        """By theory: the Bayes factor under each prior, and whether it `moves` 1.5-fold."""
        rows = {}
        for theory, stated in (
            self._comparisons["stated"]._evidence.items() if self._comparisons else ()
        ):
            bfs = {name: each._evidence[theory].bf for name, each in self._comparisons.items()}
            ratios = [bf / stated.bf for bf in bfs.values()]
            moves = any(abs(r.log) > max(_BF_MOVED, 3 * r.error) and r.bound != "?" for r in ratios)
            bounds = ", ".join(f"{name} {bf.bound}" for name, bf in bfs.items() if bf.bound)
            rows[theory] = [*(bf.value for bf in bfs.values()), bounds, moves]
        columns = [*self.fits, "bounds", "moves"]
        return pd.DataFrame(rows.values(), pd.Index(list(rows), name="theory"), columns)

    @property
    def notes(self) -> list[str]:
        estimates, theories = self.estimates.sort_values("shift", ascending=False), self.theories
        moved, swayed = (
            estimates.index[estimates.moves],
            theories.index[theories.moves.astype(bool)],
        )
        notes = [
            f"{counted(len(moved), 'estimate')} of {len(estimates)} move{'s' * (len(moved) == 1)} "
            f"by more than a quarter of a posterior sd: {listing(moved, 5)}. Report this, or give "
            "reasons for your priors."
            if len(moved)
            else "No estimate moves by more than a quarter of its posterior sd."
        ]
        if len(swayed):
            notes.append(
                f"The Bayes factor of {listing(f'“{name}”' for name in swayed)} moves by a factor "
                "of 1.5 or more. Report its range, and not one number."
            )
        elif len(theories):
            notes.append("No Bayes factor clearly moves by a factor of 1.5.")
        return notes + [
            f"The fit with the {name} priors has not converged, so its numbers are not reliable."
            for name, fit in self.fits.items()
            if not fit.converged
        ]

    def __repr__(self) -> str:
        tables = [
            each.round(3).to_string() for each in (self.estimates, self.theories) if len(each)
        ]
        return "\n".join([*tables, *(f"- {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        estimates = self.estimates.sort_values("shift", ascending=False)
        theories = card("Bayes factors", self.theories) if self._comparisons else ""
        return theories + card("Posterior means under three priors", estimates, self.notes)


def sensitivity(
    fit: Fit, theories: Any = None, *, factor: float = 4, standardized: bool = True
) -> Sensitivity:
    """Refit with every prior `factor` times as informative, and as many times less.

    Args:
        theories: Texts by name, or a Comparison. By default those that were saved with the fit.
        standardized: Whether estimates, and theories given as text, are standardized.
    """
    if not isinstance(fit, Fit):
        raise SemlabError(f"sensitivity needs a Fit from semlab.fit, not a {type(fit).__name__}.")
    fit._reader(standardized)
    plan = fit._plan.with_theories(theories)
    plan = (
        replace(plan, theories_standardized=standardized) if isinstance(theories, Mapping) else plan
    )
    return refitted(fit, plan, factor, standardized, threading.Event())


def refitted(
    fit: Fit, plan: Plan, factor: float, standardized: bool, cancel: threading.Event
) -> Sensitivity:
    if not isinstance(factor, Real) or not 1 < factor <= 100:
        raise SemlabError(f"factor must be above 1 and at most 100, not {factor!r}.")
    texts = {theory.name: theory.text for theory in plan.stated_theories}
    weights = {theory.name: theory.weight for theory in plan.stated_theories}
    fits, comparisons = {}, {}
    for name, weight in [("stated", 1.0), ("tighter", factor), ("wider", 1 / factor)]:
        try:
            problem = pose(_reweighted(fit._problem, weight), fit._problem.frame)
            fits[name] = fit if weight == 1 else fit_unless(cancel, problem, fit._settings)
            if texts:
                comparisons[name] = weighed(
                    fits[name], texts, weights, plan.theories_standardized, cancel
                )
        except SemlabError as error:
            error.args = (f"With the {name} priors: {error}",)
            raise
    order = ["tighter", "stated", "wider"]
    return Sensitivity(
        {n: fits[n] for n in order}, {n: comparisons[n] for n in order if texts}, standardized
    )


def _reweighted(problem: Problem, weight: float) -> Model:
    """Normal priors keep their mean, and gamma and Wishart ones their mean precision or penalty."""
    model, table, old = copy_of(problem.model), problem.table, problem.priors
    floor = max(len(table.roles.exogenous_factors) - 1, 0)
    df = floor + weight * (old["factor_df"] - floor)
    new = {
        f"{kind}_var": old[f"{kind}_var"] / weight
        for kind in ("loading", "regression", "intercept")
    }
    new |= {name: old[name] * weight for name in old if name.endswith(("_shape", "_rate"))}
    new |= {"factor_df": df, "factor_scale": old["factor_scale"] * df / old["factor_df"]}
    new["sd_scale"] = old["sd_scale"] / weight**0.5
    family = model.priors.family
    own = {name: value for name, value in new.items() if name in defaults_of(family)}
    model.priors = Priors(**model.priors._changed() | own)
    if any(term.prior for term in table.terms):
        terms = [
            replace(t, prior=t.prior and Normal(t.prior.mean, t.prior.sd / weight**0.5))
            for t in table.terms
        ]
        model.syntax = rewrite(model.syntax, terms, None, table.standardized)
    return model
