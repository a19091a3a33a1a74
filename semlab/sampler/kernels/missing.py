"""The step for missing values."""

from numpy.random import Generator

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.linalg import cholesky, draw_normal
from semlab.sampler.kernels.state import Observations, State, Work


@step
def draw_missing_values(state: State, data: Observations, work: Work, rng: Generator) -> None:
    """Pan's eq. 16: a row's missing values, given the rest of the row.

    With the gaps set to zero in the row z, they are N(−K_gaps⁻¹ (Kz)_gaps, K_gaps⁻¹), which needs
    the root of a matrix only as large as the gap.
    """
    values, joint, root, linear = state.values, state.joint, work.squares[0], work.vectors[0]
    for i in range(data.n_root, len(data.rows)):
        gaps = data.gap_items[data.gap_start[i] : data.gap_start[i + 1]]
        size = len(gaps)
        if size == 0:
            continue
        for item in gaps:
            values[1 + item, i] = 0.0
        for a in range(size):
            total, row = 0.0, joint[1 + gaps[a]]
            for j in range(len(values)):
                total -= row[j] * values[j, i]
            linear[a] = total
        if data.new_pattern[i]:
            for a in range(size):
                for b in range(a + 1):
                    root[a, b] = joint[1 + gaps[a], 1 + gaps[b]]
            cholesky(root, size)
        draw_normal(root, linear, size, rng)
        for a in range(size):
            values[1 + gaps[a], i] = linear[a]
