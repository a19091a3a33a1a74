"""The Chains tab."""

import time
from typing import Any

import numpy as np
import panel as pn

from semlab.sampler.convergence import Diagnostics, diagnose
from semlab.sampler.runner import Runner
from semlab.study.population import true_values
from semlab.ui.chain_figures import FIGURES, ChainFigures
from semlab.ui.choice import Choice
from semlab.ui.live_plots import TRACE_POINTS, LivePlots
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import Tab, dim
from semlab.ui.workspace import MOST_PLOTTED

_TRACES = "Traces"
_LIVE_DRAWS = 1000
_DIAGNOSIS_SECONDS = 0.5
_GUIDE = (
    "Each colour is a chain: its path over the sweeps on the left, its density on the right. The "
    "grey warm-up is discarded. Chains that agree overlap, with R-hat below 1.01 and a large ESS. "
    "If they keep apart, run longer or simplify the model."
)


class ChainsTab(Tab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self.plots: LivePlots | None = None  # made for the first frame, so the page opens sooner
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=(0, 10))
        self._picker = Choice(
            label=f"Plotted parameters (up to {MOST_PLOTTED})",
            multiple=True,
            sizing_mode="stretch_width",
            margin=(12, 10, 0, 10),
        )
        self.view, self._figures = _TRACES, ChainFigures(sampling)
        self._chooser = Choice(
            label="Show",
            options=[_TRACES, *FIGURES],
            value=_TRACES,
            width=185,
            margin=(12, 0, 0, 10),
        )
        self._live = pn.Column(self._pane, prose(paragraphs([_GUIDE])), sizing_mode="stretch_both")
        self._body = pn.Column(self._live, sizing_mode="stretch_both")
        self._chooser.link(self, value="view", bidirectional=True)
        self.param.watch(self._choose_view, ["view", "in_front"])
        self._labelled: tuple[Runner | None, list[str], float] = (None, [], 0.0)
        self._show_choices()
        self._picker.param.watch(self._pick, "values")
        self._workspace.param.watch(self._show_choices, ["draft", "plotted"])
        self._workspace.param.watch(self._redraw, "plotted")
        sampling.param.watch(self._draw, ["frame", "fit"])
        sampling.param.watch(lambda event: dim(self._pane, event.new), "stale")
        self.param.watch(self._draw, "in_front")

    def __panel__(self) -> pn.Column:
        bar = pn.Row(self._chooser, self._picker, sizing_mode="stretch_width")
        return pn.Column(bar, self._body, sizing_mode="stretch_both")

    def _choose_view(self, *_: object) -> None:
        live = self.view == _TRACES
        self._figures.param.update(view=self.view, in_front=self.in_front and not live)
        self._live.visible = live
        if not live and len(self._body) == 1:
            self._body.append(self._figures.__panel__())
        if len(self._body) > 1:
            self._body[1].visible = not live

    def _show_choices(self, *_: object) -> None:
        plotted = self._workspace.plotted
        names = [parameter.name for parameter in self._workspace.draft.table.stored]
        self._picker.param.update(options=names, values=plotted)

    def _pick(self, event: Any) -> None:
        old = self._workspace.plotted
        if set(event.new) != set(old):
            added = [name for name in event.new if name not in old]
            self._workspace.plotted = (added + [n for n in old if n in event.new])[:MOST_PLOTTED]

    def _redraw(self, *_: object) -> None:
        """Making the plots is slow, so that is left to a frame, which gives way to clicks."""
        if self.plots is not None:
            self._draw()

    def _draw(self, *_: object) -> None:
        runner = self._sampling.runner
        if not self.in_front or runner is None or not runner.history.has_started:
            return
        if self.plots is None or runner.settings.chains != self.plots.chains:
            self.plots = LivePlots(MOST_PLOTTED, runner.settings.chains)
            self._pane.object = self.plots.layout
        stored = [parameter.name for parameter in runner.problem.table.stored]
        names = [name for name in self._workspace.plotted if name in stored]
        columns, history = [stored.index(name) for name in names], runner.history
        recent = history.recent(columns, _LIVE_DRAWS)
        self.plots.show(*history.trace(columns, TRACE_POINTS), recent, history.warmup)
        self._label(self.plots, runner, names, recent)

    def _label(
        self, plots: LivePlots, runner: Runner, names: list[str], recent: np.ndarray
    ) -> None:
        """Title each plot with its R-hat and ESS: twice a second, and exactly once at rest."""
        fit, now = self._sampling.fit, time.monotonic()
        same = (runner, names) == self._labelled[:2]
        if same and not runner.at_rest and now - self._labelled[2] < _DIAGNOSIS_SECONDS:
            return
        self._labelled = runner, names, now
        figures: list[Diagnostics] = [
            diagnose([recent[:, :, at] if fit is None else fit.draws(name)])
            for at, name in enumerate(names)
        ]
        truth = true_values(runner.problem.frame, runner.problem.table, standardized=False)
        known = [
            f"   ·   truth {truth[name]:.3g} (dashed)" if name in truth else "" for name in names
        ]
        plots.mark([truth.get(name) for name in names])
        plots.label([f"{n}   ·   {f}{k}" for n, f, k in zip(names, figures, known, strict=True)])
