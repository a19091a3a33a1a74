"""The likelihood of incomplete normal data, its unrestricted maximum, and replicated data."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import NO, ZERO, kernel, step
from semlab.sampler.kernels.lanes import LANES
from semlab.sampler.kernels.linalg import cholesky, copy_square, draw_wishart_row, gather
from semlab.sampler.kernels.padded import invert
from semlab.sampler.kernels.products import add_products
from semlab.sampler.kernels.state import Observations

_TOLERANCE = 0.005  # in the deviance, whose posterior sd is never below 1


@step
def _deviance(
    data: Observations,
    mean: np.ndarray,
    cov: np.ndarray,
    products: np.ndarray,
    filled: np.ndarray,
    room: np.ndarray,
) -> float:
    """−2 log likelihood of the observed values under N(mean, cov), less its constant.

    Also fills the gaps of `filled` (column, row) with their conditional means, and `products` with
    the expected cross-products of (1, y), which is EM's E step.
    """
    p, precision, gap_cov, spread, pull = len(mean), room[0], room[1], room[2], room[3, 0]
    copy_square(cov, precision, p)
    total, log_determinant = data.n * invert(precision, p), 0.0
    for j in range(p):
        for k in range(p):
            spread[j, k] = 0.0  # the gaps' conditional covariances, summed over rows
    for i in range(data.n_root, len(data.rows)):
        gaps, row = data.gap_items[data.gap_start[i] : data.gap_start[i + 1]], data.rows[i]
        if data.new_pattern[i]:
            gather(precision, gaps, gap_cov)
            log_determinant = invert(gap_cov, len(gaps))
        total += log_determinant
        for a in range(len(gaps)):
            pull[a] = 0.0
            for j in range(p):
                pull[a] -= precision[gaps[a], j] * (row[1 + j] - mean[j])
        for a in range(len(gaps)):
            filled[1 + gaps[a], i] = 0.0
            for b in range(len(gaps)):
                filled[1 + gaps[a], i] += gap_cov[a, b] * pull[b]
                spread[gaps[a], gaps[b]] += gap_cov[a, b]

    add_products(filled, 1 + p, ZERO, len(data.rows), NO, products)
    for j in range(p):
        for k in range(p):
            centred = products[1 + j, 1 + k] - mean[j] * products[0, 1 + k]
            centred -= mean[k] * (products[0, 1 + j] - data.n * mean[j])
            total += precision[j, k] * centred
            products[1 + j, 1 + k] += spread[j, k]
    return total


@kernel
def maximize(
    data: Observations, mean: np.ndarray, cov: np.ndarray, most_steps: int
) -> tuple[float, float, int]:
    """Move `mean` and `cov` to the unrestricted maximum by EM, in at most this many steps.

    Returns the deviance before, the deviance after (not finite if `cov` became singular) and the
    number of steps.
    """
    p = len(mean)
    products, room = np.empty((1 + p, 1 + p)), np.zeros((4, p, p + -p % LANES))
    filled = np.empty((1 + p, len(data.rows)))
    for i in range(len(data.rows)):
        for j in range(1 + p):
            filled[j, i] = data.rows[i, j]
    first = last = _deviance(data, mean, cov, products, filled, room)
    steps, gain = 0, math.inf
    while gain > _TOLERANCE and steps < most_steps:
        for j in range(p):
            mean[j] = products[0, 1 + j] / data.n
            for k in range(j + 1):
                cov[j, k] = cov[k, j] = products[1 + j, 1 + k] / data.n - mean[j] * mean[k]
        previous, last = last, _deviance(data, mean, cov, products, filled, room)
        steps, gain = steps + 1, previous - last
    return first, last, steps


@kernel
def replicate(data: Observations, cov: np.ndarray, rng: Generator) -> np.ndarray:
    """New `rows` from N(0, cov), with as many rows as `data` and the same gaps."""
    p = len(cov)
    root, noise = np.empty((p, p)), np.empty(p)
    copy_square(cov, root, p)
    cholesky(root, p)
    complete = data.n_root + data.n_spare
    rows = np.zeros(data.rows.shape)
    for i in range(len(rows)):
        # The root of the complete rows holds √n (1, mean), then a root of their scatter matrix.
        if 0 < i < data.n_root:
            draw_wishart_row(i - 1, complete - 1.0, noise, p, rng)
        else:
            rows[i, 0] = math.sqrt(complete) if i < data.n_root else 1.0
            for j in range(p):
                noise[j] = rng.standard_normal()
        for j in range(p):
            total = 0.0
            for k in range(j + 1):
                total += root[j, k] * noise[k]
            rows[i, 1 + j] = total
        for gap in range(data.gap_start[i], data.gap_start[i + 1]):
            rows[i, 1 + data.gap_items[gap]] = 0.0
    return rows
