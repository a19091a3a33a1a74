"""Widgets that edit the draft. Each shows the draft, and turns a change by hand into an edit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn
import panel_material_ui as pmui

from semlab.errors import SemlabError
from semlab.model.priors import Priors, factor_defaults
from semlab.plots.palette import CHAINS
from semlab.sampler.settings import checked_settings
from semlab.ui.clock import Clock
from semlab.ui.draft import Draft, typed_number
from semlab.ui.markup import GLOSSARY, SMALL_CHIPS, paragraphs, prose
from semlab.ui.workspace import Workspace

_TYPING_PAUSE = 0.6  # seconds after the last key before the syntax is read
_FIELD = {"size": "small", "width": 130, "margin": (7, 4)}


def _bind(
    workspace: Workspace,
    widget: Any,
    show: Callable[[Draft], dict[str, Any]],
    edit: Callable[[Draft, Any], Draft],
) -> Any:
    """Keep the widget's parameters at `show(draft)`, and pass any other value to `edit`."""

    def follow(*_: object) -> None:
        widget.param.update(show(workspace.draft))

    def changed(event: Any) -> None:
        if event.new != show(workspace.draft)["value"]:
            try:
                workspace.edit(edit(workspace.draft, event.new))
            except SemlabError as error:
                workspace.refusal = str(error)
            follow()

    follow()
    widget.param.watch(changed, "value")
    workspace.param.watch(follow, "draft")
    return widget


def syntax_editor(workspace: Workspace, clock: Clock) -> pmui.TextAreaInput:
    editor = pmui.TextAreaInput(
        label="Model syntax (lavaan)",
        value=workspace.draft.text,
        placeholder="visual =~ x1 + x2 + x3",
        rows=3,
        max_length=1_000_000,  # the default of 5,000 would silently cut a pasted model
        auto_grow=True,
        size="small",
        sizing_mode="stretch_width",
        margin=(8, 10),
        sx={"& textarea": {"fontFamily": "ui-monospace, monospace", "fontSize": 13.5}},
    )

    def read(*_: object) -> None:
        clock.cancel("syntax")
        if editor.value_input != workspace.draft.text:
            workspace.edit(workspace.draft.with_text(editor.value_input or ""))

    def follow(*_: object) -> None:
        faulty = workspace.error is not None and workspace.error.line is not None
        editor.param.update(value_input=workspace.draft.text, error_state=faulty)

    follow()
    editor.param.watch(lambda _: clock.delay("syntax", _TYPING_PAUSE, read), "value_input")
    editor.param.watch(read, "value")  # on leaving the field, before a click elsewhere takes effect
    workspace.param.watch(follow, "draft")
    return editor


def item_picker(workspace: Workspace) -> pmui.MultiChoice:
    def show(draft: Draft) -> dict[str, Any]:
        options = [*draft.dataset.frame.columns, *draft.unknown_items]
        return {"options": options, "value": draft.items}

    picker = pmui.MultiChoice(
        label="Rows of the matrix",
        searchable=True,
        sizing_mode="stretch_width",
        margin=(8, 10),
        sx=SMALL_CHIPS,
    )
    return _bind(workspace, picker, show, Draft.with_items)


def lasso_switch(workspace: Workspace) -> pmui.Switch:
    return _bind(
        workspace,
        pmui.Switch(label="Lasso residuals", size="small", align="center", margin=(0, 10)),
        lambda draft: {"value": draft.residuals == "lasso"},
        lambda draft, lasso: replace(draft, residuals="lasso" if lasso else "diagonal"),
    )


def prior_editor(workspace: Workspace) -> pn.Column:
    fields = [_prior_field(workspace, name) for name in Priors.param if name != "name"]
    hint = "Priors are for standardized items. Empty a field to go back to its default."
    return pn.Column(
        pn.FlexBox(*fields, margin=(2, 6)), prose(paragraphs([hint])), sizing_mode="stretch_width"
    )


def _prior_field(workspace: Workspace, name: str) -> pmui.TextInput:
    option = Priors.param[name]

    def show(draft: Draft) -> dict[str, Any]:
        default = factor_defaults(draft.table).get(name, option.default)
        unused = "residual" if draft.table.lasso else "lasso"
        value = f"{draft.priors.get(name, default):.12g}"
        return {"value": value, "visible": not name.startswith(unused)}

    def edit(draft: Draft, text: str) -> Draft:
        priors = {other: value for other, value in draft.priors.items() if other != name}
        if text.strip():
            priors[name] = typed_number(text)
            Priors(**priors)  # refuses a value out of range
        return replace(draft, priors=priors)

    field = pmui.TextInput(label=option.label, description=option.doc, **_FIELD)
    return _bind(workspace, field, show, edit)


def settings_editor(workspace: Workspace) -> pn.FlexBox:
    def setting(name: str, widget: Any, shown: type) -> Any:
        def edit(draft: Draft, value: Any) -> Draft:
            settings: dict[str, Any] = {**draft.settings, name: typed_number(str(value))}
            checked = checked_settings(**settings)
            return replace(draft, settings={**draft.settings, name: getattr(checked, name)})

        return _bind(workspace, widget, lambda draft: {"value": shown(draft.settings[name])}, edit)

    chains = pmui.Select(label="Chains", options=list(range(2, len(CHAINS) + 1)), **_FIELD)
    ess = pmui.TextInput(label="ESS to reach", description=GLOSSARY["ESS"], **_FIELD)
    seed = pmui.TextInput(label="Seed", description="The same seed gives the same draws.", **_FIELD)
    return pn.FlexBox(
        setting("chains", chains, int),
        setting("ess", ess, str),
        setting("seed", seed, str),
        margin=(2, 6),
    )
