import threading
from concurrent.futures import Future, ThreadPoolExecutor

import pandas as pd
import pytest

import semlab
from semlab.study import Population, design, sensitivity

MODEL = semlab.Model("f =~ a + b + c + d", scale="standardized")
THEORIES = {"right": "f=~b > f=~c", "wrong": "f=~c > f=~b"}
QUICK = {"chains": 2, "ess": 100, "warmup": 150, "seed": 1, "theories": THEORIES}


@pytest.fixture
def population():
    return Population(MODEL, {"f=~b": 0.75, "f=~c": 0.6})


def test_larger_samples_find_the_true_theory_and_intervals_cover(population):
    study = design(population, [40, 600], 30, **QUICK)
    wins, large = study.wins, study.estimates.loc[600]
    assert wins.right[40] < wins.right[600] > 0.9
    assert wins.drop(columns="replications").sum(axis=1).tolist() == pytest.approx([1, 1])
    assert wins.replications.tolist() == [30, 30]
    assert large.coverage.mean() == pytest.approx(0.95, abs=0.06)
    assert (large.bias.abs() < 4 * large.bias_mcse).all()
    assert (large.width < study.estimates.loc[40].width).all()


def test_a_replication_can_be_repeated_by_hand(population):
    (row,) = design(population, 200, 1, **QUICK).replications.to_dict("records")
    data = population.simulate(200, row["seed"])
    fit = semlab.fit(
        MODEL, data, chains=2, ess=100, warmup=150, max_sweeps=20_150, seed=row["seed"]
    )
    assert row["bf right"] == pytest.approx(
        semlab.compare(fit, THEORIES).table.bf["right"], rel=0.02
    )


@pytest.mark.slow
def test_a_dask_cluster_gives_the_numbers_of_threads(population):
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        remote = design(population, [60, 120], 3, executor=client, **QUICK)
    with ThreadPoolExecutor(1) as pool:
        for local in (
            design(population, [120, 60], 3, executor=each, **QUICK) for each in (None, pool)
        ):
            pd.testing.assert_frame_equal(remote.replications, local.replications, check_exact=True)
            pd.testing.assert_frame_equal(remote.estimates, local.estimates, check_exact=True)
    assert (remote.replications.status != "failed").all()


def test_failed_and_unconverged_replications_are_counted(population):
    study = design(population, [4, 100], 3, draws=10, warmup=10, theories=THEORIES)
    assert (study.wins.failed[4], study.wins["not converged"][100]) == (1, 1)
    assert "3 of 6 replications did not converge" in study.notes[0]
    assert "3 of 6 replications failed" in study.notes[1] and "Too few rows" in study.notes[1]
    assert study.estimates.empty


def test_a_worker_that_dies_is_a_failed_replication(population):
    class Broken:
        def submit(self, *_):
            future = Future()
            future.set_exception(OSError("the worker died"))
            return future

    assert "OSError: the worker died" in design(population, 50, 2, executor=Broken()).notes[0]


def test_stopping_keeps_what_has_ended_and_leaves_no_thread(population, new_threads):
    study = design(population, [50, 100], 5000, wait=False, **QUICK)
    while len(study.replications) < 3:
        threading.Event().wait(0.05)
    study.stop()
    assert study.done and study.notes[0].startswith(
        f"Stopped after {len(study.replications)} of 10,000"
    )
    for thread in new_threads():
        thread.join(30)
    assert new_threads() == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sizes": [2]}, "at least 3"),
        ({"theories": {"t": "f=~z > 0"}}, "Theory “t”"),
        ({"chain": 2}, "no option called chain"),
        ({"executor": 4}, "executor must be"),
        ({"model": semlab.Model("f =~ a + b")}, "not identified"),
    ],
)
def test_refusals_come_before_any_replication(population, options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        design(population, **{"sizes": 50} | options)


@pytest.mark.slow
def test_sensitivity_shows_what_the_priors_move(scores):
    syntax = 'f =~ x4 + x5 + x6 + prior("normal(0, 0.05)")*x1'
    fit = semlab.fit(semlab.Model(syntax), scores, seed=1)
    result = sensitivity(fit, {"small": "f~~f < 1.5"}, standardized=False)
    row = result.estimates.loc["f=~x1"]
    assert row.tighter < row.stated < row.wider and row.moves
    assert not result.estimates.moves["x5~1"]
    assert "normal(0, 0.025)" in result.fits["tighter"].model.syntax
    assert result.fits["wider"].model.priors.loading_var == 3
    assert "f=~x1" in result.notes[0]
    bfs = result.theories.loc["small"]
    assert bfs.wider > bfs.stated > bfs.tighter  # a wider prior makes the same claim bolder
