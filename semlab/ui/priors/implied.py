"""What the priors expect of the items, before any data."""

from typing import Any

import numpy as np

from semlab.model.parameters import Kind
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution
from semlab.plots.densities import density
from semlab.plots.palette import BLUE, GREY, ORANGE
from semlab.results.predictive import scaled_moments
from semlab.ui.sketch import Sketch

_MOST_NUMBERS = 2_000_000
_MOST_MARKS = 300


def implied(
    problem: Problem, draws: np.ndarray, posterior: Solution | None
) -> list[dict[str, Any]]:
    """Pictures of the standardized loadings, and of correlations within and between factors."""
    table, p = problem.table, len(problem.table.items)
    pooled = draws.reshape(-1, draws.shape[-1])
    pooled = pooled[:: 1 + len(pooled) * len(table.variables) ** 2 // _MOST_NUMBERS]
    cov = scaled_moments(problem, pooled)[1][:, :p, :p]
    sds = np.sqrt(np.diagonal(cov, axis1=1, axis2=2))
    first, second = np.triu_indices(p, k=1)
    correlations = cov[:, first, second] / sds[:, first] / sds[:, second]
    owners = [set(table.factors_of(item)) for item in table.items]
    together = np.array(
        [bool(owners[a] & owners[b]) for a, b in zip(first, second, strict=True)], dtype=bool
    )
    observed = np.where(problem.data.pair_counts > 2, problem.data.correlations, np.nan)[
        first, second
    ]
    others = "other items" if together.any() else "the items"
    found = [
        _picture(
            f"Correlations of {words}", correlations[:, pairs], observed[pairs], ORANGE, "observed"
        )
        for words, pairs in [("items that share a factor", together), (others, ~together)]
        if pairs.any()
    ]
    paths = [path for path in table.paths if path.kind == Kind.LOADING] or list(table.paths)
    if paths:
        prior = Solution(table, pooled)
        means = np.array([posterior.standardized(path).mean() for path in paths if posterior])
        values = np.array([prior.standardized(path) for path in paths])
        title = f"Standardized {'loadings' if table.factors else 'regressions'}"
        found.append(_picture(title, values, means, BLUE, "estimated"))
    return found


def _picture(
    title: str, prior: np.ndarray, marks: np.ndarray, colour: str, word: str
) -> dict[str, Any]:
    sketch = Sketch(title, (-1, 1), (0, 1.03), 400, 170)
    x, heights = density(prior.ravel().clip(-1, 1), (-1, 1))
    sketch.area(x, heights / heights.max(), GREY, "What the priors expect")
    for mark in marks[:: 1 + len(marks) // _MOST_MARKS]:
        sketch.line([mark, mark], [0, 0.22], colour, title=f"{word}: {mark:.2f}")
    sizes = np.abs(prior)
    words = (
        f"The priors put {np.mean(prior < 0):.0%} of their weight below zero, "
        f"{np.mean(sizes < 0.1):.0%} within 0.1 of zero, and {np.mean(sizes > 0.9):.0%} beyond "
        "±0.9."
    )
    return {
        "title": title,
        "sketch": sketch,
        "words": words,
        "colour": colour,
        "word": word if len(marks) else "",
    }
