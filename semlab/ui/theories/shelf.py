"""A draft's theories, and what can be done to the list of them."""

import itertools
from collections.abc import Sequence

from semlab.errors import SemlabError
from semlab.plots.palette import CHAINS
from semlab.results.project.plan import Theory

Theories = tuple[Theory, ...]


def colour(place: int) -> str:
    return CHAINS[place % len(CHAINS)]


def added(theories: Theories, like: Theory | None = None) -> Theories:
    """With an empty theory at the end, or a copy of one."""
    if like is None:
        names = (f"Theory {number}" for number in itertools.count(len(theories) + 1))
    else:
        names = (f"{like.name} ({number})" for number in itertools.count(2))
    name = next(name for name in names if name not in _names(theories))
    return (*theories, Theory(name) if like is None else like._replace(name=name))


def replaced(theories: Theories, place: int, theory: Theory | None) -> Theories:
    """With another theory in this place, or none."""
    others = (*theories[:place], *theories[place + 1 :])
    if theory is None:
        return others
    if not theory.name or theory.name in _names(others):
        raise SemlabError("Each theory needs a name of its own.")
    if not theory.weight > 0:
        raise SemlabError("A theory's prior weight must be above 0.")
    return (*theories[:place], theory, *theories[place + 1 :])


def _names(theories: Sequence[Theory]) -> set[str]:
    return {theory.name for theory in theories}
