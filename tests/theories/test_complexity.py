import itertools
import math
import threading

import numpy as np
import pytest
from scipy import integrate, stats

import semlab
from semlab.model.problem import pose_without_data
from semlab.theories.language import forms_of, parse_theory
from semlab.theories.linear import parameters
from semlab.theories.prior import PriorMasses
from semlab.theories.space import Space

PAPERS = semlab.Priors(family="papers")


def masses(model, standardized=True):
    problem = pose_without_data(model)
    return PriorMasses(problem, Space.of(problem.table, standardized))


def forms(prior, text):
    return forms_of(parse_theory(text, prior.space))


def assert_within_error(prior, text, expected, expected_error=0.0):
    found, _ = prior.complexity(forms(prior, text), threading.Event())
    assert not found.bound
    assert 0 < found.error < 0.1
    assert abs(found.value - expected) < 4 * math.hypot(found.mcse, expected_error)


def test_the_leadership_theories_are_exact(leadership):
    model, theories = leadership
    assert [semlab.complexity(model, text) for text in theories.values()] == [2**-8, 2**-7]


def test_simple_structure_on_25_items_and_5_factors_is_exact():
    rows = [f"y{at}" for at in range(20)]
    syntax = "\n".join(f"f{k} =~ anchor{k} + {' + '.join(rows)}" for k in range(5))
    theory = "\n".join(
        f"f{at % 5}=~{row} > abs(f{k}=~{row})"
        for (at, row), k in itertools.product(enumerate(rows), range(5))
        if k != at % 5
    )
    assert semlab.complexity(semlab.Model(syntax, scale="standardized"), theory) == 1e-20


ONE_FACTOR = "f =~ " + " + ".join(f"y{at}" for at in range(13))
ORDER = [f"f=~y{at}" for at in range(1, 13)]


@pytest.mark.parametrize(
    ("options", "standardized"),
    [
        ({"scale": "standardized"}, True),
        ({}, True),
        ({"residuals": "lasso"}, True),
        ({"priors": semlab.Priors(loading_mean=1)}, False),
    ],
)
def test_an_ordering_of_12_exchangeable_loadings_is_exact(options, standardized):
    model = semlab.Model(ONE_FACTOR, **options)
    found = semlab.complexity(model, " > ".join(ORDER), standardized=standardized)
    assert found == 1 / math.factorial(12)


def test_splitting_finds_the_ordering_when_its_symmetry_is_hidden():
    text = " > ".join(f"{name} + {at}e-9" for at, name in enumerate(ORDER[:10]))
    prior = masses(semlab.Model(ONE_FACTOR, scale="standardized"))
    assert_within_error(prior, text, 1 / math.factorial(10))


def test_splitting_finds_a_far_normal_tail():
    prior = masses(semlab.Model("f =~ y1 + y2 + y3", priors=PAPERS), standardized=False)
    assert_within_error(prior, "f=~y2 + f=~y3 > 14", stats.norm.sf(14 / math.sqrt(8)))


MIXED = "f =~ y1 + y2 + y3 + y4 + y5\ng =~ y6 + y4 + y5 + y7\nh =~ y8 + y5 + y9"
CASES = [
    "f=~y2 > f=~y3 > 0",
    "f=~y1 > f=~y2 > f=~y3",
    "f=~y2 > |f=~y3| & g=~y7 < 0",
    "f=~y2 > g=~y7 > f=~y3 > h=~y9",
    "f=~y5 > abs(g=~y5, h=~y5) & -f=~y4 > |g=~y4|",
    "f=~y5 > g=~y5 & f=~y4 > f=~y5",
    "f=~y4 > 0 & f~~g > 0 & f=~y2 > 0",
    "f=~y2 + f=~y3 > 2 g=~y7",
    "f=~y4 > 0 & g=~y4 > 0 & f~~g > 0",
    "abs(f=~y2) > f=~y2",
    "y2~~y2 > y3~~y3 & |f=~y2| < |f=~y3|",
    "y2~~y2 > y3~~y3 > y7~~y7",
]


@pytest.mark.parametrize(
    ("options", "standardized"),
    [
        ({"scale": "standardized"}, True),
        ({}, True),
        ({}, False),
        ({"residuals": "lasso"}, True),
        ({"priors": PAPERS}, True),
        ({"priors": PAPERS}, False),
    ],
)
def test_symmetry_and_blocks_agree_with_plain_counting_of_prior_draws(options, standardized):
    prior = masses(semlab.Model(MIXED, **options), standardized)
    for text in CASES:
        stated = forms(prior, text)
        found, _ = prior.complexity(stated)
        counted = prior.distribution(parameters(stated)).mass(stated).estimate
        assert abs(found.value - counted.value) < 4 * math.hypot(found.mcse, counted.mcse), text


@pytest.mark.parametrize("standardized", [True, False])
def test_symmetry_agrees_with_counting_beyond_factor_models(standardized):
    model = semlab.Model(
        "f =~ y1 + y2 + y3; m =~ y4 + y5; g =~ NA*y6 + y7; g ~~ 1*g; m ~ a*f; g ~ b*m + c*f;"
        "z ~ g + u + v; ab := a*b"
    )
    prior = masses(model, standardized)
    for text in [
        *("a > 0", "ab > 0", "a > 0 & b > 0 & c > 0", "b > c", "ab > 0 & c > 0 & z~g > 0"),
        *("z~u > z~v > 0", "z~g > z~u > z~v", "f=~y2 > f=~y3 > 0 & a > 0", "g=~y7 > 0"),
    ]:
        stated = forms(prior, text)
        found, _ = prior.complexity(stated)
        counted = prior.distribution(parameters(stated)).mass(stated).estimate
        assert abs(found.value - counted.value) < 4 * math.hypot(found.mcse, counted.mcse), text


@pytest.mark.slow
def test_splitting_finds_a_small_mass_of_the_symmetric_prior():
    """Seven positive loadings in order, which the factor's direction makes twice as likely."""
    names = [f"f=~y{at}" for at in range(7)]
    prior = masses(semlab.Model("f =~ " + " + ".join(name[3:] for name in names)))
    assert_within_error(prior, " > ".join([*names, "0"]), 2 / 2**7 / math.factorial(7))


def test_splitting_finds_both_tails():
    prior = masses(semlab.Model("f =~ y1 + y2 + y3", priors=PAPERS), standardized=False)
    assert_within_error(prior, "|f=~y2 - 0.5| > 8", stats.norm.sf(4.25) + stats.norm.sf(3.75))


def test_a_standardized_loadings_prior_is_the_one_that_the_fit_uses():
    rng, n = np.random.default_rng(0), 1_000_000
    priors = semlab.Priors(loading_var=0.5, residual_rate=0.4)
    common = (
        rng.normal(0, 0.5**0.5, n) * stats.invgamma.rvs(1.5, 0, 0.25, n, random_state=rng) ** 0.5
    )
    share = np.mean(
        common / np.sqrt(common**2 + stats.invgamma.rvs(1, 0, 0.4, n, random_state=rng)) > 0.3
    )
    prior = masses(semlab.Model("f =~ y1 + y2 + y3", priors=priors))
    assert_within_error(prior, "f=~y2 > 0.3", share, math.sqrt(share / n))


def test_peeters_loadings_are_uniform_on_the_disc(peeters):
    area, _ = integrate.quad(lambda x: 2 * math.sqrt(1 - x**2), 0.3, 1)
    assert_within_error(masses(peeters), "a > 0.3", area / math.pi)


def test_raw_estimates_take_their_units_from_the_data(scores):
    model, text = semlab.Model("f =~ x1 + x2 + x3"), "f=~x2 > |f=~x3|"
    assert semlab.complexity(model, text, standardized=False) == 0.25
    wide = semlab.complexity(model, text, standardized=False, data=scores.assign(x2=scores.x2 * 5))
    assert wide == pytest.approx(
        math.atan(5 * scores.x2.std() / scores.x3.std()) / math.pi, abs=0.005
    )


@pytest.mark.parametrize(
    ("options", "standardized", "text", "depends"),
    [
        ({}, False, "f=~y2 > 0.3", True),
        ({}, False, "f=~y2 > 2 f=~y3 > 0", False),
        ({"priors": semlab.Priors(loading_mean=1)}, False, "f=~y2 > 0", True),
        ({}, False, "y1~~y1 > 2 y2~~y2", True),
        ({}, True, "f=~y2 > f=~y3 > 0", False),
        ({}, True, "f=~y2 > f=~y1 > 0", False),
        ({}, True, "f=~y2 > 0.3", True),
        ({"priors": PAPERS}, True, "f=~y2 > f=~y1", True),
        ({"scale": "standardized"}, True, "f=~y2 > 0.3", False),
        ({"scale": "standardized"}, True, "f~~g > 0.3", True),
    ],
)
def test_dependence_on_the_priors_width_is_flagged(options, standardized, text, depends):
    prior = masses(semlab.Model(MIXED, **options), standardized)
    assert prior.depends_on_width(forms(prior, text)) == depends
