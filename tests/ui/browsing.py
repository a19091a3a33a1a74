"""What browser tests do again and again."""

import re

from playwright.sync_api import expect

PATIENCE = 240_000  # milliseconds; the first start compiles, perhaps on a busy machine


def cell(page, name):
    return page.get_by_role("gridcell", name=f"{name}:")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, menu, entry):
    page.get_by_role("combobox", name=menu).select_option(entry)


def status_begins(page, words):
    expect(page.get_by_role("status")).to_have_text(re.compile(f"^{words}"), timeout=120_000)


def syntax(page):
    return page.get_by_role("textbox", name="Model syntax")


def syntax_has(page, line):
    expect(syntax(page)).to_have_value(re.compile(f"^{re.escape(line)}$", re.MULTILINE))


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def slow_down(page):
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 8})
    page.set_default_timeout(PATIENCE)


def upload(page, path):
    page.locator("input[type=file]").set_input_files(path)


def download(page, button):
    with page.expect_download(timeout=120_000) as started:
        press(page, button)
    return started.value
