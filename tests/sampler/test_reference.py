"""The posterior agrees with an independent sampler's; see tests/reference/README.md."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab import arviz_adapter

FOLDER = Path(__file__).parents[1] / "reference"


@pytest.mark.parametrize("name", ["cfa", "lasso", "lasso_missing", "theories"])
def test_posterior_agrees_with_reference(name, scores):
    case = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    data = pd.read_csv(FOLDER / Path(case["data"]).name) if "holes" in case["data"] else scores
    model = semlab.Model(**case["model"], priors=semlab.Priors(**case["priors"]))
    fit = semlab.fit(model, data, ess=3000, seed=1)

    ours, theirs = fit.summary(), pd.DataFrame(case["posterior"]).T
    assert list(ours.index) == list(theirs.index)
    assert ours.ess_bulk.min() >= 2000
    mcse = np.array([np.squeeze(arviz_adapter.load().mcse(fit.draws(n))) for n in ours.index])
    z = (ours["mean"] - theirs["mean"]) / np.hypot(mcse, theirs.mcse)
    assert z.abs().max() < 4, z.abs().nlargest(3)
    assert (ours.sd / theirs.sd - 1).abs().max() < 0.10
