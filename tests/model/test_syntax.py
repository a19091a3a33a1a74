import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import semlab
from semlab.model.syntax import parse


def cells(text):
    return [(each.factor, each.item, each.value) for each in parse(text)]


@pytest.mark.parametrize(
    "text",
    [
        "f =~ a + b + c",
        "f=~a+b+c",
        "\ufeff  # a comment\r\n f = ~ a + b + c  ! another\r\n",
        "f =~ a +  # the marker\n\n  b\n  + c",
        "f =~\n a + b + c;",
        "f =~ a; f =~ b\nf =~ c",
        "`f` =~ 1*a + NA*b + `c`",
    ],
)
def test_layout_and_comments_do_not_matter(text):
    assert cells(text) == [("f", "a", 1), ("f", "b", None), ("f", "c", None)]


def test_loadings_can_be_fixed_and_freed():
    values = [value for *_, value in cells("f =~ NA*a + .5*b + 0*c + -1e-1*d + (-2)*e")]
    assert values == [None, 0.5, 0, -0.1, -2]


def test_names_may_have_dots_accents_and_in_backticks_anything():
    assert [item for _, item, _ in cells("f =~ q.1 + größe + `2 + #`")] == ["q.1", "größe", "2 + #"]


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        ("f =~ a + b\ng =~ c d", 2, 8, r"Expected \+ after c"),
        ("f =~ a + b +", 1, 13, "Expected an item's name, but the line ends"),
        ("f =~ a + b +\ng =~ c + d", 1, 12, "a new factor begins"),
        ("f =~ a + b\n c", 2, 3, "end the line with"),
        ("f = a + b", 1, 3, "Expected =~ after f"),
        ("f =~ a + 0.5 b", 1, 14, r"Expected \* after 0.5"),
        ("f =~ a + 1e999*b", 1, 10, "too large"),
        ("f =~ a + (1*b", 1, 12, "Close the bracket"),
        ("f =~ a + b + a", 1, 14, "a is listed twice"),
        ("f =~ a + b\ng =~ f + c", 2, 6, "f is a factor"),
        ("f =~ a + l*b + l*c", 1, 18, "label l is already in use"),
        ("f =~ a + lower(0.2)*b", 1, 10, "Only lower"),
        ("f =~ a + upper(0)*2*b", 1, 21, "cannot also have a bound"),
        ("f =~ a + 1*NA*b", 1, 15, "two modifiers"),
        ("f =~ a + l*b\nl > 0", 2, 3, "as a theory"),
        ("f =~ a + start(1)*b", 1, 10, r"start\(...\)"),
        ("f =~ a + b\na ~~ b", 2, 3, "~~ .* not supported"),
        ("f ~ a", 1, 3, "regressions"),
    ],
)
def test_errors_give_the_line_and_column(text, line, column, message):
    with pytest.raises(semlab.SemlabError, match=message) as caught:
        semlab.Model(text)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert str(caught.value).startswith(f"Line {line}, column {column}: ")


@pytest.mark.parametrize(("typed", "meant"), [("X5", "x5"), ("x55", "x5"), ("agyr", "ageyr")])
def test_an_unknown_name_gets_its_place_and_the_nearest_valid_name(scores, typed, meant):
    model = semlab.Model(f"f =~ x1 + x2 + x3\ng =~ x4 + {typed} + x6")
    expected = rf"Line 2, column 11: .* called {typed}\. Did you mean {meant}\?"
    with pytest.raises(semlab.SemlabError, match=expected) as caught:
        semlab.fit(model, scores)
    assert caught.value.items == (typed,)


@given(st.lists(st.sampled_from([*"fab+*-()`#;\n 1.~", "=~", "NA"]) | st.characters()))
def test_any_text_parses_or_raises_a_semlab_error(pieces):
    with contextlib.suppress(semlab.SemlabError):
        assert all(each.factor and each.item for each in parse("".join(pieces)))
