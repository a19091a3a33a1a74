"""What the tabs on the right have in common."""

import threading
import time
from collections.abc import Callable
from typing import Any

import holoviews as hv
import panel as pn
import panel_material_ui as pmui
import param
from bokeh.document import Document
from bokeh.models import Plot

from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.ui.form import Form
from semlab.ui.markup import GLOSSARY, paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.workspace import Workspace

CONTROL = {"align": "center", "margin": (12, 10, 4, 10)}
_holoviews_lock = threading.Lock()  # HoloViews keeps figures' options in one global store


def dim(view: pn.viewable.Viewable, stale: bool) -> None:
    """Make results look stale, or fresh again."""
    view.styles = {
        "opacity": "0.35" if stale else "1",
        "filter": "grayscale(1)" if stale else "none",
    }


def rendered(make: Callable[[], Any]) -> Any:
    """The Bokeh figure for the HoloViews figure that `make` builds. Safe on any thread."""
    with _holoviews_lock:
        # Without a document of its own, HoloViews restyles whichever page is being served just now.
        renderer = hv.renderer("bokeh").instance(mode="server")
        figure = renderer.get_plot(make(), doc=Document()).state
    for plot in figure.select({"type": Plot}):
        plot.output_backend = "canvas"  # WebGL is slow to start, and these figures are small
        name_plot(plot, _words_on(plot))
    return one_way(figure)


def name_plot(plot: Any, name: str) -> None:
    """For screen readers: every plot is a stop for the Tab key."""
    plot.html_attributes = {"role": "figure", "aria-label": name}


def _words_on(plot: Any) -> str:
    words = [plot.title and plot.title.text, *(a.axis_label for a in (*plot.yaxis, *plot.xaxis))]
    return "; ".join(each for each in words if isinstance(each, str) and each) or "Plot"


def one_way(figure: Any) -> Any:
    """Keep the browser from reporting every size, range and colour that it gives this figure."""
    for model in figure.references():
        model.syncable = False
    return figure


def level_field(workspace: Workspace) -> pmui.FloatInput:
    field = pmui.FloatInput(
        label="HPD level (%)",
        description=GLOSSARY["HPD"],
        value=100 * workspace.prob,
        start=1,
        end=99.9,
        step=1,
        width=150,
        sx={
            "& .MuiInputAdornment-root": {"display": "none"},  # its − and + have no names
            "& input": {"paddingLeft": "14px"},
        },
        size="small",
        **CONTROL,
    )

    def show(*_: object) -> None:
        field.value = round(100 * workspace.prob, 6)

    def edit(event: Any) -> None:
        if event.new is not None:
            workspace.prob = round(min(max(event.new, 1), 99.9) / 100, 8)
        show()

    field.param.watch(edit, "value")
    workspace.param.watch(show, "prob")
    return field


class Tab(pn.viewable.Viewer):
    """A tab does its work only while it is in front."""

    in_front = param.Boolean(False)
    view = param.String("", doc="Which of its views it shows, if it has several.")

    def __init__(self, sampling: Sampling) -> None:
        super().__init__()
        self._sampling, self._workspace = sampling, sampling.workspace


class ResultTab(Tab):
    """A view of a Fit, worked out in the background. Until then the older one stays, dimmed."""

    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._banner = prose()
        self._body = pn.Column(sizing_mode="stretch_both", visible=False)
        self._asked: tuple[Any, ...] | None = None
        self._shown: tuple[Any, ...] | None = None
        sampling.param.watch(self._refresh, ["fit", "stale"])
        self.param.watch(self._refresh, "in_front")

    def __panel__(self) -> pn.Column:
        return pn.Column(self._banner, self._body, sizing_mode="stretch_both")

    def _choices(self) -> tuple[Any, ...]:
        """The visitor's choices that the view depends on. They are passed to `_compute`."""
        raise NotImplementedError

    def _compute(self, fit: Fit, *choices: Any) -> Any:
        """The slow part, on another thread: it must not touch the page."""
        raise NotImplementedError

    def _show(self, computed: Any) -> None:
        raise NotImplementedError

    def _refresh(self, *_: object) -> None:
        sampling, fit = self._sampling, self._sampling.fit
        wanted = (fit, *self._choices())
        if self.in_front and fit is not None and wanted != self._asked:
            self._asked = wanted

            def arrive(computed: Any) -> None:
                self._show(computed)
                self._shown, self._body.visible = wanted, True
                self._refresh()

            sampling.clock.compute(self, lambda: self._compute(fit, *wanted[1:]), arrive)
        if sampling.stale:
            banner = "These results belong to an older model." if self._shown else ""
        elif fit is None:
            banner = "Results appear here when the run ends, or is paused after warm-up."
        else:
            banner = "" if self._shown else "Working out the results…"
        self._banner.object = paragraphs([banner], "note")
        dim(self._body, sampling.stale or wanted != self._shown)


class FormTab(Tab):
    """A Form that shows the answer to a question, which is worked out in the background.

    A button with the action "view" sets `view`. A SemlabError becomes the `_refusal`.
    """

    _shows_results = True

    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self.form = Form(sizing_mode="stretch_both", margin=0)
        self._asked: Any = None
        self._answered: Any = None
        self._answer: Any = None
        self._refusal = ""
        self._frames = 0  # for the question of a tab that animates
        self.form.on_message(self._receive)
        self._workspace.param.watch(self._follow_draft, "draft")
        if self._shows_results:
            sampling.param.watch(self._refresh, ["fit", "stale"])
        self.param.watch(self._refresh, ["in_front", "view"])

    def __panel__(self) -> Any:
        return self.form

    def _act(self, action: str, message: dict[str, Any]) -> None:
        raise NotImplementedError

    def _question(self) -> Any:
        """All that the slow work depends on, or None if there is none to do."""
        return None

    def _work(self, question: Any) -> Callable[[], Any]:
        """What to call on another thread. That must not touch the page."""
        raise NotImplementedError

    def _show(self) -> None:
        raise NotImplementedError

    def _animate(self, is_over: Callable[[], bool], seconds: float) -> None:
        """Count up `_frames` this often, if the last is shown; and once more at the end."""
        next_frame = 0.0

        def task() -> bool:
            nonlocal next_frame
            over = is_over()
            if over or (time.monotonic() > next_frame and self._answered == self._asked):
                self._frames, next_frame = self._frames + 1, time.monotonic() + seconds
                self._refresh()
            return not over

        self._sampling.clock.repeat((self, "frames"), task)

    def _receive(self, message: dict[str, Any]) -> None:
        self._refusal = ""
        try:
            if message["action"] == "view":
                self.view = message["value"]
            else:
                self._act(message["action"], message)
        except SemlabError as error:
            self._refusal = str(error)
        self._refresh()

    def _follow_draft(self, *_: object) -> None:
        self._refusal = ""
        self._refresh()

    def _refresh(self, *_: object) -> None:
        if not self.in_front:
            return
        question = self._question()
        if question != self._asked:
            self._asked = question
            self._sampling.clock.cancel(self)
            if question is not None:
                self._ask(question)
        self._show()

    def _ask(self, question: Any) -> None:
        work = self._work(question)

        def guarded() -> Any:
            try:
                return work()
            except SemlabError as error:
                return error

        def arrive(answer: Any) -> None:
            refused = isinstance(answer, SemlabError)
            self._answered, self._answer = question, None if refused else answer
            self._refusal = str(answer) if refused else self._refusal
            self._refresh()

        self._sampling.clock.compute(self, guarded, arrive)
