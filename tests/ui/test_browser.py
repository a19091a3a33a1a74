import re

import pytest
from browsing import cell, choose, press, status_begins, syntax, syntax_has
from playwright.sync_api import expect

import semlab

pytestmark = pytest.mark.xdist_group("browser")  # one server is enough
LAST_SWEEP = "Bokeh.documents[0].get_model_by_name('traces').data.sweep.at(-1)"


def test_paint_a_cell_watch_the_traces_grow_and_read_the_estimate(page, model, scores):
    choose(page, "Speed", "30 sweeps/s")
    cell(page, "visual=~x9").click()
    syntax_has(page, "visual =~ x1 + x2 + x3 + x9")
    status_begins(page, "Warming up")
    page.wait_for_function(f"{LAST_SWEEP} < 400")
    for _ in range(3):
        page.wait_for_function(f"{LAST_SWEEP} > {page.evaluate(LAST_SWEEP)}")
    expect(cell(page, "visual=~x9")).to_have_text(re.compile(r"\d\.\d\d"))

    press(page, "Pause")
    status_begins(page, "Paused")
    choose(page, "Speed", "Full speed")
    paused_at = page.evaluate(LAST_SWEEP)
    press(page, "Step")
    page.wait_for_function(f"{LAST_SWEEP} == {paused_at + 1}")
    page.get_by_role("button", name="Run").click()
    status_begins(page, "Converged")

    model.syntax = syntax(page).input_value()
    expected = semlab.fit(model, scores, seed=1).summary().loc["visual=~x9", "mean"]
    expect(cell(page, "visual=~x9")).to_have_text(f"{expected:.2f}")
    page.get_by_role("tab", name="Estimates").click()
    rows = page.locator(".tabulator-row")
    expect(rows.filter(has_text="visual=~x9")).to_contain_text(f"{expected:.3f}")
    page.locator(".tabulator-col-title", has_text="Mean").click()
    expect(rows.first).to_contain_text("textual~~speed")

    page.get_by_role("tab", name="Residuals").click()
    page.get_by_role("switch", name="Lasso residuals").click()
    expect(page.get_by_text(re.compile("Framed: . pairs? of 36"))).to_be_visible()
    expect(page.get_by_text("near 0.5 comes almost by construction")).to_be_visible()


def test_the_matrix_by_mouse_and_keyboard_follows_the_syntax_both_ways(page):
    page.get_by_role("switch", name="Refit on edit").click()
    press(page, "Add factor")
    cell(page, "factor4=~x2").hover()
    page.mouse.down()
    cell(page, "factor4=~x5").hover()  # one jump, over two cells
    page.mouse.up()
    syntax_has(page, "factor4 =~ x2 + x3 + x4 + x5")

    for keys, line in [
        (["m"], "factor4 =~ x5 + x2 + x3 + x4"),
        (["ArrowUp", "Space"], "factor4 =~ x5 + x2 + x3"),
        (["ArrowUp", *"-0.5", "Enter"], "factor4 =~ x5 + x2 + -0.5*x3"),
        (["Control+z"], "factor4 =~ x5 + x2 + x3"),
        (["Control+y"], "factor4 =~ x5 + x2 + -0.5*x3"),
        (["End", "Space", "Shift+ArrowUp"], "factor4 =~ x5 + x2 + -0.5*x3 + x9 + x8"),
    ]:
        for key in keys:
            page.keyboard.press(key)
        syntax_has(page, line)

    page.get_by_role("textbox", name="Name of factor factor4").fill("method")
    page.keyboard.press("Enter")
    syntax_has(page, "method =~ x5 + x2 + -0.5*x3 + x9 + x8")
    press(page, "Remove method")
    expect(page.get_by_role("gridcell")).to_have_count(27)

    cell(page, "visual=~x2").click(modifiers=["Shift"])
    expect(cell(page, "visual=~x2")).to_have_attribute("aria-selected", "true")

    syntax(page).fill("g =~ x1 + x2 + 0.7*x4")
    expect(cell(page, "g=~x4")).to_have_text("0.7")
    syntax(page).fill("g =~ x1 + x2 x4")
    expect(page.get_by_role("alert")).to_contain_text("Line 1, column 14")
    expect(cell(page, "g=~x4")).to_have_text("0.7")


def test_upload_a_file_draw_a_model_and_set_a_prior(page, scores, tmp_path):
    odd = "<img src=x onerror=alert(1)>"
    own = scores[["x4", "x5", "x6", "school"]].set_axis(["a b", odd, "c", "school"], axis=1)
    own.to_csv(tmp_path / "own.csv", index=False)
    page.locator("input[type=file]").set_input_files(tmp_path / "own.csv")
    expect(page.get_by_role("alert")).to_contain_text("not in own.csv")
    syntax_has(page, "visual =~ x1 + x2 + x3")

    press(page, "Start a new model for these data")
    for item in ["a b", odd]:
        cell(page, f"factor1=~{item}").click()
    expect(page.get_by_role("alert")).to_contain_text(f"only two items, a b and {odd}")
    cell(page, "factor1=~c").click()
    status_begins(page, "Converged")
    expect(cell(page, "factor1=~c")).to_have_text(re.compile(r"0\.9\d"))

    press(page, "Priors")
    page.get_by_role("textbox", name="Loading var").fill("-1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("must be a number above 0")
    choose(page, "Family", "papers")
    expect(page.get_by_role("textbox", name="Loading var")).to_have_value("4")
    page.get_by_role("textbox", name="Loading var").fill("1e-8")
    page.keyboard.press("Enter")
    expect(cell(page, "factor1=~c")).to_have_text(re.compile(r"e−\d"))

    page.get_by_role("tab", name="Data").click()
    expect(page.get_by_text("Column school holds text")).to_be_visible()
    choose(page, "Data", "Big Five (bfi)")
    expect(page.get_by_text("Revelle, Wilt & Rosenthal")).to_be_visible()


@pytest.mark.slow
def test_draw_two_theories_and_read_the_librarys_bayes_factors(page, scores):
    page.get_by_role("tab", name="Theories").click()
    press(page, "Free all cross-loadings")
    expect(cell(page, "speed=~x2")).to_have_text(re.compile(r"\d\.\d\d"))
    constraints = page.get_by_role("textbox", name="Constraints of")

    cell(page, "visual=~x2").hover()
    page.mouse.down()
    cell(page, "visual=~x3").hover()
    page.mouse.up()
    cell(page, "speed=~x9").click()
    expect(constraints).to_have_value(
        re.compile(r"x3\)\nspeed=~x9 > abs\(visual=~x9, textual=~x9\)$")
    )
    first = constraints.input_value()

    press(page, "Add theory")
    expect(constraints).to_have_value("")
    press(page, "a > b")
    cell(page, "visual=~x3").hover()
    page.mouse.down()
    cell(page, "visual=~x2").hover()
    page.mouse.up()
    press(page, "≈ 0")
    cell(page, "textual=~x2").click()
    expect(constraints).to_have_value("visual=~x3 > visual=~x2\nabs(textual=~x2) < 0.1")

    status_begins(page, "Converged")
    boundary = page.get_by_role("button", name="Boundary").first.locator("circle")
    boundary.hover()
    box = boundary.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 5, box["y"] - 15, steps=3)
    page.mouse.up()
    expect(constraints).to_have_value(re.compile(r"abs\(textual=~x2\) < 0\.[23]\d?$"))
    second = constraints.input_value()
    page.get_by_role("textbox", name="name of Theory 2").fill("rival")
    page.keyboard.press("Enter")

    press(page, "Syntax")
    fit = semlab.fit(semlab.Model(syntax(page).input_value(), scale="standardized"), scores, seed=1)
    expected = semlab.compare(fit, {"Theory 1": first, "rival": second})
    for name, bf in expected.table.bf.items():
        shown = page.get_by_role("row", name=name).get_by_role("cell").nth(3)
        printed = str(expected._numbers(name)["bf"])
        assert float(printed.replace(",", "")) == pytest.approx(bf, rel=0.05)
        expect(shown).to_have_text(re.compile(f"^{printed}(±.*)?$"))
    expect(page.get_by_text(expected.interpretation)).to_be_visible()
    expect(page.get_by_text("Only 1 of its 2 constraints")).to_be_visible()

    for view, content in [
        ("All rows", page.get_by_role("img", name="posterior of").nth(2)),
        ("Waterfall", page.get_by_text("Bayes factor of the whole theory")),
        ("Head to head", page.get_by_role("columnheader", name="No constraints")),
        ("Estimates", page.get_by_text("If “rival” is true")),
    ]:
        press(page, view)
        expect(content).to_be_visible()


def test_draw_a_regression_free_a_pair_and_save_the_diagram(page):
    press(page, "Near zero")
    cell(page, "visual=~x9").click()
    syntax_has(page, 'visual =~ x1 + x2 + x3 + prior("normal(0, 0.086)")*x9')
    expect(page.get_by_role("gridcell", name="visual=~x9: near zero")).to_be_visible()

    press(page, "Paint")
    press(page, "Regressions")
    cell(page, "textual~visual").click()
    syntax_has(page, "textual ~ visual")
    cell(page, "visual~textual").click()
    expect(page.get_by_role("alert")).to_contain_text("feedback loop")
    expect(cell(page, "visual~textual")).to_have_text("0")

    page.get_by_role("tab", name="Residuals").click()
    expect(page.get_by_text("Click a pair to free it")).to_be_visible()
    heat_map = page.get_by_role("figure", name="Observed minus implied correlations")
    expect(heat_map).to_be_in_viewport(ratio=0.9)
    box = heat_map.bounding_box()
    heat_map.click(position={"x": 0.13 * box["width"], "y": 0.88 * box["height"]})
    syntax_has(page, "x1 ~~ x8")  # the bottom left corner

    page.get_by_role("tab", name="Diagram").click()
    status_begins(page, "Converged")
    estimate = cell(page, "textual~visual").inner_text().strip()
    expect(page.get_by_role("img", name="Path diagram")).to_contain_text(
        f"textual~visual: {estimate}"
    )
    with page.expect_download() as saved:
        press(page, "Save as SVG")
    assert f">{estimate}</text>" in saved.value.path().read_text(encoding="utf-8")


@pytest.mark.slow
def test_all_of_bfi_converges_as_ordinal_while_the_window_answers(page):
    page.get_by_role("switch", name="Refit on edit").click()
    choose(page, "Data", "Big Five (bfi)")
    press(page, "Few whole values: treat 25 items as ordinal")
    expect(page.get_by_title("A1 (ordinal)")).to_be_visible()
    page.get_by_role("button", name="Run").click()
    status_begins(page, "Warming up")
    page.get_by_role("tab", name="Data").click()
    expect(page.get_by_text("Ordinal, 6 categories")).to_have_count(25)
    expect(page.get_by_role("status")).to_have_text(re.compile("^Converged"), timeout=300_000)
    page.get_by_role("tab", name="Estimates").click()
    choose(page, "Show", "Thresholds")
    expect(page.locator(".tabulator-row")).to_contain_text(["A1|t2", "A1|t3", "A1|t4"])
