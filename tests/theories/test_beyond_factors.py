"""Theories about regressions, defined parameters and thresholds."""

import numpy as np
import pytest
from small_models import CASES

import semlab
from semlab.model.standardizing import Solution, standardized_parameters
from semlab.sampler import inputs
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.kernels.reading import read
from semlab.sampler.kernels.state import Method
from semlab.sampler.starts import dispersed_start

MEDIATION = "x4 ~ a*x1\nx7 ~ b*x4 + c*x1\nab := a*b\ntotal := c + ab"


@pytest.mark.parametrize("standardized", [True, False])
@pytest.mark.parametrize(
    ("theory", "mass"),
    [("ab > 0", 0.5), ("a > 0 & b > 0 & c < 0", 0.125), ("ab > 0 & c > 0", 0.25)],
)
def test_signs_of_paths_have_exact_complexities(theory, mass, standardized):
    assert semlab.complexity(semlab.Model(MEDIATION), theory, standardized=standardized) == mass


@pytest.mark.parametrize(
    "theory", ["ab > 0 & a > 0", "ab > abs(c)", "total > 1 & b > 0", "a > b > c"]
)
def test_other_complexities_match_direct_draws(theory):
    a, b, c = np.random.default_rng(1).normal(0, 2, (3, 1_000_000))
    ab, total = a * b, c + a * b
    expected = {
        "ab > 0 & a > 0": (ab > 0) & (a > 0),
        "ab > abs(c)": ab > abs(c),
        "total > 1 & b > 0": (total > 1) & (b > 0),
        "a > b > c": (a > b) & (b > c),
    }[theory].mean()
    found = semlab.complexity(semlab.Model(MEDIATION), theory, standardized=False)
    assert found == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("syntax", [MEDIATION, MEDIATION.replace("x4", "m") + "\nm =~ x4"])
def test_a_small_mass_of_an_indirect_effect_matches_brute_force(scores, syntax):
    model = semlab.Model(syntax)
    many = semlab.fit(model, scores, draws=100_000, seed=2).draws("ab", standardized=True)
    limit = np.quantile(many, 0.999)
    table = semlab.compare(semlab.fit(model, scores, seed=1), {"big": f"ab > {limit}"}).table
    assert table.fit_mcse.iloc[0] < 0.0002
    assert table.fit.iloc[0] == pytest.approx(0.001, abs=4 * np.hypot(table.fit_mcse.iloc[0], 7e-5))


def test_equal_parameters_and_absent_paths_are_constants():
    model = semlab.Model("f =~ x1 + k*x2 + k*x3\nx4 ~ f")
    for theory in ["f=~x2 > f=~x3", "f~x4 > 0"]:
        with pytest.raises(semlab.SemlabError, match="no free parameter"):
            semlab.complexity(model, theory, standardized=False)
    assert semlab.complexity(model, "f=~x2 > 0 & f=~x3 > 0", standardized=False) == 0.5
    # Standardized, k is counted twice in the sum that gives the direction.
    expected = 0.5 + np.arcsin(2 / 5**0.5) / np.pi
    assert semlab.complexity(model, "f=~x2 > 0 & f=~x3 > 0") == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
def test_theories_can_name_ordinal_items_and_thresholds():
    model = semlab.Model("f =~ N1 + N2 + N3 + N4", ordered=True, scale="standardized")
    fit = semlab.fit(model, semlab.example_data("bfi").head(300), seed=1)
    theories = {"order": "f=~N2 > f=~N3 > f=~N4", "cuts": "N1|t2 > N2|t2 & |N2|t3| < 0.5"}
    table = semlab.compare(fit, theories).table
    assert table.complexity["order"] == 1 / 6
    inside = (fit.draws("N1|t2") > fit.draws("N2|t2")) & (abs(fit.draws("N2|t3")) < 0.5)
    assert table.fit["cuts"] == pytest.approx(inside.mean(), abs=0.01)


@pytest.mark.parametrize("name", [name for name in CASES if "Peeters" not in name])
def test_the_sampler_standardizes_as_the_summary_does(name):
    problem, rng = CASES[name].problem, np.random.default_rng(1)
    setup, table = Setup.of(problem, Method.GIBBS, 0), problem.table
    chain = Chain(setup, dispersed_start(problem, setup.unknowns, rng), rng)
    draws = np.empty((21, len(table.stored)))
    chain.advance(0, 20, 1, draws, draws[0])
    named = standardized_parameters(table)
    found, model = np.empty(len(named)), setup.unknowns.structure
    read(chain.state, model, chain.work, inputs.places(problem, named), True, found)
    np.testing.assert_allclose(found, list(map(Solution(table, draws[-1]).standardized, named)))
