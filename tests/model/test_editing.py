from hypothesis import given
from hypothesis import strategies as st

from semlab.model import editing
from semlab.model.syntax import parse
from semlab.model.table import ParameterTable
from semlab.model.writing import rewrite

TEXT = "# two factors\nf =~ a + b + c  # first\ng =~ d +\n     e"


def edited(edit, *arguments, text=TEXT, renamed=None):
    return rewrite(text, edit(ParameterTable(parse(text)), *arguments).loadings, renamed)


def test_an_edit_keeps_comments_and_the_layout_of_other_factors():
    assert edited(editing.free_cells, [("f", "e")]) == TEXT.replace("+ c", "+ c + e")


def test_a_comment_inside_a_rewritten_factor_moves_above_it():
    assert edited(editing.fix_cell, ("f", "b"), -0.5, text="f =~ a + # why\n b") == (
        "# why\nf =~ a + -0.5*b"
    )


def test_a_new_factors_first_cell_is_its_marker():
    assert edited(editing.free_cells, [("h", "x y"), ("h", "a")]) == TEXT + "\nh =~ `x y` + a"


def test_painting_over_a_marker_leaves_it():
    assert edited(editing.free_cells, [("f", "a"), ("f", "b")]) == TEXT


def test_a_new_marker_frees_the_old_one():
    assert "f =~ c + a + b " in edited(editing.set_marker, ("f", "c"))


def test_a_cleared_marker_passes_to_an_item_of_that_factor_alone():
    text = "f =~ a + d + c\ng =~ d + e"
    assert edited(editing.clear_cells, [("f", "a")], text=text) == "f =~ c + d\ng =~ d + e"


def test_a_factor_keeps_its_place_when_renamed_and_leaves_no_line_when_emptied():
    assert edited(editing.rename_factor, "f", "h", renamed={"f": "h"}) == TEXT.replace("f =", "h =")
    assert edited(editing.clear_cells, [("f", "a")], text="f =~ a\ng =~ b") == "g =~ b"


cell = st.tuples(st.sampled_from(["f", "g", "new one"]), st.sampled_from([*"abcde", "NA", "`1"]))
edits = st.one_of(
    st.tuples(st.sampled_from([editing.free_cells, editing.clear_cells]), st.lists(cell)),
    st.tuples(st.just(editing.set_marker), cell, st.sampled_from([1, -1])),
    st.tuples(st.just(editing.set_scale), st.booleans()),
    st.tuples(st.just(editing.fix_cell), cell, st.floats(allow_nan=False, allow_infinity=False)),
)


@given(
    st.sampled_from([TEXT, "f =~ NA*a + 0*b; g =~ c\nf =~ 2*d + mine*e", ""]),
    st.booleans(),
    st.lists(edits),
)
def test_the_syntax_always_says_what_was_drawn(text, standardized, changes):
    table = ParameterTable(parse(text, standardized), standardized=standardized)
    for edit, *arguments in changes:
        drawn = edit(table, *arguments)
        text = rewrite(text, drawn.loadings, standardized=drawn.standardized)
        table = ParameterTable(parse(text, drawn.standardized), standardized=drawn.standardized)
        assert set(table.loadings) == set(drawn.loadings)
        assert table.markers == drawn.markers


def test_one_action_gives_the_minimally_restricted_model():
    table = editing.minimally_restrict(ParameterTable(parse("f =~ -1*a + b + c\ng =~ d + e")))
    written = rewrite("", table.loadings, standardized=True)
    assert written == "f =~ upper(0)*a + b + c + e\ng =~ d + e + b + c"
