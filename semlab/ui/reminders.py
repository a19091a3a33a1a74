"""The strip above the tabs on work that was set aside, and choices that are not the defaults."""

from dataclasses import replace
from typing import Any

from semlab.model.priors import SYMMETRIC, Priors
from semlab.sampler.settings import checked_settings
from semlab.ui.draft import Draft
from semlab.ui.form import Form
from semlab.ui.workspace import Workspace

_SETTINGS = {
    "sampler": "the method {}",
    "chains": "chains: {:,}",
    "draws": "draws: {:,}",
    "warmup": "warm-up: {:,}",
    "ess": "ESS to reach: {:,}",
    "max_sweeps": "at most {:,} sweeps",
    "seed": "seed {}",
}


class Reminders:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.form = Form(
            sizing_mode="stretch_width",
            margin=0,
            css_classes=["reminders"],
            styles={"flex": "none"},
        )
        self.form.on_message(self._receive)
        workspace.param.watch(self._show, ["draft", "just_set_aside", "progress"])
        self._show()

    def _receive(self, message: dict[str, Any]) -> None:
        workspace, action = self._workspace, message["action"]
        if action == "resume":
            workspace.resume(message["value"])
        elif action in ("priors", "settings"):
            default = getattr(Draft(workspace.draft.dataset), action)
            workspace.edit(replace(workspace.draft, **{action: default}))

    def _show(self, *_: object) -> None:
        workspace = self._workspace
        self.form.show(
            "reminders.html",
            set_aside=workspace.just_set_aside,
            priors=_priors(workspace.draft),
            settings=_settings(workspace.draft),
            in_lesson=bool(workspace.progress),
        )


def _priors(draft: Draft) -> list[str]:
    """Those that are not the defaults."""
    changed = Priors(**draft.priors)._changed()
    words = [] if changed.pop("family", SYMMETRIC) == SYMMETRIC else ["the papers' family"]
    for name, value in changed.items():
        label = str(Priors.param[name].label)
        words.append(label if value is True else f"{label} {value:g}")
    return words


def _settings(draft: Draft) -> list[str]:
    given, usual = checked_settings(**draft.settings).given, Draft(draft.dataset).settings
    return [
        words.format(given[name])
        for name, words in _SETTINGS.items()
        if given.get(name) != usual.get(name)
    ]
