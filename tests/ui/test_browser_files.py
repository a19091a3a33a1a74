import re

import pyreadstat
import pytest
from browsing import cell, download, press, status_begins, syntax, syntax_has, tab, upload
from playwright.sync_api import expect

import semlab
from semlab.model.tokens import quoted

pytestmark = pytest.mark.slow


def test_from_an_spss_file_to_a_saved_project_and_back(page, pages, scores, tmp_path):
    scores.loc[[0, 1], "x5"] = -99
    pyreadstat.write_sav(scores[["x4", "x5", "x6"]], tmp_path / "study.sav")
    upload(page, tmp_path / "study.sav")
    press(page, "Treat -99 as missing")
    expect(page.get_by_text("Treated -99 as missing: 2 values, in x5.")).to_be_visible()
    press(page, "Start a new model for these data")
    for item in ["x4", "x5", "x6"]:
        cell(page, f"factor1=~{item}").click()
    syntax_has(page, "factor1 =~ x4 + x5 + x6")
    press(page, "Theory")
    page.get_by_role("textbox", name="Constraints of").fill("factor1=~x5 > 0.8")
    tab(page, "Theories")
    status_begins(page, "Converged")
    verdict = page.get_by_text(re.compile("“Theory 1”.* to 1"))
    expect(verdict).to_be_visible()
    download(page, "Save").save_as(tmp_path / "study.semlab")
    fit = semlab.load(tmp_path / "study.semlab")
    expect(verdict).to_have_text(semlab.compare(fit).interpretation)
    status = page.get_by_role("status").inner_text()

    other = pages()
    status_begins(other, "Converged")
    upload(other, tmp_path / "study.semlab")
    page.reload()
    for each in (other, page):
        expect(cell(each, "factor1=~x5")).to_be_visible()
        expect(each.get_by_role("status")).to_have_text(status)
        tab(each, "Theories")
        expect(each.get_by_text(semlab.compare(fit).interpretation)).to_be_visible()
        tab(each, "Estimates")
        expect(each.locator(".tabulator-row").first).to_contain_text(
            f"{fit.summary()['mean'].iloc[0]:.3f}"
        )


def test_names_are_shown_literally_everywhere(page, scores, tmp_path):
    odd = ["<img src=x onerror=alert(1)>", "**a**", "=1+1", "$$x$$"]
    path = tmp_path / "&lt;own.csv"
    scores[["x4", "x5", "x6", "x1"]].set_axis(odd, axis=1).to_csv(path, index=False)
    upload(page, path)
    expect(page.get_by_role("heading", name=path.name)).to_be_visible()
    syntax(page).fill(f"f =~ {' + '.join(map(quoted, odd[::-1]))}")
    expect(cell(page, f"f=~{odd[0]}")).to_have_text(re.compile(r"\d\.\d"))
    status_begins(page, "Converged")
    for view in ("Rows", "Correlations", "Columns"):
        press(page, view)
        expect(page.get_by_role("button", name=view, pressed=True)).to_be_visible()
        for name in odd[1:]:
            expect(page.locator(".form table").get_by_text(name, exact=True).first).to_be_visible()
    press(page, f"Reverse {odd[0]}")
    expect(page.get_by_text(f"Reversed {odd[0]}, so that")).to_be_visible()
    tab(page, "Estimates")
    expect(page.locator(".tabulator-row")).to_contain_text([f"f=~{n}" for n in odd[2::-1]])
    tab(page, "Diagram")
    expect(page.get_by_role("img", name="Path diagram")).to_contain_text(odd[0])
    tab(page, "Export")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, "Copy as Python")
    assert odd[0] in page.evaluate("navigator.clipboard.readText()")
    assert download(page, "Path diagram as PNG").path().read_bytes().startswith(b"\x89PNG")
    expect(page.locator("img[src=x]")).to_have_count(0)
