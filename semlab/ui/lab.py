"""The window, or a part of it, in a notebook's cell."""

import asyncio
import inspect
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from semlab.data.columns import column_names
from semlab.data.dataset import Dataset
from semlab.errors import SemlabError
from semlab.model.model import Model
from semlab.results.fit import Fit
from semlab.results.project.plan import Plan
from semlab.sampler.settings import checked_settings
from semlab.ui.chains_tab import ChainsTab
from semlab.ui.controls import StatusLine
from semlab.ui.files.plans import weighable_plan, work_of
from semlab.ui.markup import ASSETS
from semlab.ui.messenger import Messenger
from semlab.ui.model_pane import ModelPane
from semlab.ui.workbench import THEME, Workbench

_PATIENCE_SECONDS = 30  # for an output that may never be shown


class Greeting(Messenger):
    _esm = ASSETS / "greeting.js"


class Lab:
    """The window for a notebook. End a cell with it, or with its `grid` or `chains`.

    All its views show one model and one run. With no arguments it opens on an example.
    """

    def __init__(
        self,
        model: Model | None = None,
        data: pd.DataFrame | None = None,
        theories: Mapping[str, str] | None = None,
    ) -> None:
        if not isinstance(model, Model | None):
            raise SemlabError("Give the model first and the data second, or write Lab(data=data).")
        self._bench = bench = Workbench()
        self._workspace, self._sampling = bench.workspace, bench.sampling
        self._views: list[Any] = []
        self._unseen: dict[Greeting, float] = {}
        dataset = self._workspace.draft.dataset
        if data is not None:
            column_names(data)  # refuses what is no DataFrame
            dataset = Dataset("data", data.copy())
        chosen = model or Model("" if data is not None else self._workspace.draft.syntax)
        plan = Plan.of(chosen, checked_settings(seed=1)).with_theories(theories)
        plan = replace(plan, syntax=inspect.cleandoc(plan.syntax))
        self._workspace.open(work_of(dataset, plan, {}), saved=True)
        if not plan.syntax.strip():
            self._workspace.edit(self._workspace.draft.blank())
        self._workspace.forget()
        if self._sampling.runner is None:
            self._sampling.run()
        if _in_notebook():
            pn.extension("tabulator", inline=True)  # so that it works offline
            # An update that reaches the browser before its output does cuts that output off.
            self._sampling.clock.is_held = lambda: (
                time.monotonic() < max(self._unseen.values(), default=0)
            )
            self._sampling.clock.start(after_tick=self._push)

    @property
    def model(self) -> Model:
        """A copy of the model as it is drawn now."""
        return self._workspace.draft.model()

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the data, after whatever was done to them in the Data tab."""
        return self._workspace.draft.dataset.frame.copy()

    @property
    def theories(self) -> dict[str, str]:
        return {
            each.name: each.text for each in self._workspace.draft.theories if each.text.strip()
        }

    @property
    def grid(self) -> Any:
        """The matrix and its editors, to end a cell with."""
        pane = ModelPane(self._sampling).__panel__()
        pane.styles = {"max-width": "640px"}
        return self._shown(StatusLine.of(self._sampling), pane, height=640)

    @property
    def chains(self) -> Any:
        """The live chains, to end a cell with."""
        tab = ChainsTab(self._sampling)
        tab.in_front = True
        return self._shown(StatusLine.of(self._sampling), tab, height=560)

    def wait(self) -> Fit:
        """The fit of the model as it is drawn now, once its run has ended."""
        sampling, workspace = self._sampling, self._workspace
        if workspace.error is not None:
            raise workspace.error
        if not sampling.is_current or (sampling.active and sampling.active.paused):
            sampling.run()
        runner = sampling.runner
        assert runner is not None
        runner.pace(None)
        while not runner.join(0.1):
            pass
        if runner.error is not None:
            raise runner.error
        fit = Fit(runner)
        fit._plan, fit._dataset = weighable_plan(workspace)[0], workspace.draft.dataset
        return fit

    def close(self) -> None:
        """End its threads."""
        self._sampling.close()

    def __panel__(self) -> Any:
        return self._whole

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return self._whole._repr_mimebundle_(include, exclude)

    @property
    def _whole(self) -> Any:
        """A Bokeh figure can be in one cell only, so each showing gets a window of its own."""
        bench = Workbench(self._sampling) if self._views else self._bench
        return self._shown(bench.toolbar, bench, height=800)

    def _shown(self, *parts: Any, height: int) -> Any:
        greeting = Greeting(height=0, margin=0)
        greeting.on_message(lambda _: self._greet(greeting))
        self._unseen[greeting] = time.monotonic() + _PATIENCE_SECONDS
        column = pn.Column(greeting, *parts, sizing_mode="stretch_both", margin=(10, 0, 0, 0))
        view = pmui.Paper(
            column, height=height, sizing_mode="stretch_width", elevation=0, theme_config=THEME
        )
        self._views.append(view)
        return view

    def _greet(self, greeting: Greeting) -> None:
        self._unseen.pop(greeting, None)

    def _push(self) -> None:
        """In a notebook, changes to Bokeh's own objects are sent only when asked for."""
        pn.io.push_notebook(*self._views)


def _in_notebook() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
