import numpy as np
import pytest
from scipy import special, stats

from semlab.sampler.kernels.normal import draw_between, log_mass

INTERVALS = [
    (-0.5, 0.7),
    (-1, 2.5),
    (-0.2, np.inf),
    (-np.inf, 3),
    (1, 1.001),
    (2, 2.9),
    (9, np.inf),
    (29.9, 30.1),
    (-45.01, -45),
    (-np.inf, -300),
]


@pytest.mark.parametrize(("low", "high"), INTERVALS)
def test_masses_are_accurate_far_into_the_tails(low, high):
    near, far = special.log_ndtr([high, low] if low + high < 0 else [-low, -high])
    assert log_mass(low, high) == pytest.approx(near + np.log(-np.expm1(far - near)), rel=1e-10)


@pytest.mark.parametrize(("low", "high"), INTERVALS)
def test_draws_follow_the_truncated_normal(low, high):
    rng = np.random.default_rng(1)
    draws = [draw_between(low, high, rng) for _ in range(20_000)]
    assert stats.kstest(draws, stats.truncnorm(low, high).cdf).pvalue > 0.001
