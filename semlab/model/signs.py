"""Factors whose direction nothing fixes, and the loadings that are made to fix it.

Turning a factor around changes the sign of every path and covariance that it is part of, and
leaves the likelihood as it was, unless that would change a fixed value or part two equal
parameters. Factors tied in such ways can only turn together.
"""

from typing import NamedTuple

from semlab.model.parameters import Kind, Parameter
from semlab.model.table import ParameterTable


class Anchor(NamedTuple):
    """A loading that is kept on the side `sign` of zero."""

    loading: Parameter
    sign: int
    turned: frozenset[int]  # the variables that turn it, and no other anchor; if there are such


def anchors_of(table: ParameterTable) -> list[Anchor]:
    """Peeters' anchors, or the first free loading of each factor that could turn."""
    if table.standardized:
        markers = table.markers.values()
        return [Anchor(table.find(each.name), each.sign, frozenset()) for each in markers]
    # A turn is a set of variables, as bits. These span all turns that the model allows.
    turns = [1 << at for at in range(len(table.items), len(table.variables))]
    for each in table.parameters:
        if each.kind != Kind.THRESHOLD and (each.value or each.tie):
            kept = _ends(each) ^ (_ends(table.first_equal(each)) if each.tie else 0)
            turns = _sparing(turns, kept, _changing(turns, kept))
    found: dict[Parameter, int] = {}
    loadings = [each for each in table.free if each.kind == Kind.LOADING]
    for loading in sorted(loadings, key=lambda each: each.prior is not None):
        ends = _ends(loading)
        if turn := _changing(turns, ends):
            turns = _sparing(turns, ends, turn)
            found = dict(zip(found, _sparing(list(found.values()), ends, turn), strict=True))
            found[loading] = turn
    everything = range(len(table.variables))
    return [
        Anchor(
            loading,
            -1 if loading.prior and loading.prior.mean < 0 else 1,
            frozenset(at for at in everything if turn >> at & 1),
        )
        for loading, turn in found.items()
    ]


def _ends(parameter: Parameter) -> int:
    """The variables on whose direction this parameter's sign depends."""
    own = 1 << parameter.row
    return own if parameter.kind == Kind.INTERCEPT else own ^ (1 << parameter.column)


def _changing(turns: list[int], ends: int) -> int:
    """The first turn that changes the sign of a parameter with these ends, or 0."""
    return next((turn for turn in turns if (turn & ends).bit_count() % 2), 0)


def _sparing(turns: list[int], ends: int, undoing: int) -> list[int]:
    """The turns, each followed by `undoing` where it would change that sign."""
    combined = (turn ^ undoing if _changing([turn], ends) else turn for turn in turns)
    return [turn for turn in combined if turn]
