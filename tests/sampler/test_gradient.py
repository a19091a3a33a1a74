import numpy as np
import pytest
from priors_by_hand import prior_draws
from small_models import CASES, chain_for

from semlab.sampler.kernels.state import Method


@pytest.mark.parametrize("name", CASES)
def test_the_gradient_matches_finite_differences(name):
    case, rng = CASES[name], np.random.default_rng(1)
    (draw,) = prior_draws(case, 1, rng)
    chain = chain_for(case, Method.AUTO, draw, rng)
    chain.gradients(np.zeros((1, chain.flow.visited.shape[2])))  # which makes the cross-products
    position = chain.position()
    position += 0.002 * rng.normal(size=len(position))

    nudges = 1e-6 * np.eye(len(position))
    above, below = (chain.gradients(position + side * nudges)[1] for side in (1, -1))
    (gradient,), _ = chain.gradients(position[None])
    assert np.isfinite(gradient).all()
    np.testing.assert_allclose(gradient, (above - below) / 2e-6, rtol=1e-5, atol=1e-5)
