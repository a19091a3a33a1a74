"""Moving an ordinal item's underlying values along with the parameters.

Given the underlying values, a threshold is wedged between its nearest two. So the Hamiltonian step
holds each value's relative place within its category instead. An item's values are then linear in
its free thresholds: y + Σⱼ δⱼ hⱼ, where δⱼ is how far threshold j has moved and its hat hⱼ falls
from 1 at that threshold to 0 at the next on either side. The cross-products of y and the hats give
the likelihood at any thresholds, with no further pass over the rows.

A binary item's values would pin its loadings in the same way, through its fixed residual variance.
They are stretched about its threshold t, by a factor eˣ: so h = y − t, and δ = eˣ − 1.
"""

import math

import numpy as np

from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.lanes import LANES, load, store
from semlab.sampler.kernels.padded import add_row
from semlab.sampler.kernels.products import CHUNK, add_products
from semlab.sampler.kernels.state import Hamiltonian, Observations, State


@step
def update_gram(state: State, data: Observations, flow: Hamiltonian) -> None:
    """Recompute `flow.gram` at the present thresholds and values."""
    rows, first = data.rows.shape
    for warp in flow.warps:
        warp.start = state.thresholds[warp.variable, warp.threshold] if warp.threshold > 0 else 0.0
    for start in range(0, max(rows, 1), CHUNK):
        size = min(CHUNK, rows - start)
        for k in range(first):
            source, target = state.values[k, start:], flow.hats[k]
            for i in range(size):
                target[i] = source[i]
        for j in range(len(flow.warps)):
            item, z, hat = flow.warps[j].variable, flow.warps[j].threshold, flow.hats[first + j]
            cuts, values, answers = (
                state.thresholds[item],
                flow.hats[1 + item],
                data.answers[item, start:],
            )
            if z == 0:
                for i in range(size):
                    hat[i] = values[i] - cuts[1] if answers[i] >= 0 else 0.0
                continue
            low, high = cuts[z - 1], cuts[z + 1]
            up, down = 1.0 / (cuts[z] - low), 1.0 / (high - cuts[z])
            for i in range(size):
                height = min((values[i] - low) * up, (high - values[i]) * down)
                hat[i] = height if (height > 0.0) & (answers[i] >= 0) else 0.0
        add_products(flow.hats, len(flow.hats), ZERO, size, start > 0, flow.gram)


@step
def warp_products(flow: Hamiltonian, p: int) -> None:
    """flow.warped ← the cross-products of (1, y), as they have moved, with (1, y) and the hats."""
    gram, warped, width = flow.gram, flow.warped, len(flow.hats)
    for k in range(1 + p):
        for c in range(0, width, LANES):
            store(warped, k, c, load(gram, k, c))
    for j in range(len(flow.warps)):
        add_row(warped, 1 + flow.warps[j].variable, flow.warps[j].moved, gram, 1 + p + j, width)
    for j in range(len(flow.warps)):
        column, moved = 1 + flow.warps[j].variable, flow.warps[j].moved
        for k in range(1 + p):
            warped[k, column] += moved * warped[k, 1 + p + j]


@step
def log_stretch(state: State, data: Observations, flow: Hamiltonian, gradient: np.ndarray) -> float:
    """The log Jacobian: Σ answers × log (their category's width, or stretch).

    `gradient` comes with the likelihood's derivatives by each δ, and leaves with the whole
    density's by each warp's position.
    """
    total = 0.0
    for j in range(len(flow.warps)):
        warp = flow.warps[j]
        z, cuts, counts = (
            warp.threshold,
            state.thresholds[warp.variable],
            data.counts[warp.variable],
        )
        if z == 0:
            total += (counts[0] + counts[1]) * math.log1p(warp.moved)
            gradient[j] = gradient[j] * (1.0 + warp.moved) + counts[0] + counts[1]
            continue
        below, above = cuts[z] - cuts[z - 1], cuts[z + 1] - cuts[z]
        if not (below > 0.0 and above > 0.0):
            return math.nan
        total += counts[z] * math.log(above) + (counts[1] * math.log(below) if z == 2 else 0.0)
        gradient[j] += counts[z - 1] / below - counts[z] / above
    return total


@step
def warp_values(state: State, data: Observations, flow: Hamiltonian, old: np.ndarray) -> None:
    """Carry the underlying values to where the warps have moved."""
    for j in range(len(flow.warps)):
        item, z = flow.warps[j].variable, flow.warps[j].threshold
        new, values, answers = state.thresholds[item], state.values[1 + item], data.answers[item]
        if z == 0:
            for i in range(len(answers)):
                values[i] += flow.warps[j].moved * (values[i] - new[1]) if answers[i] >= 0 else 0.0
            continue
        old[1], old[z], old[z + 1] = new[1], flow.warps[j].start, new[z + 1]
        if j + 1 < len(flow.warps) and flow.warps[j + 1].variable == item:
            continue
        for i in range(len(answers)):
            answer = answers[i]
            if 0 < answer <= z:
                place = (values[i] - old[answer]) / (old[answer + 1] - old[answer])
                values[i] = new[answer] + place * (new[answer + 1] - new[answer])
