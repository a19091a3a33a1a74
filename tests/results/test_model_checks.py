"""Fit indices, casewise likelihoods, LOO, and fits side by side."""

import numpy as np
import pytest
from scipy import stats

import semlab
from semlab import arviz_adapter
from semlab.results.casewise import log_likelihood

SHORT = {"draws": 100, "warmup": 150, "seed": 1}


def test_indices_match_blavaans_published_figures(fitted):
    """Within 0.4 posterior sds, since its priors are not ours."""
    published = [0.099, 0.956, 0.930, 0.882]
    indices = fitted.indices()
    assert list(indices.index) == ["BRMSEA", "BGammaHat", "BCFI", "BTLI"]
    assert (abs(indices["mean"] - published) < indices.sd / 2.5).all()
    assert (indices.hpd_low < published).all() and (indices.hpd_high > published).all()
    assert not indices.note.any()


def test_skewed_items_do_not_use_up_a_small_models_degrees_of_freedom():
    data, model = (
        semlab.example_data("bfi")[["A2", "A3", "A4", "A5"]].dropna(),
        semlab.Model("f =~ A3 + A2 + A4 + A5"),
    )
    rows, matrix = (
        semlab.fit(model, data, seed=1),
        semlab.fit(model, data.cov(), n=len(data), seed=1),
    )
    np.testing.assert_allclose(rows.indices()["mean"], matrix.indices()["mean"], atol=0.005)


def test_a_matrix_has_indices_near_lavaans(model, scores):
    indices = semlab.fit(model, scores.iloc[:, 6:].cov(), n=301, seed=1).indices()["mean"]
    assert indices[["BRMSEA", "BCFI", "BTLI"]].tolist() == pytest.approx(
        [0.092, 0.931, 0.896], abs=0.004
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"syntax": "f =~ x1 + x2 + x3"}, "No degrees of freedom"),
        ({"syntax": "f =~ x1 + x2 + x3 + x9", "residuals": "lasso"}, "No degrees of freedom"),
        ({"syntax": "f =~ x1 + x2 + x3 + ageyr", "ordered": "ageyr"}, "ordinal items"),
    ],
)
def test_where_indices_do_not_apply_they_say_why(scores, options, reason):
    indices = semlab.fit(semlab.Model(**options), scores, **SHORT).indices()
    assert indices["mean"].isna().all() and indices.note.str.contains(reason).all()


def test_the_casewise_likelihood_is_the_normal_density_of_what_was_seen(scores):
    scores.loc[:5, "x2"] = scores.loc[4:6, ["x1", "x9"]] = np.nan
    fit = semlab.fit(semlab.Model("f =~ x1 + x2 + x3 + x9"), scores, **SHORT)
    found = fit.to_arviz().log_likelihood["observed rows"].values
    mean, cov = fit._problem.table.matrices(fit._sample.draws[2, 7]).moments()
    values = scores[["x1", "x2", "x3", "x9"]].to_numpy()
    for row, seen in [(0, [0, 2, 3]), (4, [2]), (6, [1, 2]), (9, [0, 1, 2, 3])]:
        expected = stats.multivariate_normal(mean[seen], cov[np.ix_(seen, seen)])
        assert found[2, 7, row] == pytest.approx(expected.logpdf(values[row, seen]), abs=1e-6)


def test_with_ordinal_items_it_matches_integration_over_the_factor():
    data = semlab.example_data("bfi").head(150)[["N1", "N2", "N3", "N4", "N5"]].astype(float)
    data.loc[:9, "N5"] = data.loc[5:14, "N2"] = np.nan
    fit = semlab.fit(semlab.Model("f =~ N1+N2+N3+N4+N5", ordered=list(data)[:4]), data, **SHORT)
    draws, expected = fit._sample.draws[:, ::5], []
    grid = np.linspace(-6, 6, 241)
    for draw in draws.reshape(-1, draws.shape[-1]):
        intercepts, paths, cov, cuts = fit._problem.table.matrices(draw)
        joint = np.tile(stats.norm.pdf(grid) * 0.05, (150, 1))
        for at, item in enumerate(data):
            given = stats.norm(
                intercepts[at] + paths[at, 5] * cov[5, 5] ** 0.5 * grid, cov[at, at] ** 0.5
            )
            seen, values = data[item].notna().to_numpy(), data[item].dropna().to_numpy()
            if item == "N5":
                joint[seen] *= given.pdf(values[:, None])
            else:
                joint[seen] *= np.diff(given.cdf(cuts[at, :, None]), axis=0)[values.astype(int) - 1]
        expected.append(np.log(joint.sum(axis=1)))
    found = log_likelihood(fit._problem, draws).reshape(-1, 150)
    assert np.abs(found - expected).mean() < 0.01
    assert (found - expected).mean(axis=0).sum() == pytest.approx(0, abs=0.3)
    assert found.var(axis=0).sum() == pytest.approx(np.var(expected, axis=0).sum(), rel=0.03)


def test_loo_is_arvizs_and_matches_leaving_out_by_hand(scores):
    fit = semlab.fit(semlab.Model("x1 ~~ x1"), scores.head(25), draws=1000, seed=1)
    theirs = arviz_adapter.load().loo(fit.to_arviz())
    assert fit.loo().elpd == pytest.approx(
        getattr(theirs, "elpd", None) or theirs.elpd_loo, abs=0.05
    )
    values, grid = scores.x1.head(25).to_numpy(), np.linspace(-2, 2, 300)
    z = (values - values.mean()) / values.std(ddof=1)
    means, variances = np.meshgrid(grid, np.exp(grid))
    each = stats.norm.pdf(z[:, None, None], means, variances**0.5)
    joint = (
        each.prod(axis=0)
        * stats.norm.pdf(means, 0, 2)
        * stats.invgamma.pdf(variances, 1.5, scale=0.5)
        * variances
    )
    by_hand = np.log(joint.sum() / (joint / each).sum(axis=(1, 2)) / values.std(ddof=1))
    np.testing.assert_allclose(fit.loo().pointwise.elpd, by_hand, atol=0.06)
    assert fit.loo().p_loo == pytest.approx(2, abs=0.8)


def test_an_outlier_gets_a_pareto_warning_that_names_its_row(scores):
    data = scores.head(60).copy()
    data.loc[17, "x2"] = 40
    loo = semlab.fit(semlab.Model("f =~ x4 + x5 + x6 + x2"), data, seed=1).loo()
    assert "Pareto k" in loo.notes[0] and "index 17" in loo.notes[0]


def test_fits_of_the_same_data_are_compared_and_others_refused(fitted, model, scores):
    model.syntax = "speed =~ x7 + x8 + x9\ntextual =~ x4 + x5 + x6\nvisual =~ x1 + x2 + x3 + x9"
    table = semlab.compare_fits({"simple": fitted, "crossed": semlab.fit(model, scores, seed=1)})
    assert table.elpd_diff["crossed"] == 0
    assert table.elpd_diff["simple"] < -2 * table.elpd_diff_se["simple"] < 0
    assert table.BRMSEA["crossed"] < table.BRMSEA["simple"]
    for other, data, reason in [
        (model, scores.head(200), "301 rows"),
        (model, scores.assign(x1=2 * scores.x1), "values of x1 differ"),
        (semlab.Model("f =~ x1 + x2 + x3"), scores, "only one of them has x4"),
    ]:
        with pytest.raises(semlab.SemlabError, match=f"different data.*{reason}"):
            semlab.compare_fits({"a": fitted, "b": semlab.fit(other, data, draws=5, warmup=0)})
