import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semlab
from semlab.theories.language import forms_of, parse_theory
from semlab.theories.weighing import read_theory


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a > b", lambda a, b, c, d: a > b),
        ("visual =~ x1 >= `visual`=~x2", lambda a, b, c, d: a > b),
        ("a > b > 0", lambda a, b, c, d: (a > b) & (b > 0)),
        ("-0.1<a<.4", lambda a, b, c, d: (a > -0.1) & (a < 0.4)),
        ("a<-1e-1", lambda a, b, c, d: a < -0.1),
        ("a ≥ −b", lambda a, b, c, d: a > -b),
        (
            "2*a - b/2 + .3 <= 3c - (d - 1) * 2",
            lambda a, b, c, d: 2 * a - b / 2 < 3 * c - 2 * d + 1.7,
        ),
        ("abs(a - b) < 0.5", lambda a, b, c, d: abs(a - b) < 0.5),
        ("|a| > |b| - ||c| - 1|", lambda a, b, c, d: abs(a) > abs(b) - abs(abs(c) - 1)),
        ("(a, b) > c", lambda a, b, c, d: (a > c) & (b > c)),
        ("(a, b) > (c, d)", lambda a, b, c, d: np.minimum(a, b) > np.maximum(c, d)),
        ("a > abs(b, c)", lambda a, b, c, d: (a > abs(b)) & (a > abs(c))),
        ("a > 0 & b < 0 # why\n\nc >\n d;", lambda a, b, c, d: (a > 0) & (b < 0) & (c > d)),
        ("a > abs(speed=~x3) + visual~~visual / 2", lambda a, b, c, d: a > 0.5),
    ],
)
def test_a_theory_means_what_it_says(space, text, meaning):
    points = np.random.default_rng(0).uniform(-1, 1, (4, 2000))
    values = dict(zip(map(space.table.find, "abcd"), points, strict=True))
    holds = np.all([f.at(values.get) > 0 for f in forms_of(parse_theory(text, space))], axis=0)
    assert holds.any()
    np.testing.assert_array_equal(holds, meaning(*points))


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        ("a > 0\nb = c", 2, 3, r"abs\(b - c\) < 0.1"),
        ("a == 0", 1, 3, r"abs\(a\) < 0.1"),
        ("a > visul=~x2", 1, 5, r"Did you mean visual=~x2\?"),
        ("a > 0 & speed=~x3 > 0", 1, 19, "no free parameter: the model fixes speed=~x3 at 0"),
        ("a - a > 1", 1, 7, "no free parameter"),
        ("a + b", 1, 6, "Expected < or >"),
        ("a >", 1, 4, "Expected a parameter or a number"),
        ("a > b c", 1, 7, "Join constraints with &"),
        ("a * b > 0", 1, 3, "only by numbers"),
        ("a / 0 > 0", 1, 3, "divides by zero"),
        ("a > 1e999", 1, 3, "too large"),
        ("exp(a) > 0", 1, 1, "The one function is abs"),
        ("abs(a > 0", 1, 7, r"Expected \)"),
        ("(" * 5000 + "a", 1, 31, "nested too deeply"),
        ("a > b\nd > 0\nb > c & c > a", 3, 9, 'c > a" contradicts "a > b" and "b > c":'),
        ("a > |d| & d > |a|", 1, 11, "contradicts"),
        ("|a| > .5 & |a - .1| < .2", 1, 12, "contradicts"),
        ("visual=~x3 < 0", 1, 1, "can never hold.*anchor keeps its sign"),
        ("x1~~x1 < -1", 1, 1, "can never hold"),
        ("a > .8 & d > .8", 1, 10, "contradicts.*sum to less than 1"),
    ],
)
def test_errors_point_at_their_cause(space, text, line, column, message):
    with pytest.raises(semlab.SemlabError, match=message) as caught:
        read_theory(text, space)
    assert (caught.value.line, caught.value.column) == (line, column)


@pytest.mark.parametrize("text", ["a > .7 & d > .7", "|a| > .5 & a < .2", "0 < a < 1e-6"])
def test_narrow_theories_are_not_called_contradictions(space, text):
    assert read_theory(text, space)


@given(st.lists(st.sampled_from([*"abd<>=+-*/|(),&\n 0.1~", "abs(", "1e308"]) | st.characters()))
def test_any_text_is_read_or_raises_a_semlab_error(space, pieces):
    with contextlib.suppress(semlab.SemlabError):
        assert all(clause.forms for clause in read_theory("".join(pieces), space))
