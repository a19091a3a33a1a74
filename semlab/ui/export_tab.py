"""The Export tab."""

import threading
from typing import Any

from semlab.exports import catalogue
from semlab.exports.lavaan import lavaan_syntax
from semlab.exports.script import python_script
from semlab.exports.subject import Subject, file_stem
from semlab.ui.files.desk import Desk
from semlab.ui.files.plans import weighable_plan
from semlab.ui.form import Form
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import Tab

_GROUPS = {
    "Everything": ("report", "tables", "draws"),
    "Tables": (
        "estimates",
        "standardized",
        "r_squared",
        "indices",
        "pairs",
        "theories",
        "scores",
        "imputed",
    ),
    "Figures": ("diagram", "forest", "traces", "residuals", "ppp", "thresholds", "masses"),
}
_KINDS = {".xlsx": "Excel", ".nc": "NetCDF"}


class ExportTab(Tab):
    def __init__(self, sampling: Sampling, desk: Desk) -> None:
        super().__init__(sampling)
        self._desk = desk
        self._subject: Subject | None = None
        self._closed = threading.Event()
        self.form = Form(sizing_mode="stretch_both", margin=0)
        self.form.on_message(self._download)
        sampling.clock.on_close(self._closed.set)
        sampling.param.watch(self._refresh, ["fit", "stale"])
        self._workspace.param.watch(self._refresh, ["draft", "standardized", "prob"])
        self.param.watch(self._refresh, "in_front")

    def __panel__(self) -> Form:
        return self.form

    def _current(self) -> Subject | None:
        """Of the results on the screen, with the theories that can be weighed."""
        workspace, draft, fit = self._workspace, self._workspace.draft, self._sampling.current_fit
        if fit is None or fit._problem.unidentified:
            return None
        plan, left_out = weighable_plan(workspace)
        choices = workspace.prob, workspace.standardized
        return Subject(fit, draft.dataset, plan, *choices, left_out, self._closed)

    def _refresh(self, *_: object) -> None:
        self._subject = subject = self._current() if self.in_front else None
        if self.in_front:
            self.form.show(
                "export.html",
                subject=subject,
                forced=self._workspace.draft.is_forced,
                stale=self._sampling.stale,
                groups=_GROUPS,
                outputs=catalogue.OUTPUTS,
                kinds=_KINDS,
                script=subject and python_script(subject),
                lavaan=subject and lavaan_syntax(subject.table, subject.dataset.frame),
            )

    def _download(self, message: dict[str, Any]) -> None:
        subject, name, suffix = self._subject, message["action"], message["value"]
        if subject and name in catalogue.OUTPUTS and suffix in catalogue.OUTPUTS[name].suffixes:
            file = f"{file_stem(subject.dataset)}_{name}{suffix}"
            self._desk.download(file, lambda: catalogue.content(subject, name, suffix))
