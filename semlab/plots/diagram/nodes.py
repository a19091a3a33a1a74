"""Placing the variables of a path diagram.

Causes stand to the left of their effects, and the factors' items in one column at the right. Each
factor has the band of its own items to itself, so that its arrows to them cross no other node.
"""

from dataclasses import dataclass

import numpy as np

from semlab.model.table import ParameterTable
from semlab.wording import shortened

LETTER = 7.4  # the width of one, at the size of the names
_LONGEST_NAME = 22
_ROOM = 560.0  # the height that the items should share
_NODE_BAND = 96.0
_LAYER_GAP, _NARROW_GAP, _FAN_GAP = 105.0, 48.0, 190.0


@dataclass(frozen=True)
class Node:
    name: str
    x: float
    y: float
    half_width: float
    half_height: float
    latent: bool
    in_column: bool  # of the factors' items

    @property
    def label(self) -> str:
        return shortened(self.name, _LONGEST_NAME)

    def covers(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        reach = np.abs(points - (self.x, self.y)) / np.add(
            (self.half_width, self.half_height), margin
        )
        return np.hypot(reach[..., 0], reach[..., 1]) < 1 if self.latent else reach.max(axis=-1) < 1


def place_nodes(table: ParameterTable) -> dict[str, Node]:
    column = [item for item in table.items if item in table.roles.indicators]
    others = [name for name in table.roles.causal_order if name not in column]
    links = [(table.variables[p.column], table.variables[p.row]) for p in table.paths]
    layers = _layers(others, [(a, b) for a, b in links if a in others and b in others])
    own: dict[str, list[str]] = {name: [] for name in others}
    for item in column:
        own[_home(table, item)].append(item)
    row = float(np.clip(_ROOM / max(len(column), 1), 23, 46))

    # Whatever stands left of all factors with items is in nobody's way, and needs no band.
    first_fan = min((layers[name] for name in others if own[name]), default=np.inf)
    heights, top = dict[str, float](), 0.0
    for name in sorted(table.variables, key=lambda name: layers.get(name, 0)):
        if name in others and layers[name] >= first_fan:
            band = max(_NODE_BAND, row * len(own[name]) + 8)
            heights[name] = top + band / 2
            for at, item in enumerate(own[name]):
                heights[item] = heights[name] + row * (at - (len(own[name]) - 1) / 2)
            top += band
    for layer in sorted({layers[name] for name in others if name not in heights}, reverse=True):
        heights |= _beside([name for name in others if layers[name] == layer], links, heights)

    nodes, left = {}, 0.0
    gap = _LAYER_GAP if len(set(layers.values())) < 5 else _NARROW_GAP
    for layer in sorted(set(layers.values())):
        names = [name for name in others if layers[name] == layer]
        half = _half_width(names) + 8
        for name in names:
            latent = name in table.factors
            size = (half, 22.0) if latent else (half - 8, 15.0)
            nodes[name] = Node(name, left + half, heights[name], *size, latent, False)
        left += 2 * half + gap
    half = _half_width(column) + 4 * bool(table.ordinal)
    for item in column:
        x = left - gap + _FAN_GAP + half
        nodes[item] = Node(item, x, heights[item], half, min(row / 2 - 2, 13), False, True)
    return nodes


def _half_width(names: list[str]) -> float:
    longest = max((len(shortened(name, _LONGEST_NAME)) for name in names), default=0)
    return max(22.0, LETTER * longest / 2 + 9)


def _home(table: ParameterTable, item: str) -> str:
    """The factor beside which an item is drawn: one that it marks, or else the smallest."""
    own = [term for term in table.loadings if term.rhs == item]
    return min(
        own,
        key=lambda t: (
            t.value == 0,
            t.prior is not None,
            table.markers.get(t.lhs) != t,
            len(table.items_of(t.lhs)),
        ),
    ).lhs


def _layers(names: list[str], links: list[tuple[str, str]]) -> dict[str, int]:
    """Each as far right as it can be, while left of all that it points at. `names` are in order."""
    layers: dict[str, int] = {}
    for name in reversed(names):
        layers[name] = min((layers[b] for a, b in links if a == name), default=1) - 1
    return layers


def _beside(
    names: list[str], links: list[tuple[str, str]], heights: dict[str, float]
) -> dict[str, float]:
    """Heights for one layer, each near the middle of what it points at."""
    middle = float(np.mean(list(heights.values()))) if heights else 0.0
    wanted = {}
    for name in names:
        targets = [heights[b] for a, b in links if a == name and b in heights]
        # A lone mediator steps aside, for the direct path to pass.
        passed = any((a, c) in links for a, b in links if b == name for d, c in links if d == name)
        wanted[name] = np.mean(targets or [middle]) - _NODE_BAND * (passed and len(names) == 1)
    placed, last = {}, -np.inf
    for name in sorted(names, key=wanted.__getitem__):
        placed[name] = last = max(wanted[name], last + _NODE_BAND)
    drift = np.mean([placed[name] - wanted[name] for name in names])
    return {name: float(height - drift) for name, height in placed.items()}
