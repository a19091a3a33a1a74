"""The figure of an ordinal item's thresholds."""

from statistics import NormalDist

import holoviews as hv
import numpy as np
import pandas as pd

from semlab.errors import SemlabError
from semlab.plots.palette import BLUE, GREY, ORANGE
from semlab.plots.text import literal_title
from semlab.results.fit import Fit
from semlab.results.summaries import estimates
from semlab.wording import shortened, suggestion


def thresholds(
    fit: Fit, item: str, *, standardized: bool = False, prob: float = 0.95
) -> hv.Overlay:
    """An item's underlying normal curve, cut at its thresholds, with their HPD intervals.

    Each category is labelled with the share that the model gives it, and the share observed.
    """
    table = fit._problem.table
    if item not in table.ordinal:
        hint = (
            suggestion(str(item), table.ordinal) or "Declare items as ordinal with ordered=[...]."
        )
        raise SemlabError(f"{item} is not an ordinal item of this model. {hint}")
    if not fit._sample.draws.size:
        raise SemlabError("This fit has no draws after warm-up, so it has no thresholds to show.")
    curve, edges, found = underlying_curve(fit, item, standardized, prob)
    categories, cuts = fit._problem.data.ordinal[item], list(map(table.find, found.index))
    means, top = found["mean"].to_numpy(), curve.pdf(curve.mean)
    shares = np.diff([0, *map(curve.cdf, means), 1])

    layers, labels = [], []
    for number, label in enumerate(categories.labels):
        x = np.linspace(edges[number], edges[number + 1], 40)
        area = hv.Area((x, list(map(curve.pdf, x))), "underlying", "density")
        layers.append(
            area.opts(
                color=BLUE, fill_alpha=0.2 + 0.25 * (number % 2), line_alpha=0, backend="bokeh"
            )
        )
        text = f"{shortened(label, 12)}\n{shares[number]:.0%}\n({categories.shares[number]:.0%})"
        labels.append((x.mean(), 1.22 * top, text))
    bands = [
        (low, 0, high, 1.42 * top) for low, high in zip(found.hpd_low, found.hpd_high, strict=True)
    ]
    layers.append(
        hv.Rectangles(bands).opts(color=ORANGE, fill_alpha=0.25, line_alpha=0, backend="bokeh")
    )
    for cut, mean in zip(cuts, means, strict=True):
        dash = "solid" if cut.value is None or standardized else "dashed"
        layers.append(
            hv.VLine(mean).opts(color=ORANGE, line_width=1.5, line_dash=dash, backend="bokeh")
        )
    layers.append(hv.Labels(labels).opts(text_color=GREY, text_font_size="12px", backend="bokeh"))
    return hv.Overlay(layers).opts(
        title=literal_title(f"{item}: each answer's share by the model (and as observed)"),
        xlabel=f"Underlying variable, with the thresholds and their {100 * prob:g}% HPD",
        yaxis=None,
        ylim=(0, 1.42 * top),
        height=270,
        responsive=True,
        toolbar=None,
        active_tools=[],
        backend="bokeh",
    )


def underlying_curve(
    fit: Fit, item: str, standardized: bool, prob: float
) -> tuple[NormalDist, list[float], pd.DataFrame]:
    """An item's curve, the edges of its categories as drawn, and its thresholds' estimates."""
    table, solution = fit._problem.table, fit._solution
    cuts = [table.find(f"{item}|t{at + 1}") for at in range(len(table.ordinal[item]))]
    found, at = estimates(cuts, fit._reader(standardized), prob), table.items.index(item)
    curve = NormalDist()
    if not standardized:
        curve = NormalDist(solution.mean(at).mean(), solution.variance(at).mean() ** 0.5)
    means = found["mean"].tolist()
    low, high = curve.mean - 3.1 * curve.stdev, curve.mean + 3.1 * curve.stdev
    return curve, [min(low, means[0] - 0.8), *means, max(high, means[-1] + 0.8)], found
