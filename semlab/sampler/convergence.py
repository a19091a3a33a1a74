"""When chains count as converged."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from semlab import arviz_adapter

R_HAT_LIMIT = 1.01
_SUSPECTS = 3
_BATCHES = 5


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """ArviZ's R-hat and bulk ESS of some parameters."""

    r_hat: np.ndarray
    ess: np.ndarray

    def failing(self, ess: int) -> np.ndarray:
        """Which parameters fall short. NaN does."""
        return ~((self.r_hat < R_HAT_LIMIT) & (self.ess >= ess))

    def closeness(self, ess: int) -> float:
        """A guess at the share of the needed length that the chains have run."""
        by_r_hat = (R_HAT_LIMIT - 1) / max(self.r_hat.max() - 1, 1e-9)
        return float(np.nan_to_num(np.min([1.0, self.ess.min() / ess, by_r_hat])))

    def __str__(self) -> str:
        # Rounded down, so that a figure that passes never looks as if it fails, nor the reverse.
        r_hat, ess = np.floor(self.r_hat.max() * 1000) / 1000, np.floor(self.ess.min())
        return "too few draws" if np.isnan(r_hat + ess) else f"R-hat {r_hat:.3f}, ESS {ess:,.0f}"


def diagnose(parameters: Iterable[np.ndarray]) -> Diagnostics:
    """Diagnose each parameter from its draws (chain, draw)."""
    pairs = [(arviz_adapter.r_hat(draws), arviz_adapter.ess_bulk(draws)) for draws in parameters]
    return Diagnostics(*np.array(pairs).reshape(-1, 2).T)


def check(draws: np.ndarray, ess: int) -> Diagnostics:
    """Diagnose draws (chain, draw, parameter): all parameters, unless the likeliest ones fail."""
    chains, length, count = draws.shape
    if length >= 2 * _BATCHES:
        batches = draws[:, length % _BATCHES :].reshape(chains * _BATCHES, -1, count)
        slowness = batches.mean(axis=1).var(axis=0) / draws.var(axis=(0, 1))
        suspects = diagnose(draws[:, :, at] for at in np.argsort(slowness)[-_SUSPECTS:])
        if suspects.failing(ess).any():
            return suspects
    return diagnose(np.moveaxis(draws, -1, 0))
