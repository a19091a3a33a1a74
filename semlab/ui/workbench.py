"""The whole window, for one visitor."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from semlab.plots.palette import BLUE
from semlab.sampler.preparation import compile_ahead, prepare
from semlab.ui.chains_tab import ChainsTab
from semlab.ui.controls import StatusLine, Toolbar
from semlab.ui.data.tab import DataTab
from semlab.ui.diagram_tab import DiagramTab
from semlab.ui.draft import Draft
from semlab.ui.estimates_tab import EstimatesTab
from semlab.ui.export_tab import ExportTab
from semlab.ui.files.desk import Desk
from semlab.ui.markup import paragraphs, prose
from semlab.ui.model_pane import ModelPane
from semlab.ui.residuals_tab import ResidualsTab
from semlab.ui.sampling import Sampling
from semlab.ui.serving import ignore_closed_pages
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
        "styleOverrides": {"root": {"textTransform": "none", "fontSize": 15, "minWidth": 0}}
    },
}
_THEME = {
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

    def __init__(self) -> None:
        super().__init__()
        self.workspace = Workspace(Draft.of_example("holzinger_swineford"))
        self.sampling = sampling = Sampling(self.workspace)
        self.desk = desk = Desk(sampling)
        self.toolbar = Toolbar(sampling, desk.buttons)
        self.model_pane = ModelPane(sampling)
        self.tabs = {
            "Data": DataTab(sampling, desk),
            "Chains": ChainsTab(sampling),
            "Estimates": EstimatesTab(sampling),
            "Residuals": ResidualsTab(sampling),
            "Diagram": DiagramTab(sampling),
            "Theories": TheoriesTab(sampling),
            "Export": ExportTab(sampling, desk),
        }
        self._tab_bar = pmui.Tabs(
            *self.tabs.items(), active=1, sizing_mode="stretch_both", styles={"min-width": "0"}
        )
        self._tab_bar.param.watch(self._bring_to_front, "active")
        self.workspace.param.watch(self._follow_example, "draft")
        desk.param.watch(self._follow_file, "opened", onlychanged=False)
        self._bring_to_front()

    def __panel__(self) -> pn.Column:
        panes = pn.Row(
            self.model_pane,
            self._tab_bar,
            sizing_mode="stretch_both",
            styles={"min-height": "0"},
            margin=0,
        )
        news = prose(pn.bind(_file_news, self.desk.param.error, self.desk.param.busy))
        status = StatusLine.of(self.sampling)
        return pn.Column(news, status, panes, sizing_mode="stretch_both", margin=0)

    def show_tab(self, name: str) -> None:
        self._tab_bar.active = list(self.tabs).index(name)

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
        for place, tab in enumerate(self.tabs.values()):
            tab.in_front = place == self._tab_bar.active


def _file_news(error: str, busy: str) -> str:
    return paragraphs([error], "error") + paragraphs([busy], "note floating")


class QuietPage(pmui.Page):
    """A Page that does not report `busy`.

    That flag is shared by all visitors and flips twice a frame, and each flip sent to the browser
    walks every model of the page. That alone would keep a core busy.
    """

    @property
    def _synced_params(self) -> list[str]:
        return [name for name in super()._synced_params if name != "busy"]


def page() -> pmui.Page:
    """A served page: it fits the opening example once loaded, and ends its threads once closed."""
    pn.extension("tabulator")
    ignore_closed_pages()
    workbench = Workbench()
    sampling = workbench.sampling
    workbench.desk.buttons.whole_page = True

    def begin() -> None:
        sampling.clock.start()
        sampling.run()
        prepare(plain=True).add_done_callback(lambda _: compile_ahead())

    pn.state.onload(begin)
    pn.state.on_session_destroyed(lambda _: sampling.close())
    return QuietPage(
        title="semlab",
        header=[workbench.toolbar],
        main=[workbench],
        theme_config=_THEME,
        sx=_PLAIN_HEADER,
    )
