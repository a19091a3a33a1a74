import numpy as np
import pytest
from scipy import signal

from semlab import arviz_adapter, diagnostics


def chains(count, length, memory):
    """With a skew, ties such as refused moves leave, and one chain a little off."""
    rng = np.random.default_rng(length)
    draws = signal.lfilter([1], [1, -memory], rng.normal(size=(6, count, length)))
    draws[:, 0] += 0.2
    draws[:, :, 1::5] = draws[:, :, :-1:5]
    return np.exp(draws / 10)


@pytest.mark.parametrize("memory", [-0.6, 0.0, 0.7, 0.995])
@pytest.mark.parametrize(("count", "length"), [(4, 1000), (2, 333), (3, 9), (4, 22)])
def test_diagnostics_equal_those_of_arviz(count, length, memory):
    arviz, draws = arviz_adapter.load(), chains(count, length, memory)
    r_hat, ess = diagnostics.r_hat_and_ess(draws)
    np.testing.assert_allclose(r_hat, [arviz.rhat(each, method="rank") for each in draws])
    np.testing.assert_allclose(ess, [arviz.ess(each, method="bulk") for each in draws])
    assert diagnostics.ess_bulk(draws[0]) == pytest.approx(ess[0])
    level = {"hdi_prob" if arviz.__version__.startswith("0.") else "prob": 0.9}
    assert diagnostics.hpd(draws[0], 0.9) == tuple(arviz.hdi(draws[0].ravel(), **level))


def test_what_cannot_be_measured_is_nan_and_a_lone_chain_shows_its_drift():
    draws = chains(1, 400, 0.0)[:4]
    draws[0], draws[1, 0, 7], draws[2, 0, 200:] = 1.0, np.nan, draws[2, 0, 200:] + 1
    r_hat, ess = diagnostics.r_hat_and_ess(draws)
    assert np.isnan([r_hat[:2], ess[:2]]).all()
    assert r_hat[2] > 1.5 > 1.03 > r_hat[3]
    assert np.isnan(diagnostics.r_hat_and_ess(draws[:, :, :7])).all()


@pytest.mark.filterwarnings("error")
def test_draws_that_differ_only_where_the_halves_meet_have_no_ess():
    hits = np.zeros((2, 101))
    hits[0, 50] = 1.0
    assert np.isnan(diagnostics.ess_bulk(hits))
