"""A whole block's correlations as canonical partial correlations.

Any values of those within ±1 give a positive definite matrix (Lewandowski, Kurowicka & Joe 2009).
So a Hamiltonian path meets no wall, although a uniform prior has mass up to singular matrices.

With R = LL', the partial correlation zᵢⱼ is Lᵢⱼ over the length of the rest of row i from column j.
The Jacobian from their inverse hyperbolic tangents to R is Π (1 − zᵢⱼ²)^((m − j)/2), from j = 0.
"""

import math
from typing import Any

import numpy as np

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.structure import Structure


@step
def _place(model: Structure, block: Any, i: int, j: int) -> int:
    """In the position, of the pair of members i > j."""
    return model.members[block.first_pair + i * (i - 1) // 2 + j]


@step
def pack_partials(
    cov: np.ndarray, model: Structure, block: Any, root: np.ndarray, position: np.ndarray
) -> None:
    """`root` gets L, in the rows of the block's members."""
    members = model.members[block.first : block.last]
    for i in range(len(members)):
        a, rest = members[i], 1.0
        for j in range(i):
            b = members[j]
            entry = cov[a, b] / math.sqrt(cov[a, a] * cov[b, b])
            for k in range(j):
                entry -= root[a, k] * root[b, k]
            root[a, j] = entry / root[b, j]
            position[_place(model, block, i, j)] = math.atanh(root[a, j] / math.sqrt(rest))
            rest -= root[a, j] ** 2
        root[a, i] = math.sqrt(rest)


@step
def unpack_partials(
    cov: np.ndarray, model: Structure, block: Any, root: np.ndarray, position: np.ndarray
) -> None:
    """The variances must be in place. Leaves L in `root`."""
    members = model.members[block.first : block.last]
    for i in range(len(members)):
        a, rest = members[i], 1.0
        for j in range(i):
            b = members[j]
            partial = 1.0 - 2.0 / (1.0 + math.exp(2.0 * position[_place(model, block, i, j)]))
            root[a, j] = partial * rest
            rest *= math.sqrt(1.0 - partial * partial)
            correlation = 0.0
            for k in range(j + 1):
                correlation += root[a, k] * root[b, k]
            cov[a, b] = cov[b, a] = correlation * math.sqrt(cov[a, a] * cov[b, b])
        root[a, i] = rest


@step
def pull_back_partials(
    model: Structure, block: Any, root: np.ndarray, by_root: np.ndarray, gradient: np.ndarray
) -> float:
    """Turn the `gradient`'s derivatives by correlations into those by the position.

    Adds the derivative of the log Jacobian, and returns that log.
    """
    members = model.members[block.first : block.last]
    size, total = len(members), 0.0
    for i in range(size):
        for k in range(i + 1):
            by_root[i, k] = 0.0
    for i in range(size):
        for j in range(i):
            slope = gradient[_place(model, block, i, j)]
            for k in range(j + 1):
                by_root[i, k] += slope * root[members[j], k]
                by_root[j, k] += slope * root[members[i], k]
    for i in range(size):
        row = root[members[i]]
        later, squares = by_root[i, i] * row[i], row[i] * row[i]  # sums over the columns after j
        for j in range(i - 1, -1, -1):
            rest = math.sqrt(squares + row[j] * row[j])
            partial, spare = row[j] / rest, squares / (rest * rest)
            slope = by_root[i, j] * spare * rest - partial * (later + size - j)
            gradient[_place(model, block, i, j)] = slope
            total += 0.5 * (size - j) * np.log(spare)
            later, squares = later + by_root[i, j] * row[j], rest * rest
    return total
