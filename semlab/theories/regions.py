"""Constraints in the form that the sampler's steps can test."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from semlab.model.factor_sets import factor_sets
from semlab.model.formulas import Apply, Formula
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.sampler import inputs
from semlab.sampler.kernels.state import (
    CONSTANT,
    INSTRUCTION,
    INTERCEPT_PART,
    PATH_PART,
    VARIANCE_PART,
    Region,
)
from semlab.sampler.structuring import as_records
from semlab.theories.linear import Abs, Linear, absolutes, parameters
from semlab.theories.space import Space


def region_of(constraints: Sequence[Linear], space: Space, problem: Problem) -> Region:
    """Where every one of these forms is positive."""
    table, named = problem.table, parameters(constraints)
    watched = list(dict.fromkeys(each for parameter in named for each in table.inputs(parameter)))
    place: dict[Parameter | Abs, int] = {each: at for at, each in enumerate(watched)}
    instructions: list[dict[str, Any]] = []

    def locate(parameter: Parameter) -> int:
        if parameter.kind == Kind.DEFINED and parameter not in place:
            place[parameter] = compute(table.definitions[parameter.row].formula)
        return place[parameter]

    def compute(formula: Formula) -> int:
        if isinstance(formula, str):
            return locate(table.find(formula))
        if isinstance(formula, Apply):
            ends = list(map(compute, formula.operands))
            fields = int(formula.operation), ends[0], ends[-1], 0.0
        else:
            fields = CONSTANT, 0, 0, formula
        instructions.append(dict(zip(INSTRUCTION.names or (), fields, strict=True)))
        return len(watched) + len(instructions) - 1

    for parameter in named:
        locate(parameter)
    absolute, first = absolutes(constraints), len(watched) + len(instructions)
    place |= {atom: first + at for at, atom in enumerate(absolute)}
    forms = [*(atom.inside for atom in absolute), *constraints]
    terms = [term for form in forms for term in form.terms]
    return inputs.everywhere()._replace(
        watched=inputs.places(problem, watched),
        standardize=space.standardize,
        concerns=_concerns(watched, space),
        instructions=as_records(INSTRUCTION, instructions),
        n_constraints=len(constraints),
        constants=np.array([form.constant for form in forms]),
        start=np.cumsum([0, *(len(form.terms) for form in forms)]),
        terms=np.array([place[atom] for atom, _ in terms]),
        weights=np.array([weight for _, weight in terms]),
        values=np.zeros(first + len(forms)),
    )


def _concerns(watched: list[Parameter], space: Space) -> np.ndarray:
    """Which intercepts, paths and lone variances the watched parameters are computed from."""
    table = space.table
    result = np.zeros((3, len(table.variables)), dtype=bool)
    for each in watched:
        ends = {each.row} if each.kind >= Kind.INTERCEPT else {each.row, each.column}
        sources = np.array([[at] for end in ends for at in table.lineage(end)[1]])
        if each.kind >= Kind.INTERCEPT:
            result[[INTERCEPT_PART, PATH_PART], sources] = True
        if space.standardize or (table.standardized and table.binary):
            result[[PATH_PART, VARIANCE_PART], sources] = True
        result[PATH_PART if each.is_path else VARIANCE_PART, each.row] = True
        # A factor is reported in its marker's unit, or in the direction that all its loadings give.
        for loading in _measuring(set(sources.ravel().tolist()), space):
            result[PATH_PART, loading.row] = True
            if loading.rhs in table.factors:
                causes = table.lineage(loading.row)[1]
                result[np.ix_([PATH_PART, VARIANCE_PART], causes)] = True
    return result


def _measuring(variables: set[int], space: Space) -> list[Parameter]:
    """Under the symmetric priors: the loadings of these factors, and of their indicators."""
    found: list[Parameter] = []
    for factors in reversed(factor_sets(space.table)):
        if not variables.isdisjoint(factors.members):
            found += factors.loadings
            variables = variables | {each.row for each in factors.loadings}
    return found
