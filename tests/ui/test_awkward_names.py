"""One list of names that mean something to some program, through every view and every export."""

import io
import re
import warnings

import holoviews as hv
import numpy as np
import openpyxl
import pandas as pd
from bokeh.models import Axis, Title
from surveys import survey

import semlab
from semlab import arviz_adapter, plots
from semlab.exports import fonts
from semlab.exports.catalogue import OUTPUTS
from semlab.model.tokens import quoted
from semlab.ui.chain_figures import FIGURES

NAMES = [
    "q{a}",
    "$$x$$",
    "km/h",
    "焦虑",
    r"\(y\)",
    "a}{0",
    "<b>&amp;",
    "50%s",
    "a: b",
    "index",
    "m²",
]
FACTOR, DEFINED = "f{0} \\[g\\]", ["draw", "chain", "draw_"]
MATHS = re.compile(r"\$\$.*\$\$|\\\(.*\\\)|\\\[.*\\\]")  # as Bokeh finds it
THEORIES = {"{t} $$u$$": f"{quoted(FACTOR)}=~{quoted(NAMES[1])} > 0.3"}
VIEWS = {
    "Data": ["Columns", "Rows", "Correlations"],
    "Chains": ["Traces", *FIGURES],
    "Estimates": ["Paths and factors", "Residuals", "Thresholds", "Explained variance (R²)"],
    "Theories": ["Geometry", "All rows", "Waterfall", "Head to head", "Estimates"],
}


def texts_of(figure):
    for model in figure.references():
        if isinstance(model, Title):
            yield model.text
        elif isinstance(model, Axis):
            yield from [model.axis_label or "", *model.major_label_overrides.values()]


def figures_in(tab):
    panes = tab.__panel__().select(lambda each: type(each).__name__ == "Bokeh")
    return [pane.object for pane in panes if pane.object is not None]


def test_names_stay_text_in_every_view_and_every_export(visitor, tmp_path, monkeypatch):
    data = survey(150, len(NAMES)).set_axis(NAMES, axis=1).astype(float)
    data.iloc[0, 2] = np.nan
    first, second, *others = map(quoted, NAMES)
    syntax = f"{quoted(FACTOR)} =~ {first} + l*{second} + {' + '.join(others)}\n"
    syntax += "".join(f"{name} := {at + 2}*l\n" for at, name in enumerate(DEFINED))
    fit = semlab.fit(semlab.Model(syntax, ordered=NAMES[:2]), data, seed=1, draws=150, chains=2)

    monkeypatch.setattr(fonts, "_system_fonts", list)  # so that none has Chinese
    written, cautions = {}, {}
    for name, output in OUTPUTS.items():
        for suffix in output.suffixes:
            with warnings.catch_warnings(record=True) as caught:
                warnings.filterwarnings("always", "No font")
                semlab.export(fit, tmp_path / f"{name}{suffix}", name, theories=THEORIES)
            written[name + suffix] = (tmp_path / f"{name}{suffix}").read_bytes()
            cautions[name + suffix] = " ".join(str(each.message) for each in caught)
    assert "No font on this computer has 焦 and 虑" in cautions["diagram.png"]
    assert "No font" not in cautions["ppp.png"] + cautions["diagram.svg"]
    assert list(pd.read_csv(io.BytesIO(written["scores.csv"])))[: len(NAMES)] == NAMES
    book = openpyxl.load_workbook(io.BytesIO(written["tables.xlsx"]))
    assert {row[0].value for row in book["Explained variance"].rows} >= set(NAMES)
    for name in NAMES:
        escaped = name.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").encode()
        assert all(
            escaped in written[each] for each in ("report.html", "diagram.svg", "residuals.svg")
        )
    for draws in (fit.to_arviz(), arviz_adapter.load().from_netcdf(str(tmp_path / "draws.nc"))):
        assert len(draws.posterior.data_vars) == len(fit.summary())
        np.testing.assert_array_equal(draws.posterior["draw__"], fit.draws("draw"))

    chosen = [f"{FACTOR}=~{name}" for name in NAMES[1:5]]
    figures = [plots.thresholds(fit, name) for name in NAMES[:2]] + [plots.forest(fit)]
    figures = list(map(hv.render, figures))
    visitor.open("a.semlab", written["project.semlab"])
    visitor.workspace.plotted = chosen
    for name, tab in visitor.bench.tabs.items():
        visitor.bench.show_tab(name)
        for view in VIEWS.get(name, [tab.view]):
            tab.view = view
            assert not visitor.settle().startswith("Failed"), (name, view)
            figures += figures_in(tab)
    texts = [text for figure in figures for text in texts_of(figure)]
    assert not [text for text in texts if MATHS.search(text)]
    shown = [text.replace("\u200b", "") for text in texts]
    assert set(NAMES) | set(chosen) <= set(shown)
    assert f"{NAMES[0]}: each answer's share by the model (and as observed)" in shown
