"""The posterior agrees with an independent sampler's; see tests/reference/README.md."""

import functools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab import arviz_adapter

FOLDER = Path(__file__).parents[1] / "reference"
pytestmark = pytest.mark.xdist_group("reference")  # some share a fit
CASES = ["cfa", "lasso", "lasso_missing", "theories", "sem", "ordinal_sem"]
CASES += [f"symmetric_{name}" for name in ("cfa", "sem", "growth", "ordinal")]


def data_of(case):
    file = FOLDER / Path(case["data"]).name
    return pd.read_csv(file) if file.exists() else semlab.example_data(file.stem)


@functools.cache
def fitted_as(name, sampler):
    case = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    model = semlab.Model(**case["model"], priors=semlab.Priors(**case["priors"]))
    fit = semlab.fit(model, data_of(case), ess=2000, seed=1, sampler=sampler)
    ours = fit.summary()
    ours["mcse"] = np.ravel([arviz_adapter.load().mcse(fit.draws(name)) for name in ours.index])
    assert ours.ess_bulk.min() >= 2000
    return fit, ours, pd.DataFrame(case["posterior"]).T


def assert_agree(ours, theirs):
    assert sorted(ours.index) == sorted(theirs.index)
    z = (ours["mean"] - theirs["mean"]) / np.hypot(ours.mcse, theirs.mcse)
    assert z.abs().max() < 4, z.abs().nlargest(3)
    assert (ours.sd / theirs.sd - 1).abs().max() < 0.10


@pytest.mark.parametrize("sampler", ["auto", pytest.param("gibbs", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CASES)
def test_posterior_agrees_with_reference(name, sampler):
    assert_agree(*fitted_as(name, sampler)[1:])


@pytest.mark.slow
def test_the_metropolis_step_for_the_scores_agrees_with_the_exact_draw():
    walked, ours, theirs = fitted_as("sem", "gibbs-mh")
    assert_agree(ours, theirs)
    assert_agree(ours, fitted_as("sem", "gibbs")[1])
    assert 0.2 < walked.acceptance["factor scores"] < 0.4
    assert any("acceptance rate of" in note for note in walked.notes)


def test_small_variance_cross_loadings_match_blavaans_published_figures(scores):
    """Its other priors differ from ours, so we match to a third of a posterior sd."""
    own = {"visual": (1, 2, 3), "textual": (4, 5, 6), "speed": (7, 8, 9)}
    lines = []
    for factor, numbers in own.items():
        cross = [f'prior("normal(0, .08)")*x{n}' for n in range(1, 10) if n not in numbers]
        terms = " + ".join([*(f"x{n}" for n in numbers), *cross])
        lines.append(f"{factor} =~ NA*{terms}\n{factor} ~~ 1*{factor}")
    fit = semlab.fit(semlab.Model("\n".join(lines)), scores, ess=2000, seed=1)
    draws = fit.draws("visual=~x9")
    found = [draws.mean(), *np.quantile(draws, [0.025, 0.975])]
    assert found == pytest.approx([0.192, 0.070, 0.311], abs=0.02)
    assert fit.ppp == pytest.approx(0.130, abs=0.05)
    assert any("priors stated with prior() do" in note for note in fit.notes)
