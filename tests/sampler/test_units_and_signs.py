import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.model.problem import pose
from semlab.sampler import inputs
from semlab.sampler.starts import dispersed_start
from semlab.sampler.structuring import Unknowns

SHORT = {"draws": 300, "warmup": 100, "chains": 2, "seed": 3}


@pytest.mark.parametrize("residuals", ["diagonal", "lasso"])
@pytest.mark.parametrize("item", ["x1", "x5"], ids=["marker", "other item"])
def test_a_columns_unit_leaves_the_standardized_solution_unchanged(model, scores, residuals, item):
    model.residuals = residuals
    scores.loc[::7, item] = np.nan
    before = semlab.fit(model, scores, **SHORT)
    after = semlab.fit(model, scores.assign(**{item: scores[item] * 10_000 - 777}), **SHORT)
    pd.testing.assert_frame_equal(
        after.summary(standardized=True).iloc[:, :4], before.summary(standardized=True).iloc[:, :4]
    )
    assert after.ppp == before.ppp
    np.testing.assert_allclose(after.draws(f"{item}~1"), before.draws(f"{item}~1") * 10_000 - 777)


def test_the_size_of_a_marker_only_rescales_its_factor(scores):
    one = semlab.fit(semlab.Model("f =~ x1 + x2 + x3"), scores, **SHORT)
    half = semlab.fit(semlab.Model("f =~ 0.5*x1 + x2 + x3"), scores, **SHORT)
    np.testing.assert_allclose(half.draws("f=~x2"), one.draws("f=~x2") / 2)
    np.testing.assert_allclose(half.draws("f~~f"), one.draws("f~~f") * 4)


def test_a_fixed_loading_is_in_the_datas_units(scores):
    model = semlab.Model("f =~ x4 + 1.1*x5 + x6")
    before = semlab.fit(model, scores, **SHORT)
    model.syntax = "f =~ x4 + 110*x5 + x6"
    after = semlab.fit(model, scores.assign(x5=scores.x5 * 100), **SHORT)
    np.testing.assert_allclose(after.draws("f=~x6"), before.draws("f=~x6"))


@pytest.mark.parametrize(
    ("syntax", "signs"),
    [
        ("f =~ E4 + E1 + E2 + E3", [1, -1, -1, 1]),
        ("f =~ E2 + E1 + E3 + E4", [1, 1, -1, -1]),
        ("f =~ -1*E2 + E1 + E3 + E4", [-1, -1, 1, 1]),
    ],
)
def test_starts_are_dispersed_and_respect_reverse_keyed_items(syntax, signs):
    model, answers = semlab.Model(syntax), semlab.example_data("bfi").head(600)
    problem = pose(model, answers)
    unknowns = Unknowns(problem)
    rng = np.random.default_rng(0)
    starts = np.array([dispersed_start(problem, unknowns, rng).paths[:4, 4] for _ in range(40)])
    assert (np.sign(starts) == signs).all()

    fit = semlab.fit(model, answers, seed=1)
    loadings = fit.summary().iloc[:3]
    assert fit.converged
    assert list(np.sign(loadings["mean"])) == signs[1:]
    assert (starts[:, 1:].std(axis=0) > 2 * loadings.sd).all()


def test_complete_rows_cost_nothing_more(scores):
    values = scores.filter(regex="^x").to_numpy()
    data = inputs.observations(np.tile(values, (100, 1)))
    assert data.rows.shape == (10, 10)
    np.testing.assert_allclose((data.rows.T @ data.rows)[1:, 1:], 100 * values.T @ values)


def test_data_without_a_complete_row_can_be_fitted(model, scores):
    for at in range(9):
        scores.loc[at::9, f"x{at + 1}"] = np.nan
    fit = semlab.fit(model, scores, seed=1)
    assert fit.converged
    assert fit.summary().loc["textual=~x5", "mean"] == pytest.approx(1.13, abs=0.1)
    assert fit.ppp < 0.05
