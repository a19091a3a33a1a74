"""Pages that Panel would fetch a part of from the internet."""

import re
import sys

import pytest
from browsing import PATIENCE, press, status_begins, tab
from playwright.sync_api import expect
from servers import free_port, serving

pytestmark = pytest.mark.slow


@pytest.fixture
def watched(browser):
    requests = []
    with browser.new_page() as page:
        page.on("request", lambda request: requests.append(request.url))
        yield page
    assert [url for url in requests if re.match(r"https?://(?!localhost)", url)] == []


def command(port, *options):
    return [sys.executable, "-m", "semlab", "serve", "--no-browser", f"--port={port}", *options]


def test_logging_in_and_out(watched, tmp_path):
    port = free_port()
    with serving(command(port, "--basic-auth", "ours"), tmp_path, tmp_path / "log.txt"):
        watched.goto(f"http://localhost:{port}")
        for password in ("another", "ours"):
            watched.get_by_label("Your name").fill("a pupil")
            watched.get_by_label("Password").fill(password)
            press(watched, "Log in")
            if password == "another":
                expect(watched.get_by_role("alert")).to_contain_text("Invalid")
                watched.screenshot(path=tmp_path / "login.png")
        status_begins(watched, "Converged")
        watched.goto(f"http://localhost:{port}/logout")
        expect(watched.get_by_role("link", name="Log in again")).to_be_visible()


def test_a_page_that_connects_after_the_server_has_given_it_up(watched, tmp_path):
    port, log = free_port(), tmp_path / "log.txt"
    options = "--unused-session-lifetime=1", "--check-unused-sessions=100", "--log-level=debug"

    def delay(route):
        while "Scheduling 1 sessions to discard" not in log.read_text(encoding="utf-8"):
            watched.wait_for_timeout(100)
        route.continue_()

    with serving(command(port, *options), tmp_path, log):
        watched.route("**/bokeh.min.js*", delay)
        watched.goto(f"http://localhost:{port}", timeout=PATIENCE)
        status_begins(watched, "Converged")
        tab(watched, "Estimates")
        expect(watched.locator(".tabulator-row").first).to_be_visible()
