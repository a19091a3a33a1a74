import numpy as np
import pandas as pd
import pytest

import semlab
from semlab import arviz_adapter


def simulated(rows, rng, planted=0.0):
    """Two factors with four items each; y1 and y6 have residual correlation `planted`."""
    loadings = np.kron(np.eye(2), np.full((4, 1), 0.8))
    residual = np.eye(8)
    residual[0, 5] = residual[5, 0] = planted
    cov = loadings @ [[1, 0.3], [0.3, 1]] @ loadings.T + 0.36 * residual
    values = rng.multivariate_normal(np.zeros(8), cov, rows)
    return pd.DataFrame(values, columns=[f"y{at}" for at in range(1, 9)])


TWO_FACTORS = "a =~ y1 + y2 + y3 + y4\nb =~ y5 + y6 + y7 + y8"


def test_summary_describes_the_draws_with_arviz_diagnostics(fitted):
    summary, draws, az = fitted.summary(), fitted.draws("speed=~x9"), arviz_adapter.load()
    assert list(summary) == ["mean", "sd", "hpd_low", "hpd_high", "ess_bulk", "r_hat"]
    expected = [draws.mean(), draws.std(ddof=1), float(az.ess(draws)), float(az.rhat(draws))]
    assert list(summary.loc["speed=~x9", ["mean", "sd", "ess_bulk", "r_hat"]]) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("prob", [0.5, 0.9, 0.99])
def test_hpd_is_the_shortest_interval_at_any_level(fitted, prob):
    draws = fitted.draws("speed=~x9")
    low, high = fitted.summary(prob=prob).loc["speed=~x9", ["hpd_low", "hpd_high"]]
    assert np.mean((draws >= low) & (draws <= high)) == pytest.approx(prob, abs=0.001)
    assert high - low < np.ptp(np.quantile(draws, [(1 - prob) / 2, (1 + prob) / 2]))


@pytest.mark.parametrize("prob", [0, 1, 95, "0.9", float("nan")])
def test_an_impossible_level_is_refused(fitted, prob):
    with pytest.raises(semlab.SemlabError, match="between 0 and 1"):
        fitted.summary(prob=prob)


def test_the_three_factor_model_has_the_ppp_published_for_blavaan(fitted):
    assert fitted.ppp < 0.0005  # printed there as .000


def test_standardized_items_have_variance_one_with_cross_loadings(model, scores):
    model.syntax += "\nvisual =~ x9"
    fit = semlab.fit(model, scores, draws=50, seed=1)
    a, b, r, rest = (
        fit.draws(name, standardized=True)
        for name in ["visual=~x9", "speed=~x9", "speed~~visual", "x9~~x9"]
    )
    np.testing.assert_allclose(a**2 + b**2 + 2 * a * b * r + rest, 1)


def test_draws_are_found_by_any_spelling_and_cannot_be_altered(fitted):
    fitted.draws("visual~~speed")[:] = 0
    np.testing.assert_array_equal(fitted.draws("speed ~~ visual"), fitted.draws("visual~~speed"))
    assert fitted.draws("visual~~speed").mean() > 0.2
    assert (fitted.draws("visual=~x1") == 1).all()
    with pytest.raises(semlab.SemlabError, match=r"Did you mean visual=~x2\?"):
        fitted.draws("visul=~x2")


def test_to_arviz_holds_every_draw_by_name(lasso_fitted):
    posterior = lasso_fitted.to_arviz().posterior
    assert set(posterior.data_vars) == {*lasso_fitted.summary().index, "lasso_penalty"}
    assert posterior["x1~~x2"].dims == ("chain", "draw")
    np.testing.assert_array_equal(posterior["x1~~x2"], lasso_fitted.draws("x2~~x1"))


def test_the_lasso_flags_a_planted_pair():
    data = simulated(600, np.random.default_rng(1), planted=0.6)
    fit = semlab.fit(semlab.Model(TWO_FACTORS, residuals="lasso"), data, seed=1)
    pairs = fit.residual_pairs()
    assert len(pairs) == 28
    assert pairs.flagged["y1~~y6"]
    assert pairs.correlation.abs().idxmax() == "y1~~y6"
    assert pairs.flagged.equals(pairs.hpd_low * pairs.hpd_high > 0)
    assert pairs.correlation_low["y1~~y6"] < 0.6 < pairs.correlation_high["y1~~y6"]
    assert fit.residual_pairs(prob=0.2).flagged.sum() > pairs.flagged.sum()


def test_lasso_results_carry_both_cautions(lasso_fitted):
    assert 0.35 < lasso_fitted.ppp < 0.65
    assert "loadings stay uncertain" in lasso_fitted.notes[0]
    assert "PPP near 0.5" in lasso_fitted.notes[1]


def test_residual_pairs_need_the_lasso(fitted):
    with pytest.raises(semlab.SemlabError, match='residuals="lasso"'):
        fitted.residual_pairs()


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("planted", [0.0, 0.6])
def test_ppp_and_misfit_tell_a_wrong_model_from_a_right_one(planted, gaps):
    data = simulated(600, np.random.default_rng(2), planted)
    if gaps:  # at random, but not completely: dropping these rows would bias the correlations
        data.loc[data.y1 > 0.3, ["y2", "y7"]] = np.nan
    fit = semlab.fit(semlab.Model(TWO_FACTORS), data, seed=1)
    misfit = fit.misfit().abs().stack()
    if planted:
        assert fit.ppp < 0.01
        assert set(misfit.idxmax()) == {"y1", "y6"}
    else:
        assert 0.05 < fit.ppp < 0.95
        assert misfit.max() < 0.1
    checked = fit.discrepancies()
    assert fit.ppp == (checked.replicated >= checked.observed).mean()
    assert checked.replicated.mean() == pytest.approx(8 + 36, abs=2)  # χ² on the free moments
