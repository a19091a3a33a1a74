"""Whatever is done on the grid, its syntax gives a new visitor the very same grid."""

from hypothesis import given, settings
from hypothesis import strategies as st
from visitor import Visitor

cells = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3)).map(list), min_size=1, max_size=3)
words = st.sampled_from(["0.5", "-1", "0", "1e-3", "new name", "x1", "NA", "größe", "`", "a~b", ""])
on_cells = st.sampled_from(["free", "clear", "shrink", "marker", "fix", "ordinal"])
on_columns = st.sampled_from(["add_factor", "remove_factor", "rename_factor", "undo", "redo"])
actions = st.one_of(
    st.fixed_dictionaries({"action": on_cells, "cells": cells, "text": words}),
    st.fixed_dictionaries({"action": on_columns, "column": st.integers(0, 3), "text": words}),
    st.fixed_dictionaries({"action": st.just("sheet"), "op": st.sampled_from(["=~", "~"])}),
)


def drawn(grid):
    """By the names of row and column, since empty ones are not in the syntax."""
    rows, columns = grid.matrix["rows"], grid.matrix["columns"]
    places = {key: list(map(int, key.split(","))) for key in grid.matrix["cells"]}
    return {
        (rows[row][0], columns[column][0]): grid.matrix["cells"][key] | {"plotted": 0, "faulty": 0}
        for key, (row, column) in places.items()
    }


def test_grid_to_syntax_to_grid():
    drawer, typist = Visitor(), Visitor()
    grids = [each.bench.model_pane.matrix.grid for each in (drawer, typist)]
    start = drawer.workspace.draft
    drawer.sampling.refit = typist.sampling.refit = False

    @settings(max_examples=60)
    @given(st.lists(actions, min_size=1, max_size=8))
    def check(messages):
        for each in (drawer, typist):
            each.workspace.edit(start)
            each.workspace.forget()
        for message in messages:
            grids[0].message = message | {"number": 1}
        typist.workspace.edit(start.with_text(drawer.workspace.draft.text))
        assert typist.workspace.draft.mistyped is None
        for op in ("=~", "~"):
            for grid in grids:
                grid.message = {"action": "sheet", "op": op, "number": 1}
            assert drawn(grids[0]) == drawn(grids[1])
            assert len(drawn(grids[0])) == sum(
                term.op == op and term.value != 0 for term in drawer.workspace.draft.table.terms
            )
        drawer.workspace.sheet = "=~"

    try:
        check()
    finally:
        drawer.sampling.close()
        typist.sampling.close()
