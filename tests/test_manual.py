"""Every sample in the manual runs."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import semlab
from semlab.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md")])
ELSEWHERE = {
    ("README.md", "sh"): "tests/ui/conftest.py and .ci/run",
    ("lessons.md", "toml"): "tests/ui/test_teaching.py",
    ("classroom.md", "sh"): "tests/ui/test_classroom.py",
    ("calibration.md", "sh"): "tests/calibration/test_calibration.py",
}
HERE = {("files.md", "sh"), ("models.md", "text"), ("data.md", "text")}


def samples(page, language=r"\w*"):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return [(kind, code) for kind, code in blocks if re.fullmatch(language, kind)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_no_sample_is_left_out():
    others = {(page.name, kind) for page in PAGES for kind, _ in samples(page) if kind != "python"}
    assert others == HERE | set(ELSEWHERE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor else []
        slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
        assert not anchor or anchor in slugs, f"{target}#{anchor}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if samples(page, "python")], ids=lambda page: page.name
)
def test_python_runs_and_converges(page):
    names = {"__name__": "manual"}
    for _, code in samples(page, "python"):
        exec(code, names)
    assert names["fit"].converged


@pytest.mark.slow
def test_the_dask_script():
    first, script = (code for _, code in samples("studies.md", "python"))
    assert ", 1000," in script
    Path("script.py").write_text(first + script.replace(", 1000,", ", 2,"), encoding="utf-8")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, check=True)
    assert b"from 6 of 6 simulated studies" in done.stdout


def test_the_growth_model():
    ((_, syntax),) = samples("models.md", "text")
    model = semlab.Model(syntax)
    data = semlab.study.Population(model, {"s~1": 0.5}).simulate(300, seed=1)
    assert semlab.fit(model, data, seed=1).draws("s~1").mean() == pytest.approx(0.5, abs=0.15)


def test_the_matrix():
    ((_, text),) = samples("data.md", "text")
    Path("table2.txt").write_text(text, encoding="utf-8")
    fit = semlab.fit(semlab.Model("worry ~ anxiety"), semlab.read_data("table2.txt", n=301), seed=1)
    assert fit.draws("worry~anxiety", standardized=True).mean() == pytest.approx(0.5, abs=0.02)


def test_the_commands(monkeypatch, scores):
    pyreadstat, served = pytest.importorskip("pyreadstat"), []
    answers = semlab.example_data("bfi").head(200)[["N1", "N2", "N3", "N4"]]
    pyreadstat.write_sav(answers.fillna(-99), "survey.sav")
    Path("model.txt").write_text("worry =~ N1 + N2 + N3 + N4", encoding="utf-8")
    np.savetxt("emotion.txt", scores[[f"x{at}" for at in range(1, 7)]])
    np.savetxt("IDY.txt", np.kron(np.eye(2), [[0], [1], [1]]), fmt="%d")
    monkeypatch.setattr("semlab.ui.serving.serve", lambda *given: served.append(given[:2]))
    ((_, commands),) = samples("files.md", "sh")
    assert [main(shlex.split(line)[1:]) for line in commands.splitlines()] == [0, 0, 0]
    assert served == [("localhost", 5006)]
    assert semlab.load("study.semlab").model.ordered
    assert Path("report.html").exists() and Path("Result", "pairs.csv").exists()
