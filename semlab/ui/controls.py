"""The top of the window: the data, the run's buttons, and the status line."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import JSComponent

from semlab.data.examples import EXAMPLES
from semlab.ui.choice import Choice
from semlab.ui.markup import ASSETS, asset, explained
from semlab.ui.sampling import SPEEDS, Sampling

_COMPACT = {"size": "small", "align": "center", "margin": (0, 4)}
_ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{}"/></svg>'


class StatusLine(JSComponent):
    content = param.String()
    tone = param.String()
    progress = param.Number()

    _esm = ASSETS / "status.js"
    _stylesheets: ClassVar = [asset("status.css")]

    @classmethod
    def of(cls, sampling: Sampling) -> "StatusLine":
        line = cls(sizing_mode="stretch_width", margin=0)

        def show(*_: object) -> None:
            status = sampling.status
            content = explained(status.text)
            line.param.update(content=content, tone=status.tone, progress=status.progress)

        sampling.param.watch(show, "status")
        show()
        return line


class Toolbar(pn.viewable.Viewer):
    def __init__(self, sampling: Sampling, files: pn.viewable.Viewable) -> None:
        super().__init__()
        self._sampling, self._workspace = sampling, sampling.workspace
        self._examples = {example.title: name for name, example in EXAMPLES.items()}
        self._data = Choice(label="Data", width=215, align="center", margin=(0, 4))
        self._files = files
        self._pause = self._button("Pause", "M6 5h4v14H6zm8 0h4v14h-4z", sampling.pause)
        self._stop = self._button("Stop", "M6 6h12v12H6z", sampling.stop)
        self._show_dataset()
        self._show_buttons()
        self._data.param.watch(self._choose_example, "value")
        self._workspace.param.watch(self._show_dataset, "draft")
        self._workspace.param.watch(self._list_data, "set_aside")
        sampling.param.watch(self._show_buttons, "status")

    def __panel__(self) -> pn.Row:
        sampling = self._sampling
        speed = Choice(
            label="Speed",
            options=list(SPEEDS),
            value="Full speed",
            width=160,
            align="center",
            margin=(0, 12),
        )
        speed.param.watch(lambda event: setattr(sampling, "speed", SPEEDS[event.new]), "value")
        return pn.Row(
            self._data,
            self._files,
            pn.HSpacer(),
            self._button("Run", "M8 5v14l11-7z", sampling.run, variant="contained"),
            self._pause,
            self._button("Step", "M6 6v12l9-6zm10 0h2v12h-2z", sampling.step),
            self._stop,
            speed,
            pmui.Switch.from_param(sampling.param.refit, width=150, **_COMPACT),
            sizing_mode="stretch_width",
            margin=(0, 0, 0, 20),
        )

    @staticmethod
    def _button(
        label: str, outline: str, act: Callable[[], None], variant: str = "outlined"
    ) -> Any:
        # The icons' font is not at hand in a notebook.
        icon = _ICON.format(outline)
        return pmui.Button(
            label=label, icon=icon, variant=variant, on_click=lambda _: act(), **_COMPACT
        )

    def _show_dataset(self, *_: object) -> None:
        self._list_data()
        self._data.value = self._workspace.draft.dataset.title

    def _list_data(self, *_: object) -> None:
        entries = [*self._examples, *self._workspace.set_aside, self._workspace.draft.dataset.title]
        self._data.options = list(dict.fromkeys(entries))

    def _show_buttons(self, *_: object) -> None:
        runner = self._sampling.active
        self._pause.disabled = runner is None or runner.paused
        self._stop.disabled = runner is None

    def _choose_example(self, event: param.parameterized.Event) -> None:
        if event.new == self._workspace.draft.dataset.title:
            return
        if event.new in self._examples:
            self._workspace.open_example(self._examples[event.new])
        else:
            self._workspace.resume(event.new)
