"""The notebooks run in a real kernel, and the window works in a real JupyterLab."""

import contextlib
import re
import secrets
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from browsing import PATIENCE, cell, choose, tab
from playwright.sync_api import expect
from servers import free_port, serving

import semlab

ROOT = Path(__file__).parents[2]
SWEEP = """() => Math.max(...Bokeh.documents.map(
    (each) => each.get_model_by_name('traces')?.data.sweep.at(-1) ?? -1))"""
DRAGGED = """(text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'dropped.csv'));
    return transfer;
}"""


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_its_fit_converges(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(fit.converged)"))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    assert notebook.cells[-1].outputs[0].text == "True\n"


@contextlib.contextmanager
def jupyterlab(sources, browser, tmp_path, monkeypatch):
    """A page with a notebook of these cells, and what runs one. It must make no outside request."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "a.ipynb")
    for name in ("CONFIG_DIR", "RUNTIME_DIR"):
        monkeypatch.setenv(f"JUPYTER_{name}", str(tmp_path / name))
    port, token = free_port(), secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", f"--port={port}"]
    command += [
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
    ]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with (
        serving(command, tmp_path, tmp_path / "log.txt"),
        browser.new_page(viewport={"width": 1700, "height": 1800}) as page,
    ):
        outside = []
        page.on("request", lambda request: outside.append(request.url))
        page.goto(f"http://localhost:{port}/lab/tree/a.ipynb?token={token}")
        expect(page.get_by_text(re.compile(r"\| Idle"))).to_be_visible(timeout=PATIENCE)

        def run(number):
            page.locator(".jp-InputArea-editor").nth(number).click()
            page.keyboard.press("Control+Enter")
            expect(page.locator(".jp-InputPrompt").nth(number)).to_have_text(
                re.compile(r"\d"), timeout=PATIENCE
            )

        yield page, run
        assert [url for url in outside if re.match(r"https?://(?!localhost)", url)] == []


@pytest.mark.slow
@pytest.mark.parametrize("shown", [["lab"], ["lab.grid", "lab.chains"]], ids=["whole", "parts"])
def test_what_is_drawn_in_jupyterlab_streams_and_is_read_in_the_next_cell(
    browser, tmp_path, monkeypatch, shown
):
    sources = [
        "import holoviews, semlab; holoviews.extension('bokeh', inline=True); lab = semlab.Lab()",
        *shown,
        "lab._sampling.speed = 100; print('slow')",
    ]
    sources.append("print(lab.model.syntax.splitlines()[0], len(lab.wait().summary()))")
    with jupyterlab(sources, browser, tmp_path, monkeypatch) as (page, run):
        for number in range(len(sources) - 2):
            run(number)
        status = page.locator(".jp-OutputArea").get_by_role("status").first
        expect(status).to_have_text(re.compile("^Converged"))
        run(len(sources) - 2)
        cell(page, "visual=~x9").click()
        expect(status).to_have_text(re.compile("^Warming up"))
        page.wait_for_function(f"({SWEEP})() < 400")
        for _ in range(2):
            page.wait_for_function(f"({SWEEP})() > {page.evaluate(SWEEP)}")
        run(len(sources) - 1)
        expect(page.get_by_text("visual =~ x1 + x2 + x3 + x9 31")).to_be_visible()
        expect(status).to_have_text(re.compile("^Converged"))
        choose(page, "Show", "Ranks")
        expect(page.get_by_text("All draws are ranked together")).to_be_visible()
        page.screenshot(path=tmp_path / "jupyterlab.png")


@pytest.mark.slow
def test_a_large_file_can_be_opened_or_dropped_in_jupyterlab(
    browser, tmp_path, monkeypatch, scores
):
    scores.assign(essay="word " * 9000).to_csv(tmp_path / "large.csv", index=False)  # 13 MB
    with jupyterlab(["import semlab; semlab.Lab()"], browser, tmp_path, monkeypatch) as (page, run):
        run(0)
        output = page.locator(".jp-OutputArea")
        expect(output.get_by_role("status")).to_have_text(re.compile("^Converged"))
        output.locator("input[type=file]").set_input_files(tmp_path / "large.csv")
        expect(page.get_by_role("heading", name="large.csv")).to_be_visible(timeout=PATIENCE)
        files = page.evaluate_handle(DRAGGED, scores.to_csv(index=False))
        output.get_by_role("status").dispatch_event("drop", {"dataTransfer": files})
        expect(page.get_by_role("heading", name="dropped.csv")).to_be_visible()
        tab(page, "Estimates")
        expect(page.locator(".tabulator-row").first).to_contain_text("visual=~x2")
        page.screenshot(path=tmp_path / "jupyterlab.png")


def test_a_lab_gives_back_what_it_was_given(model, scores, fitted):
    lab = semlab.Lab(model, scores, {"big": "visual=~x2 > 0.3"})
    try:
        fit = lab.wait()
        assert fit.summary().equals(fitted.summary())
        assert lab.theories == fit.theories == {"big": "visual=~x2 > 0.3"}
        assert lab.data.equals(scores) and lab.model.syntax == model.syntax
    finally:
        lab.close()


def test_objects_show_themselves_as_escaped_html(scores):
    model = semlab.Model("`<b>` =~ x1 + x2 + x3")
    fit = semlab.fit(model, scores, seed=1)
    for shown in (
        model,
        fit,
        semlab.compare(fit, {"<b>": "`<b>`=~x2 > 0"}),
        semlab.study.Population(fit),
    ):
        assert "&lt;b&gt;" in shown._repr_html_() and "<b>" not in shown._repr_html_()
