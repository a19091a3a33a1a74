"""Expressions that are linear in parameters and in absolute values of such expressions."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from semlab.model.parameters import Parameter

Values = Callable[[Parameter], Any]  # a parameter's value, or an array of them


@dataclass(frozen=True)
class Abs:
    inside: "Linear"


@dataclass(frozen=True)
class Linear:
    """constant + Σ weight × atom, with no atom twice and no weight of zero."""

    terms: tuple[tuple[Parameter | Abs, float], ...] = ()
    constant: float = 0.0

    @classmethod
    def of(cls, atom: Parameter | Abs) -> "Linear":
        return cls(((atom, 1.0),))

    def __add__(self, other: "Linear") -> "Linear":
        weights = dict(self.terms)
        for atom, weight in other.terms:
            weights[atom] = weights.get(atom, 0.0) + weight
        terms = tuple((atom, weight) for atom, weight in weights.items() if weight)
        return Linear(terms, self.constant + other.constant)

    def __mul__(self, factor: float) -> "Linear":
        terms = tuple((atom, weight * factor) for atom, weight in self.terms if weight * factor)
        return Linear(terms, self.constant * factor)

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: "Linear") -> "Linear":
        return self + -other

    def __abs__(self) -> "Linear":
        if not self.terms:
            return Linear(constant=abs(self.constant))
        if len(self.terms) == 1 and not self.constant:  # one form for |x|, |-x|, |2x| and ||x||
            ((atom, weight),) = self.terms
            return Linear.of(atom if isinstance(atom, Abs) else Abs(Linear.of(atom))) * abs(weight)
        return Linear.of(Abs(self))

    def at(self, values: Values) -> Any:
        total: Any = self.constant
        for atom, weight in self.terms:
            value = abs(atom.inside.at(values)) if isinstance(atom, Abs) else values(atom)
            total = total + weight * value
        return total

    @cached_property
    def atoms(self) -> tuple[Parameter | Abs, ...]:
        """All atoms at any depth, each after those inside it."""
        found: list[Parameter | Abs] = []
        for atom, _ in self.terms:
            found += [*atom.inside.atoms, atom] if isinstance(atom, Abs) else [atom]
        return tuple(dict.fromkeys(found))

    @property
    def is_homogeneous(self) -> bool:
        """Whether it has no constant at any depth, so that its sign ignores a common scale."""
        return not any(form.constant for form in [self, *(a.inside for a in absolutes([self]))])


def parameters(forms: Iterable[Linear]) -> list[Parameter]:
    return list(dict.fromkeys(a for form in forms for a in form.atoms if isinstance(a, Parameter)))


def absolutes(forms: Iterable[Linear]) -> list[Abs]:
    """Each after those inside it."""
    return list(dict.fromkeys(a for form in forms for a in form.atoms if isinstance(a, Abs)))


def plain(atom: Parameter | Abs) -> Parameter | None:
    """x, if the atom is x or |x|."""
    if isinstance(atom, Parameter):
        return atom
    (first, _), *others = atom.inside.terms
    simple = not others and not atom.inside.constant
    return first if simple and isinstance(first, Parameter) else None


def connected(
    forms: Iterable[Linear], links: Callable[[Parameter], set[Any]]
) -> list[list[Linear]]:
    """Group the forms so that those whose parameters share a link stay together, in order."""
    ordered = list(dict.fromkeys(forms))
    groups: list[tuple[set[Any], list[int]]] = []
    for at, form in enumerate(ordered):
        own, members = set().union(*map(links, parameters([form]))), [at]
        for group in [group for group in groups if group[0] & own]:
            groups.remove(group)
            own, members = own | group[0], members + group[1]
        groups.append((own, members))
    return [[ordered[at] for at in sorted(members)] for _, members in groups]
