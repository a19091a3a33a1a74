"""What a careful colleague would say of a fit that has converged."""

import numpy as np

from semlab.diagnostics import ess_bulk
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution
from semlab.wording import listing

LOW_PPP = 0.01
_CONFLICT = 3.5  # standard errors between a prior's mean and what the data alone would give
# A standardized path is vague if its posterior sd is above both of these: the second, over √n, is
# about four times the usual one. A uniform correlation has a sd of 0.58.
_VAGUE_PATH, _VAGUE_FOR_ITS_ROWS, _VAGUE_CORRELATION = 0.1, 4.0, 0.5
_CLEAR = 3.0  # posterior sds from zero


def doubts(problem: Problem, draws: np.ndarray, ppp: float) -> list[str]:
    """`ppp` need be exact only where it is below LOW_PPP."""
    solution = Solution(problem.table, draws)
    found = [
        _misfit(ppp),
        _contradicted_priors(problem, solution),
        _vague_parameters(problem, solution),
    ]
    return [note for note in found if note]


def _misfit(ppp: float) -> str | None:
    if not ppp < LOW_PPP:
        return None
    return (
        f"The model does not fit: its PPP is {ppp:.3f}, so data like these would hardly ever come "
        "from it. See where in the Residuals tab or fit.pair_checks(), and by how much in the "
        "Fit tab or fit.indices(), before you interpret the estimates."
    )


def _contradicted_priors(problem: Problem, solution: Solution) -> str | None:
    stated = {problem.table.first_equal(each): None for each in problem.table.free if each.prior}
    names = [each.name for each in stated if abs(_conflict(problem, solution, each)) > _CONFLICT]
    if not names:
        return None
    return (
        f"The data contradict the prior() of {listing(names)}, so the estimate is a compromise "
        "that suits neither. Check its sign and unit: it is a mean and a sd, in the data's units. "
        "Then widen it, or report the fit without it as well."
    )


def _conflict(problem: Problem, solution: Solution, path: Parameter) -> float:
    """The posterior mean's distance from the prior mean, in its sds if the prior is right.

    That variance is the prior's less the posterior's. Where the data hardly narrow the prior, the
    draws cannot tell it, but it is at most what known factor scores would give.
    """
    assert path.prior is not None
    table, draws, prior_variance = problem.table, solution.raw(path), path.prior.sd**2
    narrowing = max(prior_variance - draws.var(), 0.1 * prior_variance)
    residual = solution.raw(table.variance_of(table.variables[path.row])).mean()
    if residual > 0 and not path.tie:
        information = len(problem.data.scores) * solution.variance(path.column).mean() / residual
        narrowing = min(narrowing, prior_variance**2 * information)
    return (draws.mean() - path.prior.mean) / np.sqrt(narrowing + draws.var() / ess_bulk(draws))


def _vague_parameters(problem: Problem, solution: Solution) -> str | None:
    table = problem.table
    if table.lasso or problem.unidentified:  # each has a note of its own
        return None
    if lone := [factor for factor in table.factors if _stands_alone(problem, solution, factor)]:
        return (
            f"The data hardly inform the loadings of {listing(lone)}. With two indicators and no "
            "clear relation to anything else, a factor shows only the product of its loadings, and "
            "the prior shares that out. Add an indicator, or hold the two loadings equal."
        )
    limit = max(_VAGUE_PATH, _VAGUE_FOR_ITS_ROWS / np.sqrt(len(problem.data.scores)))
    # The correlations of a growth curve's factors are vague as a rule, and their intervals show it.
    measured = {*table.items, *(each.lhs for each in table.free if each.kind == Kind.LOADING)}
    measured -= {each.lhs for each in table.free if each.rhs == "1" and each.lhs in table.factors}
    limits = {each: limit for each in table.free if each.is_path and not each.prior}
    limits |= {
        each: _VAGUE_CORRELATION
        for each in table.free
        if each.is_covariance and {each.lhs, each.rhs} <= measured
    }
    vague = [each.name for each, most in limits.items() if solution.standardized(each).std() > most]
    if not vague:
        return None
    return (
        f"The data hardly inform {listing(vague, 5)}, so the priors have a large say there. Report "
        "the interval rather than the estimate, and try other priors or a simpler model."
    )


def _stands_alone(problem: Problem, solution: Solution, factor: str) -> bool:
    """Whether it has two unrestricted loadings, and no relation that is clearly not zero."""
    table = problem.table
    own = [each for each in table.paths if each.kind == Kind.LOADING and each.lhs == factor]
    if len(own) != 2 or any(each.tie or each.prior for each in own) or all(e.value for e in own):
        return False
    residuals = [table.variance_of(each.rhs) for each in own if each.rhs not in table.binary]
    if any(each.value is not None or each.tie for each in residuals):
        return False
    relations = (
        solution.standardized(each)
        for each in table.parameters
        if (each.is_path or each.is_covariance)
        and each.value != 0
        and each not in own
        and own[0].column in (each.row, each.column)
    )
    return all(abs(draws.mean()) < _CLEAR * draws.std() for draws in relations)
