"""Figures of the estimates."""

from collections.abc import Sequence

import holoviews as hv
import pandas as pd

from semlab.errors import SemlabError
from semlab.plots.palette import BLUE, GREY, ORANGE
from semlab.results.fit import Fit

_ROW_HEIGHT = 28


def forest(
    fit: Fit,
    *,
    parameters: Sequence[str] | None = None,
    standardized: bool = False,
    prob: float = 0.95,
) -> hv.Overlay:
    """Posterior means with their HPD intervals, for the named parameters or for all."""
    summary = fit.summary(standardized, prob)
    if parameters is not None:
        table = fit._problem.table
        asked = [parameters] if isinstance(parameters, str) else parameters
        names = list(dict.fromkeys(table.find(name).name for name in asked))
        for name in names:
            if name not in summary.index:
                raise SemlabError(f"{name} is not estimated in this solution; see fit.summary().")
        summary = summary.loc[names]
    return intervals(summary, "Standardized mean" if standardized else "Mean", prob)


def intervals(summary: pd.DataFrame, quantity: str, prob: float) -> hv.Overlay:
    rows = summary.reset_index().iloc[::-1]
    ends = ["hpd_low", "parameter", "hpd_high", "end"]
    segments = hv.Segments(rows.assign(end=rows.parameter), ends, [])
    means = hv.Points(rows, ["mean", "parameter"], ["hpd_low", "hpd_high"])
    tooltips = [("", "@parameter"), ("mean", "@mean"), ("HPD", "@hpd_low to @hpd_high")]
    figure = (
        segments.opts(color=BLUE, line_width=2.5, backend="bokeh")
        * means.opts(color=BLUE, size=8, hover_tooltips=tooltips, backend="bokeh")
        * hv.VLine(0).opts(
            color=GREY, line_dash="dashed", line_width=1, apply_ranges=True, backend="bokeh"
        )
    )
    if "truth" in rows:
        truths = hv.Points(rows, ["truth", "parameter"], [])
        figure *= truths.opts(color=ORANGE, marker="diamond", size=11, backend="bokeh")
    return figure.opts(
        xlabel=f"{quantity} and {100 * prob:g}% HPD",
        ylabel="",
        height=62 + _ROW_HEIGHT * len(rows),
        responsive=True,
        padding=(0.06, 0),
        show_grid=True,
        toolbar=None,
        active_tools=[],
        backend="bokeh",
    )
