"""Traces and densities that grow with the chains.

These are plain Bokeh figures fed by two wide data sources, which costs a twentieth of what
HoloViews streams do. Each frame replaces a bounded number of points, however long the run.
"""

from collections.abc import Sequence

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import (
    BoxAnnotation,
    ColumnDataSource,
    DataRange1d,
    Line,
    NumeralTickFormatter,
    Range1d,
    Row,
    Span,
)
from bokeh.plotting import figure
from scipy.ndimage import gaussian_filter1d

from semlab.plots.palette import CHAINS, GREY, ORANGE
from semlab.plots.text import literal
from semlab.ui.tabs import name_plot, one_way

TRACE_POINTS = 400
_BINS = 80
_SHORTEST_AXIS = 20  # sweeps


class LivePlots:
    """Room for `slots` parameters, each with a trace and, on its side, a density."""

    def __init__(self, slots: int, chains: int) -> None:
        self.chains = chains
        self._columns = [[f"p{slot}c{chain}" for chain in range(chains)] for slot in range(slots)]
        lines = [name for names in self._columns for name in names]
        self.traces = ColumnDataSource({name: [0] for name in ["sweep", *lines]}, name="traces")
        grids = [f"p{slot}" for slot in range(slots)]
        self.densities = ColumnDataSource({name: [0] for name in grids + lines}, name="densities")
        self._sweeps = Range1d(0, _SHORTEST_AXIS)
        self._warmups = [
            BoxAnnotation(left=0, right=0, fill_color=GREY, fill_alpha=0.18, line_alpha=0)
            for _ in range(slots)
        ]
        self._truths = [
            [
                Span(
                    dimension="width",
                    line_color=ORANGE,
                    line_dash="dashed",
                    line_width=2,
                    visible=False,
                )
                for _ in range(2)
            ]
            for _ in range(slots)
        ]
        self._rows = [self._row(slot) for slot in range(slots)]
        self.layout = one_way(column(self._rows, sizing_mode="stretch_both"))

    def show(self, sweeps: np.ndarray, values: np.ndarray, recent: np.ndarray, warmup: int) -> None:
        """Draw traces and the densities of `recent`, both as (chain, point, parameter)."""
        traces = {"sweep": sweeps.astype(float)}
        densities: dict[str, np.ndarray] = {}
        for slot, names in enumerate(self._columns):
            used = slot < values.shape[2]
            self._rows[slot].visible = used
            self._warmups[slot].right = warmup
            self._show_axis(slot, slot == values.shape[2] - 1)
            lines = values[:, :, slot] if used else np.zeros(values.shape[:2])
            grid, heights = _densities(recent[:, :, slot] if used else lines[:, :1])
            traces |= dict(zip(names, lines, strict=True))
            densities |= {f"p{slot}": grid, **dict(zip(names, heights, strict=True))}
        self.traces.data, self.densities.data = traces, densities
        self._sweeps.end = max(int(sweeps[-1]), _SHORTEST_AXIS)

    def label(self, titles: Sequence[str]) -> None:
        for shown, title in zip(self._rows, titles, strict=False):
            shown.children[0].title.text = literal(title)

    def mark(self, truths: Sequence[float | None]) -> None:
        for spans, truth in zip(self._truths, truths, strict=False):
            for span in spans:
                span.update(visible=truth is not None, location=truth or 0)

    def _show_axis(self, slot: int, shown: bool) -> None:
        """The sweeps are numbered under the last row only, which leaves the traces more room."""
        trace, density = self._rows[slot].children
        trace.xaxis.visible = shown
        trace.min_border_bottom = density.min_border_bottom = 28 if shown else 4

    def _row(self, slot: int) -> Row:
        # Equal borders keep the two frames level, though only the trace has a title and axes.
        frame = {"toolbar_location": None, "tools": "", "min_border_top": 28}
        trace = figure(
            title=" ",
            x_range=self._sweeps,
            y_range=DataRange1d(range_padding=0.06),
            sizing_mode="stretch_both",
            min_border_left=52,
            **frame,
        )
        density = figure(
            x_axis_type=None,
            y_axis_type=None,
            x_range=Range1d(-0.02, 1.05),
            y_range=trace.y_range,
            width=150,
            sizing_mode="stretch_height",
            **frame,
        )
        for name, colour in zip(self._columns[slot], CHAINS, strict=False):
            path = Line(x="sweep", y=name, line_color=colour, line_alpha=0.8, line_width=1.3)
            trace.add_glyph(self.traces, path)
            outline = Line(x=name, y=f"p{slot}", line_color=colour, line_width=1.5)
            density.add_glyph(self.densities, outline)
        trace.y_range.renderers = trace.renderers
        trace.add_layout(self._warmups[slot])
        for plot, span in zip((trace, density), self._truths[slot], strict=True):
            plot.add_layout(span)
        name_plot(trace, f"Traces of plotted parameter {slot + 1}")
        name_plot(density, f"Densities of plotted parameter {slot + 1}")
        trace.xaxis.formatter = NumeralTickFormatter(format="0,0")
        trace.yaxis.ticker.desired_num_ticks = 4
        trace.xgrid.visible = False
        trace.axis.minor_tick_line_color = None
        return row(trace, density, sizing_mode="stretch_both", visible=False)


def _densities(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A grid, and on it a smoothed histogram of each chain's draws; flat if they are too few."""
    if draws.shape[1] < 3:
        return np.full(_BINS, draws.mean()), np.zeros((len(draws), _BINS))
    bandwidth = 1.06 * draws.std(axis=1).mean() * draws.shape[1] ** -0.2
    edges = np.linspace(draws.min() - 2 * bandwidth, draws.max() + 2 * bandwidth, _BINS + 1)
    counts = np.array([np.histogram(chain, edges)[0] for chain in draws], dtype=float)
    smooth = gaussian_filter1d(counts, bandwidth / (edges[1] - edges[0]), mode="constant")
    return (edges[:-1] + edges[1:]) / 2, smooth / smooth.max()
