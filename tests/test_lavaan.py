"""Agreement with lavaan, whose stored results are described in tests/reference/README.md."""

import json

import pandas as pd
import pytest
from lavaan_cases import BINARY, FITTED, FOLDER, GROWTH, READ, simulated

import semlab
from semlab.model.model import read_table

LAVAAN = json.loads((FOLDER / "lavaan.json").read_text(encoding="utf-8"))


def assert_near(ours, theirs, table):
    """Within half a posterior sd, for all that we estimate."""
    named = {table.find(name).name: value for name, value in theirs.items() if "~*~" not in name}
    expected = pd.Series(named, dtype=float)[ours.index]
    distances = (ours["mean"] - expected).abs() / ours.sd.clip(1e-9)
    assert distances.max(skipna=False) < 0.5, distances.nlargest(3)


@pytest.mark.parametrize("syntax", READ)
def test_the_same_parameters_are_free_and_fixed_as_in_lavaan(syntax):
    table = read_table(syntax)
    theirs = {table.find(name): value for name, value in LAVAAN["read"][syntax].items()}
    assert {each: each.value for each in table.parameters} == theirs


@pytest.mark.parametrize("name", FITTED)
@pytest.mark.slow
def test_posterior_means_lie_near_lavaans_estimates(name):
    model = semlab.Model(FITTED[name], ordered=BINARY)
    fit, theirs = semlab.fit(model, simulated(), ess=2000, seed=1), LAVAAN["fitted"][name]
    table, raw = fit._problem.table, dict(theirs["raw"])
    for (
        item
    ) in table.binary:  # lavaan fixes the intercept and frees the threshold; we do the reverse
        raw[f"{item}~1"] = table.find(f"{item}|t1").value - raw[f"{item}|t1"]
    assert fit.converged
    assert_near(fit.summary(), raw, table)
    assert_near(fit.summary(standardized=True), theirs["standardized"], table)
    explained = fit.r_squared()
    expected = pd.Series(theirs["r_squared"])[explained.index]
    assert ((explained["mean"] - expected).abs() <= 0.5 * explained.sd).all()


def test_gibbs_steps_reach_the_same_growth_curve():
    model, data = semlab.Model(FITTED["growth with covariates"]), simulated()
    fit = semlab.fit(model, data, sampler="gibbs", seed=1)
    assert_near(
        fit.summary(), LAVAAN["fitted"]["growth with covariates"]["raw"], fit._problem.table
    )


def test_the_prior_of_a_slope_does_not_lean_with_the_data():
    fit = semlab.fit(semlab.Model(GROWTH), simulated().head(200), seed=1)
    found = semlab.compare(fit, {"up": "s~1 > 0", "high": "i~1 > 90"}, standardized=False)
    assert found.table.complexity["up"] == pytest.approx(0.5, abs=0.01)
    assert any("complexity of “high” leans" in note for note in found.notes)


def test_a_growth_model_without_its_means_is_told_what_to_add():
    fit = semlab.fit(semlab.Model(GROWTH.split("\nt1")[0]), simulated(), draws=10)
    assert any(note.endswith("add: t1 + t2 + t3 + t4 ~ 0*1; i + s ~ 1") for note in fit.notes)
