"""Zeros that stand for "not answered" on a rating scale from 1.

If 0 is the lowest answer, those who give it are low on related items too: at least as low as those
who answer 1. If it marks a gap, they are about average there. The evidence is the log of the ratio
of those two likelihoods, summed over the items of a scale.
"""

from collections.abc import Mapping

import numpy as np

from semlab.data.likert import is_no_answer

_USUAL_TOPS = (5, 7)  # scales with these mostly begin at 1, so less evidence will do
_ENOUGH, _ENOUGH_IF_USUAL = 8.0, 3.0
_AGAINST = -3.0  # for one item, whose zeros are then real whatever the others' are
_MOST_ROWS, _MOST_COLUMNS = 5000, 400
_FEWEST_ROWS = 10


def unanswered_zeros(
    columns: Mapping[str, np.ndarray], labels: Mapping[str, Mapping[float, str]]
) -> list[str]:
    """The columns whose zeros seem to be such."""
    names = [name for name, values in columns.items() if _is_rating(values)][:_MOST_COLUMNS]
    zeros = [name for name in names if (columns[name] == 0).any()]
    zeros = [name for name in zeros if is_no_answer(labels.get(name, {}).get(0, "missing"))]
    if not zeros:
        return []
    unlabelled = [name for name in zeros if _is_labelled_from_one(columns[name], labels.get(name))]
    answers = np.column_stack(
        [columns[name][:: 1 + len(columns[name]) // _MOST_ROWS] for name in names]
    )
    answers[np.abs(answers) > 10] = np.nan
    evidence = dict(zip(names, _evidence(answers), strict=True))
    tops = dict(zip(names, np.fmax.reduce(answers, axis=0), strict=True))
    found = set(unlabelled)
    for top in {tops[name] for name in zeros}:
        scale = [name for name in zeros if tops[name] == top]
        possible = [name for name in scale if evidence[name] > _AGAINST]
        if 2 * len(possible) < len(scale):
            possible = [name for name in scale if evidence[name] > _ENOUGH]
        total = sum(evidence[name] for name in possible)
        dips = len(possible) > 2 and _dips_at_one(answers[:, list(map(names.index, possible))])
        if total > _ENOUGH or (top in _USUAL_TOPS and total > (0 if dips else _ENOUGH_IF_USUAL)):
            found.update(possible)
    # An item on which nobody chose the top belongs to the scale all the same.
    near = {tops[name] - 1 for name in found}
    return [name for name in zeros if name in found or (tops[name] in near and evidence[name] > 0)]


def _is_rating(values: np.ndarray) -> bool:
    """Leaving aside a few codes such as 99."""
    seen = values[~np.isnan(values)]
    answers = seen[(seen >= 0) & (seen <= 10)]
    usable = len(answers) >= max(_FEWEST_ROWS, 0.8 * len(seen)) and not (answers % 1).any()
    return bool(usable and answers.max() >= 3 and not ((seen < 0) & (seen > -9)).any())


def _is_labelled_from_one(values: np.ndarray, labels: Mapping[float, str] | None) -> bool:
    """Whether 0 alone lacks a label."""
    used = np.unique(values[(values > 0) & (values <= 10)]).tolist()
    return bool(labels and 1 in labels and 0 not in labels and all(code in labels for code in used))


def _dips_at_one(answers: np.ndarray) -> bool:
    """Whether 0 is far commoner than 1, though the answers gather higher up."""
    counts = np.bincount(answers[answers >= 0].astype(int), minlength=4)
    return bool(
        counts[0] > counts[1] + 3 * np.sqrt(counts[:2].sum()) and counts[3:].max() > 2 * counts[1]
    )


def _evidence(answers: np.ndarray) -> np.ndarray:
    """For each column. Related items count by their correlation with it, where neither is 0."""
    given = answers > 0
    counts = given.sum(axis=0).clip(1)
    centred = np.where(given, answers - np.where(given, answers, 0).sum(axis=0) / counts, 0.0)
    scores = centred / np.sqrt((centred**2).sum(axis=0) / counts).clip(1e-9)
    pairs = (given.T.astype(float) @ given).clip(1)
    correlations = scores.T @ scores / pairs
    beyond_chance = np.abs(correlations) * np.sqrt(pairs) > 1.3 + np.sqrt(2 * np.log(len(pairs)))
    weights = np.where(beyond_chance & ~np.eye(len(pairs), dtype=bool), correlations, 0.0)
    evidence = np.zeros(len(pairs))
    for at, weight in enumerate(weights):
        total = given @ np.abs(weight)
        related = scores @ weight / total.clip(1e-9)
        answered, zero = given[:, at] & (total > 0), (answers[:, at] == 0) & (total > 0)
        if answered.sum() >= _FEWEST_ROWS and zero.any() and np.ptp(answers[answered, at]) > 0:
            x, y = answers[answered, at], related[answered]
            if y.std() > 0:
                # Less what chance may add, since the items were chosen for their correlation.
                correlation = max(0, np.corrcoef(x, y)[0, 1] - 1.5 / np.sqrt(len(x)))
                at_one = y.mean() + correlation * y.std() / x.std() * (1 - x.mean())
                each = (related[zero] - at_one) ** 2 - (related[zero] - y.mean()) ** 2
                evidence[at] = each.sum() / (2 * y.var())
    return evidence
