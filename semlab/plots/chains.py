"""Figures of a few parameters' draws: how the chains mix, and what the data added to the prior."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from semlab.errors import SemlabError
from semlab.plots.densities import density, shared_range
from semlab.plots.palette import BLUE, CHAINS, GREY
from semlab.plots.text import literal, literal_title
from semlab.results.fit import Fit
from semlab.results.prior_draws import prior_solution
from semlab.wording import shortened

Names = Sequence[str] | str | None

_DEFAULT_COUNT = 4
_LAGS = 40
_RANK_BINS = 20
_PAIR_POINTS = 1200
_BOKEH: dict[str, Any] = {"backend": "bokeh"}
_FRAME: dict[str, Any] = {
    "responsive": True,
    "toolbar": None,
    "active_tools": [],
    "fontsize": {"title": 10},
} | _BOKEH


def autocorrelation(fit: Fit, parameters: Names = None) -> hv.Layout:
    """How much each chain's draws resemble those some sweeps before. By default of the slowest."""
    panels, thin = [], fit._sample.thin
    for name in _chosen(fit, parameters):
        draws = fit.draws(name)
        centred = draws - draws.mean(axis=1, keepdims=True)
        power = np.abs(np.fft.rfft(centred, 2 * centred.shape[1])) ** 2
        sums = np.fft.irfft(power)[:, : min(_LAGS, centred.shape[1] - 1) + 1]
        curves = _by_chain(thin * np.arange(sums.shape[1]), sums / sums[:, :1].clip(1e-300), "lag")
        panels.append(_panel([*curves, _level(0)], name, xlabel="Sweeps apart", ylim=(-0.3, 1.02)))
    return _grid(panels)


def ranks(fit: Fit, parameters: Names = None) -> hv.Layout:
    """Each chain's share of the lowest to the highest draws. Chains that agree have level lines."""
    panels = []
    for name in _chosen(fit, parameters):
        draws = fit.draws(name)
        places = (draws.argsort(axis=None).argsort().reshape(draws.shape) + 0.5) / draws.size
        counts = np.array([np.histogram(chain, _RANK_BINS, (0, 1))[0] for chain in places])
        heights = counts * _RANK_BINS / draws.shape[1]
        centres = 100 * (np.arange(_RANK_BINS) + 0.5) / _RANK_BINS
        curves = [
            c.opts(interpolation="steps-mid", **_BOKEH) for c in _by_chain(centres, heights, "rank")
        ]
        top = max(2.0, 1.05 * heights.max())
        panels.append(
            _panel([*curves, _level(1)], name, xlabel="Rank among all draws (%)", ylim=(0, top))
        )
    return _grid(panels)


def pairs(fit: Fit, parameters: Names = None) -> hv.Layout:
    """Each parameter's draws against each other's, coloured by chain."""
    names = _chosen(fit, parameters)
    if len(names) < 2:
        raise SemlabError("A pair plot needs at least two parameters.")
    draws, panels = [fit.draws(name) for name in names], []
    stride = 1 + draws[0].size // _PAIR_POINTS
    for first, second in zip(*np.triu_indices(len(names), k=1), strict=True):
        x, y = draws[first], draws[second]
        clouds = [
            hv.Points((a, b), [f"x{first}", f"y{second}"]).opts(
                color=_colour(at), size=3, alpha=0.5, **_BOKEH
            )
            for at, (a, b) in enumerate(zip(x[:, ::stride], y[:, ::stride], strict=True))
        ]
        r = np.corrcoef(x.ravel(), y.ravel())[0, 1] if x.std() * y.std() > 0 else np.nan
        labels = {
            "xlabel": literal(shortened(names[first], 30)),
            "ylabel": literal(shortened(names[second], 24)),
        }
        panels.append(_panel(clouds, f"r = {r:.2f}", **labels))
    return _grid(panels, 3 if len(panels) > 2 else 2)


def prior_posterior(fit: Fit, parameters: Names = None, *, standardized: bool = False) -> hv.Layout:
    """Each parameter's prior in grey and posterior in blue, drawn to the same height."""
    solution, panels = prior_solution(fit._problem), []
    for name in _chosen(fit, parameters):
        prior = (solution.standardized if standardized else solution.raw)(
            fit._problem.table.find(name)
        )
        posterior = fit.draws(name, standardized)
        ends, areas = shared_range(prior, [posterior]), []
        for draws, colour in [(prior, GREY), (posterior, BLUE)]:
            x, heights = density(draws, ends)
            area = hv.Area((x, heights / max(heights.max(), 1e-300)), "value", "density")
            areas.append(area.opts(color=colour, line_color=colour, fill_alpha=0.35, **_BOKEH))
        panels.append(_panel(areas, name, xlabel="", yaxis=None))
    return _grid(panels)


def _chosen(fit: Fit, parameters: Names) -> list[str]:
    if fit._sample.draws.shape[1] < 4:
        raise SemlabError("This fit has too few draws after warm-up to show.")
    if parameters is None:
        return list(fit.summary().sort_values("ess_bulk").index[:_DEFAULT_COUNT])
    asked = [parameters] if isinstance(parameters, str) else list(parameters)
    if not asked:
        raise SemlabError("Choose at least one parameter.")
    return list(dict.fromkeys(fit._problem.table.find(name).name for name in asked))


def _colour(chain: int) -> str:
    return CHAINS[chain % len(CHAINS)]


def _by_chain(x: np.ndarray, lines: np.ndarray, axis: str) -> list[hv.Curve]:
    return [
        hv.Curve((x, line), axis, "height").opts(color=_colour(at), line_width=1.6, **_BOKEH)
        for at, line in enumerate(lines)
    ]


def _level(height: float) -> hv.HLine:
    return hv.HLine(height).opts(color=GREY, line_dash="dashed", line_width=1, **_BOKEH)


def _panel(layers: list[Any], title: str, **options: Any) -> hv.Overlay:
    return hv.Overlay(layers).opts(
        title=literal_title(title), min_height=190, **{"ylabel": ""} | options | _FRAME
    )


def _grid(panels: list[hv.Overlay], across: int = 2) -> hv.Layout:
    options = {"shared_axes": False, "toolbar": None, "sizing_mode": "stretch_both"}
    return hv.Layout(panels).cols(across).opts(**options, **_BOKEH)
