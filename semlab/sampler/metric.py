"""Learning the Hamiltonian step's metric, a guess at the posterior's covariance matrix."""

from collections.abc import Callable

import numpy as np

Probe = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_NUDGE = 1e-6
_FLATTEST = 0.25  # no direction is taken to have an sd above 2, in the sampler's units


def learnt(
    positions: np.ndarray, gradients: np.ndarray, probe: Probe | None, conditional: bool
) -> np.ndarray:
    """A root R of the guess RR', from some draws and their gradients. Not finite if it fails.

    For a normal posterior the draws have covariance Σ and their gradients Σ⁻¹, and the geometric
    mean of the one with the inverse of the other is Σ exactly, even for few or dependent draws
    (nutpie adapts in this way). Both are shrunk towards a first guess: the
    inverse of the curvature, if there is a `probe` for it, and otherwise a diagonal matrix.

    If each step is `conditional` on much else, the draws spread wider than a step can move, and
    only their gradients are used.
    """
    count, size = positions.shape
    if not (np.isfinite(positions).all() and np.isfinite(gradients).all()):
        return np.full((size, size), np.nan)
    guess = from_curvature(positions, probe) if probe else None
    weight, curved = 0.5 * size, guess is not None
    if guess is None:
        ratios = positions.std(axis=0).clip(1e-9) / gradients.std(axis=0).clip(1e-9)
        guess, weight = np.diag(np.sqrt(ratios)), 0.1
    spread = np.linalg.solve(guess, (positions - positions.mean(axis=0)).T)
    slopes = guess.T @ (gradients - gradients.mean(axis=0)).T
    of_draws, of_slopes = (
        (each @ each.T + weight * np.eye(size)) / count for each in (spread, slopes)
    )
    try:
        lower = np.linalg.cholesky(of_slopes)
        if conditional and curved:
            return np.linalg.solve(lower, guess.T).T * np.sqrt(1 + weight / count)
        sizes, directions = np.linalg.eigh(lower.T @ of_draws @ lower)
        return guess @ np.linalg.solve(lower.T, directions * sizes.clip(1e-12) ** 0.25)
    except np.linalg.LinAlgError:
        return np.full((size, size), np.nan)


def from_curvature(positions: np.ndarray, probe: Probe) -> np.ndarray | None:
    """A root of the inverse curvature at the draws' mean, or else at the last of them."""
    size = positions.shape[1]
    for centre in (positions.mean(axis=0), positions[-1]):
        gradients, _ = probe(centre + _NUDGE * np.eye(size + 1, size))
        if np.isfinite(gradients).all():
            curvature = (gradients[-1] - gradients[:-1]) / _NUDGE
            sizes, directions = np.linalg.eigh(0.5 * (curvature + curvature.T))
            return directions / np.sqrt(np.abs(sizes).clip(_FLATTEST))
    return None
