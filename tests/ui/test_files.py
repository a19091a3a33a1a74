"""Opening, preparing, saving, keeping and exporting, without a browser."""

import io
import runpy

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab import limits
from semlab.ui.files import keeping

WORDS = ["Never", "Rarely", "Sometimes", "Often", "Very often", "Always"]
SYNTAX = "f =~ N1 + N2 + N3 + N4"


@pytest.fixture
def survey():
    data = semlab.example_data("bfi").head(250)[["N1", "N2", "N3", "N4", "age"]]
    data["N2"] = data.N2.map(dict(enumerate(WORDS, 1))).fillna("Don't know")
    data.loc[[5, 6], "N1"] = -99
    return data.to_csv(sep=";", index=False).encode()


@pytest.fixture
def prepared(visitor, survey):
    visitor.open("my survey.csv", survey)
    visitor.press("Data", "blank", value="-99")
    visitor.press("Data", "accept", column="N2")
    visitor.press("Data", "reverse", column="N4")
    visitor.press("Data", "keep", fields={"column": "age", "comparison": ">=", "value": "18"})
    visitor.type(SYNTAX)
    visitor.workspace.write_theory("f=~N2 > f=~N3")
    assert visitor.settle().startswith("Converged")
    return visitor


def test_the_steps_do_what_they_say_and_can_be_taken_back(prepared):
    bfi = semlab.example_data("bfi").head(250)
    bfi.loc[[5, 6], "N1"] = np.nan
    expected = bfi.assign(N4=7 - bfi.N4).query("age >= 18")[["N1", "N2", "N3", "N4", "age"]]
    pd.testing.assert_frame_equal(prepared.sampling.fit.data, expected, check_dtype=False)
    assert prepared.sampling.fit.model.ordered == ["N2"]
    assert "Reversed N4, so that 1 and 6 change places." in prepared.sampling.fit.notes
    prepared.sampling.refit = False
    shown = prepared.press("Data", "remove", value="0")
    assert "-99 looks like a code" in shown
    assert "First say whether -99" in prepared.press("Data", "reverse", column="N1")
    assert "looks like a code" not in prepared.press("Data", "confirm", value="-99")
    assert "-99 in N1 looks like a code" in str(prepared.workspace.ready[0].data.notes)


@pytest.mark.parametrize("stopped", [False, True])
def test_the_script_gives_the_windows_numbers(prepared, survey, tmp_path, monkeypatch, stopped):
    if stopped:
        prepared.sampling.step()
        for _ in range(600):
            prepared.sampling.runner.step()
        prepared.settle()
        assert not prepared.sampling.fit.converged
    prepared.press("Export", "script", value=".py")
    name, script = prepared.downloads[-1]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.warn", lambda *_, **__: None)
    (tmp_path / name).write_bytes(script)
    (tmp_path / "my survey.csv").write_bytes(survey)
    again = runpy.run_path(name)["fit"].summary()
    pd.testing.assert_frame_equal(again, prepared.sampling.fit.summary(), check_exact=True)


def test_a_project_reopens_with_its_draws_and_can_still_be_changed(prepared, visitors):
    content, other = prepared.saved(), visitors()
    assert other.open("renamed.zip", content) == prepared.sampling.status.text
    assert type(other.sampling.runner).__name__ == "FinishedRun"
    for fit in (other.sampling.fit, semlab.load(io.BytesIO(content))):
        assert fit.summary().equals(prepared.sampling.fit.summary())
    assert other.workspace.draft.theories == prepared.workspace.draft.theories
    other.sampling.refit = False
    other.press("Data", "read", fields={"missing": "6"})
    assert len(other.workspace.draft.dataset.steps) == 4
    assert other.workspace.draft.dataset.frame.N3.max() == 5


def test_unfinished_work_is_saved_too(visitor, visitors):
    visitor.type("visual =~ x1 + x2")
    visitor.type("visual =~ x1 + + x2")
    content, other = visitor.saved(), visitors()
    other.open("a.semlab", content)
    assert other.workspace.draft.text == "visual =~ x1 + + x2"
    with pytest.raises(semlab.SemlabError, match="mend it in the window"):
        semlab.load(io.BytesIO(content))


def test_a_project_from_python_opens_in_the_window(visitor, scores, tmp_path):
    data = scores.assign(x3=pd.qcut(scores.x3, 3, labels=["a", "b", "c"])).rename(columns={"id": 0})
    fit = semlab.fit(semlab.Model("f =~ x1 + x2 + x3"), data, chains=8, draws=30, warmup=30)
    fit.save(tmp_path / "a.semlab")
    assert visitor.open("a.semlab", (tmp_path / "a.semlab").read_bytes()).startswith("Ended after")
    assert visitor.sampling.fit.summary().equals(fit.summary())
    for view in ("Columns", "Rows", "Correlations"):
        assert "x1" in visitor.press("Data", "view", value=view)


def test_a_file_that_needs_an_option_waits_for_it(visitor):
    visitor.open("table.txt", b"a 1\nb .5 1\nc .4 .3 1\nSD 1 2 4\n")
    assert "option n" in visitor.bench.desk.error
    assert visitor.workspace.draft.dataset.example
    assert "n = 200" in visitor.press("Data", "read", fields={"n": "200"})
    visitor.type("f =~ a + b + c")
    assert visitor.settle().startswith("Converged")
    assert visitor.sampling.fit.draws("f=~b").mean() == pytest.approx(1.5, abs=0.2)
    assert "the data are a matrix" in visitor.press("Export", "none", value="")


def test_a_file_past_the_limit_is_refused_before_it_is_sent(visitor):
    visitor.bench.desk.buttons.message = {"action": "begin", "name": "a.csv", "size": 3 * 10**8}
    assert f"at most {limits.FILE_BYTES // 10**6} MB" in visitor.bench.desk.error


def restore(visitor, work):
    visitor.bench.desk.buttons.message = {"action": "restore", "work": work}
    visitor.settle()
    return visitor.bench.desk.buttons.work


def test_a_reload_brings_back_the_work_and_if_need_be_asks_for_the_data(prepared, visitors, survey):
    work, expected = restore(prepared, ""), prepared.sampling.fit.summary()
    reloaded = visitors()
    restore(reloaded, work)
    assert reloaded.sampling.fit.summary().equals(expected)

    keeping._held.clear()  # as after a restart
    first, second = visitors(), visitors()
    restore(second, restore(first, work))
    assert "Open my survey.csv again" in second.bench.desk.error
    assert second.workspace.draft.theories == prepared.workspace.draft.theories
    second.open("my survey.csv", survey)
    assert second.sampling.fit.summary().equals(expected)


@pytest.mark.parametrize("work", ["{", "[]", '{"model": 1}'])
def test_unreadable_work_leaves_the_opening_example(visitor, work):
    assert "holzinger" in restore(visitor, work)
