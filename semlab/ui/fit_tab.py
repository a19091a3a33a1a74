"""The Fit tab: how well the model fits, alone and beside the fits that were pinned."""

from typing import Any

import numpy as np

from semlab.data import moments
from semlab.errors import SemlabError
from semlab.model.parameters import Kind
from semlab.results.fit import Fit
from semlab.results.notes import LASSO_PPP, NO_PPP
from semlab.results.rivals import compare_fits, difference
from semlab.ui.files.plans import plan_of
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import FormTab

_CURRENT = "This fit"
_MOST_PINNED = 4
_LOOK = "Look for the pairs of items that the model misses, under Residuals."
# What is usually hoped for, whether the index should be high, and what to do if it falls short.
_GUIDES = {
    "BRMSEA": (0.06, False, _LOOK),
    "BGammaHat": (0.95, True, _LOOK),
    "BCFI": (0.95, True, _LOOK),
    "BTLI": (
        0.95,
        True,
        "It also counts parameters: drop those that add little, or free what is missing.",
    ),
}


class FitTab(FormTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._workspace.param.watch(self._refresh, ["standardized", "prob", "pinned"])

    @property
    def pinned(self) -> dict[str, Fit]:
        return self._workspace.pinned

    def _act(self, action: str, message: dict[str, Any]) -> None:
        fit = self._sampling.current_fit
        if action == "unpin":
            self._workspace.pinned = {n: f for n, f in self.pinned.items() if n != message["value"]}
        elif action == "clear":
            self._workspace.pinned = {}
        elif action == "pin" and fit is not None:
            name = " ".join(message["fields"]["name"].split()) or self._next_name()
            if name in (*self.pinned, _CURRENT):
                raise SemlabError(f"There is a fit called “{name}” already. Choose another name.")
            if len(self.pinned) >= _MOST_PINNED:
                raise SemlabError(f"At most {_MOST_PINNED} fits can be pinned. Unpin one first.")
            if reason := self._mismatch(fit):
                raise SemlabError(f"It was not pinned. {reason}")
            fit._plan, fit._dataset = plan_of(self._workspace.work), self._workspace.draft.dataset
            self._workspace.pinned = self.pinned | {name: fit}

    def _next_name(self) -> str:
        return next(name for at in range(1, 9) if (name := f"Model {at}") not in self.pinned)

    def _mismatch(self, fit: Fit | None) -> str:
        reason = next((difference(each, fit) for each in self.pinned.values() if fit), "")
        return reason and f"This fit and the pinned ones are of different data: {reason}"

    def _question(self) -> Any:
        fit, workspace = self._sampling.current_fit, self._workspace
        return fit, tuple(self.pinned.items()), workspace.prob, workspace.standardized

    def _work(self, question: Any) -> Any:
        fit, pinned, prob, standardized = question
        fits, mismatch = dict(pinned), self._mismatch(fit)
        if fit is not None and fits and not mismatch and fit not in fits.values():
            fits[_CURRENT] = fit
        return lambda: {
            "own": fit and _own(fit, prob),
            "mismatch": mismatch,
            "rivals": fits and _side_by_side(fits, standardized),
        }

    def _show(self) -> None:
        fit = self._sampling.current_fit
        self.form.show(
            "fit.html",
            answer=self._answer,
            stale=self._answered != self._asked,
            fitted=fit is not None,
            can_pin=fit is not None and fit not in self.pinned.values(),
            pinned=self.pinned,
            name=self._next_name(),
            refusal=self._refusal,
            level=f"{100 * self._workspace.prob:g}%",
            standardized=self._workspace.standardized,
        )


def _own(fit: Fit, prob: float) -> dict[str, Any]:
    ppp, rows, indices = fit.ppp, [], fit.indices(prob)
    words = (
        f"The data fit worse than the model expects. {_LOOK}"
        if ppp < 0.05
        else "No clear sign of misfit."
    )
    words = NO_PPP if np.isnan(ppp) else LASSO_PPP if fit._problem.table.lasso else words
    rows.append({"name": "PPP", "value": ppp, "interval": None, "bad": ppp < 0.05, "words": words})
    for name, mean, low, high, note in (
        indices[["mean", "hpd_low", "hpd_high", "note"]].dropna().itertuples()
    ):
        hoped, rising, advice = _GUIDES[name]
        bad = mean < hoped if rising else mean > hoped
        verb, side = "Misses" if bad else "Meets", "more" if rising else "less"
        words = f"{verb} the rule of thumb of {hoped} or {side}."
        rows.append(
            {
                "name": name,
                "value": mean,
                "interval": (low, high),
                "bad": bad,
                "words": f"{words} {note or advice * bad}",
            }
        )
    absent = indices[indices["mean"].isna()]
    reasons = [f"No {', '.join(absent.index)}. {note}" for note in set(absent.note)]
    loo = None if moments.sample_size(fit._problem.frame) else fit.loo()
    return {"rows": rows, "reasons": reasons, "loo": loo, "converged": fit.converged}


def _side_by_side(fits: dict[str, Fit], standardized: bool) -> dict[str, Any]:
    table = compare_fits(fits)
    summaries = {name: fit.summary(standardized) for name, fit in fits.items()}
    estimates: dict[Any, dict[str, Any]] = {}
    for name, summary in summaries.items():
        model = fits[name]._problem.table
        for parameter, mean, sd in summary[["mean", "sd"]].itertuples():
            each = model.find(parameter)
            shrunk = each.is_covariance and each.lhs in model.lasso_items
            if each.kind not in (Kind.INTERCEPT, Kind.THRESHOLD) and not shrunk:
                key = frozenset([each.lhs, each.rhs]) if each.is_covariance else parameter
                estimates.setdefault(key, {"name": parameter, "cells": {}})["cells"][name] = (
                    mean,
                    sd,
                )
    return {
        "columns": table.to_dict("index"),
        "syntax": {name: fit.model.syntax for name, fit in fits.items()},
        "verdict": _verdict(table),
        "warnings": [
            f"“{name}”: {note}"
            for name, fit in fits.items()
            if table.elpd.notna().all()
            for note in fit.loo().notes
        ],
        "estimates": sorted(estimates.values(), key=lambda row: len(row["cells"]) == len(fits)),
    }


def _verdict(table: Any) -> str:
    if len(table) < 2:
        return "Now change the model, and the new fit will stand beside this one."
    if table.elpd.isna().any():
        return "A matrix has no rows to predict, so these fits are compared by their indices alone."
    (best, _), (rival, row) = list(table.sort_values("elpd", ascending=False).iterrows())[:2]
    gap, error = -row.elpd_diff, row.elpd_diff_se
    figures = f"{gap:.1f} in elpd, with a standard error of {error:.1f}"
    if gap > max(4, 2 * error):
        return f"“{best}” predicts new people better than “{rival}”: by {figures}."
    return (
        f"The data do not clearly favour “{best}” or “{rival}”: they differ by {figures}. Prefer "
        "the simpler, or the one that your theory gives."
    )
