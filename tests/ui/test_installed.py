"""The last commit, installed into an empty environment and used far from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from browsing import cell, press, status_begins, syntax_has
from playwright.sync_api import expect
from servers import free_port, serving

ROOT = Path(__file__).parents[2]
REPOSITORY = f"git+{ROOT.as_uri()}"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("installed"),
    pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no checkout"),
]


def run(*words, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    home = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", home)
    return home / ("Scripts" if os.name == "nt" else "bin")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_both_commands_run(source, programs, browser, scores, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(programs / "pip", "uninstall", "--yes", "semlab")
    if source == "wheel":
        run(programs / "pip", "wheel", "--no-deps", REPOSITORY)
    run(programs / "pip", "install", next(tmp_path.glob("*.whl"), REPOSITORY))

    scores.to_csv("data.csv", index=False)
    outputs = ["--out-dir", "results", "--out", "diagram.png"]
    assert "f=~x2" in run(programs / "semlab", "fit", "data.csv", "f =~ x1 + x2 + x3", *outputs)
    assert (tmp_path / "results" / "report.html").stat().st_size > 10_000

    port, page = free_port(), browser.new_page()
    serve = [programs / "semlab", "serve", "--no-browser", "--port", str(port)]
    with serving(serve, tmp_path, tmp_path / "log.txt"):
        page.goto(f"http://localhost:{port}/?lesson=priors")
        expect(page.get_by_text("Task 1 of 5")).to_be_visible(timeout=120_000)
        page.goto(f"http://localhost:{port}")
        status_begins(page, "Converged")
        cell(page, "visual=~x9").click()
        syntax_has(page, "visual =~ x1 + x2 + x3 + x9")
        status_begins(page, "Converged")
    expect(page.get_by_text("The connection to semlab was lost")).to_be_visible()
    with serving(serve, tmp_path, tmp_path / "log.txt"):
        press(page, "Reload")
        expect(page.get_by_text("The connection to semlab was lost")).to_be_hidden()
        status_begins(page, "Converged")
        syntax_has(page, "visual =~ x1 + x2 + x3 + x9")
        page.close()
