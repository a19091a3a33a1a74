import time

import numpy as np

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.problem import pose
from semlab.sampler.chain import Setup
from semlab.sampler.convergence import check
from semlab.sampler.kernels.state import Method
from semlab.sampler.runner import Ending, Runner
from semlab.sampler.settings import checked_settings


def test_a_step_is_one_sweep_and_pacing_does_not_change_the_draws(model, scores):
    problem, settings = pose(model, scores), checked_settings(draws=300, warmup=0, seed=5)
    plain, stepped = Runner(problem, settings), Runner(problem, settings, paused=True)
    for count in range(1, 4):
        stepped.step()
        stepped.wait_for_rest()
        assert stepped.history.sweeps == count
    stepped.pace(2000)
    stepped.resume()
    assert plain.join(120) and stepped.join(120)
    np.testing.assert_array_equal(stepped.history.sample().draws, plain.history.sample().draws)


def test_a_speed_is_never_exceeded_and_can_be_lifted(model, scores, fitted):
    began = time.monotonic()
    runner = Runner(pose(model, scores), checked_settings(seed=1), speed=5)
    assert not runner.join(1)
    assert runner.history.sweeps <= 1 + 5 * (time.monotonic() - began)
    runner.pace(None)
    assert runner.join(120)
    assert runner.ending == Ending.CONVERGED


def test_a_fault_that_the_quick_screen_misses_still_fails_the_check():
    draws = np.random.default_rng(0).normal(size=(4, 1000, 12))
    assert not check(draws, 400).failing(400).any()
    draws[:, :, 7] -= draws[:, :, 7].reshape(4, 5, 200).mean(axis=2).repeat(200, axis=1)
    draws[0, :, 7] *= 3  # same mean in every batch, another spread
    assert list(np.flatnonzero(check(draws, 400).failing(400))) == [7]


def test_few_patterns_of_gaps_are_grouped_and_many_are_imputed(model, scores):
    for at, lacking in enumerate([["x1", "x4", "x7"], ["x2", "x5", "x8"], ["x3", "x6", "x9"]]):
        scores.loc[at::3, lacking] = np.nan
    assert Setup.of(pose(model, scores), Method.AUTO, 500).schedule.grouped
    answers = pose(semlab.Model(EXAMPLES["bfi"].syntax), semlab.example_data("bfi"))
    assert not Setup.of(answers, Method.AUTO, 500).schedule.grouped

    model.priors.family = "papers"  # with so few pairs, Gibbs steps are slow near a variance of 0
    auto, gibbs = (
        semlab.fit(model, scores, sampler=each, seed=1).summary() for each in ("auto", "gibbs")
    )
    errors = np.sqrt(sum(each.sd**2 / each.ess_bulk for each in (auto, gibbs)))
    assert ((auto["mean"] - gibbs["mean"]).abs() < 4 * errors).all()
