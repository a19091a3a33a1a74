"""The changes of the parameters that leave the items' means and covariances as they are."""

from typing import NamedTuple

import numpy as np

_ALL_PAIRS = 3000  # up to so many pairs of items, there is no need to choose among them
_ROUNDING = 1e-10


class Derivative(NamedTuple):
    """Of the moments, by each parameter: the sum of its parts.

    A part changes the covariances by left·right' + right·left', and the means by left·shift.
    """

    owners: np.ndarray  # each part's parameter, from 0
    left: np.ndarray  # (part, item)
    right: np.ndarray
    shifts: np.ndarray


def undetermined(derivative: Derivative, seen_together: np.ndarray) -> np.ndarray:
    """For each parameter, whether some change that the seen pairs do not show involves it.

    A large model has far more pairs than parameters, and a few of them mostly settle it. So begin
    with a few, and add those that show any change which these miss, until there is none.
    """
    rng, count = np.random.default_rng(0), derivative.owners.max() + 1
    first, second = np.nonzero(np.triu(seen_together))
    used = (first == second) | (rng.random(len(first)) < max(_ALL_PAIRS, count) / len(first))
    while True:
        directions, scales = _null_space(derivative, first[used], second[used])
        if used.all() or not len(directions):
            break
        weights = (rng.normal(size=len(directions)) @ directions / scales)[derivative.owners]
        change = derivative.left.T * weights @ derivative.right
        size = np.abs(derivative.left.T * weights) @ np.abs(derivative.right)
        shown = np.abs(change + change.T)[first, second] > 1e-7 * size.max()
        missed = np.flatnonzero(shown & ~used)
        if not len(missed):
            break
        used[rng.permutation(missed)[: max(count // 2, 100)]] = True
    return np.linalg.norm(directions, axis=0) > 1e-6


def _null_space(
    derivative: Derivative, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For the means and these pairs: its directions, and the scale of each parameter in them."""
    owners, left, right, shifts = derivative
    count, pairs = owners.max() + 1, len(first)
    matrix = np.zeros((count, max(count, pairs + left.shape[1])))
    for owner, a, b, shift in zip(owners, left, right, shifts, strict=True):
        matrix[owner, :pairs] += a[first] * b[second] + a[second] * b[first]
        matrix[owner, pairs : pairs + len(a)] += a * shift
    scales = np.linalg.norm(matrix, axis=1)
    scales[scales == 0] = 1.0
    matrix /= scales[:, None]
    _, sizes, directions = np.linalg.svd(np.linalg.qr(matrix.T, mode="r"))
    return directions[sizes < _ROUNDING], scales
