"""Tuning each variance's knee: the value below which it is sampled on a logistic scale.

A variance whose posterior reaches zero is nearest to normal if the knee is about its posterior sd.
That differs a great deal between variances: it is small for a reliable item.
The scale and its Jacobian are those of kernels/position.py, here for many draws at once.
"""

import numpy as np

from semlab.sampler.kernels.structure import Structure

_KNEE_PER_SD = 0.6  # 0.45 to 0.75 mix about equally well on simulated everyday data
_WIDEST_CHANGE = 4.0  # as a factor, since the sd comes from few draws


def first_knee(n: int) -> float:
    """About the posterior sd of an everyday variance that is near zero."""
    return min(0.5 / np.sqrt(1.0 + n), 0.1)


def tunable(model: Structure) -> np.ndarray:
    """The variances whose sd has a half-normal prior, and that have no covariances.

    An inverse gamma prior keeps a variance off zero. With covariances, tuning slows growth models.
    """
    unknowns = model.covariances
    return np.flatnonzero((unknowns["prior_precision"] > 0) & (unknowns["block"] < 0))


def tuned(
    knees: np.ndarray, places: np.ndarray, gradients: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """New knees from some draws (draw, variance), and these draws and gradients in their terms."""
    values = _values(places, knees)
    wanted = _KNEE_PER_SD * values.std(axis=0)
    new = wanted.clip(knees / _WIDEST_CHANGE, knees * _WIDEST_CHANGE)
    steepness, bend = _jacobian(values, knees)
    by_value = (gradients - bend) / steepness
    steepness, bend = _jacobian(values, new)
    return new, _places(values, new), steepness * by_value + bend


def _values(places: np.ndarray, knees: np.ndarray) -> np.ndarray:
    logistic = 2.0 * knees / (1.0 + np.exp(2.0 - 2.0 * places / knees))
    return np.where(places < knees, logistic, places)


def _places(values: np.ndarray, knees: np.ndarray) -> np.ndarray:
    logit = knees * (1.0 - 0.5 * np.log(2.0 * knees / np.minimum(values, knees) - 1.0))
    return np.where(values < knees, logit, values)


def _jacobian(values: np.ndarray, knees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A value's derivative by its place, and the derivative of that one's logarithm."""
    below = np.minimum(values, knees)
    return below * (2.0 * knees - below) / knees**2, 2.0 * (knees - below) / knees**2
