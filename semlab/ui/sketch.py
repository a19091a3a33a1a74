"""Small charts for templates, which `chart.html` draws as SVG."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from semlab.plots.densities import Range


@dataclass
class Sketch:
    title: str  # for a screen reader
    x: Range
    y: Range
    width: int = 270
    height: int = 120
    x_label: str = ""
    y_label: str = ""  # without one there is no vertical axis
    marks: list[dict[str, Any]] = field(default_factory=list)
    x_values: list[float] | None = None  # the ticks, if they are not to be round numbers

    @property
    def frame(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom, in pixels."""
        return (
            52 if self.y_label else 12,
            6,
            self.width - 14,
            self.height - (36 if self.x_label else 20),
        )

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        values = self.x_values or _round_numbers(self.x, self.width // 60)
        return [(float(self._across(value)), _label(value)) for value in values]

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        values = _round_numbers(self.y, self.height // 40) if self.y_label else []
        return [(float(self._down(value)), _label(value)) for value in values]

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.5, **more: Any
    ) -> Self:
        return self._add("line", x, y, colour, width=width, **more)

    def area(self, x: ArrayLike, y: ArrayLike, colour: str, title: str = "") -> Self:
        x = np.asarray(x)
        return self._add(
            "area", np.r_[x[0], x, x[-1]], np.r_[self.y[0], y, self.y[0]], colour, title=title
        )

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str, radius: float = 3.5) -> Self:
        return self._add("dots", x, y, colour, width=radius)

    def _add(self, kind: str, x: ArrayLike, y: ArrayLike, colour: str, **more: Any) -> Self:
        points = np.column_stack([self._across(x), self._down(y)])
        points = points[np.isfinite(points).all(axis=1)].round(1)
        text = " ".join(f"{across:g},{down:g}" for across, down in points)
        defaults = {"title": "", "opacity": 1, "dashed": False}
        self.marks.append(
            defaults | {"kind": kind, "colour": colour, "text": text, "points": points} | more
        )
        return self

    def _across(self, values: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(values, dtype=float), self.x, self.frame[::2])

    def _down(self, values: ArrayLike) -> np.ndarray:
        return np.interp(np.asarray(values, dtype=float), self.y, self.frame[:0:-2])


def padded(values: ArrayLike) -> Range:
    low, high = float(np.min(values)), float(np.max(values))
    margin = 0.06 * (high - low) or 0.1 * abs(low) or 1.0
    return low - margin, high + margin


def _round_numbers(ends: Range, most: int) -> list[float]:
    least = (ends[1] - ends[0]) / max(most, 2)
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(unit * each for each in (1, 2, 5, 10) if unit * each >= least * 0.999)
    return [
        step * at
        for at in range(math.ceil(ends[0] / step - 1e-9), math.floor(ends[1] / step + 1e-9) + 1)
    ]


def _label(value: float) -> str:
    return f"{value + 0:,.6g}".replace("-", "−")
