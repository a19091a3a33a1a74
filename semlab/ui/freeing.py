"""Freeing residual covariances, by a click or as the lasso suggests."""

from dataclasses import replace

from semlab.errors import SemlabError
from semlab.model import editing
from semlab.model.editing import Cell
from semlab.model.identification import check_identified
from semlab.model.table import ParameterTable
from semlab.model.terms import COVARIES, Term
from semlab.ui.workspace import Workspace
from semlab.wording import listing


def toggle_pair(workspace: Workspace, pair: Cell) -> None:
    """Free a pair, or set it back to zero. Under the lasso, free it in the lasso's place."""
    draft = replace(workspace.draft, residuals="diagonal")
    table, term = draft.table, Term(pair[0], COVARIES, pair[1])
    present = [each for each in table.completed if each.place == term.place and each.value != 0]
    if workspace.draft.table.lasso or not present:
        table, done = editing.free_cells(table, [pair], COVARIES), "Freed"
    elif any(each.place == term.place for each in table.terms):
        table, done = editing.clear_cells(table, [pair], COVARIES), "Removed"
    else:
        raise SemlabError(
            f"{term.name} is free by default. To fix it, write {pair[0]} ~~ 0*{pair[1]}."
        )
    switched = ", and switched the lasso off" * workspace.draft.table.lasso
    workspace.edit(draft.with_table(table))
    workspace.notice = f"{done} {term.name}{switched}."


def free_flagged(workspace: Workspace, pairs: list[Cell]) -> None:
    """Swap the lasso for these pairs, given strongest first: all that the model can identify."""
    draft = replace(workspace.draft, residuals="diagonal")
    table, left = editing.free_cells(draft.table, pairs, COVARIES), []
    if not _is_identified(table):
        table = draft.table
        for pair in pairs:
            wider = editing.free_cells(table, [pair], COVARIES)
            if _is_identified(wider):
                table = wider
            else:
                left.append(pair)
    workspace.edit(draft.with_table(table))
    names = [COVARIES.join(pair) for pair in pairs if pair not in left]
    notice = f"Switched the lasso off, and freed {listing(names) or 'no pair'}."
    if left:
        notice += f" With {listing(map(COVARIES.join, left))} the model would not be identified."
    workspace.notice = f"{notice} The data chose these pairs, so confirm them in new data."


def _is_identified(table: ParameterTable) -> bool:
    try:
        check_identified(table)
    except SemlabError:
        return False
    return True
