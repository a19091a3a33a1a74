"""Drawing the chosen theory on the matrix."""

from typing import Any

from semlab.errors import SemlabError
from semlab.model.editing import Cell
from semlab.theories import drawing
from semlab.theories.language import parse_theory
from semlab.ui.theories import shelf
from semlab.ui.workspace import Workspace

ACTIONS = (*drawing.CELL_MARKS, "greater", "erase")


def draw(workspace: Workspace, action: str, cells: list[Cell]) -> None:
    """Apply a tool to these cells, starting a first theory if there is none."""
    space, text = workspace.draft.space, workspace.theory.text if workspace.theory else ""
    by_cell = {(each.lhs, each.rhs): each for each in space.free if each.op == workspace.sheet}
    chosen = [by_cell[cell] for cell in cells if cell in by_cell]
    if len(cells) > 1 and action.startswith("dominant"):  # a stroke may cross an anchor's row
        chosen = [each for each in chosen if drawing.row_mates(each, space)] or chosen
    if len(chosen) < (2 if action == "greater" else 1):
        raise SemlabError("A theory can speak only of free cells. Free this one with Paint.")
    if action == "greater":
        text = drawing.toggle_arrow(text, chosen[0], chosen[1], space)
    elif action == "erase":
        text = drawing.erase(text, chosen, space)
    else:
        text = drawing.toggle_mark(text, action, chosen, space)
    if action != "erase":
        last = chosen[-1]
        pair = chosen if action == "greater" else [last, *drawing.row_mates(last, space)[:1]]
        workspace.plane = tuple(each.name for each in sorted(pair, key=lambda each: each.column))
    workspace.write_theory(text)


def picture(workspace: Workspace) -> dict[str, Any] | None:
    """The chosen theory's marks by cell and its arrows, while the Theories tab is in front."""
    if not workspace.on_theories:
        return None
    space, theory = workspace.draft.space, workspace.theory
    op = workspace.sheet
    try:
        found = drawing.drawing_of(parse_theory(theory.text if theory else "", space), space)
    except SemlabError:
        found = drawing.Drawing({}, [])
    return {
        "colour": shelf.colour(workspace.theory_place),
        "marks": {
            (each.lhs, each.rhs): marks for each, marks in found.marks.items() if each.op == op
        },
        "arrows": [
            [(each.lhs, each.rhs) for each in arrow]
            for arrow in found.arrows
            if {each.op for each in arrow} == {op}
        ],
    }
