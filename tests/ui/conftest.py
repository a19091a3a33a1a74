"""The README's serve command with a real browser on it, and visitors who need no browser."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from browsing import PATIENCE, slow_down
from playwright.sync_api import expect, sync_playwright
from servers import free_port, serving
from visitor import Visitor

ROOT = Path(__file__).parents[2]
BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome"]


@pytest.fixture(scope="session")
def browser():
    found = os.environ.get("SEMLAB_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), "")
    if not found:
        reason = "No Chromium on the PATH, and SEMLAB_CHROMIUM does not name one."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        launched = playwright.chromium.launch(executable_path=found, args=quiet)
        expect.set_options(timeout=30_000)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The app's address and its log. The command is the README's, in this Python's environment."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = shlex.split(re.search(r"\.venv/bin/python (-m panel serve .*) --show", readme)[1])
    port, log = free_port(), tmp_path_factory.mktemp("server") / "log.txt"
    with serving([sys.executable, *command, "--port", str(port)], ROOT, log):
        yield f"http://localhost:{port}/semlab", log


@pytest.fixture
def pages(browser, server):
    """Opens pages. They must end with no error or stray request."""
    address, log = server
    logged = len(log.read_text(encoding="utf-8"))
    made, errors, hosts = [], [], set()

    def answer(dialog):
        if dialog.type != "beforeunload":
            errors.append(f"a dialog: {dialog.message}")
        dialog.accept()

    def open_page(query="", slowly=False):
        opened = browser.new_page(viewport={"width": 1366, "height": 768})
        made.append(opened)
        opened.on(
            "console", lambda message: message.type == "error" and errors.append(message.text)
        )
        opened.on("pageerror", lambda error: errors.append(str(error)))
        opened.on("dialog", answer)
        opened.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        if slowly:
            slow_down(opened)
        opened.goto(address + query, timeout=PATIENCE)
        return opened

    yield open_page
    for opened in made:
        opened.close()
    assert errors == []
    assert hosts - {None} == {"localhost"}  # blob: and data: addresses have no host
    assert "Traceback" not in log.read_text(encoding="utf-8")[logged:]


@pytest.fixture
def page(pages):
    """A page whose opening example has converged."""
    opened = pages()
    expect(opened.get_by_role("status")).to_have_text(re.compile("^Converged"), timeout=PATIENCE)
    return opened


@pytest.fixture
def visitors():
    made = []
    yield lambda: made.append(Visitor()) or made[-1]
    for each in made:
        each.sampling.close()


@pytest.fixture
def visitor(visitors):
    return visitors()
