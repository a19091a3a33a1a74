"""The result of a run."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from semlab import arviz_adapter, disk
from semlab.data import moments
from semlab.data.dataset import Dataset
from semlab.errors import SemlabError
from semlab.model.model import Model, copy_of
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution, standardized_parameters
from semlab.results import casewise, notes
from semlab.results.doubts import doubts
from semlab.results.imputing import imputed_values
from semlab.results.indices import Indices, fit_indices
from semlab.results.loo import Loo, cross_validate, stride_for
from semlab.results.mirrors import mirrored_factors
from semlab.results.modes import MissedMode, missed_mode
from semlab.results.pairs import checked_pairs, lasso_pairs
from semlab.results.predictive import PredictiveCheck, predictive_check, rough_ppp
from semlab.results.project.archive import Project, StoredRun, packed
from semlab.results.project.plan import Plan
from semlab.results.scores import factor_scores
from semlab.results.summaries import check_level, estimates
from semlab.sampler.convergence import Diagnostics, diagnose
from semlab.sampler.runner import Ending, Runner
from semlab.templating import card
from semlab.wording import counted

_FEWEST_LOO_DRAWS = 100
_QUICK_CASEWISE = 1e7  # rows × draws


class Fit:
    """Draws from a posterior, and what follows from them. Get one from `semlab.fit` or a Run.

    Everything is computed when first asked for, and none of it changes the draws.
    """

    def __init__(self, runner: Runner) -> None:
        self._ending = runner.ending  # read first: if the run has ended, the sample is its last
        self._sample = runner.history.sample()  # next: if there are draws, the search is over
        self._problem: Problem = runner.problem
        self._pinned: tuple[tuple[str, Project], ...] = ()  # of its project, to be saved again
        self._settings, self._modes = runner.settings, runner.modes
        self._solution = Solution(self._problem.table, self._sample.draws)
        if self._ending == Ending.CONVERGED and runner.diagnostics is not None:
            self._diagnostics = runner.diagnostics

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the data as they were fitted, with all their columns."""
        return self._problem.frame.copy()

    @property
    def theories(self) -> dict[str, str]:
        """Those that were saved with this fit, by name."""
        return {theory.name: theory.text for theory in self._plan.stated_theories}

    @property
    def model(self) -> Model:
        """A copy of the model as it was fitted."""
        return copy_of(self._problem.model)

    @property
    def seed(self) -> int:
        """The seed that gives these draws again; chosen at random if none was given."""
        return self._settings.seed

    @property
    def converged(self) -> bool:
        """Whether every free parameter has R-hat below 1.01 and the bulk ESS asked for, and the
        chains missed no mode that matters."""
        return self._chains_agree and not self._missed

    @property
    def ppp(self) -> float:
        """The posterior predictive p-value: near 0.5 for a model that fits, near 0 if not."""
        return self._check.ppp

    @property
    def acceptance(self) -> dict[str, float]:
        """How often each Metropolis move of the sampler was accepted, after its tuning."""
        return dict(self._sample.acceptance) if self._sample.draws.size else {}

    @property
    def notes(self) -> list[str]:
        """Plain sentences on what was dropped, what has not converged, and what looks wrong."""
        found = [
            self._convergence_note(),
            *notes.setup_notes(self._problem, self._settings, self._sample),
            *self._doubts,
        ]
        # Only gaps can leave the unrestricted model without a maximum.
        gaps = np.isnan(self._problem.data.scores).any()
        if gaps and self._sample.draws.size and np.isnan(self.ppp):
            found.append(notes.NO_PPP)
        return [note for note in found if note]

    def draws(self, name: str, standardized: bool = False) -> np.ndarray:
        """One parameter's draws after warm-up, as an array (chain, draw)."""
        return self._reader(standardized)(self._problem.table.find(name)).copy()

    def summary(self, standardized: bool = False, prob: float = 0.95) -> pd.DataFrame:
        """Mean, sd, HPD interval at level `prob`, bulk ESS and R-hat, by parameter name."""
        table, read = self._problem.table, self._reader(standardized)
        parameters = standardized_parameters(table) if standardized else table.free
        result = estimates([*parameters, *table.defined], read, prob)
        own = self._standardized_diagnostics if standardized else self._diagnostics
        defined = diagnose(map(read, table.defined))
        ess, r_hat = np.append(own.ess, defined.ess), np.append(own.r_hat, defined.r_hat)
        result = result.assign(ess_bulk=ess, r_hat=r_hat)
        return result[[self._is_reported(each) for each in (*parameters, *table.defined)]]

    def r_squared(self, prob: float = 0.95) -> pd.DataFrame:
        """The share of each item's or factor's variance that its equation explains."""
        table = self._problem.table
        names = [name for name in table.variables if name in table.roles.endogenous]
        result = estimates(list(map(table.variance_of, names)), self._solution.r_squared, prob)
        return result.set_axis(pd.Index(names, name="variable"))

    def scores(self) -> pd.DataFrame:
        """For each row of the data, each factor's posterior mean (`f`) and sd (`f_sd`)."""
        self._require_rows("factor scores")
        return self._scores.copy()

    def imputed(self) -> pd.DataFrame:
        """The model's columns with their gaps filled, and how uncertain each value is.

        A continuous item `x` gets its posterior mean, with its sd in `x_sd`. An ordinal one gets
        its likeliest answer, with that answer's probability in `x_probability`.
        """
        self._require_rows("imputed values")
        return imputed_values(self._problem, self._sample.draws, self.seed)

    def residual_pairs(self, prob: float = 0.95) -> pd.DataFrame:
        """The lasso's residual covariances and correlations, flagged where the HPD excludes 0.

        The flag goes by the covariance's interval, as in Pan, Ip & Dubé (2017).
        """
        return lasso_pairs(self._problem.table, self._solution, prob)

    def misfit(self) -> pd.DataFrame:
        """The items' observed correlations less those that the model implies on average."""
        items, check = list(self._problem.table.items), self._check
        return pd.DataFrame(check.correlations - check.implied, index=items, columns=items)

    def pair_checks(self, prob: float = 0.95) -> pd.DataFrame:
        """Each pair's observed correlation against those in data replicated from the model.

        A pair is flagged if it lies outside the central share `prob` of the replicates.
        """
        check_level(prob)
        return checked_pairs(self._problem.table, self._check, prob)

    def discrepancies(self) -> pd.DataFrame:
        """What the PPP compares: the `observed` and `replicated` data's misfit, for some draws."""
        check = self._check
        return pd.DataFrame({"observed": check.observed, "replicated": check.replicated})

    def indices(self, prob: float = 0.95) -> pd.DataFrame:
        """BRMSEA, BGammaHat, BCFI and BTLI. Where one does not apply, its `note` says why."""
        check_level(prob)
        return self._indices.table(prob)

    def loo(self) -> Loo:
        """How well the model predicts each row from the others, by ArviZ's PSIS-LOO."""
        self._require_rows("rows to leave out")
        if self._sample.draws[..., 0].size < _FEWEST_LOO_DRAWS:
            raise SemlabError(f"LOO needs at least {_FEWEST_LOO_DRAWS} draws after warm-up.")
        return self._loo

    def to_arviz(self, log_likelihood: bool | None = None) -> Any:
        """The draws by parameter name: InferenceData with ArviZ 0.23, a DataTree with 1.x.

        Args:
            log_likelihood: Whether to add each row's, with the factors integrated out. For large
                or ordinal data that thins the draws. By default it is added if that is quick.
        """
        problem, draws = self._problem, self._sample.draws
        stride = stride_for(problem, draws)
        if log_likelihood is None:
            plain = not (problem.table.ordinal or moments.sample_size(problem.frame))
            work = draws[..., 0].size * len(problem.data.scores)
            log_likelihood, stride = plain and 0 < work <= _QUICK_CASEWISE, 1
        if not log_likelihood:
            return arviz_adapter.container(self._posterior())
        self._require_rows("casewise likelihoods")
        thinned = {name: values[:, ::stride] for name, values in self._posterior().items()}
        return arviz_adapter.container(
            thinned, casewise.log_likelihood(problem, draws[:, ::stride])
        )

    def save(self, path: disk.FilePath, theories: Any = None) -> None:
        """Write the data, model, priors, settings and draws to a file for `semlab.load`.

        Args:
            theories: To keep with them: texts by name, or a Comparison with its weights.
        """
        disk.write_bytes(path, packed(self._project(self._plan.with_theories(theories))))

    def __repr__(self) -> str:
        return "\n".join([self._heading, *(f"- {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        return card(self._heading, self.summary(), self.notes)

    @property
    def _heading(self) -> str:
        chains, draws, _ = self._sample.draws.shape
        size = f"{counted(chains, 'chain')} of {counted(draws, 'draw')}"
        return f"Fit: {size}, {'' if self.converged else 'NOT '}converged ({self._diagnostics})"

    @property
    def _chains_agree(self) -> bool:
        return not self._diagnostics.failing(self._settings.ess).any()

    @cached_property
    def _doubts(self) -> list[str]:
        """None are raised before the chains agree, since the draws could not bear them out."""
        problem, draws = self._problem, self._sample.draws
        if not draws.size or not self._chains_agree:
            return []
        ppp = rough_ppp(problem, draws, self.seed)
        return doubts(problem, draws, self.ppp if ppp is None else ppp)

    @cached_property
    def _loo(self) -> Loo:
        return cross_validate(self._problem, self._sample.draws)

    @cached_property
    def _indices(self) -> Indices:
        problem, draws = self._problem, self._sample.draws
        return fit_indices(problem, draws, self.seed, lambda: self._check.observed, self.loo)

    @cached_property
    def _diagnostics(self) -> Diagnostics:
        return diagnose(map(self._solution.raw, self._problem.table.free))

    @cached_property
    def _mirrored(self) -> dict[str, float]:
        return mirrored_factors(self._problem, self._sample.draws)

    @cached_property
    def _missed_mode(self) -> MissedMode | None:
        return missed_mode(self._problem.table, self._sample.draws, self._modes)

    @property
    def _missed(self) -> str | None:
        """What the chains have missed, as a clause."""
        if self._mirrored:
            return notes.mirror_cause(self._problem, self._mirrored)
        return self._missed_mode and notes.mode_cause(self._missed_mode)

    @cached_property
    def _standardized_diagnostics(self) -> Diagnostics:
        parameters = standardized_parameters(self._problem.table)
        return diagnose(map(self._solution.standardized, parameters))

    @cached_property
    def _check(self) -> PredictiveCheck:
        return predictive_check(self._problem, self._sample.draws, self.seed)

    @cached_property
    def _scores(self) -> pd.DataFrame:
        return factor_scores(self._problem, self._sample.draws, self.seed)

    @cached_property
    def _plan(self) -> Plan:
        return Plan.of(self._problem.model, self._settings)

    @cached_property
    def _dataset(self) -> Dataset:
        return Dataset("data", self._problem.frame)

    def _project(self, plan: Plan) -> Project:
        return Project(self._dataset, plan, self._stored_run(), self._pinned)

    def _stored_run(self) -> StoredRun:
        names = [parameter.name for parameter in self._problem.table.stored]
        ending, keys = self._ending or Ending.STOPPED, self._problem.table.keys
        return StoredRun(names, self._sample, ending, keys, tuple(self._modes))

    def _posterior(self) -> dict[str, np.ndarray]:
        stored = *self._problem.table.stored, *self._problem.table.defined
        return {p.name: self._solution.raw(p).copy() for p in stored if self._is_reported(p)}

    def _is_reported(self, parameter: Parameter) -> bool:
        return parameter.kind != Kind.INTERCEPT or moments.has_means(self._problem.frame)

    def _require_rows(self, what: str) -> None:
        if moments.sample_size(self._problem.frame):
            raise SemlabError(f"The data are a matrix, not rows, so there are no {what}.")
        if not self._sample.draws.size:
            raise SemlabError(f"This fit has no draws after warm-up, so it has no {what} yet.")

    def _convergence_note(self) -> str | None:
        return (
            notes.convergence_note(
                self._problem, self._settings, self._sample, self._ending, self._diagnostics
            )
            or notes.mirror_note(self._problem, self._mirrored)
            or notes.mode_note(self._missed_mode)
        )

    def _reader(self, standardized: bool) -> Callable[[Parameter], np.ndarray]:
        if standardized not in (True, False):
            raise SemlabError(
                f"standardized must be True or False, not {standardized!r}. "
                "For an interval's level, write prob=0.9."
            )
        return self._solution.standardized if standardized else self._solution.raw
