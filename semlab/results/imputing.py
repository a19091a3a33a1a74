"""Missing values, predicted from stored draws and so with no effect on the chains."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from semlab.data.columns import column_of, item_values
from semlab.model.problem import Problem
from semlab.results.predictive import drawn_moments
from semlab.results.scores import affordable_draws
from semlab.sampler.chains import IMPUTING_STREAM, side_rng
from semlab.sampler.completion import Completion


def imputed_values(problem: Problem, draws: np.ndarray, seed: int) -> pd.DataFrame:
    data, kept = problem.data, problem.data.kept.to_numpy()
    gaps = np.ones((len(kept), len(data.items)), dtype=bool)
    gaps[kept] = np.isnan(data.scores)
    # For each gap: the first two moments, or the probability of each answer.
    sums: list[Any] = [0.0] * len(data.items)
    count = 0
    for centres, sds, thresholds in _conditionals(problem, draws, seed) if gaps.any() else ():
        count += 1
        for at in np.flatnonzero(gaps.any(axis=0)).tolist():
            centre, sd = centres[gaps[:, at], at], sds[gaps[:, at], at]
            if categories := data.ordinal.get(data.items[at]):
                cuts = thresholds[at, : len(categories.labels) + 1, None]
                sums[at] += np.diff(ndtr((cuts - centre) / sd), axis=0)
            else:
                sums[at] += np.array([centre, centre**2 + sd**2])

    columns: dict[str, Any] = {}
    for at, (item, missing) in enumerate(zip(data.items, gaps.T, strict=True)):
        found = sums[at] / count if missing.any() else np.zeros((2, 0))
        if item in data.ordinal:
            codes, certainty = data.ordinal[item].codes.copy(), np.ones(len(kept))
            _, examples = np.unique(np.where(missing, len(kept), codes), return_index=True)
            codes[missing], certainty[missing] = found.argmax(axis=0), found.max(axis=0)
            answers = column_of(problem.frame, item).array[examples[codes]]
            columns |= {item: answers, f"{item}_probability": certainty}
        else:
            values, spread = item_values(problem.frame, item).copy(), np.zeros(len(kept))
            values[missing] = data.means[at] + data.sds[at] * found[0]
            spread[missing] = data.sds[at] * np.sqrt(found[1] - found[0] ** 2)
            columns |= {item: values, f"{item}_sd": spread}
    return pd.DataFrame(columns, index=data.kept.index)


def _conditionals(
    problem: Problem, draws: np.ndarray, seed: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """By draw: each value's normal mean and sd given the rest of its row, and the thresholds."""
    p, kept = len(problem.data.items), problem.data.kept.to_numpy()
    rng = side_rng(seed, IMPUTING_STREAM)
    completion = Completion(problem, draws[0, 0], rng)
    for mean, cov, thresholds in drawn_moments(problem, draws, affordable_draws(problem), rng):
        precision = np.linalg.inv(cov[:p, :p])
        values = completion.draw(mean[:p], precision, thresholds)
        centres = np.tile(mean[:p], (len(kept), 1))  # a row with no values at all is anyone
        centres[kept] = values - (values - mean[:p]) @ precision / np.diagonal(precision)
        variances = np.where(kept[:, None], 1 / np.diagonal(precision), np.diagonal(cov)[:p])
        yield centres, np.sqrt(variances), thresholds
