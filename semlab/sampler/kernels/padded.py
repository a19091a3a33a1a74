"""Linear algebra on `padded` matrices, by whole lanes.

Each function works on the first `size` columns, and may change the rest of their last lane.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.lanes import LANES, load, repeated, store, summed

# Row k is a lane of ones, but for a zero at place k. The last row is all ones.
_ALL_BUT = 1.0 - np.eye(LANES + 1, LANES)


@step
def add_row(
    target: np.ndarray, i: int, weight: float, source: np.ndarray, k: int, size: int
) -> None:
    """target[i] += weight × source[k]."""
    weights = repeated(weight)
    for j in range(0, size, LANES):
        store(target, i, j, load(target, i, j) + weights * load(source, k, j))


@step
def clear_rows(matrix: np.ndarray, first: int, last: int, size: int) -> None:
    for j in range(0, size, LANES):
        for i in range(first, last):
            store(matrix, i, j, repeated(0.0))


@step
def copy_rows(source: np.ndarray, target: np.ndarray, size: int) -> None:
    for j in range(0, size, LANES):
        for i in range(size):
            store(target, i, j, load(source, i, j))


@step
def dot_rows(first: np.ndarray, i: int, second: np.ndarray, k: int, size: int) -> float:
    """One of the two rows must have zeros in its padding, and the other finite numbers."""
    total = repeated(0.0)
    for j in range(0, size, LANES):
        total = total + load(first, i, j) * load(second, k, j)
    return summed(total)


@step
def combine_rows(
    target: np.ndarray, i: int, weights: np.ndarray, source: np.ndarray, count: int, size: int
) -> None:
    """target[i] ← Σₖ weights[k] × source[k], over `count` rows."""
    for j in range(0, size, LANES):
        even = odd = repeated(0.0)  # two sums, so that neither waits for the other
        for k in range(1, count, 2):
            even = even + repeated(weights[k - 1]) * load(source, k - 1, j)
            odd = odd + repeated(weights[k]) * load(source, k, j)
        if count % 2:
            even = even + repeated(weights[count - 1]) * load(source, count - 1, j)
        store(target, i, j, even + odd)


@step
def multiply(left: np.ndarray, right: np.ndarray, result: np.ndarray, size: int) -> None:
    """Four rows at a time, so up to three rows after the last are changed too."""
    for i in range(0, size, 4):
        one, two, three, four = left[i], left[i + 1], left[i + 2], left[i + 3]
        for j in range(0, size, LANES):
            a = b = c = d = repeated(0.0)
            for k in range(size):
                lanes = load(right, k, j)
                a, b = a + repeated(one[k]) * lanes, b + repeated(two[k]) * lanes
                c, d = c + repeated(three[k]) * lanes, d + repeated(four[k]) * lanes
            store(result, i, j, a)
            store(result, i + 1, j, b)
            store(result, i + 2, j, c)
            store(result, i + 3, j, d)


@step
def sandwich(outer: np.ndarray, inner: np.ndarray, room: np.ndarray, size: int) -> None:
    """inner ← outer inner outer."""
    multiply(outer, inner, room, size)
    multiply(room, outer, inner, size)


@step
def add_outer(matrix: np.ndarray, vectors: np.ndarray, k: int, weight: float, size: int) -> None:
    """Add `weight` times the outer product of vectors[k] with itself."""
    vector = vectors[k]
    for j in range(0, size, LANES):
        lanes = repeated(weight) * load(vectors, k, j)
        for i in range(size):
            store(matrix, i, j, load(matrix, i, j) + repeated(vector[i]) * lanes)


@step
def invert(matrix: np.ndarray, size: int) -> float:
    """Replace a matrix by its inverse, and return log |matrix|: NaN unless positive definite.

    This is Gauss-Jordan elimination, whose loops all run along rows.
    """
    log_determinant, product = 0.0, 1.0
    for k in range(size):
        pivot, own = matrix[k, k], k - k % LANES
        product = product * pivot if pivot > 0.0 else math.nan
        if not 1e-100 < product < 1e100:
            log_determinant, product = log_determinant + math.log(product), 1.0
        reciprocal, others = repeated(1.0 / pivot), load(_ALL_BUT, k - own, 0)
        for j in range(0, size, LANES):
            if j != own:
                lanes = reciprocal * load(matrix, k, j)
                for i in range(size):
                    store(matrix, i, j, load(matrix, i, j) - repeated(matrix[i, k]) * lanes)
                store(matrix, k, j, lanes)
        # Column k comes last, since its entries are the weights above.
        lanes = reciprocal * (load(matrix, k, own) * others + (repeated(1.0) - others))
        for i in range(size):
            store(matrix, i, own, load(matrix, i, own) * others - repeated(matrix[i, k]) * lanes)
        store(matrix, k, own, lanes)
    return log_determinant + math.log(product)


@step
def draw_wide_normal(precision: np.ndarray, linear: np.ndarray, size: int, rng: Generator) -> None:
    """linear ← a draw from N(P⁻¹ linear, P⁻¹). P is used up, as it is factored into U'D⁻¹U."""
    for k in range(size):
        reciprocal = 1.0 / precision[k, k]
        for j in range(k + 1 - (k + 1) % LANES, size, LANES):
            lanes = repeated(reciprocal) * load(precision, k, j)
            for i in range(k + 1, min(j + LANES, size)):
                store(precision, i, j, load(precision, i, j) - repeated(precision[k, i]) * lanes)
        solved = linear[k] * reciprocal
        for i in range(k + 1, size):
            linear[i] -= precision[k, i] * solved
        linear[k] += math.sqrt(precision[k, k]) * rng.standard_normal()
    for k in range(size - 1, -1, -1):
        linear[k] /= precision[k, k]
        for i in range(k):
            linear[i] -= precision[i, k] * linear[k]
