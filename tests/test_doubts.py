"""What a careful colleague would say, and when they would keep quiet."""

import numpy as np
import pytest
from everyday_designs import DESIGNS, Design, measured

import semlab

SIX = "f =~ x1 + x2 + x3 + x4 + x5 + x6"
CLEAN = DESIGNS["6 items"].sample(300, 1)


def notes(syntax, data, **options):
    return " ".join(semlab.fit(semlab.Model(syntax, **options), data, seed=1).notes)


def test_clean_data_get_no_note():
    assert notes(SIX, CLEAN) == ""


def test_a_ppp_of_zero_is_noted(fitted):
    assert fitted.ppp < 0.002
    assert "The model does not fit: its PPP is 0.00" in fitted.notes[-1]


@pytest.mark.parametrize("prior", ["normal(0, 0.1)", "normal(-1, 0.001)", "normal(0, 0.01)"])
def test_a_prior_that_the_data_contradict_is_noted(prior):
    syntax = SIX.replace("x3", f'prior("{prior}")*x3')
    assert "contradict the prior() of f=~x3" in notes(syntax, CLEAN)


@pytest.mark.parametrize("prior", ["normal(0.9, 0.1)", "normal(0.87, 0.001)", "normal(0, 10)"])
def test_a_prior_that_the_data_bear_out_is_not(prior):
    assert notes(SIX.replace("x3", f'prior("{prior}")*x3'), CLEAN) == ""


@pytest.mark.parametrize("n", [100, 1000])
@pytest.mark.parametrize(("correlation", "noted"), [(0.0, True), (0.6, False)])
def test_a_factor_of_two_items_needs_a_relation(n, correlation, noted):
    syntax, truth = measured(f=(0.7, 0.7), g=(0.7, 0.7, 0.7, 0.7))
    data = Design(syntax, truth | {"f~~g": correlation}, {}).sample(n, 1)
    assert ("hardly inform the loadings of f" in notes(syntax, data)) == noted


def test_a_regression_on_nearly_equal_predictors_is_hardly_informed():
    data = CLEAN.assign(twin=CLEAN.x1 + 0.05 * np.random.default_rng(1).normal(size=len(CLEAN)))
    assert "hardly inform x2~x1 and x2~twin" in notes("x2 ~ x1 + twin", data)


def test_two_valued_and_skewed_items_are_noted_unless_they_are_ordinal_or_only_predict():
    data = CLEAN.assign(x1=(CLEAN.x1 > 0).astype(int), x2=np.exp(CLEAN.x2))
    said = notes(SIX, data)
    assert "only two values in x1," in said
    assert "values of x2 are strongly skewed" in said
    assert "two values" not in notes(SIX, data, ordered=["x1"])
    assert notes("x3 ~ x1 + x2", data) == ""


def test_a_lasso_fit_says_that_no_flag_in_a_small_factor_is_no_evidence(lasso_fitted):
    (note,) = (note for note in lasso_fitted.notes if "no evidence of none" in note)
    assert "visual, textual and speed" in note


def test_raw_time_scores_are_said_to_be_unstable_if_the_first_step_is_small():
    design = DESIGNS["latent basis, years"]
    assert "The marker s=~y2 is not far from zero" in notes(design.syntax, design.sample(100, 0))
    assert "marker" not in notes(design.syntax, design.sample(1000, 0))
