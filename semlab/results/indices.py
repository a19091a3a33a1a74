"""The Bayesian fit indices of Garnier-Villarreal & Jorgensen (2020), by their method DevM.

With D a draw's likelihood ratio against the unrestricted model, p* the number of means and
covariances, and pD the effective number of parameters: D − pD takes the place of χ², and p* − pD
that of its degrees of freedom.
"""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from semlab.data import moments
from semlab.diagnostics import hpd
from semlab.model.problem import Problem
from semlab.model.table import ParameterTable
from semlab.model.terms import COVARIES, Term
from semlab.results.loo import Loo, cross_validate
from semlab.results.predictive import misfit_of
from semlab.sampler import confined
from semlab.sampler.chains import BASELINE_STREAM, side_rng

NAMES = ["BRMSEA", "BGammaHat", "BCFI", "BTLI"]
_MOST_CROSS_VALIDATED_ROWS = 5000
_BASELINE_DRAWS = 250  # a chain
_SMALL_BASELINE = 0.158  # an RMSEA below which no model reaches a TLI of 0.9 by an RMSEA of 0.05


@dataclass(frozen=True)
class Indices:
    draws: dict[str, np.ndarray]
    reasons: dict[str, str]  # why an index has no draws, or should be read with care

    def table(self, prob: float) -> pd.DataFrame:
        rows = []
        for name in NAMES:
            values = self.draws.get(name)
            figures = (
                (np.nan,) * 4
                if values is None
                else (values.mean(), values.std(), *hpd(values, prob))
            )
            rows.append((*figures, self.reasons.get(name, "")))
        columns = ["mean", "sd", "hpd_low", "hpd_high", "note"]
        return pd.DataFrame(rows, index=pd.Index(NAMES, name="index"), columns=columns)


def fit_indices(
    problem: Problem,
    draws: np.ndarray,
    seed: int,
    misfits: Callable[[], np.ndarray],
    loo: Callable[[], Loo],
) -> Indices:
    """`misfits` and `loo` give the fit's own, which may be at hand already."""
    data, table = problem.data, problem.table
    n, p = data.scores.shape
    known = _known_moments(problem)
    if table.ordinal:
        return _none(
            "These indices rest on the χ² of normal data, which ordinal items do not have. Read "
            "the PPP and the pair checks instead."
        )
    if table.lasso or (table.count >= known and not any(each.prior for each in table.free)):
        return _none(
            "No degrees of freedom are left: the model can reproduce any means and covariances, so "
            "an index could only say that it does."
        )
    if draws[..., 0].size < 100:
        return _none("There are too few draws after warm-up. Let the chains run on.")
    if not len(misfit := misfits()):
        return _none(
            "So many values are missing that the unrestricted model, which the indices compare "
            "with, cannot be estimated."
        )
    spent = _effective_parameters(problem, draws, misfit, loo)
    if known - spent < 0.5:
        return _none(
            f"No degrees of freedom are left: the model spends about {spent:.0f} parameters on "
            f"{known} means and covariances."
        )
    excess = (misfit - known).clip(0)
    found = {"BRMSEA": np.sqrt(excess / (known - spent) / n), "BGammaHat": p / (p + 2 * excess / n)}

    baseline = replace(problem, table=_independence(table))
    rng = side_rng(seed, BASELINE_STREAM)
    others = next(confined.batches(baseline, rng, _BASELINE_DRAWS, 2, threading.Event()))
    worst = misfit_of(baseline, others.reshape(-1, others.shape[-1]))
    left = known - _effective_parameters(
        baseline, others, worst, lambda: cross_validate(baseline, others)
    )
    room = np.resize(worst, len(misfit)) - known
    if left < 0.5 or room.min() <= 0:
        reason = "The items hardly correlate, and this index compares with unrelated items."
        return Indices(found, dict.fromkeys(NAMES[2:], reason))
    found["BCFI"] = (1 - excess / room).clip(0)
    found["BTLI"] = 1 - (misfit - known) / (known - spent) / (room / left)
    weak = np.sqrt(room.mean() / left / n) < _SMALL_BASELINE
    caution = "The items correlate only weakly, which keeps this index low even for a good model."
    return Indices(found, dict.fromkeys(NAMES[2:] if weak else (), caution))


def _known_moments(problem: Problem) -> int:
    """p*: the means, and the covariances of the pairs that are ever seen together."""
    return len(problem.data.items) + int(np.count_nonzero(np.triu(problem.data.pair_counts)))


def _none(reason: str) -> Indices:
    return Indices({}, dict.fromkeys(NAMES, reason))


def _effective_parameters(
    problem: Problem, draws: np.ndarray, misfit: np.ndarray, loo: Callable[[], Loo]
) -> float:
    """p_loo, as in blavaan; or the DIC's pD, where there are no rows or very many.

    Items that are far from normal raise p_loo, and in a small model that can use up the degrees of
    freedom. So pD also stands in if p_loo would leave under three quarters of those that it does.
    """
    known = _known_moments(problem)
    by_dic = float(misfit.mean() - misfit_of(problem, draws.mean(axis=(0, 1))[None])[0])
    if moments.sample_size(problem.frame) or len(problem.data.scores) > _MOST_CROSS_VALIDATED_ROWS:
        return by_dic
    by_loo = loo().p_loo
    return by_loo if known - by_loo >= 0.75 * (known - by_dic) else by_dic


def _independence(table: ParameterTable) -> ParameterTable:
    """Unrelated items; but covariates still covary, as in lavaan."""
    pairs = [(item, item) for item in table.items]
    pairs += itertools.combinations(table.roles.covariates, 2)
    return ParameterTable(tuple(Term(first, COVARIES, second) for first, second in pairs))
