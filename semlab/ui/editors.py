"""Widgets that edit the draft. Each shows the draft, and turns a change by hand into an edit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn
import panel_material_ui as pmui

from semlab.model import editing
from semlab.model.priors import Priors, defaults_of, factor_defaults
from semlab.plots.palette import CHAINS
from semlab.sampler.settings import SAMPLERS, checked_settings
from semlab.ui.choice import Choice
from semlab.ui.draft import Draft
from semlab.ui.markup import GLOSSARY, paragraphs, prose
from semlab.ui.text_editor import TextEditor
from semlab.ui.theories.shelf import Theory
from semlab.ui.typed import typed_number, typed_whole_number
from semlab.ui.workspace import Workspace
from semlab.wording import counted, listing

_SCALES = ("Markers", "Standardized (Peeters)")
_FIELD = {"size": "small", "width": 130, "margin": (7, 4)}
_LENGTHS = {
    "draws": (
        "Draws",
        "A fixed number for each chain. If empty, the chains run until they converge.",
    ),
    "warmup": ("Warm-up", "Sweeps to discard. If empty, semlab chooses."),
    "max_sweeps": ("Most sweeps", "The cap on a run that does not converge."),
}


def _bind(
    workspace: Workspace,
    widget: Any,
    show: Callable[[Draft], dict[str, Any]],
    edit: Callable[[Draft, Any], Draft],
    field: str = "value",
) -> Any:
    """Keep the widget's parameters at `show(draft)`, and pass any other `field` to `edit`."""

    def follow(*_: object) -> None:
        widget.param.update(show(workspace.draft))

    def changed(event: Any) -> None:
        if event.new != show(workspace.draft)[field]:
            with workspace.attempt():
                workspace.edit(edit(workspace.draft, event.new))
            follow()

    follow()
    widget.param.watch(changed, field)
    workspace.param.watch(follow, "draft")
    return widget


def _text_editor(
    workspace: Workspace,
    show: Callable[[], tuple[str, str, bool]],
    write: Callable[[str], None],
    placeholder: str,
) -> TextEditor:
    """`show` gives the label, the text, and whether it is faulty."""
    editor = TextEditor(placeholder=placeholder, sizing_mode="stretch_width", margin=(8, 10))

    def follow(*_: object) -> None:
        label, text, faulty = show()
        editor.param.update(label=label, text=text, faulty=faulty)

    follow()
    editor.on_typed(write)
    workspace.param.watch(follow, ["draft", "chosen_theory"])
    return editor


def syntax_editor(workspace: Workspace) -> TextEditor:
    def show() -> tuple[str, str, bool]:
        faulty = workspace.error is not None and workspace.error.line is not None
        return "Model syntax (lavaan)", workspace.draft.text, faulty

    def write(text: str) -> None:
        workspace.edit(workspace.draft.with_text(text))

    return _text_editor(workspace, show, write, "visual =~ x1 + x2 + x3")


def theory_editor(workspace: Workspace) -> TextEditor:
    def show() -> tuple[str, str, bool]:
        theory = workspace.theory or Theory("a new theory")
        faulty = workspace.draft.theory_error(theory) is not None
        return f"Constraints of {theory.name}", theory.text, faulty

    return _text_editor(workspace, show, workspace.write_theory, "f=~x2 > f=~x3 > 0")


def item_editor(workspace: Workspace) -> pn.Column:
    def rows(draft: Draft) -> dict[str, Any]:
        return {"options": list(draft.dataset.frame.columns), "values": draft.items}

    def ordinal(draft: Draft) -> dict[str, Any]:
        return {"options": draft.items, "values": [i for i in draft.items if i in draft.ordinal]}

    looks: dict[str, Any] = {"multiple": True, "sizing_mode": "stretch_width", "margin": (8, 10)}
    return pn.Column(
        _bind(
            workspace, Choice(label="Rows of the matrix", **looks), rows, Draft.with_items, "values"
        ),
        _bind(
            workspace, Choice(label="Ordinal items", **looks), ordinal, Draft.with_ordinal, "values"
        ),
        sizing_mode="stretch_width",
    )


def ordinal_offer(workspace: Workspace) -> pmui.Button:
    """Shown while some items look like rating scales, but are treated as continuous."""

    def accept(_: object) -> None:
        with workspace.attempt():
            draft = workspace.draft
            workspace.edit(draft.with_ordinal([*draft.ordinal, *draft.suggested_ordinal]))

    def show(*_: object) -> None:
        items = workspace.draft.suggested_ordinal
        named = listing(items) if len("".join(items)) < 12 else counted(len(items), "item")
        label = f"Few whole values: treat {named} as ordinal"
        button.param.update(visible=bool(items), label=label)

    button = pmui.Button(size="small", variant="text", on_click=accept, margin=(0, 10))
    workspace.param.watch(show, "draft")
    show()
    return button


def scale_editor(workspace: Workspace) -> pn.Column:
    def rescale(draft: Draft, name: str) -> Draft:
        return draft.with_table(editing.set_scale(draft.table, name == _SCALES[1]))

    scale = Choice(label="Scale", options=list(_SCALES), width=200, margin=(8, 4, 0, 10))
    _bind(workspace, scale, lambda draft: {"value": _SCALES[draft.table.standardized]}, rescale)
    button = restrict_button(workspace, margin=(9, 6, 0, 6))
    hint = (
        "The button gives Peeters' model for comparing theories: every loading is free but for "
        "the zeros in each anchor's row, which keep it identified."
    )
    return pn.Column(pn.Row(scale, button), prose(paragraphs([hint])), sizing_mode="stretch_width")


def restrict_button(workspace: Workspace, **options: Any) -> pmui.Button:
    def restrict(_: object) -> None:
        with workspace.attempt():
            draft = workspace.draft
            workspace.edit(draft.with_table(editing.minimally_restrict(draft.table)))

    return pmui.Button(label="Free all cross-loadings", size="small", on_click=restrict, **options)


def solution_switch(workspace: Workspace) -> pmui.Switch:
    """Whether theories speak of the standardized solution."""
    return _bind(
        workspace,
        pmui.Switch(label="Standardized theories", size="small", align="center", margin=(0, 10)),
        lambda draft: {"value": draft.theories_standardized},
        lambda draft, standardized: replace(draft, theories_standardized=standardized),
    )


def lasso_switch(workspace: Workspace) -> pmui.Switch:
    return _bind(
        workspace,
        pmui.Switch(label="Lasso residuals", size="small", align="center", margin=(0, 10)),
        lambda draft: {"value": draft.residuals == "lasso"},
        lambda draft, lasso: replace(draft, residuals="lasso" if lasso else "diagonal"),
    )


def prior_editor(workspace: Workspace) -> pn.Column:
    numbers = [name for name in Priors.param if name not in ("name", "family", "conjugate")]
    fields = [_prior_field(workspace, name) for name in numbers]
    family = _bind(
        workspace,
        Choice(label="Family", options=list(Priors.param.family.objects), width=130, margin=(7, 4)),
        lambda draft: {"value": draft.family},
        Draft.with_family,
    )
    conjugate = _bind(
        workspace,
        pmui.Switch(
            label="Conjugate", size="small", description=Priors.param.conjugate.doc, margin=(12, 10)
        ),
        lambda draft: {"value": draft.table.conjugate, "visible": not draft.table.symmetric},
        lambda draft, value: draft.with_prior("conjugate", value),
    )
    hint = "Priors are for standardized items. Empty a field to go back to its default."
    return pn.Column(
        pn.FlexBox(family, *fields, conjugate, margin=(2, 6)),
        prose(paragraphs([hint])),
        sizing_mode="stretch_width",
    )


def _prior_field(workspace: Workspace, name: str) -> pmui.TextInput:
    option = Priors.param[name]

    def show(draft: Draft) -> dict[str, Any]:
        own = defaults_of(draft.family)
        default = factor_defaults(draft.table).get(name, own.get(name, option.default))
        unused = ["residual" if draft.table.lasso else "lasso"]
        unused += ["loading", "factor_scale"] if draft.table.standardized else []
        unused += [] if draft.table.regressions else ["regression"]
        value = f"{draft.priors.get(name, default):.12g}"
        return {"value": value, "visible": name in own and not name.startswith(tuple(unused))}

    def edit(draft: Draft, text: str) -> Draft:
        return draft.with_prior(name, typed_number(text) if text.strip() else None)

    field = pmui.TextInput(label=option.label, description=option.doc, **_FIELD)
    return _bind(workspace, field, show, edit)


def settings_editor(workspace: Workspace) -> pn.FlexBox:
    def setting(
        name: str, widget: Any, show: Callable[[str], dict[str, Any]] = lambda _: {}
    ) -> Any:
        def edit(draft: Draft, text: str) -> Draft:
            settings = {other: value for other, value in draft.settings.items() if other != name}
            if text.strip() or name not in _LENGTHS:
                settings[name] = typed_whole_number(text)
            checked_settings(**settings)  # refuses a value out of range
            return replace(draft, settings=settings)

        def shown(draft: Draft) -> dict[str, Any]:
            value = str(draft.settings.get(name, ""))
            return show(value) | {"value": value}

        return _bind(workspace, widget, shown, edit)

    counts = [str(count) for count in range(2, len(CHAINS) + 1)]
    chains = Choice(label="Chains", width=130, margin=(7, 4))
    ess = pmui.TextInput(label="ESS to reach", description=GLOSSARY["ESS"], **_FIELD)
    seed = pmui.TextInput(label="Seed", description="The same seed gives the same draws.", **_FIELD)
    fields = [
        setting("chains", chains, lambda value: {"options": sorted({*counts, value}, key=int)}),
        setting("ess", ess),
        setting("seed", seed),
        *(
            setting(name, pmui.TextInput(label=label, description=words, **_FIELD))
            for name, (label, words) in _LENGTHS.items()
        ),
    ]
    sampler = _bind(
        workspace,
        Choice(label="Method", options=list(SAMPLERS), width=130, margin=(7, 4)),
        lambda draft: {"value": draft.settings["sampler"]},
        lambda draft, name: replace(draft, settings={**draft.settings, "sampler": name}),
    )
    return pn.FlexBox(sampler, *fields, margin=(2, 6))
