"""When chains count as converged."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from semlab.diagnostics import r_hat_and_ess

R_HAT_LIMIT = 1.01
_SUSPECTS = 3
_BATCHES = 5
_AT_ONCE = 100_000  # draws, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The R-hat and bulk ESS of some parameters."""

    r_hat: np.ndarray
    ess: np.ndarray

    def failing(self, ess: int) -> np.ndarray:
        """Which parameters fall short. NaN does."""
        return ~((self.r_hat < R_HAT_LIMIT) & (self.ess >= ess))

    def closeness(self, ess: int) -> float:
        """A guess at the share of the needed length that the chains have run."""
        by_r_hat = (R_HAT_LIMIT - 1) / max(self.r_hat.max() - 1, 1e-9)
        return float(np.nan_to_num(np.min([1.0, self.ess.min() / ess, by_r_hat])))

    @property
    def worst(self) -> tuple[float, float]:
        """Rounded down, so that a figure looks as if it passes only if it does."""
        return np.floor(self.r_hat.max() * 1000) / 1000, np.floor(self.ess.min())

    def __str__(self) -> str:
        r_hat, ess = self.worst
        return "too few draws" if np.isnan(r_hat + ess) else f"R-hat {r_hat:.3f}, ESS {ess:,.0f}"


def diagnose(parameters: Iterable[np.ndarray]) -> Diagnostics:
    """Diagnose each parameter from its draws (chain, draw)."""
    found, waiting = [np.empty((2, 0))], iter(parameters)
    for first in waiting:
        some = np.array([first, *itertools.islice(waiting, _AT_ONCE // max(first.size, 1))])
        found.append(np.array(r_hat_and_ess(some)))
    return Diagnostics(*np.hstack(found))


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
