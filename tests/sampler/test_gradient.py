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
    chain.flow.knees[:] = rng.uniform(0.05, 1.0, len(chain.flow.knees))
    position = chain.position()
    position += 0.002 * rng.normal(size=len(position))

    nudges = 1e-6 * np.eye(len(position))
    above, below = (chain.gradients(position + side * nudges)[1] for side in (1, -1))
    (gradient,), _ = chain.gradients(position[None])
    assert np.isfinite(gradient).all()
    np.testing.assert_allclose(gradient, (above - below) / 2e-6, rtol=1e-5, atol=1e-5)


def test_draws_keep_their_meaning_when_the_knees_are_tuned():
    case, rng = CASES["symmetric, markers moved"], np.random.default_rng(1)
    (draw,) = prior_draws(case, 1, rng)
    chain = chain_for(case, Method.AUTO, draw, rng)
    chain.flow.knees[:] = 2.0  # above most variances
    positions = chain.position() + 0.1 * rng.normal(size=(30, chain.flow.visited.shape[2]))
    positions[0] = chain.position()
    gradients, _ = chain.gradients(positions)
    before = positions.copy()

    chain._tune_knees(positions, gradients)

    assert (chain.flow.knees < 2.0).any() and not np.allclose(positions, before)
    np.testing.assert_allclose(positions[0], chain.position())
    np.testing.assert_allclose(gradients, chain.gradients(positions)[0], rtol=1e-6, atol=1e-8)
