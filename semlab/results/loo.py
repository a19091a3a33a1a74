"""Leave-one-out cross-validation, by Pareto-smoothed importance sampling."""

import numpy as np
import pandas as pd

from semlab import arviz_adapter
from semlab.diagnostics import ess_bulk
from semlab.model.problem import Problem
from semlab.results.casewise import log_likelihood
from semlab.templating import card
from semlab.wording import counted, listing

_MOST_DRAWS, _FEWEST_DRAWS = 4000, 400
_VALUES = 2e7  # rows × draws
_ORDINAL_WORK = 3e6  # answers × draws


class Loo:
    """How well a model predicts rows that it has not seen. Get one from `Fit.loo`."""

    def __init__(self, casewise: np.ndarray, rows: pd.Index, parameters: int) -> None:
        efficiency = np.nan_to_num(ess_bulk(casewise.sum(axis=2)) / casewise[..., 0].size, nan=1.0)
        each, shapes = arviz_adapter.psis_loo(casewise, float(np.clip(efficiency, 0.01, 1)))
        top = casewise.max(axis=(0, 1))
        within = top + np.log(np.exp(casewise - top).mean(axis=(0, 1)))
        self.pointwise = pd.DataFrame({"elpd": each, "pareto_k": shapes}, index=rows)
        self.elpd, self.se = float(each.sum()), float(np.sqrt(len(each) * each.var()))
        self.p_loo = float((within - each).sum())
        self._limit = min(0.7, 1 - 1 / np.log10(casewise[..., 0].size))  # Vehtari et al. (2024)
        self._parameters = parameters

    @property
    def notes(self) -> list[str]:
        """Why the estimate may be unreliable, and what to do then."""
        notes, shapes = [], self.pointwise.pareto_k.sort_values(ascending=False)
        if len(high := shapes[~(shapes <= self._limit)]):
            notes.append(
                f"The Pareto k of {counted(len(high), 'row')} is above {self._limit:.2f} (up to "
                f"{high.iloc[0]:.2f}; with the index {listing(map(str, high.index), 5)}), so this "
                "estimate is unreliable. Such rows sway the fit: check them for errors, and refit "
                "without them to see what changes."
            )
        if self.p_loo > 1.5 * self._parameters + 2:
            notes.append(
                f"p_loo ({self.p_loo:.0f}) is well above the model's {self._parameters} "
                "parameters, a sign of outliers or of items that are far from normal. Look at "
                "their histograms."
            )
        return notes

    def __repr__(self) -> str:
        return "\n".join([self._heading, *(f"- {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        return card(self._heading, notes=self.notes)

    @property
    def _heading(self) -> str:
        return f"LOO: elpd {self.elpd:,.1f} (se {self.se:.1f}), p_loo {self.p_loo:.1f}"


def stride_for(problem: Problem, draws: np.ndarray) -> int:
    """One in how many draws get a casewise log-likelihood."""
    scores = problem.data.scores
    affordable = _ORDINAL_WORK / scores.size if problem.data.ordinal else _VALUES / len(scores)
    return max(1, int(draws[..., 0].size // np.clip(affordable, _FEWEST_DRAWS, _MOST_DRAWS)))


def cross_validate(problem: Problem, draws: np.ndarray) -> Loo:
    casewise, kept = (
        log_likelihood(problem, draws[:, :: stride_for(problem, draws)]),
        problem.data.kept,
    )
    return Loo(casewise, kept.index[kept.to_numpy()], problem.table.count)
