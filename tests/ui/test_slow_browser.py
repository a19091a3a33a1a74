"""The main paths in a browser whose processor is eight times slower."""

import re

import pytest
from browsing import PATIENCE, cell, choose, press, syntax, tab, upload
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def test_what_is_typed_while_the_page_still_loads_shows_everywhere(pages):
    page = pages("?lesson=identification", slowly=True)
    syntax(page).fill("textual =~ NA*x4 + x5 + x6")
    syntax(page).blur()
    expect(page.get_by_role("button", name="Fit it anyway")).to_be_visible(timeout=PATIENCE)
    expect(page.get_by_role("status")).to_contain_text("Cannot run yet", timeout=PATIENCE)
    expect(cell(page, "textual=~x4")).to_have_accessible_name(re.compile("x4: free"))


def test_a_project_opens_on_a_fresh_page_and_every_tab_shows(pages, fitted, tmp_path):
    fitted.save(tmp_path / "a.semlab")
    page = pages(slowly=True)
    upload(page, tmp_path / "a.semlab")
    rows = page.locator(".tabulator-row").filter(visible=True)
    expect(rows.first).to_contain_text("visual=~x2", timeout=PATIENCE)
    choose(page, "Show", "Explained variance (R²)")
    expect(rows.first).not_to_contain_text("=~", timeout=PATIENCE)
    tab(page, "Residuals")
    expect(rows.first).to_contain_text("~~", timeout=PATIENCE)
    page.get_by_role("switch", name="Lasso residuals").click()
    expect(page.get_by_role("columnheader", name="Covariance")).to_be_visible(timeout=PATIENCE)
    tab(page, "Theories")
    page.get_by_role("textbox", name="Constraints of").fill("visual=~x2 > 0.3")
    expect(page.get_by_text(re.compile("“Theory 1”.* to 1"))).to_be_visible(timeout=PATIENCE)
    press(page, "Estimates")
    expect(rows.first).to_contain_text("visual=~x1", timeout=PATIENCE)
    for name, words in [
        ("Data", "301 rows"),
        ("Fit", "Side by side"),
        ("Priors", "Loading"),
        ("Study", "Would my study"),
        ("Export", "The model for lavaan"),
        ("Learn", "lesson=identification"),
    ]:
        tab(page, name)
        expect(page.get_by_text(words).filter(visible=True).first).to_be_visible(timeout=PATIENCE)
    tab(page, "Diagram")
    expect(page.get_by_role("img", name="Path diagram")).to_be_visible(timeout=PATIENCE)
