"""A path diagram as SVG, black on white. Classes let a page restyle it."""

import html
from collections.abc import Callable, Sequence

import numpy as np

from semlab.model.parameters import Kind, Parameter
from semlab.model.standardizing import Solution
from semlab.model.table import ParameterTable
from semlab.plots.diagram.arrows import LABEL, Arrow, run_arrows
from semlab.plots.diagram.nodes import Node, place_nodes

Estimate = Callable[[Parameter], tuple[float, float] | None]  # mean and sd, if there are any

_MARGIN = 10
_MOST_COVARIATES = 3  # with more, their covariances are left out, as is usual


def estimator(solution: Solution | None, standardized: bool) -> Estimate:
    """Fixed values, and estimates if there is a solution."""

    def estimate(parameter: Parameter) -> tuple[float, float] | None:
        if parameter.value is not None and not standardized:
            return parameter.value, 0.0
        if solution is None:
            return None
        values = (solution.standardized if standardized else solution.raw)(parameter)
        return float(values.mean()), float(values.std()) * bool(np.ptp(values))

    return estimate


class Diagram:
    """Laid out once, and drawn for any estimates. Of a lasso's pairs it shows only `flagged`."""

    def __init__(self, table: ParameterTable, flagged: Sequence[Parameter] = ()) -> None:
        self._table = table
        declared = [each for each in table.parameters if each.is_covariance and each.value != 0]
        pairs = [each for each in declared if each.lhs not in table.lasso_items]
        if len(table.roles.covariates) > _MOST_COVARIATES:
            pairs = [each for each in pairs if each.kind != Kind.COVARIATE_COV]
        self.nodes = place_nodes(table)
        self.arrows = run_arrows(table, self.nodes, [*pairs, *flagged])
        self._lines = [_line(arrow) for arrow in self.arrows]

    def svg(self, estimate: Estimate) -> str:
        nodes, sides = self.nodes.values(), np.array([[-1], [1]])
        points = np.concatenate(
            [
                *((n.x, n.y) + sides * (n.half_width, n.half_height) for n in nodes),
                *(arrow.points for arrow in self.arrows),
                *(a.label + sides * LABEL / 2 for a in self.arrows if a.label is not None),
            ]
        )
        (left, top), (width, height) = (
            points.min(axis=0) - _MARGIN,
            np.ptp(points, axis=0) + 2 * _MARGIN,
        )
        box = f'x="{left:.0f}" y="{top:.0f}" width="{width:.0f}" height="{height:.0f}"'

        def mean(node: Node) -> str:
            intercept = self._table.find(f"{node.name}~1")
            found = estimate(intercept) if node.latent and intercept.value != 0 else None
            return f"△ {_number(found[0])}" if found else ""

        shapes = [_node(node, node.name in self._table.ordinal, mean(node)) for node in nodes]
        lines, labels = [], []
        for arrow, line in zip(self.arrows, self._lines, strict=True):
            found = estimate(arrow.parameter)
            words = (
                f": {_number(found[0])}" + f" (sd {_number(found[1])})" * bool(found[1])
                if found
                else ""
            )
            title = f"<title>{_escaped(arrow.parameter.name)}{words}</title>"
            faint = ' opacity="0.3"' * (arrow.parameter.prior is not None and arrow.label is None)
            lines.append(f"<g{faint}>{title}{line}</g>")
            if found and arrow.label is not None:
                labels.append(f"<g>{title}{_label(arrow.label, _number(found[0]))}</g>")
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {top:.0f} {width:.0f} '
            f'{height:.0f}" width="{width:.0f}" height="{height:.0f}" color="black" role="img" '
            'aria-label="Path diagram" font-family="Helvetica, Arial, Liberation Sans, sans-serif" '
            f'text-anchor="middle"><rect class="paper" {box} fill="white"/>'
            f'<g fill="currentColor">{"".join([*lines, *shapes])}'
            f'<g font-size="11.5">{"".join(labels)}</g></g></svg>'
        )


def _escaped(text: str) -> str:
    """XML cannot hold control characters at all."""
    return html.escape("".join(letter if letter >= " " else " " for letter in text))


def _number(value: float) -> str:
    size = abs(value)
    if size >= 1e5 or 0 < size < 0.001:
        text = f"{value:.0e}".replace("e+0", "e").replace("e-0", "e-")
    else:
        text = f"{value:.{0 if size >= 100 else 1 if size >= 10 else 2 if size >= 0.01 else 3}f}"
    return text.replace("-", "−")


def _line(arrow: Arrow) -> str:
    points = arrow.points
    shown = np.vstack([points[:-1:6], points[-1:]])
    dashes = ' stroke-dasharray="5 3"' * (arrow.parameter.value is not None and len(points) > 2)
    line = f'<polyline points="{_pairs(shown)}" fill="none" stroke="currentColor"{dashes}/>'
    return line + _head(points) + (_head(points[::-1]) if arrow.two_headed else "")


def _head(points: np.ndarray) -> str:
    tip = points[-1]
    distances = np.linalg.norm(points[:-1] - tip, axis=1)
    nearest = np.argmin(np.abs(distances - 7))
    back = (points[nearest] - tip) / distances[nearest]
    side = np.array([-back[1], back[0]]) * 2.8
    corners = np.array([tip, tip + 7 * back + side, tip + 7 * back - side])
    return f'<polygon points="{_pairs(corners)}"/>'


def _pairs(points: np.ndarray) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _label(centre: np.ndarray, text: str) -> str:
    (x, y), width = centre, 6.2 * len(text) + 3
    return (
        f'<rect class="paper" x="{x - width / 2:.1f}" y="{y - 6:.1f}" width="{width:.1f}" '
        f'height="12" rx="3" fill="white"/><text x="{x:.1f}" y="{y + 4:.1f}">{text}</text>'
    )


def _node(node: Node, ordinal: bool, mean: str) -> str:
    x, y, a, b = node.x, node.y, node.half_width, node.half_height
    paint = 'class="paper" fill="white" stroke="currentColor" stroke-width="1.3"'
    shape = (
        f'<rect x="{x - a:.1f}" y="{y - b:.1f}" width="{2 * a:.1f}" height="{2 * b:.1f}" {paint}/>'
    )
    if node.latent:
        shape = f'<ellipse cx="{x:.1f}" cy="{y:.1f}" rx="{a:.1f}" ry="{b:.1f}" {paint}/>'
    if ordinal:  # bars, for its thresholds
        bars = "".join(f"M{x + a - gap:.1f},{y - b:.1f}v{2 * b:.1f}" for gap in (4, 8))
        shape += f'<path d="{bars}" stroke="currentColor" stroke-width="0.8"/>'
    place = f'x="{x - 4 * ordinal:.1f}" y="{y + (-2 if mean else 4.5):.1f}"'
    text = f'<text {place} font-size="13">{_escaped(node.label)}</text>'
    text += f'<text x="{x:.1f}" y="{y + 12:.1f}" font-size="10.5">{mean}</text>' if mean else ""
    return f"<g><title>{_escaped(node.name)}</title>{shape}{text}</g>"
