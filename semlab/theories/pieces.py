"""Cutting a region into disjoint pieces that are each in one place.

Splitting follows a few chains, which cannot cross between separate parts of a region, such as the
two tails outside an interval. It would then miss one part, or count it twice, and not know. So the
parts are measured one by one. Parts that lie much further from the draws than the nearest are left
out: under a normal approximation they hold less than a hundredth of its mass.
"""

from collections.abc import Sequence

import numpy as np

from semlab.theories.linear import Abs, Linear, Values

Piece = tuple[Linear, ...]  # where all of these are positive

_MOST_BRANCHES = 16
_COMMON = 1.0  # a form this few sds from being positive does not confine the chains


def pieces_inside(forms: Sequence[Linear], values: Values) -> list[Piece]:
    """Where a form needs |e| to be large, e > 0 and e < 0 are separate pieces."""
    pieces: list[Piece] = [()]
    for form in forms:
        cases = _cases(form, values)
        if len(pieces) * len(cases) > _MOST_BRANCHES:
            cases = [(form,)]
        pieces = [(*piece, *case) for piece in pieces for case in cases]
    return pieces


def pieces_outside(forms: Sequence[Linear], values: Values) -> list[Piece]:
    """One piece for each constraint that can be the first to fail, the likeliest first."""
    failures = _nearest([(-form,) for form in forms], values)
    return [
        (*case, *(-earlier for (earlier,) in failures[:at]))
        for at, failure in enumerate(failures)
        for case in pieces_inside(failure, values)
    ]


def _cases(form: Linear, values: Values) -> list[Piece]:
    wanted = [(atom, w) for atom, w in form.terms if isinstance(atom, Abs) and w > 0]
    if not wanted or _distance(form, values) < _COMMON:
        return [(form,)]
    atom, weight = wanted[0]
    rest = form - Linear.of(atom) * weight
    sides = [(rest + side * weight, side) for side in (atom.inside, -atom.inside)]
    possible = [side for side in sides if side[0].terms or side[0].constant > 0]
    return [
        (*case, side)
        for plain, side in _nearest(possible, values)
        for case in (_cases(plain, values) if plain.terms else [()])
    ]


def _nearest(pieces: Sequence[Piece], values: Values) -> list[Piece]:
    distances = [max(_distance(form, values) for form in piece) for piece in pieces]
    limit = 1.35 * min(distances, default=0.0) + 2
    return [pieces[at] for at in np.argsort(distances) if distances[at] <= limit]


def _distance(form: Linear, values: Values) -> float:
    """How many sds the draws are from making the form positive, by their spread on that side."""
    middle, high = np.quantile(form.at(values), [0.5, 0.99])
    return 0.0 if middle >= 0 else 2.33 * -middle / max(high - middle, 1e-12 * -middle)
