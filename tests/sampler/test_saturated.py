import numpy as np
import pytest
from scipy import optimize, stats

from semlab.sampler.inputs import observations
from semlab.sampler.kernels.saturated import maximize, replicate

COV = np.array([[1.0, 0.5, 0.2], [0.5, 2.0, -0.4], [0.2, -0.4, 0.7]])


@pytest.fixture
def values():
    rng = np.random.default_rng(1)
    drawn = rng.multivariate_normal([0.3, 0, -1], COV, 60)
    drawn[rng.random(drawn.shape) < [0, 0.3, 0.3]] = np.nan
    return drawn


def deviance_by_rows(values, mean, cov):
    total = 0.0
    for row, seen in zip(values, ~np.isnan(values), strict=True):
        log_density = stats.multivariate_normal.logpdf(row[seen], mean[seen], cov[seen][:, seen])
        total += -2 * log_density - seen.sum() * np.log(2 * np.pi)
    return total


def test_em_goes_from_the_rows_deviance_to_the_maximum(values):
    def objective(x):
        root = np.zeros((3, 3))
        root[np.tril_indices(3)] = x[3:]
        return deviance_by_rows(values, x[:3], root @ root.T)

    best = optimize.minimize(objective, [0.3, 0, -1, 1, 0.5, 1.3, 0.2, -0.4, 0.7]).fun
    first, last, _ = maximize(observations(values), np.full(3, 0.1), COV.copy(), 300)
    assert first == pytest.approx(deviance_by_rows(values, np.full(3, 0.1), COV))
    assert last == pytest.approx(best, abs=0.02)


@pytest.mark.parametrize("keep_gaps", [False, True])
def test_replicates_are_distributed_as_data_simulated_row_by_row(values, keep_gaps):
    rng, gaps = np.random.default_rng(2), np.isnan(values) & keep_gaps

    def simulated():
        return observations(np.where(gaps, np.nan, rng.multivariate_normal([0, 0, 0], COV, 60)))

    def likelihood_ratio(data):
        first, last, _ = maximize(data, np.zeros(3), COV.copy(), 300)
        return first - last

    template = simulated()
    fast = [
        likelihood_ratio(template._replace(rows=replicate(template, COV, rng))) for _ in range(3000)
    ]
    slow = [likelihood_ratio(simulated()) for _ in range(3000)]
    assert stats.ks_2samp(fast, slow).pvalue > 0.001
