"""Tuning and counting Metropolis moves."""

import math
from typing import Any

from semlab.sampler.kernels.compiling import step


@step
def note_move(move: Any, chance: float, target: float, tuning: bool) -> None:
    """Count a move that was accepted with this chance; if `tuning`, steer towards `target`."""
    move.tried += 1
    move.accepted += chance
    if tuning:
        change = 2.0 * (chance - target) / (move.tried + 2.0) ** 0.6
        move.step = min(move.step * math.exp(change), 10.0)


@step
def chance_of(log_ratio: float) -> float:
    """min(1, ratio), and 0 for NaN."""
    return 1.0 if log_ratio >= 0.0 else math.exp(log_ratio) if log_ratio < 0.0 else 0.0
