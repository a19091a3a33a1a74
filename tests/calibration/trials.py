"""One replication of simulation-based calibration (Talts et al., 2018).

The truth is drawn from the prior without the sampler's code, and data from the truth. The fit is
an ordinary run, with its own starts, tuning and rule for stopping. It is posed below the layer that
standardizes, since priors that are stated for the sample's own mean and sd cannot be drawn from.
"""

import contextlib
import functools
from dataclasses import dataclass, replace
from unittest import mock

import numpy as np
import pandas as pd
from priors_by_hand import prior_draws
from small_models import BOTH, LASSO, ONE, STANDARDIZED, Case, answers_of, simulate, symmetric

from semlab.data.categories import Categories
from semlab.results.fit import Fit
from semlab.sampler import chain, inputs
from semlab.sampler.runner import Runner
from semlab.sampler.settings import checked_settings
from semlab.theories.language import forms_of
from semlab.theories.space import Space
from semlab.theories.weighing import posterior_of, read_theory

ROWS, LEVELS = 60, 50  # the truth is ranked among 49 draws
SETTINGS = {"chains": 2, "ess": 100, "max_sweeps": 12_000}

FACTORS = "f =~ a + b + c\ng =~ d + e + h"
PEETERS = "f =~ a + b + c + e\ng =~ d + e + h + c"
STRUCTURAL = FACTORS + "\ng ~ f + x\nf ~ x"
COVARIATE = ((("x",), 1.0, 3.0),)
ANCHORS = {"f=~a": 1, "g=~d": 1}
CUTS = (("a", (-0.8, 0.0, 0.9)), ("b", (-0.3, 0.7)), ("e", (0.2,)), ("h", (-1.0, -0.2, 0.4, 1.1)))
# Case name: the model, and the share of values that is missing.
MODELS = {
    "diagonal": (Case(FACTORS, BOTH), 0.0),
    "lasso": (Case(FACTORS, BOTH, LASSO), 0.0),
    "Peeters": (Case(PEETERS, BOTH, STANDARDIZED, anchors=ANCHORS), 0.0),
    "structural": (Case(STRUCTURAL + "\nb ~~ e", COVARIATE), 0.0),
    "ordinal": (Case(FACTORS, BOTH, cuts=CUTS), 0.0),
    "missing": (Case(FACTORS, BOTH), 0.25),
    "structural, lasso, ordinal, missing": (Case(FACTORS + "\ng ~ f", ONE, LASSO, cuts=CUTS), 0.15),
    "Peeters, lasso, ordinal, missing": (
        Case(PEETERS, BOTH, LASSO | STANDARDIZED, anchors=ANCHORS, cuts=CUTS),
        0.15,
    ),
    "symmetric": (symmetric(FACTORS), 0.0),
    "symmetric, structural": (symmetric(STRUCTURAL + "\nb ~~ e", COVARIATE), 0.0),
    "symmetric, lasso": (symmetric(FACTORS, (), LASSO), 0.0),
    "symmetric, ordinal, missing": (symmetric(FACTORS, cuts=CUTS), 0.15),
}
THEORIES = ("f=~b > f=~c > 0", "g=~h > 0.3 & abs(g=~e) < 0.5")


@dataclass(frozen=True)
class Trial:
    ranks: np.ndarray  # of each parameter, and last of the data's misfit
    masses: list[float]  # of each of the THEORIES
    converged: bool


@functools.cache
def problem_of(name):
    return MODELS[name][0].problem


def studies(name, count, seed):
    """Truths, each with its values and its answers (−1 unless ordinal), and NaN for gaps.

    semlab drops a category that nobody chose, so studies with one are left out. Choosing studies by
    their data alone leaves each posterior, and so the ranks' distribution, as it is.
    """
    (case, share), problem, found = MODELS[name], problem_of(name), []
    table, rng = problem.table, np.random.default_rng([seed, list(MODELS).index(name)])
    while len(found) < count:
        for truth in prior_draws(case, count, rng):
            matrices = problem.as_sampled(truth)
            values = simulate(matrices, ROWS, rng)[:, : len(table.items)]
            # Not completely at random: more often where the first item, which is whole, is high.
            high = values[:, :1] > table.ordinal.get(table.items[0], (0.0,))[0]
            gaps = rng.random(values.shape) < share * np.where(high, 1.5, 0.5)
            gaps[:, 0] = False
            answers = answers_of(values, matrices.thresholds, table, gaps)
            used = {item: set(answers[:, table.items.index(item)]) - {-1} for item in table.ordinal}
            if all(len(used[item]) > len(cuts) for item, cuts in table.ordinal.items()):
                found.append((truth, np.where(gaps, np.nan, values), answers))
            if len(found) == count:
                break
    return found


def theories(name):
    """The space of the standardized solution, and each theory's constraints in it."""
    space = Space.of(problem_of(name).table, standardized=True)
    return space, [forms_of(read_theory(text, space)) for text in THEORIES]


def run(name, sampler, broken, study, seed):
    truth, values, answers = study
    problem = _with_data(problem_of(name), values.copy(), answers)
    with _rows_miscounted() if broken else contextlib.nullcontext():
        runner = Runner(problem, checked_settings(sampler=sampler, seed=seed, **SETTINGS))
        runner.join()
    if runner.error is not None:
        raise runner.error
    fit = Fit(runner)
    pooled = fit._sample.draws.reshape(-1, len(truth))
    ranked = np.vstack([truth, pooled[np.linspace(0, len(pooled) - 1, LEVELS - 1).astype(int)]])
    quantities = np.column_stack([ranked, _misfit(problem, ranked)])
    space, constraints = theories(name)
    masses = [posterior_of(fit, space).mass(forms).hits.mean() for forms in constraints]
    return Trial((quantities[1:] < quantities[0]).sum(axis=0), masses, fit.converged)


def _with_data(problem, values, answers):
    table, gaps, ordinal = problem.table, np.isnan(values), {}
    for item, cuts in table.ordinal.items():
        at = table.items.index(item)
        middles = np.convolve([cuts[0] - 1, *cuts, cuts[-1] + 1], [0.5, 0.5], "valid")
        values[:, at], ordinal[item] = middles[answers[:, at]], Categories((), answers[:, at], ())
    values[gaps] = np.nan
    correlations = np.nan_to_num(pd.DataFrame(values).corr().to_numpy())
    np.fill_diagonal(correlations, 1.0)
    seen = (~gaps).astype(int)
    data = replace(
        problem.data,
        scores=values,
        correlations=correlations,
        pair_counts=seen.T @ seen,
        ordinal=ordinal,
        kept=pd.Series(True, range(ROWS)),
    )
    return replace(problem, data=data)


def _misfit(problem, draws):
    """A quantity of parameters and data together, which a sampler that ignored the data would fail
    (Modrák et al., 2025): the normal deviance, with zeros for the gaps."""
    p, (means, cov) = len(problem.table.items), problem.table.matrices(draws).moments()
    residuals = (np.nan_to_num(problem.data.scores) - means[:, None, :p]).mT
    squares = (residuals * np.linalg.solve(cov[:, :p, :p], residuals)).sum(axis=(1, 2))
    return squares + ROWS * np.linalg.slogdet(cov[:, :p, :p])[1]


@contextlib.contextmanager
def _rows_miscounted():
    """The broken step: in every sweep, variances are drawn as if there were a quarter more rows."""
    right = inputs.observations_of

    def wrong(*arguments, **options):
        return right(*arguments, **options)._replace(n=ROWS + ROWS // 4)

    with (
        mock.patch.object(inputs, "observations_of", wrong),
        mock.patch.object(chain, "_GIBBS_EVERY", 1),
    ):
        yield
