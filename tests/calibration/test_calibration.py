"""A quick, seeded part of what calibrate.py does in full."""

from pathlib import Path

import numpy as np
import pytest
import rank_bands
import trials
from calibrate import SAMPLERS, Z_LIMIT, calibrate, rejections

ROOT = Path(__file__).parents[2]
QUICK = 40


def test_the_band_is_left_as_often_as_it_says():
    rng = np.random.default_rng(0)
    ranks = rng.integers(20, size=(4000, 200, 5))
    left = np.mean([rank_bands.reach(each, 20, 0.1).max() > 1 for each in ranks])
    assert 0.075 < left < 0.11
    narrow = np.where(rng.random((200, 1)) < 0.3, 10, ranks[0])
    assert rank_bands.reach(narrow, 20, 0.1).min() > 1


@pytest.mark.slow
@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("name", trials.MODELS)
def test_ranks_are_uniform_and_posterior_masses_average_to_prior_ones(name, sampler):
    result = calibrate(name, sampler, QUICK)
    assert result.passes, result.worst
    assert np.abs(result.mass_errors()[1]).max() < Z_LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_broken_step_fails(sampler):
    assert not calibrate("diagonal", sampler, 3 * QUICK, broken=True).passes


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["continuous", "30% missing", "ordinal"])
def test_the_ppp_rejects_a_wrong_model_and_seldom_a_right_one(kind):
    assert rejections(kind, False, 10)[0] <= 0.1
    assert rejections(kind, True, 10)[0] >= 0.5
