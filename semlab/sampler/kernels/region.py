"""Keeping a chain inside a region of parameter values."""

import math

from semlab.model.formulas import Operation
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.linalg import copy_square
from semlab.sampler.kernels.reading import read
from semlab.sampler.kernels.state import CONSTANT, Region, State, Work
from semlab.sampler.kernels.structure import Structure


@step
def is_confined(region: Region | None) -> bool:
    if region is None:
        return False
    return region.n_constraints > 0


@step
def concerns(region: Region | None, part: int, variable: int) -> bool:
    """Whether a change to this part of a variable's equation could leave the region."""
    if region is None:
        return False
    return region.n_constraints > 0 and region.concerns[part, variable]


@step
def is_inside(state: State, model: Structure, region: Region | None, work: Work) -> bool:
    if region is None:  # settled when compiling, which leaves out the rest
        return True
    if region.n_constraints == 0:
        return True
    values, forms, at = region.values, len(region.constants), len(region.watched)
    read(state, model, work, region.watched, region.standardize, values)
    for each in region.instructions:
        if each.operation == CONSTANT:
            values[at] = each.constant
        else:
            values[at] = _apply(each.operation, values[each.left], values[each.right])
        at += 1
    for form in range(forms):
        total = region.constants[form]
        for term in range(region.start[form], region.start[form + 1]):
            total += region.weights[term] * values[region.terms[term]]
        if form >= forms - region.n_constraints and not total > 0.0:
            return False
        values[at + form] = abs(total)
    return True


@step
def _apply(operation: int, left: float, right: float) -> float:
    if operation <= Operation.SUBTRACT.value:
        return left + right if operation == Operation.ADD.value else left - right
    if operation <= Operation.DIVIDE.value:
        return left * right if operation == Operation.MULTIPLY.value else left / right
    if operation <= Operation.SQRT.value:
        return math.pow(left, right if operation == Operation.POWER.value else 0.5)
    if operation <= Operation.LOG.value:
        return math.exp(left) if operation == Operation.EXP.value else math.log(left)
    return abs(left)


@step
def remember_covariances(state: State, region: Region | None) -> None:
    if region is None:
        return
    copy_square(state.cov, region.kept[0], len(state.cov))
    copy_square(state.precision, region.kept[1], len(state.cov))


@step
def restore_covariances(state: State, region: Region | None) -> None:
    """Undo a step of Ω that left the region.

    That makes it a Metropolis step for the posterior cut to the region, provided that the step is
    reversible, as a draw from a conditional is.
    """
    if region is None:
        return
    copy_square(region.kept[0], state.cov, len(state.cov))
    copy_square(region.kept[1], state.precision, len(state.cov))
