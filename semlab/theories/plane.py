"""A theory's region in the plane of two parameters, as polygons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semlab.model.parameters import Parameter
from semlab.theories.language import Clause, Constraint
from semlab.theories.linear import Linear, absolutes, parameters

Polygon = np.ndarray  # (corner, 2), convex


@dataclass(frozen=True)
class Plane:
    x: Parameter
    y: Parameter

    def constraints(self, clauses: list[Clause]) -> list[Constraint]:
        """Those that speak of nothing but these two parameters."""
        every = (constraint for clause in clauses for constraint in clause.constraints)
        return [each for each in every if set(parameters([each.form])) <= {self.x, self.y}]

    def at(self, form: Linear, points: np.ndarray) -> np.ndarray:
        return form.at({self.x: points[..., 0], self.y: points[..., 1]}.__getitem__)

    def region(self, forms: Sequence[Linear], frame: Polygon) -> list[Polygon]:
        """The part of `frame` where every form is positive."""
        pieces = self._linear_pieces(forms, frame)
        for form in forms:
            pieces = [kept for piece in pieces if len(kept := self._cut(piece, form))]
        return pieces

    def boundary(self, form: Linear, frame: Polygon) -> list[np.ndarray]:
        """The segments on which the form is zero."""
        segments = []
        for piece in self.region([form], frame):
            heights = np.abs(self.at(form, piece))
            ends = piece[heights <= 1e-9 * heights.max()]
            if len(ends) == 2:
                segments.append(ends)
        return segments

    def _linear_pieces(self, forms: Sequence[Linear], frame: Polygon) -> list[Polygon]:
        """Cut the frame wherever an absolute value turns, so that on each piece all is linear."""
        pieces = [frame]
        for atom in absolutes(forms):
            halves = (self._cut(p, atom.inside * sign) for p in pieces for sign in (1, -1))
            pieces = [half for half in halves if len(half)]
        return pieces

    def _cut(self, polygon: Polygon, form: Linear) -> Polygon:
        """Keep the side where the form, which must be linear on the polygon, is positive."""
        heights, corners = self.at(form, polygon), []
        heights[np.abs(heights) < 1e-12 * np.abs(heights).max()] = 0
        for at in range(len(polygon)):
            before, here = heights[at - 1], heights[at]
            if before * here < 0:
                corners.append(
                    polygon[at] + (polygon[at - 1] - polygon[at]) * here / (here - before)
                )
            if here >= 0:
                corners.append(polygon[at])
        return np.array(corners if heights.max() > 0 else []).reshape(-1, 2)


def rectangle(x: tuple[float, float], y: tuple[float, float]) -> Polygon:
    return np.array([(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])], dtype=float)


def move_threshold(text: str, constraint: Constraint, plane: Plane, point: np.ndarray) -> str:
    """Change the constraint's number so that its boundary passes through this point."""
    threshold = constraint.threshold
    assert threshold is not None
    value = float(plane.at(threshold.other_side, point))
    rounded = round(value, 2) if abs(value) >= 0.01 else float(f"{value:.1g}")
    return f"{text[: threshold.start]}{rounded + 0.0:g}{text[threshold.end :]}"
