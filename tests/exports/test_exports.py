import base64
import csv
import functools
import io
import re
import runpy
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread

import semlab
from semlab import arviz_adapter
from semlab.exports.catalogue import FIGURE, OUTPUTS
from semlab.model.tokens import quoted

read_excel = functools.partial(pd.read_excel, engine="openpyxl")

ODD = ["<img src=x onerror=alert(1)>", "**a**", "=1+1", "$x^$ a/b", "'''+exit()+\"\\", "<r>&</r>"]
THEORIES = {"@<b>big": f"f=~{quoted(ODD[1])} > 0.3"}


@pytest.fixture(scope="module")
def odd():
    """Ordinal and continuous items with gaps, and names that mean something to some program."""
    data = semlab.example_data("bfi").head(200)[["N1", "N2", "N3", "N4", "N5", "C4"]]
    data = data.set_axis(ODD, axis=1).assign(remark="=HYPERLINK(1)", f=0).set_axis(range(5, 205))
    model = semlab.Model(f"f =~ {' + '.join(map(quoted, ODD))}", ordered=ODD[:3])
    return semlab.fit(model, data, seed=1, chains=2, draws=200, warmup=200)


@pytest.fixture
def exported(tmp_path):
    def export(fit, name, *what, **options):
        semlab.export(fit, tmp_path / name, *what, **options)
        return (tmp_path / name).read_bytes()

    return export


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def test_tables_hold_the_fits_numbers(fitted, exported):
    table = pd.read_csv(io.BytesIO(exported(fitted, "a.csv", prob=0.9)), index_col=0)
    pd.testing.assert_frame_equal(table, fitted.summary(prob=0.9).assign(level=0.9))
    sheets = read_excel(io.BytesIO(exported(fitted, "a.xlsx")), sheet_name=None, index_col=0)
    np.testing.assert_allclose(sheets["Standardized estimates"].iloc[:, :6], fitted.summary(True))
    assert sheets["Convergence, fit and notes"].value["Converged"] == "yes"


def test_scores_and_imputed_values_stand_beside_the_rows(odd, exported):
    scores = read_excel(io.BytesIO(exported(odd, "scores.xlsx")), index_col=0)
    assert list(scores.columns) == [*odd.data.columns, "f_score", "f_sd"]
    assert list(scores.index) == list(odd.data.index)
    np.testing.assert_allclose(scores.f_score, odd.scores().f)
    filled = read_excel(io.BytesIO(exported(odd, "b.xlsx", "imputed")))
    assert filled[ODD[3]].isna().any() and filled[f"{ODD[3]}_imputed"].notna().all()


@pytest.mark.parametrize("what", ["tables", "scores"])
def test_no_cell_of_a_workbook_is_a_formula(odd, exported, what):
    book = openpyxl.load_workbook(io.BytesIO(exported(odd, "a.xlsx", what, theories=THEORIES)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert set(ODD) <= {cell.value for cell in cells}


@pytest.mark.parametrize("what", ["estimates", "pairs", "scores", "theories"])
def test_no_cell_of_a_csv_file_begins_like_one(odd, exported, what):
    text = exported(odd, "a.csv", what, theories=THEORIES).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
    assert any(cell.startswith(("'=", "'@")) for cell in cells)


def test_a_workbook_loses_neither_long_text_nor_long_identifiers(scores, exported):
    essay = "word " * 14_000 + "end"
    data = scores.assign(key=2**60 + np.arange(len(scores)), essay=[essay, *["short"] * 300])
    fit = semlab.fit(semlab.Model("f =~ x1 + x2 + x3"), data, draws=20, warmup=0)
    with pytest.warns(UserWarning, match="longer texts in essay go on in further columns"):
        table = read_excel(io.BytesIO(exported(fit, "scores.xlsx")), dtype={"key": str})
    assert list(map(int, table.key)) == list(data.key)
    assert "".join(table.filter(like="essay").iloc[0]) == essay


def test_draws_open_in_arviz(odd, tmp_path):
    semlab.export(odd, tmp_path / "a.nc")
    posterior = arviz_adapter.load().from_netcdf(str(tmp_path / "a.nc")).posterior
    np.testing.assert_array_equal(posterior["f=~=1+1"], odd.draws("f=~=1+1"))
    assert len(posterior.data_vars) == len(odd.summary())


def test_figures_as_png_are_pictures(fitted, exported):
    for name in ("diagram", "forest"):
        pixels = imread(io.BytesIO(exported(fitted, f"{name}.png")))
        assert min(pixels.shape[:2]) > 700
        assert 0.005 < (pixels[..., 0] < 0.5).mean() < 0.2


def test_the_report_stands_alone_and_shows_names_literally(odd, exported):
    page = Page(exported(odd, "a.html", theories=THEORIES, prob=0.9))
    assert set(ODD) | set(THEORIES) <= set(page.texts)
    assert not {"script", "link", "b"} & {tag for tag, _ in page.tags}
    sources = [attributes["src"] for _, attributes in page.tags if "src" in attributes]
    assert len(sources) == sum(output.suffixes == FIGURE for output in OUTPUTS.values())
    figures = [ElementTree.fromstring(base64.b64decode(each.split(",")[1])) for each in sources]
    words = ["".join(figure.itertext()) for figure in figures]
    assert all(name in words[0] for name in ODD)  # the diagram
    assert any(all(f"f=~{name}" in each for name in ODD[1:]) for each in words[1:])  # the forest

    text, summary = " ".join(page.texts), odd.summary()
    comparison = semlab.compare(odd, THEORIES)
    for expected in [
        "2 chains of 400 sweeps (seed 1)",
        "3 items as ordinal",
        f"{odd.data.isna().sum().sum()} values",
        f"largest R-hat was {summary.r_hat.max() * 1000 // 1 / 1000:.3f}",
        "90% highest posterior density",
        f"{summary['mean'].iloc[0]:.3f}",
        comparison.interpretation,
        "Cowles, M. K. (1996)",
        "Klugkist, I.",
    ]:
        assert expected in text
    assert ("Do not report these numbers" in text) == (not odd.converged)
    assert "Pan, J." not in text


def test_a_lassos_report_cites_it_and_lists_its_pairs(lasso_fitted, exported):
    text = " ".join(Page(exported(lasso_fitted, "a.html")).texts)
    assert "Pan, J., Ip, E. H., & Dubé, L. (2017)" in text
    assert "LKJ (shape 4)" in text and "32 more degrees of freedom" in text
    assert f"Framed: {lasso_fitted.residual_pairs().flagged.sum()} of 36 pairs" in text


def test_the_script_repeats_a_fit_whatever_its_names(odd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd.save("data.semlab")
    semlab.export(odd, "again.py", theories=THEORIES)
    names = runpy.run_path("again.py")
    pd.testing.assert_frame_equal(names["fit"].summary(), odd.summary(), check_exact=True)
    assert names["theories"] == THEORIES


def test_lavaan_gets_names_and_modifiers_that_it_can_read(scores, exported):
    syntax = "f =~ NA*a*x1 + `2 x` + equal('f=~2 x')*x3 + x9; f ~~ 1*f; d := -a^2 / 1e-5"
    data = scores.rename(columns={"x2": "2 x"})
    fit = semlab.fit(semlab.Model(syntax), data, draws=5, warmup=0)
    assert re.sub("#.*\n", "", exported(fit, "a.lav").decode()).splitlines() == [
        'f =~ NA*x1 + a*x1 + X2.x + equal("f=~X2.x")*x3 + x9',
        "f ~~ 1*f",
        "d := (0-(a^2))/0.00001",
    ]


@pytest.mark.parametrize(
    ("name", "what", "message"),
    [
        ("a.docx", None, r"must end in one of \.html"),
        ("a.csv", "forest", r"must end in \.svg or \.png"),
        ("a.csv", "score", "Did you mean scores"),
        ("a.svg", "thresholds", "no item is ordinal"),
        ("theories.csv", None, "there are no theories"),
    ],
)
def test_refusals(fitted, exported, name, what, message):
    with pytest.raises(semlab.SemlabError, match=message):
        exported(fitted, name, what)
