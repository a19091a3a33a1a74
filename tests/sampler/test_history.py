import numpy as np

import semlab
from semlab.model.problem import pose
from semlab.sampler import history
from semlab.sampler.chains import Chains
from semlab.sampler.cores import Turn
from semlab.sampler.preparation import prepare
from semlab.sampler.settings import checked_settings


def test_draws_past_the_memory_budget_are_thinned_evenly_with_a_note(model, scores, monkeypatch):
    settings = {"draws": 4000, "warmup": 800, "chains": 2, "seed": 1}
    whole = semlab.fit(model, scores, **settings)
    monkeypatch.setattr(history, "MEMORY_BUDGET", 2 * 30 * 8 * 701)
    run = semlab.start(model, scores, **settings)
    thinned = run.wait()
    assert run._runner.history.rows.nbytes <= history.MEMORY_BUDGET
    assert whole.draws("x1~1").shape == (2, 4000)
    np.testing.assert_array_equal(thinned.draws("x1~1"), whole.draws("x1~1")[:, 7::8])
    assert any("thinned to one in 8" in note for note in thinned.notes)


def test_a_trace_runs_from_the_start_to_the_latest_sweep_in_bounded_points(model, scores):
    chains = Chains(pose(model, scores), checked_settings(seed=1))
    prepare(chains.plain).result()
    chains.start()
    with Turn(4) as turn:
        for sweeps in [0, 1, 1, 97, 1, 1, 1900, 1, 3333, 3333, 1]:
            chains.advance(sweeps, turn)
            numbers, values = chains.history.trace([0, 5], most=100)
            assert (numbers[0], numbers[-1]) == (0, chains.history.sweeps)
            assert (np.diff(numbers) > 0).all()
            assert values.shape == (4, len(numbers), 2)
            assert len(numbers) <= 100
            assert 1 <= chains.history.recent([0], most=50).shape[1] <= 50
