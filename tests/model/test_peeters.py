import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.model.problem import pose


def peeters(syntax, **options):
    return semlab.Model(syntax, scale="standardized", **options)


@pytest.mark.parametrize(
    ("syntax", "reason", "cell"),
    [
        (
            "f =~ x1 + x2 + x3 + x4 + x5\ng =~ x4 + x5 + x6 + x1 + x2 + x3",
            "g has 0 zeros",
            ("g", "x1"),
        ),
        (
            "f =~ x1 + x2 + x3 + x7 + x8 + x9\ng =~ x4 + x5 + x6\nh =~ x7 + x8 + x9",
            "f has its zeros in rows that do not tell",
            ("f", "x7"),
        ),
    ],
)
def test_a_broken_condition_names_the_cell(scores, syntax, reason, cell):
    with pytest.raises(semlab.SemlabError, match=reason) as caught:
        pose(peeters(syntax), scores)
    assert caught.value.cells == (cell,)
    assert "=~".join(cell) in str(caught.value)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (peeters("f =~ lower(0)*x1 + upper(0)*x2 + x3"), "already has an anchor, x1"),
        (peeters("f =~ 1*x1 + x2 + x3"), "no error variance"),
        (peeters("f =~ .5*x1 + .5*x2"), "no free loading"),
        (semlab.Model("f =~ x1 + lower(0)*x2 + x3"), 'only scale="standardized"'),
    ],
)
def test_misplaced_anchors_and_fixed_values_are_refused(scores, model, message):
    with pytest.raises(semlab.SemlabError, match=message):
        pose(model, scores)


def test_an_anchors_sign_turns_its_factor_and_results_are_for_z_scores(scores):
    fit = semlab.fit(peeters("f =~ x4 + upper(0)*x5 + x6"), scores, seed=1)
    means = fit.summary()["mean"]
    assert list(means[:3]) == pytest.approx([-0.85, -0.87, -0.83], abs=0.03)
    assert means["x4~1"] == pytest.approx(0, abs=0.01)
    assert (fit.draws("f~~f") == 1).all()
    assert fit.notes == []


def test_an_anchor_near_zero_gets_a_warning(scores):
    fit = semlab.fit(peeters("f =~ x7 + x4 + x5 + x6"), scores, seed=1)
    assert any(note.startswith("The anchor f=~x7 comes near zero") for note in fit.notes)


def test_loadings_pressed_against_their_bound_keep_moving():
    """Items with next to no error have communalities of nearly 1."""
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(300, 2))
    angles = np.linspace(0, np.pi / 2, 12)
    values = factors @ [np.cos(angles), np.sin(angles)] + rng.normal(0, 0.1, (300, 12))
    middle = " + ".join(f"y{at}" for at in range(1, 11))
    model = peeters(f"f =~ y0 + {middle}\ng =~ y11 + {middle}")
    fit = semlab.fit(model, pd.DataFrame(values).add_prefix("y"), draws=2000, seed=1)
    anchor = fit.draws("f=~y0")
    assert 0.95 < anchor.mean() < anchor.max() < 1
    assert (np.diff(anchor) != 0).all()
    a, b, r = (fit.draws(name) for name in ("f=~y5", "g=~y5", "f~~g"))
    assert (a**2 + b**2 + 2 * a * b * r).max() < 1


def test_a_heywood_case_gets_a_note():
    cov = [[1, 0.8, 0.7], [0.8, 1, 0.4], [0.7, 0.4, 1]]
    values = np.random.default_rng(0).multivariate_normal([0, 0, 0], cov, 300)
    fit = semlab.fit(semlab.Model("f =~ a + b + c"), pd.DataFrame(values, columns=[*"abc"]), seed=1)
    assert "of a is left to error" in fit.notes[0]
