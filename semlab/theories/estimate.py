"""A positive number known by its logarithm: exactly, with a Monte Carlo error, or as a bound."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from semlab import diagnostics

_OPPOSITE = {"": "", "<": ">", ">": "<", "?": "?"}
_MOST_UNSURE = 0.1
_LARGEST_LOG = math.log(sys.float_info.max) - 1


@dataclass(frozen=True)
class Estimate:
    log: float
    error: float = 0.0  # standard error of `log`, and so the relative error of the value
    bound: str = ""  # the truth is "<" or ">" the value; "?" if made of bounds that pull both ways
    exact: Fraction | None = None

    @classmethod
    def exactly(cls, value: Fraction) -> "Estimate":
        return cls(math.log(value.numerator) - math.log(value.denominator), exact=value)

    @classmethod
    def share(cls, hits: np.ndarray, scores: np.ndarray) -> "Estimate":
        """The share of draws (chain, draw) that are hits, allowing for autocorrelation.

        With no hit it is the 95% bound 3/ESS, where the ESS is that of the draws' `scores`.
        """
        share, mixed = float(hits.mean()), hits.any() and not hits.all()
        ess = diagnostics.ess_bulk(hits.astype(float) if mixed else scores)
        ess = min(ess, hits.size) if ess >= 1 else 1.0  # NaN for too few draws
        if share == 0:
            return cls(math.log(min(3 / ess, 1.0)), bound="<")
        return cls(math.log(share), math.sqrt((1 - share) / share / ess) if mixed else 1 / ess)

    @classmethod
    def total(cls, parts: Sequence["Estimate"]) -> "Estimate":
        """The sum of independent masses. A small part that is only bounded adds to the error."""
        log = float(np.logaddexp.reduce([part.log for part in parts]))
        shares = [(math.exp(part.log - log), part) for part in parts]
        unsure = sum(share for share, part in shares if part.bound)
        error = math.hypot(*(share * part.error for share, part in shares))
        if unsure > _MOST_UNSURE:
            return cls(log, error).as_upper_bound()
        return cls(log + math.log1p(-unsure / 2), math.hypot(error, unsure / 2))

    @property
    def value(self) -> float:
        """As a float, held within floating point's range so that it is never 0 or infinite."""
        if abs(self.log) > _LARGEST_LOG:
            return math.exp(math.copysign(_LARGEST_LOG, self.log))
        return math.exp(self.log) if self.exact is None else float(self.exact)

    @property
    def mcse(self) -> float:
        return self.value * self.error

    def __mul__(self, other: "Estimate") -> "Estimate":
        bounds = {self.bound, other.bound} - {""}
        return Estimate(
            self.log + other.log,
            math.hypot(self.error, other.error),
            "?" if len(bounds) > 1 else "".join(bounds),
            self.exact * other.exact if self.exact and other.exact else None,
        )

    def __truediv__(self, other: "Estimate") -> "Estimate":
        exact = 1 / other.exact if other.exact else None
        return self * Estimate(-other.log, other.error, _OPPOSITE[other.bound], exact)

    def complement(self) -> "Estimate":
        """1 − this mass. What a small bound leaves is as good as known, so it is no bound."""
        if self.exact is not None and self.exact < 1:
            return Estimate.exactly(1 - self.exact)
        rest = -math.expm1(self.log)
        if rest <= 0:
            return Estimate(math.log(min(3 * self.error, 1.0)) if self.error else 0.0, bound="<")
        if self.bound:
            return Estimate(math.log(rest), self.value / rest)
        return Estimate(math.log(rest), self.mcse / rest)

    def as_upper_bound(self) -> "Estimate":
        return Estimate(min(0.0, self.log + 2 * self.error), bound="<")

    def __str__(self) -> str:
        """To three digits, or two if its error is above 3%."""
        if self.bound == "?":
            return "unknown"
        digits = 2 if self.bound or self.error > 0.03 else 3
        exponent = math.floor(self.log / math.log(10) + 1e-9)
        if -4 <= exponent < 6:
            rounded = float(f"{self.value:.{digits}g}")
            text = f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"
        else:
            text = f"{math.exp(self.log - exponent * math.log(10)):.{digits}g}e{exponent}"
        return f"{self.bound} {text}".strip()


ONE = Estimate.exactly(Fraction(1))
