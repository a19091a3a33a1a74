"""The sentences that go with a fit."""

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler.convergence import R_HAT_LIMIT, Diagnostics
from semlab.sampler.history import MEMORY_BUDGET, Sample
from semlab.sampler.runner import Ending
from semlab.sampler.settings import Settings
from semlab.wording import counted, listing

_NEAR_ZERO = 0.1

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


def _anchor_notes(problem: Problem, sample: Sample) -> list[str]:
    table, notes = problem.table, []
    if not table.standardized or not sample.draws.size:
        return []
    for factor, anchor in table.markers.items():
        sizes = np.abs(sample.draws[:, :, table.free.index(table.find(f"{factor}=~{anchor.item}"))])
        if np.quantile(sizes, 0.025) < _NEAR_ZERO:
            notes.append(
                f"The anchor {factor}=~{anchor.item} comes near zero (mean size "
                f"{sizes.mean():.2f}), so it hardly fixes the direction of {factor}, and the signs "
                "of that factor's loadings are unreliable. Choose a stronger anchor."
            )
    return notes


def setup_notes(problem: Problem, settings: Settings, sample: Sample) -> list[str]:
    """What was dropped or thinned, and what looks wrong in the model."""
    table, rows = problem.table, len(problem.data.scores)
    notes = [*problem.data.notes, *(sentence for _, sentence in problem.warnings)]
    notes += _anchor_notes(problem, sample)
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
