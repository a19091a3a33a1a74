"""Figures of what the factors leave unexplained."""

import holoviews as hv
import numpy as np
import pandas as pd

from semlab.plots.palette import BLUE, DIVERGING, GREY, ORANGE
from semlab.plots.text import literal
from semlab.results.fit import Fit
from semlab.wording import shortened

_MOST_LABELLED_ITEMS = 11
_FRAME: dict[str, object] = {
    "responsive": True,
    "min_height": 300,
    "toolbar": None,
    "active_tools": [],
}


def residual_map(fit: Fit, *, prob: float = 0.95) -> hv.Overlay:
    """A heat map of item pairs.

    With lasso residuals it shows their correlations, and frames the pairs whose HPD at level
    `prob` excludes zero. Otherwise it shows `fit.misfit()`, frames the pairs that
    `fit.pair_checks(prob)` flags, and puts a dot on those whose residuals are free to covary.
    """
    items, pairs, title = mapped_pairs(fit, prob)
    table = fit._problem.table
    free = [] if table.lasso else [each.name for each in table.free if each.is_covariance]
    pairs = pairs.assign(free=pairs.index.isin(free))
    place = {item: at for at, item in enumerate(items)}
    x, y = pairs["first"].map(place), -pairs["second"].map(place)
    pairs = pairs.assign(x=x, y=y, x0=x - 0.48, y0=y - 0.48, x1=x + 0.48, y1=y + 0.48)
    pairs = pairs.reset_index(drop=True)
    corners, limit = ["x0", "y0", "x1", "y1"], max(0.2, pairs.value.abs().max())
    few = len(items) <= _MOST_LABELLED_ITEMS
    # Inside its cell, a frame shows on a dark page too.
    frames = pairs[pairs.flagged].copy()
    frames[corners] += np.array([1, 1, -1, -1]) * (0.09 if few else 0.15)

    layers = [
        hv.Rectangles(pairs, corners, ["value", "first", "second"]).opts(
            color="value",
            cmap=DIVERGING,
            clim=(-limit, limit),
            colorbar=True,
            clabel="",
            colorbar_opts={"width": 10},
            line_alpha=0,
            hover_tooltips=[("pair", "@first, @second"), ("value", "@value{0.000}")],
            backend="bokeh",
        ),
        hv.Rectangles(frames, corners, [], group="Flagged").opts(
            fill_alpha=0, line_color="black", line_width=2.5 if few else 1.5, backend="bokeh"
        ),
    ]
    dots = pairs[pairs.free].assign(x=lambda d: d.x + 0.28 * few, y=lambda d: d.y + 0.26 * few)
    if len(dots):
        layers.append(hv.Points(dots, ["x", "y"], []).opts(color="black", size=5, backend="bokeh"))
    if few:
        text = [f"{round(value, 2) + 0:.2f}".replace("0.", ".") for value in pairs.value]
        labels = hv.Labels(pairs.assign(text=text), ["x", "y"], "text")
        layers.append(labels.opts(text_color="black", text_font_size="12px", backend="bokeh"))
    return hv.Overlay(layers).opts(
        title=title,
        xlabel="",
        ylabel="",
        xticks=[(place[item], literal(shortened(item, 16))) for item in items[:-1]],
        yticks=[(-place[item], literal(shortened(item, 16))) for item in items[1:]],
        xrotation=0 if few and max(map(len, items)) < 5 else 90,
        padding=0.01,
        backend="bokeh",
        **_FRAME,
    )


def mapped_pairs(fit: Fit, prob: float) -> tuple[tuple[str, ...], pd.DataFrame, str]:
    """The map's items, their pairs with a `value` each, and what that value is."""
    if fit.model.residuals == "lasso":
        pairs = fit.residual_pairs(prob).rename(columns={"correlation": "value"})
        title = "Residual correlations"
    else:
        pairs, misfit = fit.pair_checks(prob), fit.misfit().to_numpy()
        pairs = pairs.assign(value=misfit[np.triu_indices(len(misfit), k=1)])
        title = "Observed minus implied correlations"
    return _items(fit), pairs.dropna(subset="value"), title


def pair_at(fit: Fit, x: float | None, y: float | None) -> tuple[str, str] | None:
    """The pair at a point of the `residual_map`."""
    items, first, second = _items(fit), round(-1 if x is None else x), -round(y or 0)
    return (items[first], items[second]) if 0 <= first < second < len(items) else None


def _items(fit: Fit) -> tuple[str, ...]:
    return fit._problem.table.lasso_items or fit._problem.table.items


def ppp_scatter(fit: Fit) -> hv.Overlay:
    """Replicated against observed discrepancies. The PPP is the share above the diagonal."""
    points = fit.discrepancies()
    low, high = (points.min(axis=None), points.max(axis=None)) if len(points) else (0.0, 1.0)
    above = points.replicated >= points.observed
    layers = [
        hv.Points(points[side], ["observed", "replicated"]).opts(
            color=colour, alpha=0.5, size=4, backend="bokeh"
        )
        for side, colour in [(above, BLUE), (~above, ORANGE)]
    ]
    diagonal = hv.Curve([(low, low), (high, high)], "observed", "replicated")
    return hv.Overlay([*layers, diagonal.opts(color=GREY, line_width=1.5, backend="bokeh")]).opts(
        title=fit._check.title,
        xlabel="Misfit of the observed data",
        ylabel="Misfit of replicated data",
        padding=0.05,
        backend="bokeh",
        **_FRAME,
    )
