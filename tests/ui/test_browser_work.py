"""In a real browser, nothing replaces or closes unsaved work without a word."""

import pytest
from browsing import choose, download, press, status_begins, syntax, syntax_has, tab, upload
from playwright.sync_api import expect
from surveys import survey

pytestmark = pytest.mark.slow


def test_work_is_set_aside_brought_back_and_asked_about(page, tmp_path):
    data = survey(200).mask(survey(200, seed=1, loading=0) == 1, 0)
    data = data.assign(věk=[1987, 1990, *range(20, 53)] + [*range(20, 53)] * 5)
    data.to_csv(tmp_path / "mine.csv", index=False, encoding="cp1250")
    upload(page, tmp_path / "mine.csv")
    expect(page.get_by_text("1987 and 1990")).to_be_visible()
    page.screenshot(path=tmp_path / "data.png")
    press(page, "věk")
    expect(page.get_by_text("věk has 2 values far")).to_be_visible()
    press(page, "Treat 0 as missing")
    syntax(page).fill("f =~ q1 + q2 + q3 + q4")
    press(page, "Sampler")
    page.get_by_role("textbox", name="Seed").fill("7")
    page.keyboard.press("Enter")
    expect(page.get_by_text("seed 7")).to_be_visible()
    press(page, "Syntax")
    status_begins(page, "Converged")

    choose(page, "Data", "Political Democracy")
    expect(page.get_by_text("Your earlier work is not saved")).to_be_visible()
    expect(page.get_by_role("combobox", name="Data")).to_have_value("Political Democracy")
    tab(page, "Estimates")
    expect(page.locator(".tabulator-row").first).to_contain_text("ind60")
    page.screenshot(path=tmp_path / "set_aside.png")
    press(page, "Go back to it")
    syntax_has(page, "f =~ q1 + q2 + q3 + q4")
    expect(page.get_by_role("combobox", name="Data")).to_have_value("mine.csv")
    press(page, "Reset the settings")
    expect(page.get_by_text("Not the defaults")).to_be_hidden()

    asked = []
    page.on("dialog", lambda dialog: asked.append(dialog.type))
    page.reload()
    syntax_has(page, "f =~ q1 + q2 + q3 + q4")
    assert asked == ["beforeunload"]
    status_begins(page, "Converged")
    download(page, "Save")
    tab(page, "Export")
    expect(page.get_by_role("button", name="Save its data")).to_be_visible()
    page.reload()
    assert asked == ["beforeunload"]
