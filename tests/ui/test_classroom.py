"""Many visitors on one server, on loopback. Times are for benchmarks/classroom.py to measure."""

import io
import pickle
import re
import shlex
import time
import zipfile
from pathlib import Path

import classroom
import numpy as np
import psutil
import pytest
from browsing import cell, status_begins, syntax_has
from loops import run
from playwright.sync_api import expect

from semlab.sampler.cores import CORES

MANUAL = (Path(__file__).parents[2] / "docs" / "classroom.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_all_finish_apart_from_each_other_and_leave_no_threads():
    with classroom.server() as (process, port, log):
        listening = [
            c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN
        ]
        assert set(listening) <= {"127.0.0.1", "::1"} and listening
        before = process.num_threads()
        lesson = run(classroom.lesson(port, visitors=6, heavy="bfi"))
        assert (len(lesson.converged), lesson.leaks) == (6, 0)
        run(classroom.come_and_go(port, pages=6))
        deadline = time.monotonic() + 240
        while process.num_threads() > before + CORES + 8:  # Bokeh 3.10's own pools stay
            assert time.monotonic() < deadline
            time.sleep(1)
        assert b"Traceback" not in log.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("command", re.findall(r"^semlab serve (.*)", MANUAL, re.MULTILINE))
def test_the_manuals_commands_ask_for_the_password(command, browser):
    with classroom.server(*shlex.split(command.replace("192.168.1.20", "127.0.0.1"))) as served:
        page = browser.new_page()
        page.route(re.compile(r"^https://"), lambda route: route.abort())  # Panel's logo
        for password in ("a guess", "our-password"):
            page.goto(f"http://127.0.0.1:{served[1]}/?example=political_democracy")
            expect(page.get_by_role("status")).to_have_count(0)
            page.locator("[name=username]").fill("student")
            page.locator("[name=password]").fill(password)
            page.keyboard.press("Enter")
            page.wait_for_url(lambda url, p=password: ("error=" in url) == (p == "a guess"))
        status_begins(page, "Converged")
        cell(page, "ind60=~y1").click()
        syntax_has(page, "ind60 =~ x1 + x2 + x3 + y1")
        status_begins(page, "Converged")
        page.close()


class Touch:
    """Unpickling this would make a file."""

    def __reduce__(self):
        return Path.touch, (Path("touched"),)


def test_a_page_reaches_no_file_and_runs_no_upload(visitor, fitted, scores, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    private = tmp_path / "private.csv"
    scores.assign(canary=1).to_csv(private, index=False)
    lesson = 'title = "canary"\n[start]\nexample = "bfi"\n[[step]]\ntask = "canary"'
    (tmp_path / "private.toml").write_text(lesson, encoding="utf-8")
    fitted.save(tmp_path / "sound.semlab")
    before, desk = set(tmp_path.rglob("*")), visitor.bench.desk

    for name in ("../private", "../private.csv", "../private.toml", str(private)):
        for key in ("example", "lesson"):
            desk.error = ""
            visitor.bench.follow_link({key: [name.encode()]})
            assert desk.error
        for content in (b"", name.encode(), scores.to_csv(index=False).encode()):
            visitor.open(name, content)
            assert "canary" not in visitor.workspace.draft.dataset.frame
    desk.save()
    visitor.settle()
    assert re.fullmatch(r"\w+\.semlab", visitor.downloads[-1][0])

    array, project = io.BytesIO(), io.BytesIO()
    np.save(array, np.array([Touch()]), allow_pickle=True)
    with zipfile.ZipFile(tmp_path / "sound.semlab") as sound, zipfile.ZipFile(project, "w") as bad:
        for member in sound.namelist():
            bad.writestr(member, array.getvalue() if ".npy" in member else sound.read(member))
        bad.writestr("../escaped", "x")
    for name, content in [("a.semlab", project.getvalue()), ("a.pkl", pickle.dumps(Touch()))]:
        visitor.open(name, content)
        assert "failed" in desk.error
    code = "__import__('pathlib').Path('touched').touch()"
    visitor.type(f"f =~ x1 + x2 + x3\nz := {code}")
    assert visitor.workspace.error
    assert set(tmp_path.rglob("*")) == before
