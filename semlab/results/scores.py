"""Each row's factor scores, worked out from stored draws and so with no effect on the chains."""

import numpy as np
import pandas as pd

from semlab.errors import SemlabError
from semlab.model.problem import Problem
from semlab.results.predictive import drawn_moments
from semlab.sampler.chains import SCORES_STREAM, side_rng
from semlab.sampler.completion import Completion

_MOST_DRAWS = 1000
_FEWEST_DRAWS = 400
_WORK_BUDGET = 3e7  # values filled in


def affordable_draws(problem: Problem) -> int:
    return int(np.clip(_WORK_BUDGET / problem.data.scores.size, _FEWEST_DRAWS, _MOST_DRAWS))


def factor_scores(problem: Problem, draws: np.ndarray, seed: int) -> pd.DataFrame:
    """Average the scores' normal conditional over draws, gaps and underlying values."""
    table, data, p = problem.table, problem.data, len(problem.table.items)
    if not table.factors:
        raise SemlabError("This model has no factors, so there are no factor scores.")
    rng = side_rng(seed, SCORES_STREAM)
    completion = Completion(problem, draws[0, 0], rng)
    kept = data.kept.to_numpy()
    means = np.zeros((len(kept), len(table.factors)))
    average, spread, count = means.copy(), means.copy(), 0
    for mean, cov, thresholds in drawn_moments(problem, draws, affordable_draws(problem), rng):
        precision = np.linalg.inv(cov[:p, :p])
        weights = precision @ cov[:p, p:]
        means[:] = mean[p:]  # a row with no values at all is anyone
        means[kept] += (completion.draw(mean[:p], precision, thresholds) - mean[:p]) @ weights
        variances = np.diagonal(cov)[p:] - kept[:, None] * (weights * cov[:p, p:]).sum(axis=0)
        count += 1
        change = means - average
        average += change / count
        spread += change * (means - average) + variances.clip(0)
    columns: dict[str, np.ndarray] = {}
    for at, factor in enumerate(table.factors):
        columns |= {factor: average[:, at], f"{factor}_sd": np.sqrt(spread[:, at] / count)}
    return pd.DataFrame(columns, index=data.kept.index)
