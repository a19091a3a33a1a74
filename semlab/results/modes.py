"""Modes that the search found and the chains did not visit, so that R-hat cannot see them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from semlab.model.standardizing import Solution
from semlab.model.table import ParameterTable
from semlab.sampler.modes import Mode

_DRAWS = 1000
_VISITED = 0.1  # of its share; the shares are rough, and R-hat judges chains that do cross over
_APART = 3.0  # posterior sds


class MissedMode(NamedTuple):
    share: float
    differences: dict[str, tuple[float, float]]  # standardized, here and there; the largest first


def missed_mode(
    table: ParameterTable, draws: np.ndarray, modes: Sequence[Mode]
) -> MissedMode | None:
    """The weightiest mode that hardly any draw is nearest to."""
    pooled = draws.reshape(-1, draws.shape[-1])
    if len(modes) < 2 or len(pooled) < 2:
        return None
    solution = Solution(table, pooled[:: max(1, len(pooled) // _DRAWS)])
    names = list(modes[0].standardized)
    values = np.column_stack([solution.standardized(table.find(name)) for name in names])
    centres = np.array([[mode.standardized[name] for name in names] for mode in modes])
    means, sds = values.mean(axis=0), values.std(axis=0).clip(1e-3)
    nearest = (((values[:, None] - centres) / sds) ** 2).sum(axis=2).argmin(axis=1)
    for at, (mode, centre) in enumerate(zip(modes, centres, strict=True)):
        distances = np.abs(centre - means)
        apart = [j for j in np.argsort(-distances) if distances[j] > _APART * sds[j]]
        if apart and (nearest == at).mean() < _VISITED * mode.share:
            return MissedMode(mode.share, {names[j]: (means[j], centre[j]) for j in apart})
    return None
