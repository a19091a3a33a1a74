"""Hard data get a right answer, an honest warning or a clear refusal."""

import warnings

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.study import Population

TWO = "f =~ a + b + c\ng =~ d + e + h"
KINDS = {
    "plain": {},
    "lasso": {"residuals": "lasso"},
    "Peeters": {"scale": "standardized"},
    "ordinal": {"ordered": True},
}
each_kind = pytest.mark.parametrize("kind", KINDS)


def with_correlations(within=0.5, between=0.3, rows=300, **pairs):
    """Rows with exactly these correlations; `ab=0.9` sets one, and `a=0.1` all of an item's."""
    matrix = pd.DataFrame(np.kron([[within, between], [between, within]], np.ones((3, 3))))
    matrix = matrix.set_axis(list("abcdeh")).set_axis(list("abcdeh"), axis=1)
    for names, value in pairs.items():
        others = names[1] if len(names) == 2 else slice(None)
        matrix.loc[names[0], others] = matrix.loc[others, names[0]] = value
    noise = np.random.default_rng(0).normal(size=(rows, 6))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(rows - 1)
    root = np.linalg.cholesky(np.where(np.eye(6), 1.0, matrix))
    return pd.DataFrame(white @ root.T, columns=matrix.columns)


def sample(rows):
    return Population(semlab.Model(TWO)).simulate(rows, seed=1)


def fitted(data, kind, syntax=TWO, cut=True, family="symmetric"):
    """With every result finite, and a warning exactly if it has not converged."""
    if kind == "ordinal" and cut:
        data = data.apply(lambda column: pd.qcut(column, 5, labels=False))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = semlab.Model(syntax, priors=semlab.Priors(family=family), **KINDS[kind])
        fit = semlab.fit(model, data, seed=1, max_sweeps=5000)
        for table in (fit.summary(), fit.summary(standardized=True), fit.r_squared(), fit.scores()):
            assert np.isfinite(table.to_numpy(dtype=float)).all()
        assert 0 <= fit.ppp <= 1
    assert [str(each.message) for each in caught] == ([] if fit.converged else fit.notes[:1])
    return fit


def says(fit, words):
    return any(words in note for note in fit.notes)


def assert_near_the_truth(fit):
    summary = fit.summary(standardized=True).filter(like="=~", axis=0)
    assert ((summary["mean"] - 0.7).abs() < 3.5 * summary.sd).all()


@pytest.mark.parametrize("kind", ["plain", "Peeters", "ordinal"])
def test_a_loading_above_one(kind):
    data = with_correlations(0.4, 0.2, ab=0.8, ac=0.7)
    assert says(fitted(data, kind, "f =~ a + b + c"), "Heywood")


@pytest.mark.parametrize("kind", ["plain", "Peeters", "ordinal"])
def test_a_factor_correlation_above_one(kind):
    fit = fitted(with_correlations(0.45, 0.55), kind)
    assert says(fit, "hardly tell these factors apart")
    assert fit.draws("f~~g", standardized=True).max() < 1


@each_kind
def test_correlations_of_99(kind):
    fit = fitted(with_correlations(ab=0.99, ac=0.99, bc=0.99), kind)
    assert fit.converged or kind in ("lasso", "ordinal")
    assert fit.draws("f=~b", standardized=True).mean() == pytest.approx(0.995, abs=0.02)


@each_kind
def test_twenty_rows(kind):
    assert_near_the_truth(fitted(sample(20), kind))


def test_more_items_than_rows_with_the_lasso():
    with pytest.raises(semlab.SemlabError, match=r"5 usable rows.*6 items needs at least 8"):
        fitted(sample(5), "lasso")


@each_kind
def test_sixty_percent_missing(kind):
    data = sample(300)
    fit = fitted(data.mask(np.random.default_rng(0).random(data.shape) < 0.6), kind)
    assert says(fit, "missing at random")
    assert_near_the_truth(fit)


@each_kind
def test_items_that_are_never_seen_together(kind):
    data = sample(300)
    data.loc[:149, "b"] = data.loc[150:, "e"] = np.nan
    fit = fitted(data, kind)
    assert says(fit, "never observed together: b with e")
    assert_near_the_truth(fit)
    data.loc[:149, ["a", "c"]] = data.loc[150:, ["d", "h"]] = np.nan
    with pytest.raises(semlab.SemlabError, match="cannot determine f~~g"):
        fitted(data, kind)


def test_a_category_with_one_answer():
    data = sample(300).apply(lambda column: pd.qcut(column, 5, labels=False))
    data.loc[data.b.idxmax(), "b"] = 5
    data.loc[data.index[data.c == 2][1:], "c"] = 3
    fit = fitted(data, "ordinal", cut=False)
    assert fit.converged and says(fit, "b has only 1 answer of 5")
    assert_near_the_truth(fit)


@pytest.mark.parametrize("kind", ["plain", "Peeters", "ordinal"])
def test_a_marker_that_cannot_fix_the_factors_direction(kind):
    fit = fitted(with_correlations(a=0.0), kind, family="papers")
    assert not fit.converged and "NOT converged" in repr(fit)
    assert "which way f points" in fit.notes[0] and says(fit, "would be a better")


def test_the_mirror_images_share_is_a_half_where_the_marker_is_unrelated():
    fit = fitted(with_correlations(a=0.0), "plain", family="papers")
    assert fit._mirrored == {"f": pytest.approx(0.5, abs=0.1)}


@pytest.mark.parametrize("kind", ["plain", "ordinal"])
def test_with_the_default_priors_the_chains_cross_to_the_mirror_image(kind):
    fit = fitted(with_correlations(a=0.0), kind)
    assert fit.converged and says(fit, "raw estimates, which are in its unit, unstable")
    assert (fit.draws("f=~b") > 0).mean() == pytest.approx(0.5, abs=0.15)
    assert fit.draws("f=~b", standardized=True).min() > 0.3


def test_a_weak_marker_that_does_fix_it():
    fit = fitted(with_correlations(a=0.12, rows=1000), "plain")
    assert fit.converged and says(fit, "a is a weak marker")


def test_a_prior_can_settle_the_direction_but_a_vague_one_cannot():
    data, firm = with_correlations(a=0.0), "prior('normal(1, 0.3)')*"
    assert fitted(data, "plain", TWO.replace("b + c", f"{firm}b + {firm}c")).converged
    assert not fitted(data, "plain", TWO.replace("b", "prior('normal(0.01, 10)')*b")).converged


def test_a_second_order_factor_turns_with_its_marker():
    syntax = "f =~ a + b + c + d\ng =~ e + h + i\nk =~ l + m + n\ntop =~ f + g + k"
    data = Population(semlab.Model(syntax)).simulate(400, seed=1)
    others = np.column_stack([np.ones(400), data.drop(columns="a")])
    data["a"] -= others @ np.linalg.lstsq(others, data.a)[0]
    fit = fitted(data, "plain", syntax, family="papers")
    assert fit._mirrored == {"f": pytest.approx(0.5, abs=0.1)}
