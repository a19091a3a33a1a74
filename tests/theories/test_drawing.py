import numpy as np
import pytest

import semlab
from semlab.theories import drawing
from semlab.theories.language import forms_of, parse_theory
from semlab.theories.plane import Plane, move_threshold, rectangle

SQUARE = rectangle((-1, 1), (-1, 1))


def marks(text, space):
    found = drawing.drawing_of(parse_theory(text, space), space)
    return {cell.name: each for cell, each in found.marks.items()}


@pytest.mark.parametrize("mark", drawing.CELL_MARKS)
def test_a_mark_is_read_back_from_its_text_and_toggles_off(space, mark):
    cell, before = space.table.find("a"), "# mine\nx1~~x1 < 1"
    text = drawing.toggle_mark(before, mark, [cell], space)
    assert marks(text, space) == {"visual=~x1": [mark]}
    assert drawing.toggle_mark(text, mark, [cell], space) == before


def test_text_written_in_other_ways_gives_the_same_marks(space):
    assert marks("|d| < a & 0 > b & c > .3", space) == {
        "visual=~x1": ["dominant"],
        "visual=~x2": ["negative"],
        "visual=~x7": ["other"],
    }


def test_a_new_dominant_cell_replaces_its_rival(space):
    text = drawing.toggle_mark("a > |d| & b > 0", "dominant", [space.table.find("d")], space)
    assert text == "b > 0\nspeed=~x1 > abs(visual=~x1)"


def test_an_anchors_row_has_nothing_to_dominate(space):
    with pytest.raises(semlab.SemlabError, match="only free cell in its row"):
        drawing.toggle_mark("", "dominant", [space.table.find("visual=~x3")], space)


def test_an_arrow_replaces_its_reverse_and_erasing_removes_it(space):
    a, b = map(space.table.find, "ab")
    text = drawing.toggle_arrow("c > 0 & b > a", a, b, space)
    assert text == "c > 0\nvisual=~x1 > visual=~x2"
    assert drawing.drawing_of(parse_theory(text, space), space).arrows == [(a, b)]
    assert drawing.erase(text, [b], space) == "c > 0"


def area(polygon):
    x, y = polygon.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [("a > |d|", 1), ("|a| > .5", 2), ("|a| + |d| < 1 & a > 0", 1), ("||a| - .5| < .1", 0.8)],
)
def test_regions_have_their_true_area(space, text, expected):
    plane = Plane(*map(space.table.find, "ad"))
    polygons = plane.region(forms_of(parse_theory(text, space)), SQUARE)
    assert sum(map(area, polygons)) == pytest.approx(expected)


def test_moving_a_boundary_rewrites_its_number(space):
    plane, text = Plane(*map(space.table.find, "ad")), "b > .2 & -.1 < d < 0.1 # near"
    low, _ = plane.constraints(parse_theory(text, space))
    [segment] = plane.boundary(low.form, SQUARE)
    assert segment[:, 1] == pytest.approx([-0.1, -0.1])
    assert move_threshold(text, low, plane, np.array([0.5, -0.252])) == text.replace("-.1", "-0.25")
