"""The sentences that go with a fit."""

import numpy as np

from semlab.model.problem import Problem
from semlab.model.table import ParameterTable
from semlab.results.standardizing import Solution
from semlab.sampler.convergence import R_HAT_LIMIT, Diagnostics
from semlab.sampler.history import MEMORY_BUDGET, Sample
from semlab.sampler.runner import Ending
from semlab.sampler.settings import Settings
from semlab.wording import counted, listing

_WEAK_ANCHOR = 0.1
_HEYWOOD = 0.05

LASSO_LOADINGS = (
    "With lasso residuals the data cannot tell shared factors from correlated residuals; only the "
    "priors do. So the loadings stay uncertain however many rows there are."
)
LASSO_PPP = (
    "With lasso residuals the model can reproduce any covariance matrix, so a PPP near 0.5 comes "
    "almost by construction and is no evidence that the factors are right."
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


def anchor_notes(table: ParameterTable, solution: Solution) -> list[str]:
    notes = []
    for factor, anchor in table.markers.items() if table.standardized else ():
        sizes = np.abs(solution.raw(table.find(f"{factor}=~{anchor.item}")))
        if np.quantile(sizes, 0.025) < _WEAK_ANCHOR:
            notes.append(
                f"The anchor {factor}=~{anchor.item} comes near zero (mean size "
                f"{sizes.mean():.2f}), so it hardly fixes the direction of {factor}, and the signs "
                "of that factor's loadings are unreliable. Choose a stronger anchor."
            )
    return notes


def _heywood_notes(table: ParameterTable, solution: Solution) -> list[str]:
    shares = {item: solution.standardized(table.find(f"{item}~~{item}")) for item in table.items}
    return [
        f"Only {share.mean():.1%} of the variance of {item} is left to error. Unless that is "
        "plausible, this is a Heywood case: the prior keeps the variance above zero, but the model "
        "is probably wrong."
        for item, share in shares.items()
        if share.mean() < _HEYWOOD
    ]


def setup_notes(problem: Problem, settings: Settings, sample: Sample) -> list[str]:
    """What was dropped or thinned, and what looks wrong in the model."""
    table, rows = problem.table, len(problem.data.scores)
    notes = [*problem.data.notes, *(sentence for _, sentence in problem.warnings)]
    if sample.draws.size:
        solution = Solution(table, sample.draws)
        notes += anchor_notes(table, solution) + _heywood_notes(table, solution)
    if not table.lasso and rows < len(table.free):
        notes.append(
            f"There are fewer rows ({rows}) than parameters ({len(table.free)}), so the priors "
            "weigh heavily. Try other priors to see how much the estimates depend on them."
        )
    if table.lasso:
        notes += [LASSO_LOADINGS, LASSO_PPP]
    if settings.chains == 1:
        notes.append("With one chain, R-hat can only compare parts of it. Several are safer.")
    if settings.draws is not None and sample.thin > 1:
        notes.append(
            f"The draws were thinned to one in {sample.thin}, to stay within the memory budget of "
            f"{MEMORY_BUDGET / 2**20:g} MiB."
        )
    return notes
