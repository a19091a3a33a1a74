"""Small dense linear algebra, in place.

Where a function takes `size`, it uses only that many leading rows and columns, so that one
scratch array serves problems of several sizes. Symmetric input is read from its lower triangle.
"""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import inner, step


@inner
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


@inner
def solve_lower(root: np.ndarray, vector: np.ndarray, size: int) -> None:
    """vector ← L⁻¹ vector."""
    for i in range(size):
        total = vector[i]
        for k in range(i):
            total -= root[i, k] * vector[k]
        vector[i] = total / root[i, i]


@inner
def solve_upper(root: np.ndarray, vector: np.ndarray, size: int) -> None:
    """vector ← L'⁻¹ vector."""
    for i in range(size - 1, -1, -1):
        solved = vector[i] / root[i, i]
        vector[i] = solved
        for k in range(i):
            vector[k] -= root[i, k] * solved


@inner
def draw_normal(root: np.ndarray, linear: np.ndarray, size: int, rng: Generator) -> None:
    """linear ← a draw from N(P⁻¹ linear, P⁻¹), given the Cholesky root of the precision P."""
    solve_lower(root, linear, size)
    for i in range(size):
        linear[i] += rng.standard_normal()
    solve_upper(root, linear, size)


@inner
def copy_into(source: np.ndarray, target: np.ndarray) -> None:
    """Copy a matrix to the top left of `target`. Slice assignment takes seconds to compile."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@step
def invert(matrix: np.ndarray, inverse: np.ndarray) -> float:
    """Fill `inverse` from a positive definite matrix, and return log |matrix|."""
    size = len(matrix)
    root = np.empty((size, size))
    copy_into(matrix, root)
    cholesky(root, size)
    log_determinant = 0.0
    solved = np.zeros((size, size))  # row j is column j of L⁻¹
    for j in range(size):
        log_determinant += 2.0 * math.log(root[j, j])
        solved[j, j] = 1.0 / root[j, j]
        for i in range(j + 1, size):
            total = 0.0
            for k in range(j, i):
                total -= root[i, k] * solved[j, k]
            solved[j, i] = total / root[i, i]
    for i in range(size):
        for j in range(i + 1):
            total = 0.0
            for k in range(i, size):
                total += solved[i, k] * solved[j, k]
            inverse[i, j] = inverse[j, i] = total
    return log_determinant


@inner
def draw_wishart_row(index: int, df: float, row: np.ndarray, rng: Generator) -> None:
    """Draw row `index` of a triangular T with T'T ~ Wishart(I, df), as Bartlett showed.

    A whole df below the dimension gives a singular Wishart: the rows from df on are zero.
    """
    for j in range(len(row)):
        if j < index or df <= index:
            row[j] = 0.0
        elif j == index:
            row[j] = math.sqrt(2.0 * rng.standard_gamma(0.5 * (df - index)))
        else:
            row[j] = rng.standard_normal()
