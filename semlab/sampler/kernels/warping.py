"""Moving thresholds together with the underlying values between them.

Given the underlying values, a threshold is wedged between its nearest two. So the Hamiltonian step
holds each value's relative place within its category instead. An item's values are then linear in
its free thresholds: y + Σⱼ δⱼ hⱼ, where δⱼ is how far threshold j has moved and its hat hⱼ falls
from 1 at that threshold to 0 at the next on either side. The cross-products of y and the hats give
the likelihood at any thresholds, with no further pass over the rows.
"""

import math

import numpy as np

from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.products import CHUNK, add_products
from semlab.sampler.kernels.state import Hamiltonian, Observations, State


@step
def update_gram(state: State, data: Observations, flow: Hamiltonian) -> None:
    """Recompute `flow.gram` at the present thresholds and values."""
    rows, first = data.rows.shape
    for j in range(len(flow.base)):
        flow.base[j] = state.thresholds[flow.thresholds[j, 0], flow.thresholds[j, 1]]
    for start in range(0, max(rows, 1), CHUNK):
        size = min(CHUNK, rows - start)
        for k in range(first):
            source, target = state.values[k, start:], flow.hats[k]
            for i in range(size):
                target[i] = source[i]
        for j in range(len(flow.base)):
            item, z = flow.thresholds[j, 0], flow.thresholds[j, 1]
            low, peak, high = (
                state.thresholds[item, z - 1],
                flow.base[j],
                state.thresholds[item, z + 1],
            )
            up, down = 1.0 / (peak - low), 1.0 / (high - peak)
            values, answers, hat = (
                flow.hats[1 + item],
                data.answers[item, start:],
                flow.hats[first + j],
            )
            for i in range(size):
                height = min((values[i] - low) * up, (high - values[i]) * down)
                hat[i] = height if height > 0.0 and answers[i] >= 0 else 0.0
        add_products(flow.hats, len(flow.gram), ZERO, size, start > 0, flow.gram)


@step
def warped_products(state: State, flow: Hamiltonian, products: np.ndarray) -> None:
    """Those of (1, y) at the state's thresholds. `flow.warped` gets them with the hats."""
    gram, warped, first = flow.gram, flow.warped, len(flow.warped)
    for k in range(first):
        for c in range(len(gram)):
            warped[k, c] = gram[k, c]
    for j in range(len(flow.base)):
        item = flow.thresholds[j, 0]
        moved = state.thresholds[item, flow.thresholds[j, 1]] - flow.base[j]
        for c in range(len(gram)):
            warped[1 + item, c] += moved * gram[first + j, c]
    for k in range(first):
        for c in range(first):
            products[k, c] = warped[k, c]
    for j in range(len(flow.base)):
        item = flow.thresholds[j, 0]
        moved = state.thresholds[item, flow.thresholds[j, 1]] - flow.base[j]
        for k in range(first):
            products[k, 1 + item] += moved * warped[k, first + j]


@step
def log_stretch(state: State, data: Observations, flow: Hamiltonian, gradient: np.ndarray) -> float:
    """The log Jacobian, Σ (answers in a category) × log (its width). Fills in its gradient."""
    total = 0.0
    for j in range(len(flow.base)):
        item, z = flow.thresholds[j, 0], flow.thresholds[j, 1]
        cuts, counts = state.thresholds[item], data.counts[item]
        below, above = cuts[z] - cuts[z - 1], cuts[z + 1] - cuts[z]
        if not (below > 0.0 and above > 0.0):
            return math.nan
        total += counts[z] * math.log(above) + (counts[1] * math.log(below) if z == 2 else 0.0)
        gradient[j] = counts[z - 1] / below - counts[z] / above
    return total


@step
def warp_values(state: State, data: Observations, flow: Hamiltonian, old: np.ndarray) -> None:
    """Carry the underlying values from the thresholds in `flow.base` to the state's."""
    for j in range(len(flow.base)):
        item, z = flow.thresholds[j, 0], flow.thresholds[j, 1]
        new = state.thresholds[item]
        old[1], old[z], old[z + 1] = new[1], flow.base[j], new[z + 1]
        if j + 1 < len(flow.base) and flow.thresholds[j + 1, 0] == item:
            continue
        values, answers = state.values[1 + item], data.answers[item]
        for i in range(len(answers)):
            answer = answers[i]
            if 0 < answer <= z:
                place = (values[i] - old[answer]) / (old[answer + 1] - old[answer])
                values[i] = new[answer] + place * (new[answer + 1] - new[answer])
