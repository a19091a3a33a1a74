"""The Theories tab."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from semlab.errors import SemlabError
from semlab.theories.language import parse_theory
from semlab.theories.plane import move_threshold
from semlab.ui.choice import Choice
from semlab.ui.editors import restrict_button
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tables import EstimateTable
from semlab.ui.tabs import Tab, dim
from semlab.ui.theories import figures, geometry, ranking_list
from semlab.ui.theories.judging import Judging, Verdict

_VIEWS = ["Geometry", "All rows", "Waterfall", "Head to head", "Estimates"]
_INVITATION = (
    "A theory says how loadings compare. Pick a tool above the matrix and click cells to draw one, "
    "or write it under the matrix. Its Bayes factor is its fit divided by its complexity."
)
_SIMPLE = "To ask which factor dominates an item, its row needs more than one free loading."
_FEW_DRAWS = 50


class TheoriesTab(Tab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        workspace = self._workspace
        self.judging = Judging(sampling, self._describer)
        self.list = ranking_list.RankingList(sizing_mode="stretch_width", margin=(4, 10, 0, 10))
        self._sentence = prose(styles={"max-height": "17vh", "overflow-y": "auto", "flex": "none"})
        self._restrict = restrict_button(workspace, variant="outlined", margin=(0, 10, 8, 10))
        self.chooser = pmui.RadioButtonGroup(
            options=_VIEWS,
            value=_VIEWS[0],
            size="small",
            variant="outlined",
            width=480,
            margin=(7, 10, 4, 10),
        )
        self._axes = [
            Choice(label=label, sizing_mode="stretch_width", margin=(7, 4, 0, 4))
            for label in ("Across", "Up")
        ]
        self.planes = geometry.Planes(sizing_mode="stretch_both", min_height=250, margin=(0, 10))
        self._text = prose()
        self._estimates = EstimateTable()
        self._scrolled = pn.Column(
            self._text, self._estimates.holder, sizing_mode="stretch_both", scroll="y-auto"
        )
        self._figure = pn.Column(self.planes, sizing_mode="stretch_both", visible=False)

        self.view = self.chooser.value
        self.chooser.link(self, value="view", bidirectional=True)
        self.list.on_message(self._edit_list)
        self.planes.on_message(self._use_plane)
        for axis in self._axes:
            axis.param.watch(self._choose_axes, "value")
        self.param.watch(lambda event: setattr(workspace, "on_theories", event.new), "in_front")
        self.chooser.param.watch(lambda *_: self.judging.refresh(), "value")
        workspace.param.watch(lambda *_: self.judging.refresh(), ["chosen_theory", "plane", "prob"])
        workspace.param.watch(self._show_list, ["draft", "chosen_theory", "on_theories"])
        sampling.param.watch(self._show_list, ["stale", "runner"])
        self.judging.param.watch(self._show_list, ["view", "refining"])
        self.judging.param.watch(self._show_figure, "view")

    def __panel__(self) -> pn.Column:
        bar = pn.Row(self.chooser, *self._axes, sizing_mode="stretch_width", margin=(0, 6, 0, 0))
        return pn.Column(
            self.list, self._sentence, self._restrict, bar, self._figure, sizing_mode="stretch_both"
        )

    @property
    def _verdict(self) -> Verdict | None:
        return self.judging.view[0] if self.judging.view else None

    def _describer(self) -> Callable[[Verdict], dict[str, Any]]:
        workspace, view = self._workspace, self.chooser.value
        chosen = workspace.theory.name if workspace.theory else ""
        names, prob = workspace.plane, workspace.prob
        return lambda verdict: _describe(verdict, view, chosen, names, prob) | {"view": view}

    def _show_list(self, *_: object) -> None:
        workspace, verdict = self._workspace, self._verdict
        if not workspace.on_theories:
            return
        stale = verdict is not None and verdict.draft.fit_key != workspace.draft.fit_key
        self.list.rows = ranking_list.rows(workspace, None if stale else verdict)
        dim(self._figure, stale)
        table = workspace.draft.table
        empty = not any(theory.text.strip() for theory in workspace.draft.theories)
        simple = len(table.factors) > 1 and len(table.terms) == len(table.items)
        self._restrict.visible = empty and simple
        if empty:
            advice = f"{_INVITATION} {_SIMPLE}" if simple else _INVITATION
            self._sentence.object = paragraphs([advice], "note")
        elif stale or verdict is None or verdict.comparison is None:
            self._sentence.object = ""
        else:
            self._sentence.object = _summing_up(verdict, self.judging.refining)

    def _show_figure(self, *_: object) -> None:
        verdict, shown = self.judging.view
        names = [each.name for each in verdict.scales.space.free]
        for axis, key in zip(self._axes, "xy", strict=True):
            axis.visible = shown["view"] == "Geometry"
            if axis.visible:
                axis.param.update(options=names, value=shown["planes"][0][key]["name"])
        if "planes" in shown:
            self.planes.param.update(planes=shown["planes"], small=shown["view"] != "Geometry")
        self._text.object = shown.get("html", "")
        if "estimates" in shown:
            self._estimates.show(shown["estimates"])
        else:
            self._estimates.holder.clear()
        content = self.planes if "planes" in shown else self._scrolled
        if self._figure.objects[0] is not content:
            self._figure.objects = [content]
        self._figure.visible = True

    def _edit_list(self, message: dict[str, Any]) -> None:
        with self._workspace.attempt():
            ranking_list.receive(self._workspace, message)
        self.list.answers += 1  # puts back a name or weight that was refused

    def _choose_axes(self, event: Any) -> None:
        shown = self.judging.view[1]["planes"][0]
        if event.new != shown["xy"[self._axes.index(event.obj)]]["name"]:
            self._workspace.plane = tuple(axis.value for axis in self._axes)

    def _use_plane(self, message: dict[str, Any]) -> None:
        workspace, names = self._workspace, tuple(message["plane"])
        workspace.plane = names
        if message["action"] == "open":
            self.chooser.value = "Geometry"
        elif workspace.theory and not workspace.draft.theory_error(workspace.theory):
            space, text = workspace.draft.space, workspace.theory.text
            plane = geometry.choose_plane(space, names, [])
            constraints = dict(enumerate(plane.constraints(parse_theory(text, space))))
            if (moved := constraints.get(message["constraint"])) and moved.threshold:
                workspace.write_theory(move_threshold(text, moved, plane, np.array(message["to"])))


def _describe(
    verdict: Verdict, view: str, chosen: str, names: tuple[str, ...], prob: float
) -> dict[str, Any]:
    evidence = verdict.evidence.get(chosen)
    if view == "Geometry":
        plane = geometry.choose_plane(
            verdict.scales.space, names, evidence.clauses if evidence else []
        )
        return {"planes": [geometry.large_plane(verdict, plane, chosen)]}
    if view == "All rows":
        planes = geometry.small_planes(verdict, chosen)
        return (
            {"planes": planes} if planes else {"html": paragraphs(["No loading is constrained."])}
        )
    if view == "Head to head" and verdict.evidence:
        return {"html": figures.head_to_head(verdict)}
    if evidence is None or verdict.comparison is None:
        return {"html": paragraphs(["Draw a theory, or choose one above."])}
    if view == "Waterfall":
        return {"html": figures.waterfall(verdict, chosen)}
    try:
        estimates = verdict.comparison.estimates(chosen, prob).reset_index()
    except SemlabError as error:
        return {"html": paragraphs([str(error)])}
    count = len(evidence.draws)
    guide = f"If “{chosen}” is true, from {count:,} draws, with {100 * prob:g}% HPD intervals."
    tone = "warning" if count < _FEW_DRAWS else "hint"
    return {"html": paragraphs([guide], tone), "estimates": estimates}


def _summing_up(verdict: Verdict, refining: bool) -> str:
    assert verdict.comparison is not None
    scale, *cautions = verdict.comparison.notes
    if verdict.streaming:
        cautions = ["The chains are still running, so these numbers will move."]
    elif refining:
        cautions = ["Measuring small masses in the background; these numbers will sharpen."]
    return paragraphs([verdict.comparison.interpretation], "note") + paragraphs(
        [" ".join([scale, *cautions])]
    )
