import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.cli.main import main

ITEMS = [f"x{at}" for at in range(1, 10)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, scores, model):
    monkeypatch.chdir(tmp_path)
    scores.to_csv("data.csv", sep=";", decimal=",", index=False)
    (tmp_path / "model.txt").write_text(model.syntax, encoding="utf-16")
    return tmp_path


def test_fit_prints_the_librarys_table_and_writes_files(fitted, capsys):
    files = ["--out", "study.semlab", "--out", "standardized=table 1.csv", "--progress"]
    theory = ["--theory", "big=visual=~x2 > 0.3"]
    assert main(["fit", "data.csv", "model.txt", "--seed", "1", *theory, *files]) == 0
    printed, progress = capsys.readouterr()
    row = next(line for line in printed.splitlines() if line.startswith("visual=~x2"))
    assert row.split()[1] == f"{fitted.summary()['mean'].iloc[0]:.3f}"
    assert "“big”" in printed and "100%" in progress
    assert semlab.load("study.semlab").theories == {"big": "visual=~x2 > 0.3"}
    np.testing.assert_allclose(pd.read_csv("table 1.csv")["mean"], fitted.summary(True)["mean"])


def test_the_lasso_papers_workflow(scores, folder, capsys):
    scores.loc[0, "x1"] = np.nan
    scores.loc[1, "x2"] = -999
    scores[ITEMS].to_csv("emotion.txt", sep=" ", header=False, index=False, na_rep="NA")
    np.savetxt("IDY.txt", np.kron(np.eye(3), [[0], [1], [1]]), fmt="%d")
    options = ["--residuals", "lasso", "--missing", "-99,-999", "--prior", "lasso_rate=0.02"]
    assert main(["fit", "emotion.txt", "IDY.txt", *options, "--ess=100", "--out-dir=Result"]) == 0
    assert "Flagged residual pairs" in capsys.readouterr().out
    fit = semlab.load("Result/project.semlab")
    assert fit.model.syntax.splitlines()[2] == "f3 =~ V7 + V8 + V9"
    assert (fit.data.isna().sum().sum(), fit.model.priors.lasso_rate) == (2, 0.02)
    assert {"report.html", "pairs.csv", "imputed.csv", "draws.nc"} < {
        each.name for each in (folder / "Result").iterdir()
    }


def test_without_convergence_the_files_are_written_and_the_status_is_3(folder, capsys):
    assert main(["fit", "data.csv", "f =~ x1 + x2 + x3", "--draws", "20", "--out", "a.csv"]) == 3
    assert "has not converged" in capsys.readouterr().err
    assert (folder / "a.csv").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["date.csv", "model.txt"], "Did you mean data.csv"),
        (["data.csv", "f =~ x1 + x2 + z"], "no column called z"),
        (["data.csv", "model.txt", "--out", "data.csv"], "would be overwritten"),
        (["data.csv", "model.txt", "--out", "no/a.csv"], "no folder"),
        (["data.csv", "model.txt", "--prior", "loading_sd=1"], "Did you mean loading_"),
        (["data.csv", "model.txt", "--theory", "t=visual=~x7 >"], "Theory “t”"),
    ],
)
def test_errors_are_one_line_and_status_1_before_any_sampling(words, message, capsys, monkeypatch):
    monkeypatch.setattr("semlab.fitting.start", None)
    assert main(["fit", *words]) == 1
    printed, error = capsys.readouterr()
    assert message in error and error.count("\n") == 1 and not printed
