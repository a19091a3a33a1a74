"""What a visitor waits for, in Chromium: `python benchmarks/window.py`. Needs the `test` extra."""

import re
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright
from servers import free_port, serving

ROOT = Path(__file__).parents[1]
PATIENCE = 300_000  # milliseconds
# Resolves once the status line has left "Converged" and come back, with the seconds since a press.
STOPWATCH = """(status) => { window.waited = new Promise((resolve) => {
  let began, left = false;
  const start = () => (began = performance.now());
  document.addEventListener("pointerdown", start, { once: true, capture: true });
  new MutationObserver(() => {
    const converged = status.textContent.startsWith("Converged");
    if (converged && left) resolve((performance.now() - began) / 1000);
    left ||= !converged;
  }).observe(status, { childList: true, subtree: true, characterData: true });
}) }"""


@contextmanager
def served(cache: str) -> Iterator[str]:
    port = free_port()
    command = [sys.executable, "-m", "panel", "serve", "apps/semlab.py", "--address=localhost"]
    with serving([*command, f"--port={port}"], ROOT, Path(cache) / "log", NUMBA_CACHE_DIR=cache):
        yield f"http://localhost:{port}/semlab"


def opened(browser: Browser, address: str, label: str) -> Page:
    page, began = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
    page.goto(address, timeout=PATIENCE, wait_until="commit")
    page.get_by_role("gridcell").first.wait_for(timeout=PATIENCE)
    shown = time.perf_counter() - began
    converged(page)
    done = time.perf_counter() - began
    print(f"| {label}: the matrix shows, and has converged | {shown:.1f} s, {done:.1f} s |")
    return page


def converged(page: Page) -> None:
    expect(page.get_by_role("status")).to_have_text(re.compile("^Converged"), timeout=PATIENCE)


def click_to_converged(page: Page, label: str, cell: str, repeats: int) -> None:
    """The median of freeing a cross-loading and clearing it again, by turns."""
    waits = []
    for _ in range(repeats):
        page.wait_for_timeout(1500)
        converged(page)
        page.get_by_role("status").evaluate(STOPWATCH)
        page.get_by_role("gridcell", name=f"{cell}:").click()
        waits.append(page.evaluate("window.waited"))
    print(f"| A click to “Converged”: {label} | {statistics.median(waits):.1f} s |", flush=True)


def main() -> None:
    print("| Wait | Time |\n|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as cache:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        with served(cache) as address:
            began, page = time.perf_counter(), opened(browser, address, "First start ever")
            page.get_by_role("switch", name="Lasso residuals").click()
            page.wait_for_timeout(1000)
            converged(page)
            print(f"| And then a lasso has converged | {time.perf_counter() - began:.0f} s |")
            page.close()
        with served(cache) as address:
            opened(browser, address, "A new server's first page").close()
            page = opened(browser, address, "A later page")
            click_to_converged(page, "9 tests", "visual=~x9", 6)
            page.get_by_role("combobox", name="Data").select_option("Big Five (bfi)")
            click_to_converged(page, "25 continuous items", "extra=~A5", 6)
            page.get_by_role("switch", name="Lasso residuals").click()
            click_to_converged(page, "25 items, lasso", "extra=~A5", 4)
            page.get_by_role("combobox", name="Data").select_option("Big Five, ordinal")
            click_to_converged(page, "25 ordinal items", "extra=~A5", 2)


if __name__ == "__main__":
    main()
