"""Whether any parameter values satisfy some constraints, by linear programming.

Each absolute value z = |e| is first relaxed to z ≥ ±e, and split into its two cases only if the
solution needs it. Peeters' balls are cut down to by tangent planes. Limits that this leaves out,
such as a correlation matrix being positive definite, can only make it miss a contradiction.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from semlab.model.parameters import Parameter
from semlab.theories.language import Clause, forms_of
from semlab.theories.linear import Abs, Linear, absolutes, connected, parameters
from semlab.theories.space import Space
from semlab.wording import listing

_MOST_PROGRAMS = 300
_ROOM = 1e-9  # constraints are strict: a region with less room than this is empty


def is_feasible(forms: Sequence[Linear], space: Space, limits: bool = True) -> bool:
    """False only if no values, within the model's `limits` or at all, make every form positive."""

    def links(parameter: Parameter) -> set[object]:
        return space.sources(parameter) if space.in_ball(parameter) else {parameter}

    return all(_search(tuple(group), space, limits) for group in connected(forms, links))


def always_holds(form: Linear, space: Space) -> bool:
    """A form that names a parameter twice, as |x| − x does, may be exactly 0 over a region."""
    named = [each for atom, _ in form.terms for each in parameters([Linear.of(atom)])]
    return len(set(named)) == len(named) and not is_feasible([-form], space)


def refuse_contradiction(clauses: list[Clause], space: Space) -> None:
    """Point at the first clause that cannot hold, and name the earlier ones that it contradicts."""
    space = space.judging(forms_of(clauses))
    if is_feasible(forms_of(clauses), space):
        return
    last = next(
        n for n in range(len(clauses)) if not is_feasible(forms_of(clauses[: n + 1]), space)
    )
    culprit, rivals = clauses[last], clauses[:last]
    for clause in clauses[:last]:
        fewer = [other for other in rivals if other is not clause]
        if not is_feasible(forms_of([*fewer, culprit]), space):
            rivals = fewer
    named = listing(f'"{clause.text}"' for clause in rivals)
    cause = f"contradicts {named}" if rivals else "can never hold"
    limits = ""
    if is_feasible(forms_of([*rivals, culprit]), space, limits=False):
        limits = (
            " Remember the model's own limits: variances are positive, a marker or anchor keeps "
            "its sign, and correlations lie between -1 and 1."
        )
    if is_feasible(forms_of([*rivals, culprit]), replace(space, ball=False)):
        limits = (
            " Peeters' definition of complexity takes the factors to be uncorrelated, and then a "
            "row's squared loadings sum to less than 1."
        )
    raise culprit.first.error(f'"{culprit.text}" {cause}: no values satisfy the theory.{limits}')


@functools.lru_cache(maxsize=4096)
def _search(forms: tuple[Linear, ...], space: Space, limits: bool) -> bool:
    free, absolute = parameters(forms), absolutes(forms)
    atoms: list[Parameter | Abs] = [*free, *absolute]
    place = {atom: at for at, atom in enumerate(atoms)}
    # Solved in a unit that suits the constants, which in raw estimates may be of any size.
    parts = [*forms, *(atom.inside for atom in absolute)]
    unit = max(abs(part.constant / weight) for part in parts for _, weight in part.terms) or 1.0
    if not math.isfinite(unit):
        return True
    ends = [space.bounds(each) if limits else (-math.inf, math.inf) for each in free]
    bounds = [(low / unit, high / unit) for low, high in ends]
    bounds += [*[(0, math.inf)] * len(absolute), (-math.inf, 1)]

    def row(form: Linear, room: float = 0.0) -> np.ndarray:
        """form ≥ room × t, as the coefficients of the atoms and of t, then the constant."""
        result = np.zeros(len(place) + 2)
        for atom, weight in form.terms:
            result[place[atom]] = weight
        result[-1] = form.constant / unit
        result /= np.abs(result).max() or 1.0
        result[-2] = -room
        return result

    rows = [row(form, room=1.0) for form in forms]
    rows += [row(Linear.of(atom) - atom.inside * sign) for atom in absolute for sign in (1, -1)]
    objective, cases = np.append(np.zeros(len(place)), -1.0), [rows]
    for _ in range(_MOST_PROGRAMS):
        if not cases:
            return False
        matrix = np.array(rows := cases.pop())
        solved = linprog(objective, -matrix[:, :-1], matrix[:, -1], bounds=bounds)
        if solved.status not in (0, 2):
            return True
        if solved.status == 2 or solved.x[-1] < _ROOM:
            continue
        point = dict(zip(place, solved.x * unit, strict=False))
        if all(form.at(point.__getitem__) > 0 for form in forms):
            if not limits or (tangent := _tangent(point, space)) is None:
                return True
            cases.append([*rows, row(tangent, room=1.0)])
            continue
        slack = [point[atom] - abs(atom.inside.at(point.__getitem__)) for atom in absolute]
        loose = next(
            (atom for atom, gap in zip(absolute, slack, strict=True) if gap > _ROOM * unit), None
        )
        if loose is None:
            return True
        cases += [[*rows, row(loose.inside * sign - Linear.of(loose))] for sign in (-1, 1)]
    return True


def _tangent(point: dict[Parameter | Abs, float], space: Space) -> Linear | None:
    """A form that is positive on a row's ball, if the point lies outside one."""
    rows: dict[int, dict[Parameter, float]] = {}
    for atom, value in point.items():
        if isinstance(atom, Parameter) and space.in_ball(atom):
            rows.setdefault(atom.row, {})[atom] = value
    for row, values in rows.items():
        length = math.hypot(*values.values())
        if length > space.radius(row) * (1 + _ROOM):
            terms = tuple((atom, -value / length) for atom, value in values.items() if value)
            return Linear(terms, space.radius(row))
    return None
