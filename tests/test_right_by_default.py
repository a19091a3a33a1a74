"""With the default priors, no conclusion hangs on the order of items, the seed or a unit."""

import numpy as np
import pandas as pd
import pytest
from everyday_designs import DESIGNS, Design, measured
from hypothesis import given, settings
from hypothesis import strategies as st

import semlab

FAMILIES = ["symmetric", "papers"]
GROWTH = "i =~ 1*y1 + 1*y2 + 1*y3 + 1*y4\ny1 + y2 + y3 + y4 ~ 0*1\ni + s ~ 1\n"


def simulated(n, seed=1, truth=None, **factors):
    syntax, loadings = measured(**factors)
    return Design(syntax, loadings | (truth or {}), {}).sample(n, seed)


def factor(name, items):
    return f"{name} =~ {' + '.join(items)}\n"


def assert_same_solution(first, second):
    """Every standardized mean, within Monte Carlo error."""
    own, other = first.summary(True), []
    for name in own.index:
        draws = second.draws(name, True)
        other.append((draws.mean(), draws.var() / semlab.diagnostics.ess_bulk(draws)))
    means, squared_errors = np.array(other).T
    z = (own["mean"] - means) / np.sqrt(own.sd**2 / own.ess_bulk + squared_errors)
    assert z.abs().max() < 4.5, z.abs().nlargest(3)


def assert_same_bayes_factors(first, second, theories):
    one, two = (semlab.compare(fit, theories).table for fit in (first, second))
    for column in ("complexity", "bf"):
        error = np.hypot(one[f"{column}_mcse"], two[f"{column}_mcse"])
        assert ((one[column] - two[column]).abs() <= 4.5 * error + 1e-12).all(), (one, two)


ITEMS = [f"x{number}" for number in range(1, 8)]
MIXED = simulated(
    80, truth={"f~~g": 0.4}, f=(0.7, 0.1, 0.5, 0.6, 0.3, 0.7, -0.6), g=(0.7, 0.6, 0.7)
)
THEORIES = {"order": "f=~x1 > f=~x3 > f=~x2", "sign": "f=~x2 > 0 & f=~x7 < 0 & g=~x9 > 0.5"}


@pytest.mark.parametrize(
    ("rest", "options"),
    [("", {}), ("g ~ f", {}), pytest.param("", {"residuals": "lasso"}, marks=pytest.mark.slow)],
    ids=["factors", "a regression", "lasso"],
)
@settings(max_examples=3)
@given(st.permutations(ITEMS).filter(lambda order: order[0] not in ("x1", "x7")))
@pytest.mark.slow
def test_the_order_of_items_changes_no_standardized_estimate_or_bayes_factor(rest, options, order):
    """Even where the marker becomes an item that hardly loads. x7 would turn the factor round."""
    fits = [
        semlab.fit(
            semlab.Model(factor("f", items) + "g =~ x8 + x9 + x10\n" + rest, **options),
            MIXED,
            seed=seed,
        )
        for seed, items in enumerate([ITEMS, order])
    ]
    assert_same_solution(*fits)
    assert_same_bayes_factors(*fits, THEORIES)


@pytest.mark.parametrize(
    "syntaxes",
    [
        ("f =~ x2 + x1 + x3 + x4", "f =~ NA*x2 + x1 + x3 + x4; f ~~ 1*f"),
        (
            "f =~ x1 + a*x3 + b*x4; g =~ x8 + a*x9 + b*x10",
            "f =~ x4 + a*x3 + b*x1; g =~ x10 + a*x9 + b*x8",
        ),
        (
            "f =~ x1 + x3; k =~ x4 + x6; g =~ x8 + x9 + x10; h =~ f + k + g",
            "f =~ x3 + x1; k =~ x6 + x4; g =~ x8 + x9 + x10; h =~ g + k + f",
        ),
    ],
    ids=["no marker", "equal loadings", "second order"],
)
def test_other_ways_to_set_the_scale_give_the_same_solution(syntaxes):
    assert_same_solution(*(semlab.fit(semlab.Model(each), MIXED, seed=1) for each in syntaxes))


def test_the_marker_of_ordinal_and_binary_items_does_not_matter():
    data = DESIGNS["ordinal"].sample(150, 1).assign(x2=lambda data: data.x2 > 2).astype(int)
    models = (semlab.Model(f"f =~ {own} + x3 + x4", ordered=True) for own in ("x1 + x2", "x2 + x1"))
    assert_same_solution(*(semlab.fit(each, data, seed=1) for each in models))


@settings(max_examples=4)
@given(st.sampled_from([12, 0.001, 365.25]), st.permutations(range(4)))
@pytest.mark.slow
def test_the_unit_of_time_and_the_order_of_waves_change_nothing(step, order):
    data = DESIGNS["linear, years"].sample(100, 3)
    fits = [
        semlab.fit(
            semlab.Model(GROWTH + factor("s", [f"{t * unit}*y{t + 1}" for t in waves])),
            data,
            seed=seed,
        )
        for seed, (unit, waves) in enumerate([(1, range(4)), (step, order)])
    ]
    assert_same_solution(*fits)
    assert_same_bayes_factors(*fits, {"falling": "i~~s < -0.2"})


@pytest.mark.parametrize(
    ("unit", "n", "seed"), [("years", 100, 130), ("months", 1000, 13), ("months", 1000, 138)]
)
def test_an_early_path_towards_a_variance_of_zero_does_not_end_the_run(unit, n, seed):
    design = DESIGNS[f"quadratic, {unit}"]
    assert semlab.fit(semlab.Model(design.syntax), design.sample(n, seed), seed=seed).converged


def test_the_marker_of_many_equal_items_is_estimated_like_the_others():
    items = [f"x{number}" for number in range(1, 15)]
    gaps = {family: [] for family in FAMILIES}
    for seed, family in ((seed, family) for seed in range(12) for family in FAMILIES):
        model = semlab.Model(factor("f", items), priors=semlab.Priors(family=family))
        fit = semlab.fit(model, simulated(120, seed, f=[0.6] * 14), seed=seed)
        marker, *others = (fit.draws(f"f=~{item}", True).mean() for item in items)
        gaps[family].append(marker - np.mean(others))
    assert abs(np.mean(gaps["symmetric"])) < 0.04 < -np.mean(gaps["papers"])


@pytest.mark.parametrize("theory", ["f=~a > f=~b", "abs(f=~a) > abs(f=~c)", "f~~g > 0"])
def test_a_theory_about_the_marker_is_as_bold_as_any_other(theory):
    assert semlab.complexity(semlab.Model("f =~ a + b + c; g =~ d + e"), theory) == 0.5


def test_the_direction_leans_every_loading_alike():
    """One of k normal values is positive, given that their sum is, with this chance."""
    expected = 0.5 + np.arcsin(4**-0.5) / np.pi
    for model in ("f =~ a + b + c + d", "f =~ b + a + c + d", "f =~ NA*a + b + c + d; f ~~ 1*f"):
        found = semlab.complexity(semlab.Model(model), "f=~a > 0")
        assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_reverse_keyed_marker_is_named_beside_the_theories_that_it_turns(family):
    def notes(first):
        syntax = factor("f", [first, *(i for i in ITEMS if i != first)]) + "g =~ x8 + x9 + x10"
        fit = semlab.fit(semlab.Model(syntax, priors=semlab.Priors(family=family)), MIXED, seed=1)
        comparison = semlab.compare(fit, {"own": "f~~g > 0", "other": "g=~x9 > g=~x10"})
        return [note for note in comparison.notes if "reverse-keyed" in note]

    (note,) = notes("x7")
    assert "“own”: f points the way of x7" in note
    assert not notes("x1")


def test_a_scale_with_as_many_reversed_items_as_others_keeps_its_direction():
    data = simulated(200, f=(0.7, -0.7, 0.6, -0.6, 0.7, -0.7))
    fit = semlab.fit(semlab.Model(factor("f", ITEMS[:6])), data, seed=1)
    assert fit.draws("f=~x1", True).min() > 0.3
    theory = "f=~x1 > 0 & f=~x2 < 0"
    stated = semlab.complexity(fit.model, theory, data=data)
    assert semlab.compare(fit, {"keys": theory}).table.complexity.iloc[0] == pytest.approx(stated)
    assert stated > 0.25 > semlab.complexity(fit.model, theory)


def latent_basis_data():
    rng = np.random.default_rng(0)
    i, s = rng.multivariate_normal([0.9, -0.12], [[1.3, -0.2], [-0.2, 0.07]], 4000).T
    noise = rng.normal(size=(4000, 4)) * np.sqrt([1.5, 0.9, 0.8, 0.5])
    values = i[:, None] + s[:, None] * [0, 1, 1.5, 2.5] + noise
    return pd.DataFrame(values, columns=["y1", "y2", "y3", "y4"])


def reversed_in_the_second_wave():
    return semlab.example_data("political_democracy").assign(y5=lambda data: -data.y5)


TRAPS = {
    "loadings shared over waves": (
        "a =~ NA*y1 + y2 + l3*y3 + l4*y4; b =~ NA*y5 + y6 + l3*y7 + l4*y8; a ~~ 1*a; b ~~ 1*b",
        reversed_in_the_second_wave,
        {"a=~y3": (2.3, 2.9), "a~~b": (0.9, 1)},
    ),
    "free time scores": (
        GROWTH + "s =~ 0*y1 + 1*y2 + y3 + y4",
        latent_basis_data,
        {"s=~y4": (2, 3)},
    ),
    "a bifactor model with mixed signs": (
        "h =~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8; f =~ x1 + x2 + x3 + x4; h ~~ 0*f",
        lambda: simulated(
            1000,
            truth={f"f=~x{at}": each for at, each in enumerate([0.5, 0.4, -0.4, -0.5], start=1)},
            h=[0.65] * 8,
        ),
        {"f=~x2": (0.5, 1.1), "f=~x4": (-1.4, -0.7)},
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", TRAPS)
def test_every_seed_finds_the_mode_that_has_the_mass(name, family):
    syntax, data, expected = TRAPS[name]
    model, data = semlab.Model(syntax, priors=semlab.Priors(family=family)), data()
    for seed in range(24, 34):
        fit = semlab.fit(model, data, seed=seed)
        assert fit.converged
        for parameter, (low, high) in expected.items():
            assert low < np.median(fit.draws(parameter)) < high, (seed, parameter)


def with_correlations(matrix, n):
    names = [f"x{at + 1}" for at in range(len(matrix))]
    return {"data": pd.DataFrame(matrix, names, names), "n": n}


def test_a_second_mode_with_a_share_withholds_converged_and_survives_saving(tmp_path):
    """Two unrelated triples, of which one factor can explain either."""
    triple = np.full((3, 3), 0.6) + 0.4 * np.eye(3)
    given = with_correlations(np.kron(np.eye(2), triple), 400)
    with pytest.warns(UserWarning, match="another mode"):
        fit = semlab.fit(semlab.Model(factor("f", ITEMS[:6])), **given, seed=1)
    assert not fit.converged
    assert "about 50%" in fit.notes[0]
    assert "f=~x" in fit.notes[0]
    fit.save(tmp_path / "two.semlab")
    again = semlab.load(tmp_path / "two.semlab")
    assert (again.converged, again.notes[0]) == (False, fit.notes[0])
    pd.testing.assert_frame_equal(again.summary(True), fit.summary(True))
