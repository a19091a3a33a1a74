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
    """The reverse of `gather`, for a matrix that is symmetric but for rounding."""
    for i in range(len(chosen)):
        for j in range(i + 1):
            target[chosen[i], chosen[j]] = target[chosen[j], chosen[i]] = source[i, j]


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
