import json
import math
import threading
from concurrent.futures import CancelledError
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.sampler import confined
from semlab.theories.language import forms_of, parse_theory
from semlab.theories.prior import PriorMasses
from semlab.theories.space import Space
from semlab.theories.weighing import Scales

RIVALS = {"speed": "speed=~x9 > |visual=~x9|", "visual": "visual=~x9 > |speed=~x9|"}


def test_fits_and_complexities_agree_with_the_reference(scores):
    path = Path(__file__).parents[1] / "reference" / "theories.json"
    case = json.loads(path.read_text(encoding="utf-8"))
    model = semlab.Model(**case["model"], priors=semlab.Priors(**case["priors"]))
    fit = semlab.fit(model, scores, ess=3000, seed=1)
    table = semlab.compare(fit, {name: t["text"] for name, t in case["theories"].items()}).table
    for name, theory in case["theories"].items():
        error = math.hypot(theory["fit_mcse"], table.fit_mcse[name])
        assert abs(table.fit[name] - theory["fit"]) < 4 * error
    assert list(table.complexity[:2]) == [1 / 256, 1 / 256]
    assert (
        abs(table.complexity["ordered"] - 0.144101) < 4 * table.complexity_mcse["ordered"] < 0.005
    )


def test_the_slides_picture_gives_seven_halves_one_half_and_seven(peeters, scores):
    """Draws are placed so that 7/8 lie in one quarter of the disc and 1/8 in the next."""
    run = semlab.start(peeters, scores, draws=2000, seed=1)
    run.wait()
    in_first = np.random.default_rng(0).permutation(np.arange(8000) < 7000).reshape(4, -1)
    names = [each.name for each in run._runner.problem.table.stored]
    rows = run._runner.history.rows[:, -2000:]
    rows[:, :, names.index("visual=~x1")] = np.where(in_first, 0.6, 0.1)
    rows[:, :, names.index("speed=~x1")] = np.where(in_first, 0.1, 0.6)
    result = semlab.compare(run.snapshot(), {"first": "a > |d|", "second": "d > |a|"})
    assert list(result.table.bf) == pytest.approx([7 / 2, 1 / 2], rel=1e-12)
    assert result.matrix.loc["first", "second"] == pytest.approx(7, rel=1e-12)
    assert result.table.bf_complement["first"] == pytest.approx(7 / (1 / 3))
    assert list(result.table.probability) == pytest.approx([7 / 8, 1 / 8])


def test_weights_change_the_probabilities_alone(peeters_fitted):
    even = semlab.compare(peeters_fitted, RIVALS).table
    uneven = semlab.compare(peeters_fitted, RIVALS, weights={"visual": 3}).table
    assert uneven.bf.equals(even.bf)
    assert uneven.probability["visual"] == pytest.approx(3 * even.bf["visual"] / (even.bf @ [1, 3]))


def test_estimates_under_a_theory_are_those_of_the_draws_that_satisfy_it(peeters_fitted):
    visual, speed = peeters_fitted.draws("visual=~x9"), peeters_fitted.draws("speed=~x9")
    estimates = semlab.compare(peeters_fitted, RIVALS).estimates("visual")
    assert estimates.loc["speed=~x9", "mean"] == pytest.approx(speed[visual > abs(speed)].mean())


def test_with_markers_theories_speak_of_the_standardized_solution_unless_told(fitted):
    theory = {"t": "visual=~x2 < visual=~x3 - 0.15"}
    for standardized, scale in [(True, "standardized solution"), (False, "raw estimates")]:
        result = semlab.compare(fitted, theory, standardized=standardized)
        x2, x3 = (fitted.draws(f"visual=~{item}", standardized) for item in ("x2", "x3"))
        assert result.table.fit["t"] == pytest.approx(np.mean(x2 < x3 - 0.15))
        assert result.table.scale["t"] == scale
        assert scale in repr(result)
        assert result.table.prior_dependent["t"]
    with pytest.raises(semlab.SemlabError, match=r"Theory “t”\. Line 1.*standardized=False"):
        semlab.compare(fitted, {"t": "x1~1 > 5"})


def brute_force(fit, text, standardized, batches):
    """The share of a very long ordinary run that satisfies the theory, and its error."""
    space = Space.of(fit._problem.table, standardized)
    forms = forms_of(parse_theory(text, space))
    stream = confined.batches(fit._problem, np.random.default_rng(0), 10_000, 2, threading.Event())
    shares = []
    for _ in range(batches):
        values = space.values(next(stream))
        shares.extend(np.all([form.at(values) > 0 for form in forms], axis=0).mean(axis=1))
    return np.mean(shares), np.std(shares, ddof=1) / math.sqrt(len(shares))


@pytest.mark.slow
def test_a_mass_near_1e_4_agrees_with_brute_force_and_its_errors_are_honest(
    peeters, peeters_fitted, scores
):
    text = "speed=~x2 > 0.15 & speed=~x9 > |visual=~x9|"
    truth, truth_error = brute_force(peeters_fitted, text, True, batches=80)
    assert 5e-5 < truth < 3e-4
    prior, found = (
        PriorMasses(peeters_fitted._problem, Space.of(peeters_fitted._problem.table, True)),
        [],
    )
    for seed in range(16):
        scales = Scales(semlab.fit(peeters, scores, seed=seed), prior)
        forms = forms_of(parse_theory(text, prior.space))
        found.append(scales.posterior.mass(forms, threading.Event()).estimate)
    logs, errors = np.array([(each.log, each.error) for each in found]).T
    assert errors.max() < 0.2
    assert (abs(logs - math.log(truth)) < 4 * np.hypot(errors, truth_error / truth)).all()
    assert abs(logs.mean() - math.log(truth)) < 4 * math.hypot(
        errors.mean() / 4, truth_error / truth
    )
    assert 0.5 < logs.std(ddof=1) / errors.mean() < 1.6  # χ² with 15 df, 99.5% of the time


@pytest.mark.parametrize(
    ("residuals", "text", "standardized"),
    [
        ("diagonal", "f~~g > 0.6 & g=~x5 > g=~x6", True),
        ("diagonal", "x1~~x1 < 0.25 & x4~1 > 3.1", False),
        ("lasso", "x2~~x3 > 0.38 & f=~x2 > 0", True),
    ],
)
@pytest.mark.slow
def test_splitting_agrees_with_brute_force_for_every_kind_of_parameter(
    scores, residuals, text, standardized
):
    scores.loc[::30, "x2"] = np.nan
    model = semlab.Model("f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6", residuals=residuals)
    fit = semlab.fit(model, scores, seed=1)
    truth, truth_error = brute_force(fit, text, standardized, batches=10)
    row = semlab.compare(fit, {"t": text}, standardized=standardized).table.loc["t"]
    assert truth < 0.02
    assert row.bounds == ""
    assert abs(row.fit - truth) < 4 * math.hypot(row.fit_mcse, truth_error) < truth


@pytest.mark.slow
def test_the_mass_outside_a_nearly_certain_theory_is_measured_too(peeters_fitted):
    text = "a > 0.42 & speed=~x7 > 0.5"
    inside, error = brute_force(peeters_fitted, text, True, batches=10)
    row = semlab.compare(peeters_fitted, {"t": text}).table.loc["t"]
    assert inside > 0.99
    assert abs(row.fit - inside) < 4 * math.hypot(row.fit_mcse, error) < (1 - inside)


def test_what_no_draw_reaches_is_a_bound_and_never_zero_or_infinite(leadership):
    model, theories = leadership
    fit = semlab.fit(model, semlab.example_data("leadership_simulated"), seed=1)
    result = semlab.compare(fit, theories)
    first, third = theories
    numbers = result.table[["fit", "complexity", "bf", "bf_complement", "probability"]]
    assert (np.isfinite(numbers) & (numbers > 0)).all(axis=None)
    assert result.table.bounds[third] == "fit <, bf <, bf_complement <, probability <"
    assert result.table.bf[third] < 1e-6
    assert result.matrix_bounds.loc[first, third] == ">"
    assert "more than" in result.interpretation
    assert "ceiling of 256" in result.interpretation
    assert any("are bounds" in note for note in result.notes)
    with pytest.raises(semlab.SemlabError, match="No draws reached"):
        result.estimates(third)


def test_the_waterfall_sums_to_the_total_and_names_what_sinks_a_theory(peeters_fitted):
    result = semlab.compare(peeters_fitted, {"t": "d > |a| & speed=~x7 > |c| & b > 0"})
    steps = result.waterfall("t")
    assert list(steps.index) == ["speed=~x7 > |c|", "b > 0", "d > |a|"]
    assert list(steps.log_bf[:2]) == pytest.approx([math.log(4), math.log(2)])
    assert steps.cumulative.iloc[-1] == pytest.approx(result.table.log_bf["t"])
    assert "worse than no constraints" in result.interpretation


def test_theories_that_differ_by_less_than_their_error_are_called_level(peeters_fitted):
    result = semlab.compare(
        peeters_fitted, {"one": "a > visual=~x3", "two": "a > visual=~x3 + 1e-9"}
    )
    assert "level within Monte Carlo error" in result.interpretation


def test_a_theory_that_always_holds_has_a_bayes_factor_of_one(peeters_fitted):
    result = semlab.compare(peeters_fitted, {"free": "visual=~x3 > 0 & a < 2"})
    assert list(result.table.loc["free", ["fit", "complexity", "bf"]]) == [1, 1, 1]
    assert "no complement" in result.notes[-1]


def test_splitting_can_be_cancelled(peeters_fitted):
    problem, cancel = peeters_fitted._problem, threading.Event()
    scales = Scales(peeters_fitted, PriorMasses(problem, Space.of(problem.table, True)))
    cancel.set()
    with pytest.raises(CancelledError):
        scales.weigh(parse_theory("d > |a|", scales.space), cancel)


@pytest.mark.parametrize(
    ("theories", "options", "message"),
    [
        ({}, {}, "by name"),
        ("a > 0", {}, "by name"),
        ({"t": "# nothing"}, {}, "no constraints"),
        ({"t": 3}, {}, "must be text"),
        ({"t": "a > 0"}, {"weights": {"t": 0}}, "above 0"),
        ({"t": "a > 0"}, {"weights": {"u": 1}}, "no such theory"),
    ],
)
def test_bad_arguments_are_named(peeters_fitted, theories, options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        semlab.compare(peeters_fitted, theories, **options)


@pytest.mark.slow
def test_the_two_tails_outside_an_interval_are_measured_with_honest_errors(scores):
    model, text = semlab.Model("f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6"), "0.9 < g=~x5 < 1.4"
    fits = [semlab.fit(model, scores, seed=seed) for seed in range(6)]
    inside, error = brute_force(fits[0], text, False, batches=30)
    prior = PriorMasses(fits[0]._problem, Space.of(fits[0]._problem.table, False))
    for fit in fits:
        found = Scales(fit, prior).weigh(parse_theory(text, prior.space), threading.Event()).fit
        assert abs(found.value - inside) < 4 * math.hypot(found.mcse, error) < (1 - inside) / 2


def test_a_posterior_outside_peeters_ball_is_not_taken_to_be_inside():
    loadings = np.array([*[[0.8, 0]] * 3, *[[0, 0.8]] * 3, [0.9, -0.75]])
    cov = loadings @ [[1, 0.7], [0.7, 1]] @ loadings.T
    np.fill_diagonal(cov, 1)
    values = np.random.default_rng(0).multivariate_normal(np.zeros(7), cov, 3000)
    model = semlab.Model("f =~ y0 + y1 + y2 + a*y6\ng =~ y3 + y4 + y5 + b*y6", scale="standardized")
    fit = semlab.fit(model, pd.DataFrame(values).add_prefix("y"), seed=1)
    row = semlab.compare(fit, {"t": "a - b < 1.5"}).table.loc["t"]
    assert row.complexity == 1
    assert row.fit < 0.2


def test_raw_estimates_of_any_size_are_weighed_alike(scores):
    model, found = semlab.Model("f =~ x1 + x2 + x3"), []
    for unit in (1e-6, 1, 1e5):
        fit = semlab.fit(model, scores.assign(x2=scores.x2 * unit), seed=1)
        text = f"{0.9 * unit**2} < x2~~x2 < {1.1 * unit**2}"
        found.append(semlab.compare(fit, {"t": text}, standardized=False).table.bf["t"])
    assert found == pytest.approx([found[1]] * 3)
