"""Everything that semlab asks of ArviZ, alike for ArviZ 0.23 (Python 3.11) and 1.x (3.12+).

ArviZ takes seconds to import, so it is imported on first use. Draws are arrays (chain, draw).
"""

import functools
import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

# ArviZ needs 4 draws a chain, and a lone chain is first cut in two.
FEWEST_DRAWS = 8


@functools.cache
def load() -> Any:
    """Import ArviZ, without the notice about its next version that 0.23 prints once a day."""
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz

    return arviz


def _is_legacy() -> bool:
    return load().__version__.startswith("0.")


def _measurable(draws: np.ndarray) -> bool:
    return draws.shape[1] >= FEWEST_DRAWS and np.ptp(draws) > 0


def ess_bulk(draws: np.ndarray) -> float:
    """Bulk effective sample size; NaN for too few draws or a constant."""
    return float(load().ess(draws, method="bulk")) if _measurable(draws) else math.nan


def r_hat(draws: np.ndarray) -> float:
    """Rank-normalized split R-hat. A lone chain is compared with itself, half against half."""
    if not _measurable(draws):
        return math.nan
    if len(draws) == 1:
        draws = draws[0, draws.shape[1] % 2 :].reshape(2, -1)
    return float(load().rhat(draws, method="rank"))


def hpd(draws: np.ndarray, prob: float) -> tuple[float, float]:
    """The shortest interval that holds the share `prob` of all chains' draws."""
    if draws.size < 2:
        return math.nan, math.nan
    level = {"hdi_prob" if _is_legacy() else "prob": prob}
    low, high = load().hdi(draws.ravel(), **level)
    return float(low), float(high)


def container(posterior: Mapping[str, np.ndarray]) -> Any:
    """An InferenceData (ArviZ 0.23) or a DataTree (1.x) with these draws as its posterior."""
    if _is_legacy():
        return load().from_dict(posterior=dict(posterior))
    return load().from_dict({"posterior": dict(posterior)})
