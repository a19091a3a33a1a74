"""The whole window, for one visitor."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from semlab.errors import SemlabError
from semlab.plots.palette import BLUE
from semlab.sampler.preparation import compile_ahead, prepare
from semlab.ui import crowd, memory, workarounds
from semlab.ui.chains_tab import ChainsTab
from semlab.ui.controls import StatusLine, Toolbar
from semlab.ui.data.tab import DataTab
from semlab.ui.diagram_tab import DiagramTab
from semlab.ui.draft import Draft
from semlab.ui.estimates_tab import EstimatesTab
from semlab.ui.export_tab import ExportTab
from semlab.ui.files.desk import Desk
from semlab.ui.fit_tab import FitTab
from semlab.ui.lessons.coach import Coach
from semlab.ui.lessons.facts import Facts
from semlab.ui.lessons.tab import LearnTab
from semlab.ui.markup import paragraphs, prose
from semlab.ui.model_pane import ModelPane
from semlab.ui.priors.tab import PriorsTab
from semlab.ui.reminders import Reminders
from semlab.ui.residuals_tab import ResidualsTab
from semlab.ui.sampling import Sampling
from semlab.ui.study.tab import StudyTab
from semlab.ui.theories.tab import TheoriesTab
from semlab.ui.workspace import Workspace

_COMPONENTS = {
    "MuiButton": {"styleOverrides": {"root": {"textTransform": "none"}}},
    "MuiToggleButton": {
        "styleOverrides": {
            "root": {"textTransform": "none", "whiteSpace": "nowrap", "paddingBlock": 5}
        }
    },
    "MuiTab": {
        "styleOverrides": {
            "root": {"textTransform": "none", "fontSize": 14.5, "minWidth": 0, "paddingInline": 11}
        }
    },
}
THEME = {
    "light": {"palette": {"primary": {"main": BLUE}}, "components": _COMPONENTS},
    "dark": {"palette": {"primary": {"main": "#56b4e9"}}, "components": _COMPONENTS},
}
_PLAIN_HEADER = {
    # Exactly this entry tells the Page not to paint the header's widgets white.
    ".MuiAppBar-root": {"bgcolor": "primary.contrastText", "color": "primary.main"},
    "& .MuiAppBar-root.header": {
        "bgcolor": "background.paper",
        "color": "text.primary",
        "backgroundImage": "none",
        "boxShadow": "none",
    },
    "& .header .title": {"color": "primary.main", "fontSize": 24},
    "& .MuiToolbar-root": {"minHeight": 60, "height": 60, "m": 0},
    "& .header > .MuiLinearProgress-root": {"display": "none"},
}


class Workbench(pn.viewable.Viewer):
    """The status line and the two panes. `toolbar` goes above them."""

    def __init__(self, sampling: Sampling | None = None) -> None:
        super().__init__()
        self.sampling = sampling = sampling or Sampling(
            Workspace(Draft.of_example("holzinger_swineford"))
        )
        self.workspace = sampling.workspace
        self.coach = Coach(sampling, self._facts, self._prepare, self._show_lessons)
        self.reminders = Reminders(self.workspace)
        self._learn, self._theories = LearnTab(sampling, self.coach.begin), TheoriesTab(sampling)
        self.desk = desk = Desk(sampling)
        self.toolbar = Toolbar(sampling, desk.buttons)
        self.model_pane = ModelPane(sampling)
        self.tabs = {
            "Data": DataTab(sampling, desk),
            "Chains": ChainsTab(sampling),
            "Estimates": EstimatesTab(sampling),
            "Residuals": ResidualsTab(sampling),
            "Fit": FitTab(sampling),
            "Diagram": DiagramTab(sampling),
            "Priors": PriorsTab(sampling),
            "Theories": self._theories,
            "Study": StudyTab(sampling, desk),
            "Export": ExportTab(sampling, desk),
            "Learn": self._learn,
        }
        # A tab is put on the page when it is first chosen, which halves the work of opening one.
        self._holders = {
            name: pn.Column(sizing_mode="stretch_both", margin=0) for name in self.tabs
        }
        self._tab_bar = pmui.Tabs(
            *self._holders.items(),
            active=1,
            sizing_mode="stretch_both",
            styles={"min-width": "0", "min-height": "0"},
        )
        self._tab_bar.param.watch(self._bring_to_front, "active")
        self.workspace.param.watch(self._follow_example, "draft")
        desk.param.watch(self._follow_file, "opened", onlychanged=False)
        self._bring_to_front()
        watched: list[tuple[Any, list[str]]] = [
            (self.workspace, ["draft", "standardized"]),
            (sampling, ["fit", "stale"]),
            (self._learn, ["conditionals", "raced"]),
            (self._theories.judging, ["view"]),
            (self._tab_bar, ["active"]),
            *((tab, ["view"]) for tab in self.tabs.values()),
        ]
        for source, names in watched:
            source.param.watch(self.coach.look, names)

    def __panel__(self) -> pn.Column:
        panes = pn.Row(
            self.model_pane,
            pn.Column(
                self.coach.form,
                self.reminders.form,
                self._tab_bar,
                sizing_mode="stretch_both",
                styles={"min-width": "0"},
            ),
            sizing_mode="stretch_both",
            styles={"min-height": "0"},
            margin=0,
        )
        desk = self.desk.param
        news = prose(pn.bind(_file_news, desk.error, desk.caution, desk.busy))
        status = StatusLine.of(self.sampling)
        return pn.Column(news, status, panes, sizing_mode="stretch_both", margin=0)

    def show_tab(self, name: str) -> None:
        self._tab_bar.active = list(self.tabs).index(name)

    def follow_link(self, arguments: Mapping[str, list[bytes]]) -> None:
        """Open the lesson or example that the page's address names."""
        named = {
            key: values[-1].decode(errors="replace")[:100] for key, values in arguments.items()
        }
        try:
            if "lesson" in named:
                self.coach.begin(named["lesson"])
            elif "example" in named:
                self.workspace.open_example(named["example"])
        except SemlabError as error:
            self.desk.error = str(error)
        self.workspace.forget()

    def _prepare(self, tab: str) -> None:
        self._learn.reset()
        self.workspace.param.update(standardized=False, prob=0.95)
        self.tabs["Chains"].view, self.tabs["Estimates"].view = "Traces", "Paths and factors"
        self.sampling.refit = True
        self.show_tab(tab)

    def _show_lessons(self) -> None:
        self._learn.reset()
        self.show_tab("Learn")

    def _facts(self) -> Facts:
        sampling, (name, tab) = self.sampling, list(self.tabs.items())[self._tab_bar.active]
        judged = self._theories.judging.view
        return Facts(
            self.workspace.draft,
            None if sampling.active else sampling.current_fit,
            judged and judged[0],
            self._learn.raced,
            tab=name,
            view=tab.view,
            standardized=self.workspace.standardized,
            refused=self.workspace.error is not None,
            conditionals=self._learn.conditionals,
        )

    def _follow_example(self, event: Any) -> None:
        """An example that comes with theories opens on them."""
        new, old = event.new, event.old
        if new.dataset is not old.dataset and new.theories not in ((), old.theories):
            self.show_tab("Theories")

    def _follow_file(self, event: Any) -> None:
        """New data want looking at, and a project's results want showing."""
        results = "Theories" if self.workspace.draft.theories else "Estimates"
        self.show_tab("Data" if event.new == "data" else results)

    def _bring_to_front(self, *_: object) -> None:
        for place, (name, tab) in enumerate(self.tabs.items()):
            tab.in_front = place == self._tab_bar.active
            if tab.in_front and not self._holders[name].objects:
                self._holders[name].objects = [tab]


def _file_news(error: str, caution: str, busy: str) -> str:
    return (
        paragraphs([error], "error")
        + paragraphs([caution], "warning")
        + paragraphs([busy], "note floating")
    )


def page() -> pmui.Page:
    """A served page: it fits the opening example once loaded, and ends its threads once closed."""
    pn.extension("tabulator")
    workarounds.apply()
    workarounds.serve_own_style_sheets(pn.state.curdoc)
    memory.prepare()
    crowd.install_door(pn.state.curdoc)
    workbench = Workbench()
    sampling = workbench.sampling
    workbench.desk.buttons.whole_page = True

    workbench.follow_link(pn.state.session_args)

    whole = workarounds.QuietPage(
        title="semlab",
        header=[workbench.toolbar],
        main=[workbench],
        theme_config=THEME,
        sx=_PLAIN_HEADER,
        styles={"pointer-events": "none"},  # what a click changed would not show until it is loaded
    )

    def begin() -> None:
        whole.styles = {"pointer-events": "auto"}
        sampling.clock.start()
        if sampling.runner is None:
            sampling.run()
        prepare(plain=True).add_done_callback(lambda _: compile_ahead())

    pn.state.onload(begin)
    pn.state.on_session_destroyed(lambda _: sampling.close())
    pn.state.on_session_destroyed(lambda _: memory.tidy_soon())
    return whole
