"""The left pane: the matrix, what is wrong with it, and the editors that are a click away."""

import html
from dataclasses import replace
from typing import Any

import panel as pn
import panel_material_ui as pmui

from semlab.data.suspects import written
from semlab.errors import SemlabError
from semlab.model.identification import Unidentified
from semlab.results.notes import anchor_notes
from semlab.ui import editors
from semlab.ui.draft import Draft
from semlab.ui.markup import paragraphs, prose
from semlab.ui.matrix import MatrixView
from semlab.ui.sampling import Sampling
from semlab.wording import listing

_EXCERPT = 36  # characters shown before the place of a syntax error
_EDITORS = {
    "Syntax": editors.syntax_editor,
    "Theory": editors.theory_editor,
    "Scale": editors.scale_editor,
    "Items": editors.item_editor,
    "Priors": editors.prior_editor,
    "Sampler": editors.settings_editor,
}


class ModelPane(pn.viewable.Viewer):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__()
        self._workspace = workspace = sampling.workspace
        self.matrix = MatrixView(sampling)
        self._anchor_notes: list[str] = []
        self._messages = prose(styles={"max-height": "24vh", "overflow-y": "auto", "flex": "none"})
        self._start_again = pmui.Button(
            label="Start a new model for these data",
            size="small",
            on_click=lambda _: workspace.edit(workspace.draft.blank()),
        )
        self._force = pmui.Button(
            label="Fit it anyway, to see what happens",
            size="small",
            variant="text",
            margin=(0, 10),
            on_click=lambda _: workspace.edit(
                replace(workspace.draft, forced=workspace.draft.syntax)
            ),
        )
        self._editors: dict[str, Any] = {}
        self._chooser = pmui.CheckButtonGroup(
            options=list(_EDITORS),
            value=["Syntax"],
            size="small",
            variant="outlined",
            sizing_mode="stretch_width",
            margin=(2, 10, 6, 10),
        )
        self._drawer = pn.Column(
            self._editor("Syntax"),
            sizing_mode="stretch_width",
            styles={
                "max-height": "max(158px, 100vh - 640px)",
                "overflow-y": "auto",
                "flex": "none",
            },
        )
        self._standardized = pmui.Switch.from_param(
            workspace.param.standardized, size="small", align="center", margin=(0, 10)
        )
        self._solution = editors.solution_switch(workspace)
        self._chooser.param.watch(self._open_editor, "value")
        workspace.param.watch(
            self._show_messages,
            ["draft", "refusal", "notice", "chosen_theory", "on_theories", "progress"],
        )
        workspace.param.watch(self._show_switches, ["draft", "on_theories"])
        workspace.param.watch(self._follow_tab, "on_theories")
        sampling.param.watch(self._note_anchors, "fit")
        self._show_switches()
        self._show_messages()

    def __panel__(self) -> pn.Column:
        return pn.Column(
            self.matrix,
            self._messages,
            self._start_again,
            self._force,
            editors.ordinal_offer(self._workspace),
            pn.Row(
                editors.lasso_switch(self._workspace),
                self._standardized,
                self._solution,
                margin=(4, 6),
            ),
            self._chooser,
            self._drawer,
            sizing_mode="stretch_both",
            styles={
                "flex": "none",
                "width": "clamp(430px, 33vw, 640px)",
                "border-right": "1px solid #8884",
            },
        )

    def _editor(self, name: str) -> Any:
        if name not in self._editors:
            self._editors[name] = _EDITORS[name](self._workspace)
        return self._editors[name]

    def _open_editor(self, *_: object) -> None:
        """At most one editor is open; pressing its button again gives the room to the matrix."""
        if len(self._chooser.value) > 1:
            shown = self._drawer.objects
            pressed = [name for name in self._chooser.value if self._editor(name) not in shown]
            self._chooser.value = pressed[:1]
        self._drawer.objects = [self._editor(name) for name in self._chooser.value]

    def _follow_tab(self, event: Any) -> None:
        """The text under the matrix is that of whatever is being drawn on it."""
        old, new = ("Syntax", "Theory") if event.new else ("Theory", "Syntax")
        if self._chooser.value == [old]:
            self._chooser.value = [new]

    def _show_switches(self, *_: object) -> None:
        markers, theories = (
            not self._workspace.draft.table.standardized,
            self._workspace.on_theories,
        )
        self._standardized.visible = markers and not theories
        self._solution.visible = markers and theories

    def _note_anchors(self, event: Any) -> None:
        fit = event.new
        self._anchor_notes = anchor_notes(fit._problem, fit._solution) if fit else []
        self._show_messages()

    def _show_messages(self, *_: object) -> None:
        workspace, draft = self._workspace, self._workspace.draft
        unknown = draft.unknown_items if draft.mistyped is None else []
        other_data = 2 * len(unknown) > len(draft.table.items)
        content = paragraphs([workspace.refusal], "error") + paragraphs([workspace.notice], "note")
        if draft.dataset.frame.empty:
            other_data = False  # they were lost, as the line above the matrix says
        elif other_data:
            text = f"The model uses {listing(unknown, 4)}, which are not in {draft.dataset.title}."
            content += paragraphs([text], "error")
        elif not draft.table.terms and draft.mistyped is None:
            advice = "Click or drag down a column to choose the items that measure a factor."
            content += paragraphs([advice], "note")
        elif workspace.error:
            content += _located(workspace.error, draft.text)
        elif workspace.ready:
            warnings = [text for _, text in workspace.ready[0].warnings]
            content += paragraphs([_suspects(draft)], "warning")
            content += paragraphs(self._anchor_notes or warnings, "warning")
            theory = workspace.theory
            if theory and workspace.on_theories and (error := draft.theory_error(theory)):
                content += _located(error, theory.text)
        self._messages.object = content
        self._start_again.visible = other_data
        self._force.visible = isinstance(workspace.error, Unidentified) and bool(workspace.progress)


def _suspects(draft: Draft) -> str:
    used = set(draft.table.items)
    codes = [code for code, columns in draft.dataset.suspects.items() if used & set(columns)]
    far = [name for name in draft.dataset.outliers if name in used]
    doubtful = [*map(written, codes), *[f"the far values of {listing(far)}"] * bool(far)]
    words = f"The fit takes {listing(doubtful)} for real, not missing: see the Data tab."
    return words if doubtful else ""


def _located(error: SemlabError, text: str) -> str:
    """The error and, if it has a place in the text, that line with a caret under the place."""
    message = paragraphs([str(error)], "error")
    if error.line is None or error.column is None:
        return message
    line = text.split("\n")[error.line - 1].replace("\t", " ")
    start = max(0, error.column - 1 - _EXCERPT)
    return f"{message}<pre>{html.escape(line[start:])}\n{' ' * (error.column - 1 - start)}^</pre>"
