"""Each lesson, walked to its end by doing what its tasks say; and the tabs that teach."""

import re

import pytest
from browsing import cell, choose, press, syntax, tab
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def times(count, page, button):
    for _ in range(count):
        press(page, button)


def enter(page, field, text):
    page.get_by_role("textbox", name=re.compile(f"^{field}")).fill(text)
    page.keyboard.press("Enter")


def switch(page, name):
    page.get_by_role("switch", name=name, exact=True).click()


# For each task: what the student does, and what the lesson must then say.
WALKS = {
    "gibbs": [
        (
            lambda p: (
                press(p, "One conditional at a time"),
                times(5, p, "Draw the next conditional"),
            ),
            "one sweep",
        ),
        (lambda p: times(2, p, "Ten sweeps"), "right angles"),
        (lambda p: tab(p, "Chains"), r"the worst here is 1\.(0[2-9]|[1-9])"),
        (lambda p: (press(p, "Sampler"), enter(p, "Draws", "")), r"R-hat is 1\.00"),
        (
            lambda p: (tab(p, "Learn"), press(p, "Race the samplers"), press(p, "Start the race")),
            r"worth \d\d? independent draws with gibbs-mh, \d\d\d? with gibbs and \d,\d\d\d",
        ),
    ],
    "identification": [
        (lambda p: syntax(p).fill("textual =~ NA*x4 + x5 + x6"), "semlab refuses"),
        (lambda p: press(p, "Fit it anyway, to see what happens"), r"R-hat is 1\.(0[3-9]|[1-9])"),
        (lambda p: choose(p, "Show", "Pairs"), "ridge"),
        (lambda p: switch(p, "Standardized"), r"x5 is 0\.8\d, with an R-hat of 1\.00"),
        (
            lambda p: syntax(p).fill("textual =~ NA*x4 + x5 + x6\ntextual ~~ 1*textual"),
            r"now 1\.0[01].* is 0\.8",
        ),
    ],
    "priors": [
        (lambda p: tab(p, "Priors"), r"loading of 1\.[3-6]"),
        (lambda p: enter(p, "Loading var", "0.05"), r"to 0\.[34]"),
        (
            lambda p: (tab(p, "Data"), p.get_by_role("button", name="Take back").click()),
            r"now 1\.0",
        ),
        (
            lambda p: (tab(p, "Priors"), press(p, "Restore the default priors")),
            r"by about 1\.\d with 20 pupils, and by 0\.[01]",
        ),
        (lambda p: press(p, "Sensitivity"), "tighter"),
    ],
    "residuals": [
        (lambda p: tab(p, "Residuals"), r"The PPP is 0\.00"),
        (lambda p: switch(p, "Lasso residuals"), "It flags m2~~m4 and m5~~d3,"),
        (lambda p: tab(p, "Estimates"), r"from 0\.1\d to 0\.(19|2)"),
        (
            lambda p: (tab(p, "Residuals"), press(p, "Free the flagged pairs and refit")),
            r"now 0\.[45].*m2 is 0\.9.*said 1\.[34]",
        ),
    ],
    "ordinal": [
        (lambda p: tab(p, "Data"), r"loading of 0\.8[01]"),
        (lambda p: press(p, "Few whole values: treat A3, A2, A4 and A5 as ordinal"), "thresholds"),
        (
            lambda p: (tab(p, "Estimates"), choose(p, "Show", "Thresholds")),
            r"spans 0\.[45].*spans 0\.[89]",
        ),
        (lambda p: switch(p, "Standardized"), r"It is 0\.8[5-7]"),
    ],
    "theories": [
        (lambda p: cell(p, "speed=~x9").click(), r"in 25% of the prior.*ratio, 3\."),
        (lambda p: cell(p, "visual=~x1").click(), r"6\.2% .* to 13\..*ceiling of 16"),
        (
            lambda p: (
                press(p, "Add theory"),
                cell(p, "visual=~x9").click(),
                cell(p, "visual=~x1").click(),
            ),
            "too beats",
        ),
        (lambda p: press(p, "Head to head"), r"data [456]\.\d times"),
    ],
}


@pytest.mark.parametrize("name", WALKS)
def test_a_lesson_can_be_walked_to_its_end(pages, name):
    page = pages(f"?lesson={name}")
    for number, (act, words) in enumerate(WALKS[name], start=1):
        expect(page.get_by_text(f"Task {number} of {len(WALKS[name])}")).to_be_visible(
            timeout=120_000
        )
        act(page)
        expect(page.get_by_text(f"Done: {number} of")).to_be_visible(timeout=120_000)
        expect(page.locator("#coach")).to_contain_text(re.compile(words))
        expect(page.locator("#coach")).not_to_contain_text("…")
        press(page, "Next task" if number < len(WALKS[name]) else "Finish the lesson")
    expect(page.get_by_role("button", name="Start Competing theories")).to_be_visible()


def test_a_prior_by_keyboard_a_pinned_fit_and_a_design_that_fills_in(page):
    tab(page, "Fit")
    press(page, "Pin this fit")
    tab(page, "Priors")
    page.get_by_role("slider", name="Loading var").press("Home")
    expect(page.get_by_role("textbox", name="Loading var")).to_have_value("0.001")
    expect(
        page.get_by_text(re.compile(r"a positive sum; 95% from about −0\.04\d? to 0\.07"))
    ).to_be_visible()
    tab(page, "Fit")
    expect(page.get_by_text("“Model 1” predicts new people better")).to_be_visible(timeout=120_000)
    press(page, "Undo")

    tab(page, "Study")
    expect(page.get_by_text("Would my study tell these theories apart?")).to_be_in_viewport()
    page.get_by_role("textbox", name="Replications of each").fill("500")
    press(page, "Simulate many studies")  # leaving the field is enough to set it
    expect(page.get_by_text(re.compile(r"^[1-9]\d* of 2,000 studies…"))).to_be_visible(
        timeout=120_000
    )
    press(page, "Stop the studies")
    expect(page.get_by_text(re.compile(r"Stopped after \d+ of 2,000"))).to_be_visible()
