"""The Priors tab: their shapes, what they imply, and how much they matter."""

import math
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from semlab.errors import SemlabError
from semlab.model.priors import Priors
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution
from semlab.model.terms import Normal
from semlab.results.prior_draws import prior_draws
from semlab.study.sensitivities import refitted
from semlab.ui.draft import Draft
from semlab.ui.files.plans import weighable_plan
from semlab.ui.priors.families import OWN_SD, cards
from semlab.ui.priors.implied import implied
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import FormTab
from semlab.ui.typed import typed_number

_VIEWS = ["Shapes", "What they imply", "Sensitivity"]
_FACTOR = 4


class PriorsTab(FormTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self.view = _VIEWS[0]
        self._drawn: tuple[Problem, np.ndarray] | None = None
        self._cancel = threading.Event()
        sampling.clock.on_close(lambda: self._cancel.set())
        self._workspace.param.watch(self._refresh, "standardized")

    def _act(self, action: str, message: dict[str, Any]) -> None:
        workspace = self._workspace
        if action == "reset":
            workspace.edit(workspace.draft.with_family(workspace.draft.family))
        elif action == "family":
            workspace.edit(workspace.draft.with_family(message["column"]))
        elif action == "set" and workspace.ready:
            name, ((kind, text),) = message["column"], message["fields"].items()
            value = typed_number(text) if text.strip() else None
            if kind == "slider" and value is not None and not name.endswith("_mean"):
                value = float(f"{10**value:.2g}")
            workspace.edit(_with_prior(workspace.draft, workspace.ready[0], name, value))

    def _question(self) -> Any:
        workspace, fit = self._workspace, self._sampling.current_fit
        if workspace.ready is None or (self.view == "Sensitivity" and fit is None):
            self._cancel.set()
            return None
        if self.view == "Sensitivity":
            draft = workspace.draft
            return (
                self.view,
                fit,
                workspace.standardized,
                draft.theories,
                draft.theories_standardized,
            )
        return self.view, workspace.ready[0], fit

    def _work(self, question: Any) -> Any:
        self._cancel.set()
        self._cancel = cancel = threading.Event()
        if question[0] == "Sensitivity":
            plan, _ = weighable_plan(self._workspace)
            return lambda: _with_tables(refitted(question[1], plan, _FACTOR, question[2], cancel))
        return lambda: self._pictures(*question)

    def _pictures(self, view: str, problem: Problem, fit: Any) -> Any:
        drawn, problem = self._drawn, fit._problem if fit else problem  # which has the fit's keys
        if drawn is None or drawn[0] is not problem:
            self._drawn = drawn = problem, prior_draws(problem)
        posterior = fit and fit._solution
        if view == "Shapes":
            return cards(problem, Solution(problem.table, drawn[1]), posterior)
        return implied(problem, drawn[1], posterior)

    def _show(self) -> None:
        ready, answered = self._workspace.ready, self._answered
        self.form.show(
            "priors.html",
            views=_VIEWS,
            view=self.view,
            ready=ready is not None,
            fitted=self._sampling.current_fit is not None,
            answer=self._answer if answered and answered[0] == self.view else None,
            stale=answered != self._asked,
            refusal=self._refusal,
            changed=bool(self._workspace.draft.priors.keys() - {"family"}),
            family=self._workspace.draft.family,
            standardized=self._workspace.standardized,
            factor=_FACTOR,
            dial=lambda name: ready and _dial(ready[0], name),
        )


def _with_tables(result: Any) -> dict[str, Any]:
    estimates = result.estimates.sort_values("shift", ascending=False).reset_index()
    theories = [
        {
            "name": name,
            "moves": moves,
            "bfs": [str(c._evidence[name].bf) for c in result._comparisons.values()],
        }
        for name, moves in result.theories.moves.items()
    ]
    return {
        "estimates": estimates.head(200).to_dict("records"),
        "theories": theories,
        "notes": result.notes,
    }


def _dial(problem: Problem, name: str) -> dict[str, Any]:
    """A field's value, and its slider: logarithmic unless it is for a mean."""
    if name == OWN_SD:
        sds = [p.prior.sd / problem.units.scale(p) for p in problem.table.free if p.prior]
        value, title = float(f"{np.median(sds or [0.1]):.2g}"), "Their sd, for standardized items"
    else:
        value, title = problem.priors[name], str(Priors.param[name].label)
    least = (
        max(len(problem.table.roles.exogenous_factors) - 0.5, 0.5) if name == "factor_df" else 0.001
    )
    ends = (-2.0, 2.0) if name.endswith("_mean") else (math.ceil(20 * math.log10(least)) / 20, 2.0)
    place = value if name.endswith("_mean") else math.log10(value)
    return {
        "word": name.split("_")[1],
        "title": title,
        "value": f"{value:.12g}",
        "ends": ends,
        "place": place,
    }


def _with_prior(draft: Draft, problem: Problem, name: str, value: float | None) -> Draft:
    if name != OWN_SD:
        return draft.with_prior(name, value)
    if value is None or value <= 0:
        raise SemlabError("An sd must be a number above 0.")
    table = problem.table
    sds = {
        t.name: float(f"{value * problem.units.scale(table.find(t.name)):.2g}")
        for t in table.terms
        if t.prior
    }
    terms = tuple(
        replace(t, prior=t.prior and Normal(t.prior.mean, sds[t.name])) for t in draft.table.terms
    )
    return draft.with_table(replace(draft.table, terms=terms))
