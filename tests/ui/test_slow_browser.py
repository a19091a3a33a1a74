"""The main paths in a browser whose processor is eight times slower."""

import re

import pytest
from browsing import PATIENCE, cell, syntax
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def test_what_is_typed_while_the_page_still_loads_shows_everywhere(pages):
    page = pages("?lesson=identification", slowly=True)
    syntax(page).fill("textual =~ NA*x4 + x5 + x6")
    syntax(page).blur()
    expect(page.get_by_role("button", name="Fit it anyway")).to_be_visible(timeout=PATIENCE)
    expect(page.get_by_role("status")).to_contain_text("Cannot run yet", timeout=PATIENCE)
    expect(cell(page, "textual=~x4")).to_have_accessible_name(re.compile("x4: free"))
