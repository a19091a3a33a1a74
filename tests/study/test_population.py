import numpy as np
import pytest

import semlab
from semlab.study import Population

STRUCTURAL = "f =~ a + b + c\ng =~ d + e + h\nf ~ k*x\ng ~ m*f\na ~~ d\nindirect := k*m"


def test_defaults_and_typed_values_give_the_stated_population(model):
    population = Population(
        model, {"visual=~x2": 0.5, "x3~1": 7, "speed~~visual": 0}, missing={"x4": 0.3}
    )
    truth = population.truth(standardized=True)
    assert truth[["visual=~x1", "visual=~x2", "visual~~textual"]].tolist() == pytest.approx(
        [0.7, 0.35, 0.3]
    )
    data = population.simulate(40_000, seed=1)
    assert data.equals(population.simulate(40_000, seed=1))
    np.testing.assert_allclose(data.std(), 1, atol=0.02)
    np.testing.assert_allclose(
        data.corr().x1[["x2", "x3", "x4", "x7"]], [0.245, 0.49, 0.147, 0], atol=0.02
    )
    assert (data.x3.mean(), data.x4.isna().mean()) == pytest.approx((7, 0.3), abs=0.02)
    assert data.x5.notna().all() and data.attrs["notes"] == ["These data are simulated."]


@pytest.mark.parametrize(
    ("syntax", "options"),
    [
        (STRUCTURAL, {}),
        (STRUCTURAL, {"ordered": ["a", "b", "d"]}),
        (
            "f =~ a + b + c + e\ng =~ d + e + h + x",
            {"ordered": ["a", "b", "d"], "scale": "standardized"},
        ),
    ],
)
def test_a_large_sample_recovers_the_truth_in_a_fits_own_units(syntax, options):
    ordinal = {"categories": {"d": 2, "b": 4}} if options else {}
    values = {"a~1": 1.0, "a~~a": 2.0, "d~1": -0.5, "h~~h": 3.0} | (
        {"d|t1": 0.1} if options else {}
    )
    population = Population(semlab.Model(syntax, **options), values, missing=0.05, **ordinal)
    fit = semlab.fit(
        population.model, population.simulate(2500, seed=2), seed=1, draws=150, warmup=250, chains=2
    )
    for standardized in (False, True):
        summary = fit.summary(standardized)
        z = (summary["mean"] - population.truth(standardized)) / summary.sd
        assert z.notna().all() and z.abs().max() < 4


def test_defaults_suit_a_bifactor_model_and_a_stated_prior_and_can_be_passed_back():
    model = semlab.Model(
        "g =~ a + b + c + d; u =~ b + a + c; g ~~ 0*u; g ~ prior('normal(0.2, 1)')*x"
    )
    values = Population(model).values
    assert (values.filter(like="=~") > 0.5).all() and values["g~x"] == 0.2
    assert Population(model, values).values.equals(values)


def test_a_fit_gives_its_posterior_means(lasso_fitted):
    values = Population(lasso_fitted, {"x1~1": 0}).values
    assert values.drop("x1~1").to_dict() == pytest.approx(
        lasso_fitted.summary()["mean"].drop("x1~1").to_dict()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"values": {"f=~a": 2}}, "fixed by the model"),
        ({"values": {"indirect": 2}}, "computed from others"),
        ({"values": {"f=~bb": 2}}, "Did you mean f=~b"),
        ({"values": {"a~~d": 5}}, "No population has these true values"),
        ({"values": {"a~~a": -1}}, "cannot be negative"),
        ({"values": {"b|t2": -9}}, "must rise"),
        ({"missing": 1}, "share from 0"),
        ({"categories": {"a": 3}}, "no such item"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        Population(semlab.Model(STRUCTURAL, ordered="b"), **options)
