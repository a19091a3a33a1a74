import numpy as np
import pytest

import semlab
from semlab.data.examples import EXAMPLES

SHORT = {"draws": 500, "warmup": 300, "chains": 2, "seed": 1}
TWO = "f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6"


def mean_of(fit, name):
    return fit.draws(name).mean()


@pytest.mark.parametrize("sampler", ["auto", "gibbs"])
@pytest.mark.parametrize(
    ("priors", "name", "value"),
    [
        ({"loading_mean": 0.3, "loading_var": 1e-6}, "f=~x2", lambda sd: 0.3 * sd.x2 / sd.x1),
        ({"regression_mean": -1, "regression_var": 1e-6}, "g~f", lambda sd: -sd.x4 / sd.x1),
        ({"intercept_mean": 1, "intercept_var": 1e-6}, "x2~1", lambda sd: 6.088 + sd.x2),
        ({"residual_shape": 1e6, "residual_rate": 2e6}, "x2~~x2", lambda sd: 2 * sd.x2**2),
        ({"residual_shape": 1e6, "residual_rate": 2e6}, "g~~g", lambda sd: 2 * sd.x4**2),
        ({"factor_df": 1e6, "factor_scale": 3e6}, "f~~f", lambda sd: 3 * sd.x1**2),
    ],
)
def test_a_tight_prior_moves_its_kind_of_parameter(scores, priors, name, value, sampler):
    model = semlab.Model(f"{TWO}\ng ~ f", priors=semlab.Priors(family="papers", **priors))
    fit = semlab.fit(model, scores, sampler=sampler, **SHORT)
    assert mean_of(fit, name) == pytest.approx(value(scores.std(numeric_only=True)), rel=0.01)


@pytest.mark.parametrize("sampler", ["auto", "gibbs"])
def test_a_tight_symmetric_prior_is_for_standardized_variables(scores, sampler):
    priors = semlab.Priors(
        loading_mean=0.6, loading_var=1e-4, regression_mean=-0.2, regression_var=1e-4
    )
    fit = semlab.fit(semlab.Model(f"{TWO}\ng ~ f", priors=priors), scores, sampler=sampler, seed=1)
    assert fit.draws("g~f", standardized=True).mean() == pytest.approx(-0.2, abs=0.03)
    assert np.sqrt(mean_of(fit, "f~~f")) == pytest.approx(0.6 * scores.x1.std(), rel=0.02)
    assert mean_of(fit, "f=~x2") == pytest.approx(scores.x2.std() / scores.x1.std(), rel=0.03)


@pytest.mark.parametrize("conjugate", [False, True])
def test_a_stated_prior_is_in_the_datas_units_and_moves_its_parameter_alone(scores, conjugate):
    syntax = 'f =~ x1 + prior("normal(20, 0.01)")*x2 + x3\nx4 ~ prior("normal(-0.2, 0.001)")*f + x5'
    model = semlab.Model(syntax, priors=semlab.Priors(conjugate=conjugate))
    summary = semlab.fit(model, scores.assign(x2=100 * scores.x2), **SHORT).summary()
    assert list(summary.loc[["f=~x2", "x4~f"], "mean"]) == pytest.approx([20, -0.2], rel=0.002)
    assert list(summary.loc[["f=~x2", "x4~f"], "sd"]) == pytest.approx([0.01, 0.001], rel=0.15)
    assert summary.loc["x4~x5", "sd"] > 0.02


def test_equal_labels_give_equal_draws_and_definitions_follow_them(scores):
    syntax = "f =~ x1 + k*x2 + k*x3\ng =~ x4 + q*x5 + x6\nd := -k^2 / sqrt(abs(q)) + 1\ne := 2*d"
    fit = semlab.fit(semlab.Model(syntax), scores.assign(x3=scores.x3 * 1.5), **SHORT)
    k, q = fit.draws("k"), fit.draws("q")
    np.testing.assert_array_equal(fit.draws("f=~x3"), k)
    np.testing.assert_allclose(fit.draws("e"), 2 * (1 - k**2 / np.sqrt(q)))
    assert list(fit.summary().index[-2:]) == ["d", "e"]


def test_a_definition_that_has_no_value_is_noted(scores):
    fit = semlab.fit(semlab.Model("x1 ~ a*x7\nroot := sqrt(a)"), scores, **SHORT)
    assert np.isnan(fit.summary().loc["root", "mean"])
    assert any(note.startswith("root has no value in") for note in fit.notes)


@pytest.mark.parametrize("sampler", ["auto", "gibbs"])
def test_a_factor_with_a_weak_first_item_turns_as_a_whole(scores, sampler):
    """With the papers' priors it is kept positive, so both directions of the others must show."""
    noise = np.random.default_rng(1).normal(size=len(scores))
    tests = scores[["x4", "x5", "x6"]].assign(one=1.0).to_numpy()
    scores["weak"] = noise - tests @ np.linalg.lstsq(tests, noise)[0]
    model = semlab.Model("f =~ NA*weak + x4 + x5 + x6\nf ~~ 1*f")
    assert (semlab.fit(model, scores, sampler=sampler, seed=1).draws("f=~x4") > 0.5).all()
    model.priors.family = "papers"
    fit = semlab.fit(model, scores, sampler=sampler, seed=1)
    assert (fit.draws("f=~weak") >= 0).all()
    assert (fit.draws("f=~x4") * fit.draws("f=~x5") > 0.5).all()
    assert (fit.draws("f=~x4") > 0).mean() == pytest.approx(0.5, abs=0.05)
    assert any("anchor f=~weak comes near zero" in note for note in fit.notes)


def test_shifting_a_covariate_changes_only_intercepts(scores):
    model = semlab.Model("f =~ x1 + x2 + x3\nf ~ ageyr")
    before, after = (
        semlab.fit(model, scores.assign(ageyr=scores.ageyr + shift), **SHORT) for shift in (0, 2000)
    )
    np.testing.assert_allclose(after.draws("f~ageyr"), before.draws("f~ageyr"))
    moved = before.draws("x1~1") - 2000 * before.draws("f~ageyr")
    np.testing.assert_allclose(after.draws("x1~1"), moved)


@pytest.mark.parametrize(
    ("syntax", "options", "note"),
    [
        ("x1 ~ x2 + grade", {}, "The predictors lack 1 value, in grade"),
        ("f =~ x1 + x2 + x3\nx4 ~ f + ageyr", {}, "add f ~~ ageyr"),
        (f"{TWO}\nx1 ~~ x4", {"residuals": "lasso"}, "declaring x1~~x4 changes nothing"),
        ("f =~ x1 + start(0.8)*x2 + x3", {}, "start() values of f=~x2"),
    ],
)
def test_what_may_surprise_is_noted(scores, syntax, options, note):
    fit = semlab.fit(semlab.Model(syntax, **options), scores, draws=10)
    assert any(note in each for each in fit.notes)


@pytest.mark.parametrize(
    ("syntax", "options", "message"),
    [
        (f"{TWO}\ng ~ f", {"scale": "standardized"}, "without regressions"),
        (f"{TWO}\nf ~~ 2*f", {"scale": "standardized"}, "factors have variance 1"),
        (f"{TWO}\nx1 ~~ 0*x2", {"residuals": "lasso"}, "x1~~x2 cannot be as stated"),
        ("x1 ~ x2", {"residuals": "lasso"}, "fewer than two"),
        (f"{TWO}\ng ~ ff", {}, "no column called ff. Did you mean f"),
        (f"{TWO}\nf ~~ 1*f + 3*g\ng ~~ 1*g", {}, "too large for their variances"),
        (f"{TWO}\nx1 ~~ 0*x1\nx2 ~~ 0*x2", {}, "follow exactly from others"),
        ("x7 =~ x1 + x2 + x3\nx4 ~ x7", {}, "x7 is a factor and also a column"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(scores, syntax, options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        semlab.start(semlab.Model(syntax, **options), scores)


def test_a_single_indicator_needs_auto_unless_it_has_error(scores):
    syntax = "f =~ x1 + x2 + x3\ng =~ x4\ng ~ f"
    with pytest.raises(semlab.SemlabError, match=r'x4 is zero.*needs sampler="auto"'):
        semlab.start(semlab.Model(syntax), scores, sampler="gibbs")
    fit = semlab.fit(semlab.Model(f"{syntax}\nx4 ~~ 0.3*x4"), scores, sampler="gibbs", seed=1)
    assert fit.converged


def test_everything_combines():
    example, data = EXAMPLES["political_democracy"], semlab.example_data("political_democracy")
    data = data.assign(y1=data.y1 // 2.5, y2=data.y2 > 4, x3=data.x3.mask(data.index % 9 == 0))
    priors = semlab.Priors(conjugate=True)
    model = semlab.Model(example.syntax, ordered=["y1", "y2"], residuals="lasso", priors=priors)
    fit = semlab.fit(model, data, seed=1)
    assert fit.converged
    table = semlab.compare(fit, {"mediated": "indirect > 0.3"}).table
    inside = fit.draws("indirect", standardized=True) > 0.3
    assert table.fit.iloc[0] == pytest.approx(inside.mean())
    assert fit.scores().notna().all(axis=None)
