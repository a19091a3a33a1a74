import _thread
import gc
import threading
import time

import numpy as np
import pytest

import semlab
from semlab.sampler import chains

ENDLESS = {"ess": 100_000, "seed": 1}


def past_warmup(run):
    deadline = time.monotonic() + 200
    while run.snapshot().draws("x1~1").shape[1] < 20:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return run


def test_a_run_goes_on_until_it_has_converged(fitted):
    summary = fitted.summary()
    assert fitted.converged
    assert summary.r_hat.max() < 1.01
    assert summary.ess_bulk.min() >= 400
    assert [note.split(":")[0] for note in fitted.notes] == ["The model does not fit"]


def test_pauses_and_snapshots_do_not_change_the_draws(model, scores, fitted):
    run = semlab.start(model, scores, seed=1)
    while not run.done:
        run.pause()
        assert np.isnan(ppp := run.snapshot().ppp) or 0 <= ppp <= 1
        run.resume()
        time.sleep(0.03)
    np.testing.assert_array_equal(run.wait().draws("speed=~x9"), fitted.draws("speed=~x9"))
    assert run.wait().ppp == fitted.ppp


def test_a_run_without_a_seed_can_be_repeated_and_chains_differ(model, scores):
    first, second = (semlab.fit(model, scores, draws=20, warmup=0) for _ in range(2))
    again = semlab.fit(model, scores, draws=20, warmup=0, seed=first.seed)
    np.testing.assert_array_equal(again.draws("x1~1"), first.draws("x1~1"))
    assert len(np.unique([first.draws("x1~1"), second.draws("x1~1")])) == 2 * 4 * 20


def test_pause_holds_the_draws_and_stop_keeps_them(model, scores, new_threads):
    run = past_warmup(semlab.start(model, scores, **ENDLESS))
    run.pause()
    held = run.snapshot().draws("x1~1")
    time.sleep(0.2)
    stopped = run.stop()
    np.testing.assert_array_equal(stopped.draws("x1~1"), held)
    assert not stopped.converged
    assert "was stopped" in stopped.notes[0]
    assert run.done
    assert new_threads() == []


def test_wait_resumes_a_paused_run(model, scores):
    run = semlab.start(model, scores, seed=1)
    run.pause()
    assert run.wait().converged


def test_a_run_stopped_in_warmup_has_no_draws_and_says_so(model, scores):
    fit = semlab.start(model, scores, warmup=10**8, draws=10).stop()
    assert fit.draws("x1~1").shape == (4, 0)
    assert fit.summary(standardized=True).isna().all(axis=None)
    assert np.isnan(fit.ppp)
    assert not fit.converged
    assert "no draws after warm-up" in repr(fit)


def test_a_forgotten_run_ends_its_threads(model, scores, new_threads):
    runner = semlab.start(model, scores, **ENDLESS)._runner
    gc.collect()
    assert runner.join(60)
    assert new_threads() == []


def test_changing_the_model_or_data_does_not_reach_a_run(model, scores, fitted):
    run = semlab.start(model, scores, seed=1)
    model.priors.loading_var = 0.01
    model.syntax = "f =~ x1 + x2 + x3"
    scores["x1"] = 0.0
    fit = run.wait()
    np.testing.assert_array_equal(fit.draws("visual=~x2"), fitted.draws("visual=~x2"))
    assert fit.model.priors.loading_var == 0.75


def test_a_run_at_its_cap_names_what_has_not_converged(model, scores):
    with pytest.warns(UserWarning, match="not converged.*cap of 1,500 sweeps.*speed=~x9"):
        fit = semlab.fit(model, scores, max_sweeps=1500, seed=1, sampler="gibbs")
    assert not fit.converged
    assert "speed=~x9" in fit.notes[0]


def test_one_chain_can_converge(model, scores):
    fit = semlab.fit(model, scores, chains=1, seed=1)
    assert fit.converged
    assert "one chain" in fit.notes[0]


def test_an_error_in_a_chains_thread_reaches_the_caller(model, scores, monkeypatch, new_threads):
    def fail(*_):
        assert threading.current_thread() is not threading.main_thread()
        raise ZeroDivisionError("in a chain")

    monkeypatch.setattr("semlab.sampler.chain.Chain.advance", fail)
    with pytest.raises(ZeroDivisionError, match="in a chain"):
        semlab.fit(model, scores)
    assert new_threads() == []


def test_a_numerical_breakdown_is_an_error_and_never_a_nan(model, scores):
    model.priors = semlab.Priors(loading_mean=1e200, loading_var=1e-200)
    with pytest.raises(semlab.SemlabError, match=r"numerical precision.*extreme priors"):
        semlab.fit(model, scores)


def test_ctrl_c_ends_the_threads_and_keeps_the_draws(model, scores, monkeypatch, new_threads):
    advance, sent = chains.Chains.advance, []

    def interrupting(self, *arguments):
        advance(self, *arguments)
        if self.history.sweeps > 3000 and not sent:
            sent.append(_thread.interrupt_main())

    monkeypatch.setattr(chains.Chains, "advance", interrupting)
    with pytest.warns(UserWarning, match="Interrupted"):
        fit = semlab.fit(model, scores, **ENDLESS)
    assert fit.draws("x1~1").shape[1] >= 2000
    assert new_threads() == []


def test_the_progress_bar_shows_only_to_an_audience(model, scores, capsys):
    semlab.fit(model, scores, draws=10)
    assert capsys.readouterr().err == ""
    semlab.fit(model, scores, seed=1, progress=True)
    assert "100%" in (shown := capsys.readouterr().err)
    assert "Converged: R-hat 1.00" in shown


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"chains": 0}, "chains must be a whole number of at least 1"),
        ({"chains": 1000}, "at most 64"),
        ({"draws": 2.5}, "draws must be a whole number"),
        ({"warmup": -1}, "warmup must"),
        ({"seed": "one"}, "seed must"),
        ({"ess": float("nan")}, "ess must"),
        ({"sampler": "nuts"}, '"gibbs" or "gibbs-mh"'),
        ({"draws": 10, "max_sweeps": 5000}, "not both"),
        ({"max_sweeps": 500}, "above the warm-up"),
    ],
)
def test_bad_settings_are_named(model, scores, settings, message):
    with pytest.raises(semlab.SemlabError, match=message):
        semlab.start(model, scores, **settings)


def test_arguments_of_the_wrong_kind_are_named(model, scores):
    with pytest.raises(semlab.SemlabError, match=r"semlab\.Model, not a str"):
        semlab.start(model.syntax, scores)
    with pytest.raises(semlab.SemlabError, match="DataFrame, not a ndarray"):
        semlab.start(model, scores.to_numpy())
