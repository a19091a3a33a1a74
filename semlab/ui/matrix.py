"""The loading matrix: what the grid in the browser shows, and what its messages mean."""

from typing import Any, ClassVar

import numpy as np
import panel as pn
import param

from semlab.errors import SemlabError
from semlab.model import editing
from semlab.model.editing import Cell
from semlab.model.table import Kind
from semlab.results.standardizing import Solution
from semlab.ui.draft import Draft
from semlab.ui.markup import asset
from semlab.ui.messenger import Messenger
from semlab.ui.sampling import Sampling
from semlab.ui.theories import pen
from semlab.ui.typed import typed_number
from semlab.wording import shortened

_LIVE_DRAWS = 200


class Grid(Messenger):
    """Cells are addressed as [row, column], so that a rename cannot overtake a click."""

    matrix = param.Dict({})
    estimates = param.Dict({}, doc='By "row,column": mean, sd and standardized mean.')
    stale = param.Boolean(False)

    _esm = asset("arrow.js") + asset("grid.js")
    _stylesheets: ClassVar = [asset("grid.css")]


class MatrixView(pn.viewable.Viewer):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__()
        self._sampling, self._workspace = sampling, sampling.workspace
        self._estimates: dict[Cell, list[float]] = {}
        self._answered = 0
        self.grid = Grid(sizing_mode="stretch_both", margin=(6, 10, 0, 10), min_height=150)
        self.grid.on_message(self.receive)
        self._workspace.param.watch(
            self._show_matrix, ["draft", "plotted", "standardized", "on_theories", "chosen_theory"]
        )
        self._workspace.param.watch(self._estimate, ["draft", "standardized", "on_theories"])
        sampling.param.watch(self._estimate, ["frame", "fit"])
        sampling.param.watch(self._show_estimates, ["stale", "runner"])
        self._show_matrix()

    def __panel__(self) -> Grid:
        return self.grid

    def receive(self, message: dict[str, Any]) -> None:
        with pn.io.hold():
            with self._workspace.attempt():
                self._act(self._workspace.draft, message)
            self._answered = message["number"]
            self._show_matrix()  # also when nothing changed: the browser has painted ahead

    def _act(self, draft: Draft, message: dict[str, Any]) -> None:
        workspace, table = self._workspace, draft.table
        cells = [
            (draft.factors[column], draft.items[row])
            for row, column in message.get("cells", [])
            if row < len(draft.items) and column < len(draft.factors)
        ]
        factor = dict(enumerate(draft.factors)).get(message.get("column", -1))
        match message["action"]:
            case "free" if cells:
                workspace.edit(draft.with_table(editing.free_cells(table, cells)))
                if self._is_free(cells[0]):
                    workspace.plot("=~".join(cells[0]))
            case "clear":
                workspace.edit(draft.with_table(editing.clear_cells(table, cells)))
            case "fix" if cells:
                value = typed_number(message["text"])
                workspace.edit(draft.with_table(editing.fix_cell(table, cells[0], value)))
            case "marker" if cells:
                marker = table.markers.get(cells[0][0])
                again = marker is not None and marker.item == cells[0][1]
                direction = -marker.direction if marker and again else 1
                workspace.edit(draft.with_table(editing.set_marker(table, cells[0], direction)))
            case action if action in pen.ACTIONS and cells:
                pen.draw(workspace, action, cells)
            case "plot" if cells:
                self._toggle_plots(cells)
            case "add_factor":
                workspace.edit(draft.with_new_factor())
            case "remove_factor" if factor:
                workspace.edit(draft.without_factor(factor))
            case "rename_factor" if factor:
                workspace.edit(draft.with_factor_renamed(factor, message["text"]))
            case "undo":
                workspace.undo()
            case "redo":
                workspace.redo()

    def _is_free(self, cell: Cell) -> bool:
        return any((each.lhs, each.rhs) == cell for each in self._workspace.draft.table.free)

    def _toggle_plots(self, cells: list[Cell]) -> None:
        workspace = self._workspace
        names = ["=~".join(cell) for cell in cells if self._is_free(cell)]
        if not names:
            raise SemlabError("Only a free loading has a chain to plot. This one is fixed.")
        if set(names) <= set(workspace.plotted):
            workspace.plotted = [name for name in workspace.plotted if name not in names]
        else:
            for name in reversed(names):
                workspace.plot(name)

    def _show_matrix(self, *_: object) -> None:
        workspace, draft = self._workspace, self._workspace.draft
        table, error = draft.table, workspace.error
        cells = {}
        for each in table.loadings:
            if each.value != 0:
                fixed = "marker" if table.markers.get(each.factor) == each else "fixed"
                cells[each.factor, each.item] = {
                    "state": "anchor" if each.sign else "free" if each.value is None else fixed,
                    "sign": each.sign,
                    "faulty": error is not None and (each.factor, each.item) in error.cells,
                    "value": each.value,
                    "plotted": f"{each.factor}=~{each.item}" in workspace.plotted,
                }
        flags = dict.fromkeys(set(draft.items) - set(table.items), ("unused", "Not in the model"))
        flags |= dict.fromkeys(set(draft.factors) - set(table.factors), ("unused", "No items yet"))
        if workspace.ready:
            flags |= {item: ("warning", text) for item, text in workspace.ready[0].warnings}
        if error:
            flags |= dict.fromkeys((*error.items, *error.factors), ("error", str(error)))
        flags |= dict.fromkeys(draft.unknown_items, ("error", "Not a column of these data"))
        self.grid.matrix = {
            "items": [
                [name, *flags.get(name, ("", name)), shortened(name, 18)] for name in draft.items
            ],
            "factors": [[name, *flags.get(name, ("", "Type to rename"))] for name in draft.factors],
            "cells": self._by_place(cells),
            "standardized": workspace.shows_standardized,
            "anchors": table.standardized,
            "theory": self._theory(),
            "undo": workspace.can_undo,
            "redo": workspace.can_redo,
            "answered": self._answered,
        }
        self._show_estimates()

    def _theory(self) -> dict[str, Any] | None:
        picture = pen.picture(self._workspace)
        if picture is None:
            return None
        arrows = [list(self._by_place(dict.fromkeys(ends))) for ends in picture["arrows"]]
        return picture | {"marks": self._by_place(picture["marks"]), "arrows": arrows}

    def _estimate(self, *_: object) -> None:
        runner, fit = self._sampling.runner, self._sampling.fit
        if runner is None or not runner.history.has_started:
            return
        table = runner.problem.table
        if fit is None:
            solution = Solution(table, runner.history.recent(range(len(table.free)), _LIVE_DRAWS))
        else:
            solution = fit._solution
        self._estimates = {}
        for each in table.parameters:
            if each.kind == Kind.LOADING:
                standardized = solution.standardized(each)
                shown = standardized if self._workspace.shows_standardized else solution.raw(each)
                figures = shown.mean(), shown.std(), standardized.mean()
                self._estimates[each.lhs, each.rhs] = [float(np.nan_to_num(f)) for f in figures]
        self._show_estimates()

    def _show_estimates(self, *_: object) -> None:
        sampling = self._sampling
        waiting = sampling.runner is not None and not sampling.runner.history.has_started
        estimates = self._by_place(self._estimates)
        self.grid.param.update(estimates=estimates, stale=sampling.stale or waiting)

    def _by_place(self, by_cell: dict[Cell, Any]) -> dict[str, Any]:
        draft = self._workspace.draft
        return {
            f"{draft.items.index(item)},{draft.factors.index(factor)}": value
            for (factor, item), value in by_cell.items()
            if item in draft.items and factor in draft.factors
        }
