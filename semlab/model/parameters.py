"""A model's parameters, and the matrices that they fill.

Items and factors alike are variables v, with the items first: v = α + Av + e, e ~ N(0, Ω). The
paths A hold the papers' Λ, Π and Γ, and the covariances Ω hold their Ψε, Ψδ and Φ.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from semlab.model.terms import Normal


class Kind(IntEnum):
    LOADING = 0
    REGRESSION = 1
    FACTOR_COV = 2  # of factors that nothing predicts
    RESIDUAL_COV = 3  # of residuals and disturbances
    COVARIATE_COV = 4  # of columns that nothing predicts
    INTERCEPT = 5
    THRESHOLD = 6
    PENALTY = 7  # the lasso's λ: sampled and stored, but part of the prior and not of the table
    DEFINED = 8  # by :=, and computed from the others


@dataclass(frozen=True)
class Parameter:
    """Fixed at `value`, or free if that is None.

    `row` and `column` count variables: a path runs from its column to its row. A threshold's
    column is its number, from 1.
    """

    kind: Kind
    lhs: str
    op: str
    rhs: str
    row: int
    column: int
    value: float | None = None
    prior: Normal | None = None
    tie: str = ""  # the same for free parameters that are held equal

    @property
    def name(self) -> str:
        return f"{self.lhs}{self.op}{self.rhs}"

    @property
    def is_path(self) -> bool:
        return self.kind <= Kind.REGRESSION

    @property
    def is_variance(self) -> bool:
        return self.op == "~~" and self.row == self.column

    @property
    def is_covariance(self) -> bool:
        return self.op == "~~" and self.row != self.column


PENALTY = Parameter(Kind.PENALTY, "lasso_penalty", "", "", 0, 0)


class Matrices(NamedTuple):
    """After any leading axes of draws."""

    intercepts: np.ndarray  # α
    paths: np.ndarray  # A
    cov: np.ndarray  # Ω
    thresholds: np.ndarray  # (item, boundary): −∞, the item's thresholds, then +∞

    def total_effects(self) -> np.ndarray:
        """(I − A)⁻¹, as a sum of powers, which keeps its zeros and minds no unit."""
        total = power = np.broadcast_to(np.eye(self.paths.shape[-1]), self.paths.shape)
        for _ in range(self.paths.shape[-1]):
            power = power @ self.paths
            if not power.any():
                break
            total = total + power
        return total

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The implied means and covariance matrix of all variables."""
        total = self.total_effects()
        return (total @ self.intercepts[..., None])[..., 0], total @ self.cov @ total.mT
