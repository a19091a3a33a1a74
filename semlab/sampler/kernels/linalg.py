"""Small dense linear algebra, in place.

Where a function takes `size`, it uses only that many leading rows and columns, so that one
scratch array serves problems of several sizes.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import step


@step
def cholesky(matrix: np.ndarray, size: int) -> None:
    """Overwrite the lower triangle with L, where LL' = matrix.

    A matrix that is not positive definite leaves NaN or infinity, which spreads to the results.
    """
    for j in range(size):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] * matrix[j, k]
        matrix[j, j] = math.sqrt(pivot)
        reciprocal = 1.0 / matrix[j, j]
        for i in range(j + 1, size):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = total * reciprocal


@step
def solve_lower(root: np.ndarray, vector: np.ndarray, size: int) -> None:
    """vector ← L⁻¹ vector."""
    for i in range(size):
        total = vector[i]
        for k in range(i):
            total -= root[i, k] * vector[k]
        vector[i] = total / root[i, i]


@step
def solve_upper(root: np.ndarray, vector: np.ndarray, size: int) -> None:
    """vector ← L'⁻¹ vector."""
    for i in range(size - 1, -1, -1):
        solved = vector[i] / root[i, i]
        vector[i] = solved
        for k in range(i):
            vector[k] -= root[i, k] * solved


@step
def draw_normal(root: np.ndarray, linear: np.ndarray, size: int, rng: Generator) -> None:
    """linear ← a draw from N(P⁻¹ linear, P⁻¹), given the Cholesky root of the precision P."""
    solve_lower(root, linear, size)
    for i in range(size):
        linear[i] += rng.standard_normal()
    solve_upper(root, linear, size)


@step
def copy_square(source: np.ndarray, target: np.ndarray, size: int) -> None:
    """Slice assignment takes seconds to compile."""
    for i in range(size):
        for j in range(size):
            target[i, j] = source[i, j]


@step
def gather(source: np.ndarray, chosen: np.ndarray, target: np.ndarray) -> None:
    """Copy the chosen rows and columns to the top left of `target`."""
    for i in range(len(chosen)):
        for j in range(len(chosen)):
            target[i, j] = source[chosen[i], chosen[j]]


@step
def scatter(source: np.ndarray, chosen: np.ndarray, target: np.ndarray) -> None:
    """The reverse of `gather`."""
    for i in range(len(chosen)):
        for j in range(len(chosen)):
            target[chosen[i], chosen[j]] = source[i, j]


@step
def invert(matrix: np.ndarray, size: int) -> float:
    """Replace a matrix by its inverse, and return log |matrix|: NaN unless positive definite.

    This is Gauss-Jordan elimination, whose loops run along whole rows and so are quick.
    """
    log_determinant, product = 0.0, 1.0
    for k in range(size):
        pivot = matrix[k, k]
        product = product * pivot if pivot > 0.0 else math.nan
        if not 1e-100 < product < 1e100:
            log_determinant, product = log_determinant + math.log(product), 1.0
        matrix[k, k] = 1.0
        for j in range(size):
            matrix[k, j] *= 1.0 / pivot
        for i in range(size):
            if i != k:
                weight = matrix[i, k]
                matrix[i, k] = 0.0
                for j in range(size):
                    matrix[i, j] -= weight * matrix[k, j]
    for i in range(size):
        for j in range(i):
            matrix[j, i] = matrix[i, j] = 0.5 * (matrix[i, j] + matrix[j, i])
    return log_determinant + math.log(product)


@step
def sandwich(outer: np.ndarray, inner: np.ndarray, room: np.ndarray, size: int) -> None:
    """inner ← outer inner outer, for symmetric matrices."""
    for i in range(size):
        for j in range(size):
            room[i, j] = 0.0
        for k in range(size):
            weight = outer[i, k]
            for j in range(size):
                room[i, j] += weight * inner[k, j]
    for i in range(size):
        for j in range(i + 1):
            total = 0.0
            for k in range(size):
                total += room[i, k] * outer[j, k]
            inner[i, j] = inner[j, i] = total


@step
def add_outer(matrix: np.ndarray, vector: np.ndarray, weight: float, size: int) -> None:
    for i in range(size):
        scaled = weight * vector[i]
        for j in range(size):
            matrix[i, j] += scaled * vector[j]


@step
def draw_wishart_row(index: int, df: float, row: np.ndarray, size: int, rng: Generator) -> None:
    """Draw row `index` of a triangular T with T'T ~ Wishart(I, df), as Bartlett showed.

    A whole df below the dimension gives a singular Wishart: the rows from df on are zero.
    """
    for j in range(size):
        if j < index or df <= index:
            row[j] = 0.0
        elif j == index:
            row[j] = math.sqrt(2.0 * rng.standard_gamma(0.5 * (df - index)))
        else:
            row[j] = rng.standard_normal()
