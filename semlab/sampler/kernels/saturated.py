"""The likelihood of incomplete normal data, its unrestricted maximum, and replicated data."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import kernel, step
from semlab.sampler.kernels.linalg import (
    cholesky,
    copy_into,
    draw_wishart_row,
    invert,
    solve_lower,
    solve_upper,
)
from semlab.sampler.kernels.missing import condition_gaps
from semlab.sampler.kernels.products import filled_products
from semlab.sampler.kernels.state import Observations

_TOLERANCE = 0.005  # in the deviance, whose posterior sd is never below 1


@step
def deviance(data: Observations, mean: np.ndarray, cov: np.ndarray, products: np.ndarray) -> float:
    """−2 log likelihood of the observed values under N(mean, cov), less its constant.

    Also fills `products` with the expected cross-products of (1, y), which is EM's E step.
    """
    p = len(mean)
    precision = np.empty((p, p))
    total = data.n * invert(cov, precision)
    rows = np.empty(data.rows.shape)
    copy_into(data.rows, rows)
    root, linear = np.empty((p, p)), np.empty(p)
    spread = np.zeros((p, p))  # the gaps' conditional covariances, summed over rows
    same_pattern = 0
    for i in range(data.n_root, len(rows)):
        size = condition_gaps(rows, data, i, mean, precision, root, linear)
        gaps = data.gap_items[data.gap_start[i] :]
        solve_lower(root, linear, size)
        solve_upper(root, linear, size)
        for a in range(size):
            rows[i, 1 + gaps[a]] += linear[a]
        same_pattern += 1
        if i + 1 == len(rows) or data.new_pattern[i + 1]:
            for a in range(size):
                total += 2.0 * same_pattern * math.log(root[a, a])
                for b in range(size):
                    linear[b] = 1.0 if a == b else 0.0
                solve_lower(root, linear, size)
                solve_upper(root, linear, size)
                for b in range(size):
                    spread[gaps[a], gaps[b]] += same_pattern * linear[b]
            same_pattern = 0

    filled_products(rows, data, products)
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
    products = np.empty((1 + p, 1 + p))
    first = last = deviance(data, mean, cov, products)
    steps, gain = 0, math.inf
    while gain > _TOLERANCE and steps < most_steps:
        for j in range(p):
            mean[j] = products[0, 1 + j] / data.n
            for k in range(j + 1):
                cov[j, k] = cov[k, j] = products[1 + j, 1 + k] / data.n - mean[j] * mean[k]
        previous, last = last, deviance(data, mean, cov, products)
        steps, gain = steps + 1, previous - last
    return first, last, steps


@kernel
def replicate(data: Observations, cov: np.ndarray, rng: Generator) -> Observations:
    """New data from N(0, cov), with as many rows as `data` and the same gaps."""
    p = len(cov)
    root, noise = np.empty((p, p)), np.empty(p)
    copy_into(cov, root)
    cholesky(root, p)
    complete = data.n_root + data.n_spare
    rows = np.zeros(data.rows.shape)
    for i in range(len(rows)):
        # The root of the complete rows holds √n (1, mean), then a root of their scatter matrix.
        if 0 < i < data.n_root:
            draw_wishart_row(i - 1, complete - 1.0, noise, rng)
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
    return Observations(
        data.n,
        data.n_root,
        data.n_spare,
        rows,
        _products(rows),
        data.gap_start,
        data.gap_items,
        data.new_pattern,
    )


@step
def _products(rows: np.ndarray) -> np.ndarray:
    width = rows.shape[1]
    result = np.zeros((width, width))
    for i in range(len(rows)):
        for j in range(width):
            value = rows[i, j]
            for k in range(width):
                result[j, k] += value * rows[i, k]
    return result
