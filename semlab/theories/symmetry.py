"""Prior masses that symmetry gives exactly.

If the prior is unchanged by permuting some parameters' sizes, and by flipping those whose sign is
not fixed, then every order of their sizes and every choice of signs is equally likely, whatever
the theory's other parameters do. The mass of constraints that only compare such parameters, with
each other or with zero, is then a count.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from semlab.model.formulas import is_product, names_in
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.table import ParameterTable
from semlab.theories.linear import Abs, Linear, connected, parameters, plain
from semlab.theories.space import Space

_MOST_STATES = 20_000


class _Symmetry(NamedTuple):
    family: Hashable  # sizes are exchangeable within a family
    signs: tuple[int, ...]  # equally likely; () if the prior is not symmetric about zero
    moves: frozenset[object]  # what permuting or flipping the parameter carries along


def split_exact(
    forms: Sequence[Linear], space: Space, problem: Problem
) -> tuple[Fraction, list[Linear]]:
    """The mass of the constraints that symmetry settles, and the rest, independent of them."""
    special = not space.is_plain or space.table.defined
    if special and all(_is_about_a_sign(form, space) for form in forms):
        space = replace(space, standardize=False)
    symmetries = {each: _symmetry(each, space, problem) for each in parameters(forms)}
    users = Counter(moved for symmetry in symmetries.values() for moved in symmetry.moves)
    mass, rest = Fraction(1), []
    for group in connected(forms, lambda parameter: {parameter}):
        own = {each: symmetries[each] for each in parameters(group)}
        one_ball = all(map(space.in_ball, own)) and len({each.row for each in own}) == 1
        undisturbed = all(users[moved] == 1 for each in own.values() for moved in each.moves)
        part = _mass(group, own) if one_ball or undisturbed else None
        if part is None:
            rest += group
        else:
            mass *= part
    return mass, rest


def _symmetry(parameter: Parameter, space: Space, problem: Problem) -> _Symmetry:
    table, kind, row = space.table, parameter.kind, parameter.row
    low, high = space.bounds(parameter)
    signs: tuple[int, ...] = (1,) if low >= 0 else (-1,) if high <= 0 else (1, -1)
    if space.in_ball(parameter):
        family: Hashable = table.free_loadings[row].sum(), space.radius(row)
        return _Symmetry(family, signs, frozenset({("row", row)}))
    if kind == Kind.DEFINED:
        inputs = [_symmetry(each, space, problem) for each in table.inputs(parameter)]
        lone = [_symmetry(each, space, problem) for each in _lone_factors(parameter, table)]
        flips = any(len(each.signs) == 2 for each in lone) and not space.standardize
        moved = frozenset[object]().union(*(each.moves for each in inputs))
        return _Symmetry(parameter, signs if flips else (), moved)
    if not space.is_plain and table.has_symmetric_loadings and parameter.is_path:
        return _scaled_path_symmetry(parameter, signs, space, problem)
    if not space.is_plain:
        return _general_symmetry(parameter, signs, space, problem)
    if kind == Kind.THRESHOLD:
        return _Symmetry(parameter, (), frozenset({("item", row), "Φ"}))
    if table.standardized and kind == Kind.LOADING:
        return _Symmetry(parameter, (), frozenset({"Φ"}))
    origin = problem.units.origins[row] * (kind == Kind.INTERCEPT)
    unit = None if space.standardize else (problem.units.scale(parameter), origin)
    centred = problem.priors["loading_mean"] == 0
    if kind == Kind.FACTOR_COV:
        tilted = table.standardized and table.fixed_loadings.any()
        return _Symmetry(parameter, () if tilted else signs, frozenset({"Φ"}))
    if kind == Kind.RESIDUAL_COV and row != parameter.column:
        return _Symmetry(parameter, signs, frozenset({("item", row), ("item", parameter.column)}))
    if kind == Kind.INTERCEPT:
        centred = problem.priors["intercept_mean"] == 0 and not origin
        return _Symmetry((kind, unit), signs if centred else (), frozenset({parameter}))
    if kind == Kind.LOADING and not space.standardize and parameter.value:
        return _Symmetry(parameter, signs, frozenset({parameter}))
    if kind == Kind.LOADING and not space.standardize:
        factor = parameter.column if table.symmetric else None  # whose sd scales its prior
        return _Symmetry((kind, unit, factor), signs if centred else (), frozenset({parameter}))
    moves: set[object] = {("item", row)}
    if not space.standardize:
        return _Symmetry((kind, unit), signs, frozenset(moves))
    # A standardized loading or residual variance: items of one factor alone are alike.
    factors = table.factors_of(table.items[row])
    alike = len(factors) == 1 and table.free_loadings[row].any()
    if len(factors) > 1:
        moves.add("Φ")
    if kind == Kind.LOADING and table.symmetric:
        # The marker is like the others, but the factor's direction leans each towards its key.
        alike = len(factors) == 1 and (centred or parameter.value is None)
        key = table.key_of.get(parameter.name, 1.0) > 0
        return _Symmetry((kind, *factors, key) if alike else parameter, (), frozenset(moves))
    unknown_sign = kind == Kind.LOADING and parameter.value is None and not centred
    family = (kind, *factors) if alike else parameter
    return _Symmetry(family, () if unknown_sign else signs, frozenset(moves))


def _general_symmetry(
    parameter: Parameter, signs: tuple[int, ...], space: Space, problem: Problem
) -> _Symmetry:
    """In any model, the raw paths have independent normal priors. No more is assumed."""
    table = space.table
    if space.standardize or table.standardized or not parameter.is_path:
        rows = [("row", parameter.row), ("row", parameter.column)]
        moves = ["all", *rows, *(table.paths if parameter.kind == Kind.INTERCEPT else ())]
        return _Symmetry(parameter, signs if len(signs) == 1 else (), frozenset(moves))
    first = table.first_equal(parameter)
    mean = _prior_mean(first, problem)
    default = first.kind, problem.units.scale(first), table.conjugate and first.row + 1
    family = parameter if parameter.value or (mean and len(signs) == 1) else first.prior or default
    return _Symmetry(family, () if mean and len(signs) == 2 else signs, frozenset({first}))


def _scaled_path_symmetry(
    path: Parameter, signs: tuple[int, ...], space: Space, problem: Problem
) -> _Symmetry:
    """Under the symmetric priors, a raw path has an independent normal prior, given the factors'
    sds, if it changes none of those. A factor's regressions can at least change sign together."""
    table, first = space.table, space.table.first_equal(path)
    rows = [("row", path.row), ("row", path.column)]
    unknown = _Symmetry(path, signs if len(signs) == 1 else (), frozenset(["all", first, *rows]))
    if space.standardize or path.value or _prior_mean(first, problem):
        return unknown
    equal = [each for each in table.paths if table.first_equal(each) == first]
    causing = {at for name in table.factors for at in table.lineage(table.variables.index(name))[1]}
    if not any(each.row in causing for each in equal):
        if any(each.kind == Kind.LOADING and each.lhs not in table.markers for each in equal):
            return unknown
        ends = [table.variables[at] for at in (path.row, path.column)]
        units = [name if name in (*table.factors, *table.binary) else None for name in ends]
        family = first if first.tie else (first.kind, problem.units.scale(first), *units)
        return _Symmetry(first.prior or family, signs, frozenset({first}))

    turned = [
        each
        for each in table.parameters
        if (each.is_path or each.is_covariance)
        and each.value != 0
        and path.row in (each.row, each.column)
        and (each.kind, each.column) != (Kind.LOADING, path.row)
    ]
    own_items = causing.isdisjoint(map(table.variables.index, table.items_of(path.lhs)))
    free = not any(each.value or each.tie or each.kind == Kind.LOADING for each in turned)
    centred = not any(_prior_mean(each, problem) for each in turned if each.is_path)
    if path.lhs in table.factors and own_items and free and centred and not first.tie:
        return _Symmetry(path, signs, frozenset([*turned, ("row", path.row)]))
    return unknown


def _prior_mean(path: Parameter, problem: Problem) -> float:
    return path.prior.mean if path.prior else problem.priors[f"{path.kind.name.lower()}_mean"]


def _lone_factors(defined: Parameter, table: ParameterTable) -> list[Parameter]:
    """If it is a product of paths, those that come in once, and so flip its sign with their own."""
    formula = table.definitions[defined.row].formula
    named = [table.first_equal(table.find(name)) for name in names_in(formula)]
    if not is_product(formula) or not all(each.is_path for each in named):
        return []
    return [each for each in named if named.count(each) == 1 and each.value is None]


def _is_about_a_sign(form: Linear, space: Space) -> bool:
    """Whether it only gives the sign of a path or a product of them, which standardizing keeps.

    Or else standardizing may turn a factor round, which leaves its regressions' prior as it is.
    """
    (atom, _), *others = form.terms
    if others or form.constant or isinstance(atom, Abs):
        return False
    inputs = space.table.inputs(atom)
    if any(each.kind == Kind.LOADING and space.is_directed(each) for each in inputs):
        return False
    return bool(_lone_factors(atom, space.table)) if atom.kind == Kind.DEFINED else atom.is_path


def _mass(forms: list[Linear], own: dict[Parameter, _Symmetry]) -> Fraction | None:
    if any(form.constant for form in forms):
        return None
    has_abs = any(isinstance(atom, Abs) for form in forms for atom in form.atoms)
    if len(forms) == 1 and not has_abs and all(len(each.signs) == 2 for each in own.values()):
        return Fraction(1, 2)  # flipping every sign turns the constraint into its opposite
    if len({each.family for each in own.values()}) > 1 or not all(map(is_comparison, forms)):
        return None
    if not all(each.signs for each in own.values()):
        # Without symmetry about zero, a plain order can still be counted, as if all were positive.
        of_sizes = all(isinstance(atom, Abs) for form in forms for atom, _ in form.terms)
        unordered = has_abs or any(sum(weight for _, weight in form.terms) for form in forms)
        if unordered and not of_sizes:
            return None
        return _count(forms, dict.fromkeys(own, (1,)))
    return _count(forms, {parameter: each.signs for parameter, each in own.items()})


def is_comparison(form: Linear) -> bool:
    """Whether it is ±x or ±|x|, alone or plus the like of another parameter."""
    named = {plain(atom) for atom, _ in form.terms}
    one_size = len({abs(weight) for _, weight in form.terms}) == 1
    return None not in named and len(named) == len(form.terms) <= 2 and one_size


def _count(forms: list[Linear], signs: dict[Parameter, tuple[int, ...]]) -> Fraction | None:
    """Place the parameters from the largest in size down. The larger one decides a comparison."""
    bit = {parameter: 1 << at for at, parameter in enumerate(signs)}
    # With this sign, a parameter fails unless these others were placed before it (or always).
    needs = {(parameter, sign): 0 for parameter in signs for sign in signs[parameter]}
    never = 1 << len(signs)
    for form in forms:
        both = sum(bit[each] for each in parameters([form]))
        for atom, weight in form.terms:
            parameter = plain(atom)
            assert parameter is not None
            for sign in signs[parameter]:
                if weight * (1 if isinstance(atom, Abs) else sign) < 0:
                    needs[parameter, sign] |= both - bit[parameter] or never

    ways = {0: 1}
    for _ in signs:
        following: dict[int, int] = defaultdict(int)
        for placed, count in ways.items():
            for (parameter, _), needed in needs.items():
                if not placed & bit[parameter] and not needed & ~placed:
                    following[placed | bit[parameter]] += count
        if len(following) > _MOST_STATES:
            return None
        ways = following
    equally_likely = math.factorial(len(signs)) * math.prod(map(len, signs.values()))
    return Fraction(sum(ways.values()), equally_likely)
