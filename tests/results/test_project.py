import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab import limits
from semlab.results.project.archive import FORMAT_VERSION

STORED = Path(__file__).parents[1] / "projects"


@pytest.fixture(scope="module")
def saved(fitted, tmp_path_factory):
    path = tmp_path_factory.mktemp("project") / "study.semlab"
    fitted.save(path)
    return path.read_bytes()


def rewritten(content, change=lambda document: None, **members):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        document = json.loads(old.read("project.json"))
        change(document)
        members["project.json"] = json.dumps(document)
        for name in old.namelist():
            new.writestr(name, members.get(name) or old.read(name))
    return io.BytesIO(result.getvalue())


def test_a_fit_comes_back_the_same(fitted, saved):
    fit = semlab.load(io.BytesIO(saved))
    pd.testing.assert_frame_equal(fit.summary(), fitted.summary(), check_exact=True)
    pd.testing.assert_frame_equal(fit.data, fitted.data, check_exact=True)
    assert (fit.ppp, fit.seed, fit.notes) == (fitted.ppp, fitted.seed, fitted.notes)
    assert (repr(fit.model), fit.acceptance) == (repr(fitted.model), fitted.acceptance)


def test_any_frame_options_and_theories_come_back(scores, tmp_path):
    rows = len(scores)
    data = scores.assign(
        x3=pd.qcut(scores.x3, 3, labels=["low", "mid", "high"]),
        day=pd.date_range("2026-01-01", periods=rows),
        count=pd.array([None, *range(1, rows)], dtype="Int64"),
        done=scores.x1 > 5,
        mixed=[1, "a", None] * 100 + [2.5],
    ).set_index(["school", "id"])
    data[7] = np.float32(0.1)
    priors = semlab.Priors(loading_var=np.float32(2), conjugate=True)
    model = semlab.Model("f =~ x1 + x2 + x3 + x9 # kept", priors=priors, residuals="lasso")
    fit = semlab.fit(model, data, draws=150, warmup=50, chains=2, sampler="gibbs", seed=2**70)
    data["x1"] = 0.0  # too late to matter
    theories = {"big": "f=~x9 > 0.4", "small": "f=~x9 < 0.4"}
    comparison = semlab.compare(fit, theories, standardized=False, weights={"big": 3})
    fit.save(tmp_path / "a.semlab", comparison)
    semlab.load(tmp_path / "a.semlab").save(tmp_path / "a.semlab")
    back = semlab.load(tmp_path / "a.semlab")
    pd.testing.assert_frame_equal(back.data, fit.data, check_exact=True)
    pd.testing.assert_frame_equal(back.scores(), fit.scores(), check_exact=True)
    pd.testing.assert_frame_equal(semlab.compare(back).table, comparison.table)
    assert (back.theories, back.notes, back.seed) == (theories, fit.notes, 2**70)
    assert (back.model.syntax, back.model.priors.loading_var) == (model.syntax, 2)


def test_a_matrix_and_a_run_without_draws_come_back(model, scores, tmp_path):
    run = semlab.start(model, scores.iloc[:, 6:].cov(), n=301, warmup=10**7)
    run.stop().save(tmp_path / "a.semlab")
    back = semlab.load(tmp_path / "a.semlab")
    assert (back.data.attrs["n"], back.converged, back.draws("x1~~x1").size) == (301, False, 0)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_stored_file_of_each_format_opens_whole(version):
    fit = semlab.load(STORED / f"version_{version}.semlab")
    expected = json.loads((STORED / f"version_{version}.json").read_text(encoding="utf-8"))
    assert fit.summary()["mean"].to_dict() == pytest.approx(expected["means"], rel=1e-12)
    assert fit.data.sum(numeric_only=True).to_dict() == pytest.approx(expected["sums"])
    if version == 1:  # which knew only the papers' priors
        expected["model"] = expected["model"].replace("Priors(", "Priors(family='papers', ")
    assert (repr(fit.model), fit.theories) == (expected["model"], expected["theories"])
    assert (fit.seed, fit.data.attrs["labels"]) == (expected["seed"], expected["labels"])


def test_a_file_of_format_1_refits_to_its_own_posterior_and_saves_as_the_present(tmp_path):
    old = semlab.load(STORED / "version_1.semlab")
    stored, again = old.summary(), semlab.fit(old.model, old.data, ess=2000, seed=1).summary()
    errors = np.hypot(stored.sd / stored.ess_bulk**0.5, again.sd / again.ess_bulk**0.5)
    assert ((stored["mean"] - again["mean"]).abs() < 4 * errors).all()
    old.save(tmp_path / "new.semlab")
    new = semlab.load(tmp_path / "new.semlab")
    assert new.model.priors.family == "papers"
    np.testing.assert_array_equal(new.draws("f=~b", True), old.draws("f=~b", True))


def test_a_newer_file_says_so(saved):
    with pytest.raises(semlab.SemlabError, match=r"newer semlab.*Upgrade"):
        semlab.load(rewritten(saved, lambda document: document.update(version=99, model=None)))


def test_damage_is_called_damage(saved):
    flipped = bytearray(saved)
    flipped[len(saved) // 2] ^= 1
    pickled = io.BytesIO()
    np.save(pickled, np.array([print], dtype=object))
    for source in [
        io.BytesIO(saved[:-200]),
        io.BytesIO(flipped),
        rewritten(saved, **{"arrays/0.npy": pickled.getvalue()}),
        rewritten(saved, lambda document: document.pop("model")),
        rewritten(saved, lambda document: document["run"].update(thin=0)),
        rewritten(saved, lambda document: document["settings"].update(chains="many")),
        rewritten(saved, lambda document: document["model"].update(syntax="f =~ x1 + x2 + x3")),
    ]:
        with pytest.raises(semlab.SemlabError, match="damaged"):
            semlab.load(source)


def test_other_files_are_told_apart(saved, monkeypatch):
    for content in (b"", b"a,b\n1,2", pickle.dumps({})):
        with pytest.raises(semlab.SemlabError, match="not a semlab project"):
            semlab.load(io.BytesIO(content))
    with pytest.raises(semlab.SemlabError, match=r"semlab\.load"):
        semlab.read_data(io.BytesIO(saved))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(saved) + 1)
    with pytest.raises(semlab.SemlabError, match="unpacks to"):
        semlab.load(io.BytesIO(saved))


def test_a_failed_write_leaves_the_old_file_whole(fitted, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.semlab").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(semlab.SemlabError, match="No space left"):
        fitted.save(tmp_path / "a.semlab")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
    with pytest.raises(semlab.SemlabError, match="no folder"):
        fitted.save(tmp_path / "nowhere" / "a.semlab")
