"""The matrix: what the grid in the browser shows, and what its messages mean."""

from typing import Any, ClassVar

import numpy as np
import panel as pn
import param

from semlab.errors import SemlabError
from semlab.model import editing
from semlab.model.editing import Cell
from semlab.model.terms import LOADS, REGRESSED
from semlab.ui.draft import Draft
from semlab.ui.markup import asset
from semlab.ui.messenger import Messenger
from semlab.ui.sampling import Sampling
from semlab.ui.sheets import Sheet, near_zero
from semlab.ui.theories import pen
from semlab.ui.typed import typed_number
from semlab.wording import shortened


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
        self._estimates: dict[str, dict[Cell, list[float]]] = {}
        self._answered = 0
        self.grid = Grid(sizing_mode="stretch_both", margin=(6, 10, 0, 10), min_height=150)
        self.grid.on_message(self.receive)
        self._workspace.param.watch(
            self._show_matrix,
            ["draft", "plotted", "standardized", "on_theories", "chosen_theory", "sheet"],
        )
        self._workspace.param.watch(self._estimate, ["draft", "standardized", "on_theories"])
        sampling.param.watch(self._estimate, ["frame", "fit"])
        sampling.param.watch(self._show_estimates, ["stale", "runner"])
        self._show_matrix()

    def __panel__(self) -> Grid:
        return self.grid

    def receive(self, message: dict[str, Any]) -> None:
        with self._workspace.attempt():
            self._act(self._workspace.draft, message)
        self._answered = message["number"]
        self._show_matrix()  # also when nothing changed: the browser has painted ahead

    @property
    def _sheet(self) -> Sheet:
        return Sheet.of(self._workspace.draft, self._workspace.sheet)

    def _act(self, draft: Draft, message: dict[str, Any]) -> None:
        workspace, table, sheet = self._workspace, draft.table, self._sheet
        op, cells = sheet.op, sheet.cells(message.get("cells", []))
        factor = dict(enumerate(sheet.columns)).get(message.get("column", -1))
        match message["action"]:
            case "free" if cells:
                workspace.edit(draft.with_table(editing.free_cells(table, cells, op)))
                if self._is_free(cells[0]):
                    workspace.plot(op.join(cells[0]))
            case "clear":
                workspace.edit(draft.with_table(editing.clear_cells(table, cells, op)))
            case "shrink" if cells:
                workspace.edit(draft.with_table(near_zero(draft, cells, op)))
            case "fix" if cells:
                value = typed_number(message["text"])
                workspace.edit(draft.with_table(editing.fix_cell(table, cells[0], value, op)))
            case "marker" if cells and op == LOADS:
                marker = table.markers.get(cells[0][0])
                again = marker is not None and marker.rhs == cells[0][1]
                direction = -marker.direction if marker and again else 1
                workspace.edit(draft.with_table(editing.set_marker(table, cells[0], direction)))
            case "ordinal" if cells and op == LOADS:
                items = {item for _, item in cells if item in draft.items}
                marked = draft.ordinal - items if items <= draft.ordinal else draft.ordinal | items
                workspace.edit(draft.with_ordinal(marked))
            case action if action in pen.ACTIONS and cells:
                pen.draw(workspace, action, cells)
            case "plot" if cells:
                self._toggle_plots(cells)
            case "sheet":
                workspace.sheet = REGRESSED if message["op"] == REGRESSED else LOADS
            case "add_factor":
                workspace.sheet = LOADS
                workspace.edit(draft.with_new_factor())
            case "remove_factor" if factor in draft.factors:
                workspace.edit(draft.without_factor(str(factor)))
            case "rename_factor" if factor in draft.factors:
                workspace.edit(draft.with_factor_renamed(str(factor), message["text"]))
            case "undo":
                workspace.undo()
            case "redo":
                workspace.redo()

    def _is_free(self, cell: Cell) -> bool:
        name = self._workspace.sheet.join(cell)
        return any(each.name == name for each in self._workspace.draft.table.free)

    def _toggle_plots(self, cells: list[Cell]) -> None:
        workspace = self._workspace
        names = [workspace.sheet.join(cell) for cell in cells if self._is_free(cell)]
        if not names:
            raise SemlabError("Only a free cell has a chain to plot. This one is fixed.")
        if set(names) <= set(workspace.plotted):
            workspace.plotted = [name for name in workspace.plotted if name not in names]
        else:
            for name in reversed(names):
                workspace.plot(name)

    def _show_matrix(self, *_: object) -> None:
        workspace, draft, sheet = self._workspace, self._workspace.draft, self._sheet
        table, error = draft.table, workspace.error
        cells = {}
        for each in table.completed:
            if each.op == sheet.op and each.value != 0:
                marker = each.op == LOADS and table.markers.get(each.lhs) == each
                state = "fixed" if each.value else "anchor" if each.sign else "free"
                small = each.prior is not None and each.prior.mean == 0
                cells[each.lhs, each.rhs] = {
                    "state": "marker" if marker and each.value else "small" if small else state,
                    "sign": each.sign,
                    "faulty": error is not None and (each.lhs, each.rhs) in error.cells,
                    "value": each.value,
                    "prior": list(each.prior or ()),
                    "plotted": each.name in workspace.plotted,
                }
        flags = dict.fromkeys(set(draft.items) - set(table.items), ("unused", "Not in the model"))
        flags |= dict.fromkeys(set(draft.factors) - set(table.factors), ("unused", "No items yet"))
        if workspace.ready:
            flags |= {item: ("warning", text) for item, text in workspace.ready[0].warnings}
        if error:
            flags |= dict.fromkeys((*error.items, *error.factors), ("error", str(error)))
        flags |= dict.fromkeys(draft.unknown_items, ("error", "Not a column of these data"))
        ordinal = draft.ordinal - set(table.roles.covariates)
        hint = "Type to rename" if sheet.op == LOADS else ""
        self.grid.matrix = {
            "op": sheet.op,
            "rows": [
                [name, *flags.get(name, ("", name)), shortened(name, 18), name in ordinal]
                for name in sheet.rows
            ],
            "columns": [[name, *flags.get(name, ("", hint or name))] for name in sheet.columns],
            "cells": sheet.by_place(cells),
            "regressions": len(table.regressions),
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
        arrows = [list(self._sheet.by_place(dict.fromkeys(ends))) for ends in picture["arrows"]]
        return picture | {"marks": self._sheet.by_place(picture["marks"]), "arrows": arrows}

    def _estimate(self, *_: object) -> None:
        if (live := self._sampling.solution()) is None:
            return
        table, solution = live
        self._estimates = {LOADS: {}, REGRESSED: {}}
        for each in table.paths:
            standardized = solution.standardized(each)
            shown = standardized if self._workspace.shows_standardized else solution.raw(each)
            figures = np.nan_to_num([shown.mean(), shown.std(), standardized.mean()])
            self._estimates[each.op][each.lhs, each.rhs] = figures.tolist()
        self._show_estimates()

    def _show_estimates(self, *_: object) -> None:
        sampling = self._sampling
        waiting = sampling.runner is not None and not sampling.runner.history.has_started
        estimates = self._sheet.by_place(self._estimates.get(self._sheet.op, {}))
        self.grid.param.update(estimates=estimates, stale=sampling.stale or waiting)
