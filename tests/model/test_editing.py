from hypothesis import given
from hypothesis import strategies as st

from semlab.model import editing
from semlab.model.model import read_table
from semlab.model.writing import rewrite

TEXT = "# two factors\nf =~ a + b + c  # first\ng =~ d +\n     e"


PASTED = """m <- "
  f + g =~ a + prior(\\"normal(0, 2)\\")*b + start(1)*c
  f + g ~ x + 0*1  # both
  a ~~ k*c
"  # the end"""


def edited(edit, *arguments, text=TEXT, renamed=None):
    return rewrite(text, edit(read_table(text), *arguments).terms, renamed)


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


def test_edits_stay_inside_the_quotes_of_a_pasted_model():
    text = edited(editing.shrink_cells, {("y", "f"): 0.1}, "~", text=PASTED)
    assert text == PASTED.replace("k*c\n", "k*c\ny ~ prior('normal(0, 0.1)')*f\n")


def test_a_factor_is_renamed_and_removed_in_every_statement():
    text = 'f =~ a + b\ng =~ c + equal("f=~b")*d\ng ~ f + x\nf ~~ 2*f'
    assert edited(editing.rename_factor, "f", "h", text=text, renamed={"f": "h"}) == text.replace(
        "f", "h"
    )
    assert (
        edited(editing.clear_cells, [("g", "c"), ("g", "d")], text=text) == "f =~ a + b\nf ~~ 2*f"
    )


cell = st.tuples(st.sampled_from(["f", "g", "new one"]), st.sampled_from([*"abcde", "NA", "`1"]))
edits = st.one_of(
    st.tuples(st.sampled_from([editing.free_cells, editing.clear_cells]), st.lists(cell)),
    st.tuples(st.just(editing.set_marker), cell, st.sampled_from([1, -1])),
    st.tuples(
        st.sampled_from([editing.free_cells, editing.clear_cells]),
        st.lists(st.tuples(st.sampled_from("ay"), st.sampled_from("xz"))),
        st.sampled_from(["~", "~~"]),
    ).filter(lambda edit: edit[2] == "~" or edit[0] is editing.clear_cells),
    st.tuples(st.just(editing.set_scale), st.booleans()),
    st.tuples(st.just(editing.fix_cell), cell, st.floats(allow_nan=False, allow_infinity=False)),
)


@given(
    st.sampled_from([TEXT, "f =~ NA*a + 0*b; g =~ c\nf =~ 2*d + mine*e", "", PASTED]),
    st.booleans(),
    st.lists(edits),
)
def test_the_syntax_always_says_what_was_drawn(text, standardized, changes):
    table = read_table(text, standardized)
    for edit, *arguments in changes:
        drawn = edit(table, *arguments)
        text = rewrite(text, drawn.terms, standardized=drawn.standardized)
        table = read_table(text, drawn.standardized)
        assert set(table.terms) == set(drawn.terms)
        assert table.markers == drawn.markers


def test_one_action_gives_the_minimally_restricted_model():
    table = editing.minimally_restrict(read_table("f =~ -1*a + b + c\ng =~ d + e"))
    written = rewrite("", table.terms, standardized=True)
    assert written == "f =~ upper(0)*a + b + c + e\ng =~ d + e + b + c"
