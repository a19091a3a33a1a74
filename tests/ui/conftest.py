"""The README's serve command, and a real browser on it."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome"]
PATIENCE = 240_000  # milliseconds; the first start compiles, perhaps on a busy machine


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
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = tmp_path_factory.mktemp("server") / "log.txt"
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, *command, "--port", str(port)], cwd=ROOT, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "running at" not in log.read_text(encoding="utf-8"):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text("utf-8")
            time.sleep(0.1)
        yield f"http://localhost:{port}/semlab", log
    finally:
        process.terminate()
        process.wait()


@pytest.fixture
def page(browser, server):
    """A page whose opening example has converged. It must end with no error or stray request."""
    address, log = server
    logged = len(log.read_text(encoding="utf-8"))
    opened = browser.new_page(viewport={"width": 1366, "height": 768})
    errors, hosts = [], set()
    opened.on("console", lambda message: message.type == "error" and errors.append(message.text))
    opened.on("pageerror", lambda error: errors.append(str(error)))
    opened.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    opened.goto(address, timeout=PATIENCE)
    expect(opened.get_by_role("status")).to_have_text(re.compile("^Converged"), timeout=PATIENCE)
    yield opened
    opened.close()
    assert errors == []
    assert hosts - {None} == {"localhost"}  # blob: and data: addresses have no host
    assert "Traceback" not in log.read_text(encoding="utf-8")[logged:]
