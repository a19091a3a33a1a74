"""HoloViews figures of a finished Fit. In a notebook, call `holoviews.extension("bokeh")` first."""

import holoviews.plotting.bokeh  # noqa: F401  (registers the options that the figures use)

from semlab.plots.chains import autocorrelation, pairs, prior_posterior, ranks
from semlab.plots.estimates import forest
from semlab.plots.ordinal import thresholds
from semlab.plots.residuals import ppp_scatter, residual_map

__all__ = [
    "autocorrelation",
    "forest",
    "pairs",
    "ppp_scatter",
    "prior_posterior",
    "ranks",
    "residual_map",
    "thresholds",
]
