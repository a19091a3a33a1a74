"""Steps for ordinal items: their thresholds and underlying values."""

import math

import numpy as np
from numpy.random import Generator

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.moves import chance_of, note_move
from semlab.sampler.kernels.normal import draw_between, log_mass
from semlab.sampler.kernels.region import is_inside
from semlab.sampler.kernels.state import FIRST_THRESHOLD_MOVE, Observations, Region, State, Work
from semlab.sampler.kernels.structure import Structure

_ACCEPTANCE = 0.35


@step
def expect_underlying(state: State, item: int, centres: np.ndarray) -> float:
    """Fill in each row's mean of this item given the rest of the row, and return the sd.

    In the paper these are μ + Λω and √ψ. Taken from K, they also hold when residuals covary or the
    item predicts something.
    """
    values, row = state.values, state.joint[1 + item]
    for i in range(len(centres)):
        centres[i] = 0.0
    for j in range(len(values)):
        if j != 1 + item and row[j] != 0.0:
            weight = row[j] / row[1 + item]
            for i in range(len(centres)):
                centres[i] -= weight * values[j, i]
    return 1.0 / math.sqrt(row[1 + item])


@step
def draw_underlying(
    state: State, data: Observations, item: int, centres: np.ndarray, sd: float, rng: Generator
) -> None:
    """5.A8: each answer's underlying value, from its normal cut to the answer's category."""
    cuts, answers, values = state.thresholds[item], data.answers[item], state.values[1 + item]
    inverse = 1.0 / sd
    for i in range(len(answers)):
        answer, centre = answers[i], centres[i]
        if answer >= 0:
            low, high = (cuts[answer] - centre) * inverse, (cuts[answer + 1] - centre) * inverse
            values[i] = centre + sd * draw_between(low, high, rng)


@step
def draw_thresholds(
    state: State,
    data: Observations,
    model: Structure,
    region: Region | None,
    work: Work,
    item: int,
    sd: float,
    tuning: bool,
    rng: Generator,
) -> None:
    """Cowles' move on 5.A7: an item's interior thresholds, with its underlying values left out.

    Each is proposed from a normal about where it is, cut to lie between the new one below it and
    the old one above. All are accepted together with the chance min(1, R). `work.column` holds the
    rows' means, and `draw_underlying` must follow.
    """
    top = model.variables[item].categories - 1  # thresholds 1 and `top` are fixed
    new, old, centres = state.thresholds[item], work.cuts, work.column
    move = state.moves[FIRST_THRESHOLD_MOVE + item]
    spread, log_ratio = move.step, 0.0
    for z in range(len(new)):
        old[z] = new[z]
    for z in range(2, top):
        low, high = (new[z - 1] - old[z]) / spread, (old[z + 1] - old[z]) / spread
        new[z] = old[z] + spread * draw_between(low, high, rng)
        log_ratio += log_mass(low, high)
    for z in range(2, top):
        log_ratio -= log_mass((old[z - 1] - new[z]) / spread, (new[z + 1] - new[z]) / spread)
        if not old[z] < new[z + 1]:  # the move back could not be proposed, which R overlooks
            log_ratio = -math.inf
    answers, inverse = data.answers[item], 1.0 / sd
    for i in range(len(answers)):
        z, centre = answers[i], centres[i]
        if 0 < z < top:
            log_ratio += log_mass((new[z] - centre) * inverse, (new[z + 1] - centre) * inverse)
            log_ratio -= log_mass((old[z] - centre) * inverse, (old[z + 1] - centre) * inverse)
    chance = chance_of(log_ratio) if is_inside(state, model, region, work) else 0.0
    if not rng.random() < chance:
        for z in range(2, top):
            new[z] = old[z]
    note_move(move, chance, _ACCEPTANCE, tuning)
