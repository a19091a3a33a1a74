"""The sentences that go with a fit."""

import numpy as np

from semlab.model.problem import Problem
from semlab.model.standardizing import Solution
from semlab.model.table import ParameterTable
from semlab.results.as_stated import as_stated
from semlab.results.modes import MissedMode
from semlab.sampler.convergence import R_HAT_LIMIT, Diagnostics
from semlab.sampler.history import MEMORY_BUDGET, Sample
from semlab.sampler.runner import Ending
from semlab.sampler.settings import Settings
from semlab.wording import counted, listing

_WEAK_ANCHOR = 0.1
_HEYWOOD = 0.05
_COLLINEAR = 0.9
_CLEAR_MARKER = 3.5  # posterior sds from zero
_FEW = 8  # items; see docs/calibration.md

LASSO_LOADINGS = (
    "With lasso residuals the data cannot tell shared factors from correlated residuals; only the "
    "priors do. So the loadings stay uncertain however many rows there are."
)
LASSO_PPP = (
    "With lasso residuals the model can reproduce any covariance matrix, so a PPP near 0.5 comes "
    "almost by construction and is no evidence that the factors are right."
)
ORDINAL_PPP = (
    "With ordinal items the PPP asks whether the model reproduces the means, spreads and "
    "correlations of the answers, each scored by its category. It does not test whether the "
    "underlying variables are normal."
)
NO_PPP = (
    "There is no PPP: so many values are missing that the unrestricted model, which the PPP "
    "compares with, cannot be estimated."
)


def unconverged_names(problem: Problem, diagnostics: Diagnostics, ess: int) -> list[str]:
    """The parameters that fall short, the worst first."""
    failing = diagnostics.failing(ess)
    return [problem.table.free[at].name for at in np.argsort(diagnostics.ess) if failing[at]]


def convergence_note(
    problem: Problem,
    settings: Settings,
    sample: Sample,
    ending: Ending | None,
    diagnostics: Diagnostics,
) -> str | None:
    """Why the fit has not converged, or None if it has."""
    names = unconverged_names(problem, diagnostics, settings.ess)
    if not names:
        return None
    sweeps = f"{counted(sample.sweeps, 'sweep')} a chain"
    if ending is None:
        when, remedy = f"is still going, at {sweeps}", "Let it run on"
    elif ending != Ending.LAST_SWEEP:
        when, remedy = f"was stopped after {sweeps}", "Run it to the end"
    elif settings.draws is None:
        when, remedy = f"reached its cap of {sweeps}", "Raise max_sweeps or simplify the model"
    else:
        when, remedy = f"ended at its fixed length of {sweeps}", "Ask for more draws"
    if not sample.draws.size:
        return f"The run has not converged: it {when}, with no draws after warm-up. {remedy}."
    return (
        f"The run has not converged: it {when} ({diagnostics}). Every parameter needs R-hat below "
        f"{R_HAT_LIMIT} and an ESS of at least {settings.ess:,}; not so for {listing(names, 12)}. "
        f"{remedy} before you report these numbers."
    )


def mirror_note(problem: Problem, shares: dict[str, float]) -> str | None:
    if not shares:
        return None
    table, word = problem.table, problem.table.marker_word
    return (
        f"The run has not converged, although its chains agree: {mirror_cause(problem, shares)} "
        f"The chains found only one direction, and about {max(shares.values()):.0%} of the "
        "posterior lies in the other, with the signs of the factor's paths and correlations "
        f"reversed. A longer run will not help. Choose a stronger {word} than "
        f"{listing(table.markers[factor].rhs for factor in shares)}."
    )


def mirror_cause(problem: Problem, shares: dict[str, float]) -> str:
    word = problem.table.marker_word
    return f"the {word} is too weak to say which way {listing(shares)} points."


def mode_note(missed: MissedMode | None) -> str | None:
    if missed is None:
        return None
    pairs = (
        f"{name} is {there:.2f} and not {here:.2f}"
        for name, (here, there) in missed.differences.items()
    )
    return (
        f"The run has not converged, although its chains agree: about {missed.share:.0%} of the "
        f"posterior lies in another mode, which they did not visit. There, standardized, "
        f"{listing(pairs, 4)}. A longer run will not help. The data support both solutions: report "
        "both, or rule one out by changing the model or with a prior()."
    )


def mode_cause(missed: MissedMode) -> str:
    return f"another solution fits about as well, and differs in {listing(missed.differences, 3)}."


def anchor_notes(problem: Problem, solution: Solution) -> list[str]:
    table, notes = problem.table, []
    for loading, *_ in problem.freedom.anchors:
        sizes = np.abs((solution.raw if table.standardized else solution.standardized)(loading))
        if np.quantile(sizes, 0.025) < _WEAK_ANCHOR:
            notes.append(
                f"The anchor {loading.name} comes near zero (mean size {sizes.mean():.2f}), so it "
                f"hardly fixes the direction of {loading.lhs}, and the signs of that factor's "
                "loadings are unreliable. Choose a stronger anchor, by listing it first."
            )
    return notes


def _heywood_notes(table: ParameterTable, solution: Solution) -> list[str]:
    measures = [each for each in map(table.variance_of, table.roles.indicators) if each.value != 0]
    shares = {each.lhs: solution.standardized(each) for each in measures}
    return [
        f"Only {share.mean():.1%} of the variance of {name} is left to error. Unless that is "
        "plausible, this is a Heywood case: the prior keeps the variance above zero, but the model "
        "is probably wrong."
        for name, share in shares.items()
        # A small share is no fault if it is well determined, as in the last wave of a growth curve.
        if share.mean() < _HEYWOOD and (share.std() > 0.27 * share.mean() or share.mean() < 0.01)
    ]


def _collinear_notes(table: ParameterTable, solution: Solution) -> list[str]:
    pairs = [p for p in table.free if p.is_covariance and {p.lhs, p.rhs} <= set(table.factors)]
    means = {pair: solution.standardized(pair).mean() for pair in pairs}
    return [
        f"The correlation {pair.name} is {mean:.2f}, so the data hardly tell these factors apart. "
        "The prior keeps it below 1 in size even where the data would not (a Heywood case). "
        "Consider one factor in their place."
        for pair, mean in means.items()
        if abs(mean) > _COLLINEAR
    ]


def _undefined_notes(table: ParameterTable, solution: Solution) -> list[str]:
    shares = {each.name: 1 - np.isfinite(solution.raw(each)).mean() for each in table.defined}
    return [
        f"{name} has no value in {share:.1%} of the draws, as when it takes the root or log of a "
        "negative number, so it is not summarized."
        for name, share in shares.items()
        if share
    ]


def _marker_notes(problem: Problem, solution: Solution) -> list[str]:
    """Raw estimates are ratios to the marker's loading, and have long tails if that nears zero."""
    warned, notes = {item for item, _ in problem.warnings}, []
    for factors in problem.freedom.rescalable:
        marker = factors.fixed[0]
        loadings = as_stated(problem, solution, marker)
        if abs(loadings.mean()) < _CLEAR_MARKER * loadings.std() and marker.rhs not in warned:
            notes.append(
                f"The marker {marker.name} is not far from zero, so the raw estimates for "
                f"{marker.lhs}, which are in its unit, are unstable. Read the standardized "
                "solution, which is the same for any marker, or fix a larger loading in its place."
            )
    return notes


def _lasso_power_note(table: ParameterTable) -> str:
    small = [f for f in table.factors if 0 < len(set(table.items_of(f)) & set(table.items)) < _FEW]
    if not small:
        return "A pair that the lasso does not flag may still be correlated."
    return (
        f"Within a factor of fewer than {_FEW} items ({listing(small)}) the lasso often misses a "
        "residual correlation even of 0.4, because the loadings take it up. So no flag there is no "
        "evidence of none. To test such a pair, declare it with ~~ in a model without the lasso."
    )


def _mean_notes(problem: Problem, solution: Solution) -> list[str]:
    """A factor's mean is given an origin by rule, which free paths can leave far behind."""
    table, priors = problem.table, problem.priors
    means = [each for each in table.free if each.rhs == "1" and each.lhs in table.factors]
    stated = {each.name: np.median(as_stated(problem, solution, each)) for each in means}
    reach = 3 * priors["intercept_var"] ** 0.5
    far = [name for name, mean in stated.items() if abs(mean - priors["intercept_mean"]) > reach]
    advice = (
        f"The estimate of {listing(far)} lies far out in its prior, which pulls on it. Centre the "
        "columns near zero, or raise intercept_var."
    )
    return [advice] if far else []


def setup_notes(problem: Problem, settings: Settings, sample: Sample) -> list[str]:
    """What was dropped or thinned, and what looks wrong in the model."""
    table, rows = problem.table, len(problem.data.scores)
    notes = [*problem.data.notes, *problem.notes, *(sentence for _, sentence in problem.warnings)]
    if sample.draws.size:
        solution = Solution(table, sample.draws)
        notes += anchor_notes(problem, solution) + _heywood_notes(table, solution)
        notes += _collinear_notes(table, solution) + _marker_notes(problem, solution)
        notes += _undefined_notes(table, solution) + _mean_notes(problem, solution)
    if not table.lasso and rows < len(table.free):
        notes.append(
            f"There are fewer rows ({rows}) than parameters ({len(table.free)}), so the priors "
            "weigh heavily. Try other priors to see how much the estimates depend on them."
        )
    if table.lasso:
        notes += [LASSO_LOADINGS, LASSO_PPP, _lasso_power_note(table)]
    if table.ordinal:
        notes.append(ORDINAL_PPP)
    if "factor scores" in sample.acceptance and sample.draws.size:
        notes.append(
            "The Metropolis step for the factor scores had an acceptance rate of "
            f"{sample.acceptance['factor scores']:.0%}."
        )
    if settings.chains == 1:
        notes.append("With one chain, R-hat can only compare parts of it. Several are safer.")
    if settings.draws is not None and sample.thin > 1:
        notes.append(
            f"The draws were thinned to one in {sample.thin}, to stay within the memory budget of "
            f"{MEMORY_BUDGET / 2**20:g} MiB."
        )
    return notes
