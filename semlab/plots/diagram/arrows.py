"""Running a diagram's arrows clear of its nodes, and their labels clear of everything."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from semlab.model.parameters import Parameter
from semlab.model.table import ParameterTable
from semlab.plots.diagram.nodes import Node

LABEL = np.array([36.0, 14.0])  # the room that an estimate takes
_ALONG = np.linspace(0, 1, 241)[:, None]
_BERNSTEIN = np.hstack(
    [(1 - _ALONG) ** 3, 3 * _ALONG * (1 - _ALONG) ** 2, 3 * _ALONG**2 * (1 - _ALONG), _ALONG**3]
)
_BENDS = (0, 40, -40, 70, -70, 110, -110, 160, -160, 230, -230)
_STUB = 18.0  # the length of a residual's arrow


@dataclass(frozen=True, eq=False)
class Arrow:
    parameter: Parameter
    points: np.ndarray  # (point, 2), from tail to head
    two_headed: bool
    label: np.ndarray | None  # the centre of its estimate, if there is room for one


def run_arrows(
    table: ParameterTable, nodes: dict[str, Node], pairs: Sequence[Parameter]
) -> list[Arrow]:
    """For the variances, the paths, and these covariances."""
    variances = [each for each in map(table.variance_of, table.variables) if each.value != 0]
    arrows = [
        _variance(each, nodes[each.lhs], each.lhs in table.roles.endogenous) for each in variances
    ]
    taken = [arrow.label for arrow in arrows if arrow.label is not None]
    lines = {}
    lanes = _lanes({each: (nodes[each.lhs], nodes[each.rhs]) for each in pairs})
    for each in (*table.paths, *pairs):
        tail, head = (nodes[table.variables[at]] for at in (each.column, each.row))
        tries = _straight(tail, head) if each.is_path else _arcs(tail, head, lanes.get(each, 0))
        lines[each] = _clearest(tries, tail, head, list(nodes.values()), taken)
    ink = np.concatenate([np.empty((0, 2)), *(points[::3] for points in lines.values())])
    # The straightest arrows choose first, and those held near zero go without.
    for each in sorted(lines, key=lambda each: (each.is_covariance, np.ptp(lines[each][:, 1]))):
        faint = each.prior is not None and each.prior.mean == 0
        to_item = each.is_path and nodes[table.variables[each.row]].in_column
        label = None if faint else _label(lines[each], 0.76 if to_item else 0.5, nodes, taken, ink)
        taken += [] if label is None else [label]
        arrows.append(Arrow(each, lines[each], each.is_covariance, label))
    return arrows


def _variance(parameter: Parameter, node: Node, endogenous: bool) -> Arrow:
    """A residual's short arrow, or a two-headed loop."""
    if node.in_column:
        edge = np.array([node.x + node.half_width, node.y])
        tail = edge + np.array([_STUB, 0])
        return Arrow(parameter, np.array([tail, edge]), False, tail + LABEL * (0.5, 0))
    top = np.array([node.x, node.y - node.half_height])
    points = top + np.array([(0, -_STUB), (0, 0)])
    if not endogenous:
        points = _BERNSTEIN @ (top + np.array([(-9, 0), (-22, -24), (22, -24), (9, 0)]))
    return Arrow(parameter, points, not endogenous, top - (0, _STUB + 9))


def _end(node: Node) -> np.ndarray:
    """Paths meet an item at its left edge, so as not to cross its neighbours."""
    return np.array([node.x - node.half_width * node.in_column, node.y])


def _straight(tail: Node, head: Node) -> Iterator[np.ndarray]:
    """A straight line, and then ever more bent ones."""
    start, end = _end(tail), _end(head)
    along = end - start
    across = np.array([-along[1], along[0]]) / np.hypot(*along)
    for bend in _BENDS:
        controls = [start, start + along / 3 + bend * across, end - along / 3 + bend * across, end]
        yield _BERNSTEIN @ np.array(controls)
    for reach in (120, 200, 300):  # around the left, coming in level
        yield _BERNSTEIN @ np.array([start, start - (reach, 0), end - (reach, 0), end])


def _lanes(pairs: dict[Parameter, tuple[Node, Node]]) -> dict[Parameter, int]:
    """For arcs between items: the shortest first, each in the innermost lane that is free."""
    spans = {
        each: sorted((a.y, b.y)) for each, (a, b) in pairs.items() if a.in_column and b.in_column
    }
    lanes: dict[Parameter, int] = {}
    for each, (top, bottom) in sorted(spans.items(), key=lambda entry: entry[1][1] - entry[1][0]):
        used = {
            lane
            for other, lane in lanes.items()
            if spans[other][0] < bottom and top < spans[other][1]
        }
        lanes[each] = min(set(range(len(used) + 1)) - used)
    return lanes


def _arcs(tail: Node, head: Node, lane: int) -> Iterator[np.ndarray]:
    """Between items, to the right of their residuals; otherwise to the left if there is room."""
    span = abs(tail.y - head.y)
    if tail.in_column and head.in_column:
        ends = [np.array([n.x + n.half_width + _STUB + LABEL[0] + 2, n.y]) for n in (tail, head)]
        reaches = [36 + 64 * lane**0.85]
    else:
        ends = [np.array([n.x - n.half_width, n.y]) for n in (tail, head)]
        reaches = [-(20 + 0.42 * span) * more for more in (1, 1.5, 2.2)]
    for reach in reaches if span else ():
        yield _BERNSTEIN @ np.array([ends[0], ends[0] + (reach, 0), ends[1] + (reach, 0), ends[1]])
    if not (tail.in_column and head.in_column):
        yield from list(_straight(tail, head))[1:]


def _clearest(
    tries: Iterator[np.ndarray], tail: Node, head: Node, nodes: list[Node], labels: list[np.ndarray]
) -> np.ndarray:
    """The first line that meets no other node and no variance, or else the one that meets least."""
    best, least = np.empty((0, 2)), np.inf
    for points in tries:
        points = points[~(tail.covers(points) | head.covers(points))]
        others = (node for node in nodes if node not in (tail, head))
        cost = sum(10 * node.covers(points, 0 if node.in_column else 6).sum() for node in others)
        cost += _overlaps(points, np.reshape(labels, (-1, 2)), LABEL / 2).sum()
        if cost < least and len(points) > 1:
            best, least = points, cost
        if not least:
            break
    return best


def _label(
    points: np.ndarray,
    wanted: float,
    nodes: dict[str, Node],
    taken: list[np.ndarray],
    ink: np.ndarray,
) -> np.ndarray | None:
    """The free spot on the line that is nearest to `wanted`, and hides the fewest other lines."""
    shares = np.linspace(0.08, 0.92, 43)
    spots = points[(shares * (len(points) - 1)).astype(int)]
    blocked = _overlaps(spots, np.reshape(taken, (-1, 2)), LABEL + 1).any(axis=1)
    for node in nodes.values():
        reach = LABEL / 2 + (node.half_width + 3, node.half_height)
        blocked |= _overlaps(spots, np.array([[node.x, node.y]]), reach)[:, 0]
    hidden = _overlaps(spots, ink, LABEL / 2).sum(axis=1) - _overlaps(
        spots, points[::3], LABEL / 2
    ).sum(axis=1)
    cost = np.where(blocked, np.inf, np.abs(shares - wanted) + 0.2 * np.minimum(hidden, 1))
    return None if blocked.all() else spots[np.argmin(cost)]


def _overlaps(first: np.ndarray, second: np.ndarray, reach: np.ndarray) -> np.ndarray:
    return (np.abs(first[:, None] - second[None]) < reach).all(axis=2)
