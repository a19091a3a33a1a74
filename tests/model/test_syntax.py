import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import semlab
from semlab.model.syntax import parse


def cells(text):
    return [(each.lhs, each.rhs, each.value) for each in parse(text).terms]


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
        "# Pupils' scores\nHS.model <- ' f =~ a + b + # one's own\n c '\n# done",
        'm = "f =~ a + b + c";',
        "'f =~ a + b + c'",
        "f =~ a + b + start(2)*c + mine*c",
    ],
)
def test_layout_and_comments_do_not_matter(text):
    assert cells(text) == [("f", "a", 1), ("f", "b", None), ("f", "c", None)]


def test_loadings_can_be_fixed_and_freed():
    values = [value for *_, value in cells("f =~ NA*a + .5*b + 0*c + -1e-1*d + (-2)*e")]
    assert values == [None, 0.5, 0, -0.1, -2]


def test_names_may_have_dots_accents_and_in_backticks_anything():
    assert [item for _, item, _ in cells("f =~ q.1 + größe + `2 + #` + चिंता + 不安")] == [
        "q.1",
        "größe",
        "2 + #",
        "चिंता",
        "不安",
    ]


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        ("f =~ a + b\ng =~ c d", 2, 8, r"Expected \+ after c"),
        ("f =~ a + b +", 1, 13, "Expected an item's name, but the line ends"),
        ("f =~ a + b +\ng =~ c + d", 1, 12, "a new statement begins"),
        ("f =~ a + b\n c", 2, 3, "end the line with"),
        ("f = a + b", 1, 3, "Expected =~, ~ or ~~ after f"),
        ("f =~ a + 0.5 b", 1, 14, r"Expected \* after 0.5"),
        ("f =~ a + 1e999*b", 1, 10, "too large"),
        ("f =~ a + (1*b", 1, 12, "Close the bracket"),
        ("f =~ a + b + a", 1, 14, "a is listed twice"),
        ("f =~ a + b\nb ~ f", 2, 5, "b~f repeats f=~b"),
        ("f =~ f + b", 1, 6, "cannot predict or measure itself"),
        ("f =~ a + c*b + c", 1, 12, "label c is also a variable"),
        ("a ~ b\nb ~ c\nc ~ a", 3, 5, "a → c → b → a form a feedback loop"),
        ("f =~ a + b\nf ~ b", 2, 5, "feedback loop"),
        ("y ~ l*x\ny ~~ l*y", 2, 8, "one is a variance and the other a path"),
        ("y ~ l*1*x + l*2*z", 1, 17, "different values"),
        ("y ~ a*x\nd := a*q", 2, 1, "q, which is neither a label"),
        ("y ~ a*x\na := a*2", 2, 1, "name a is in use"),
        ("y ~ a*x\nd := sin(a)", 2, 6, r"sin\(...\) is not supported"),
        ("y ~ a*x\nd := a b", 2, 8, "end of the definition"),
        ("y ~~ -1*y", 1, 9, "cannot be negative"),
        ("f =~ a\na ~~ b", 2, 6, "a has no residual variance"),
        ('y ~ prior("beta(1,1)")*x', 1, 11, "beta.* is not supported"),
        ('y ~ prior("normal(0,0)")*x', 1, 11, "sd above 0"),
        ('y ~~ prior("normal(0,1)")*x', 1, 27, "on loadings and regressions"),
        ('y ~ equal("y~q")*x', 1, 18, "no parameter called y~q"),
        ("m <- 'f =~ a + b\n", 1, 6, "never closed"),
        ("m <- 'f =~ a + b'\nfit <- cfa(m, ordered='a')", 2, 1, "R code after the model"),
        ("m <- '\n  f =~ a b'", 2, 10, r"Expected \+ after a"),
        ("f =~ a + lower(0.2)*b", 1, 10, "Only lower"),
        ("f =~ a + upper(0)*2*b", 1, 21, "cannot also have a bound"),
        ("f =~ a + 1*NA*b", 1, 15, "two modifiers"),
        ("f =~ a + l*b\nl > 0", 2, 3, "as a theory"),
        ("f =~ a + c(p, q)*b", 1, 10, r"c\(...\) \(several groups\)"),
        ('efa("x")*f =~ a + b', 1, 1, r"efa\(...\)"),
        ("f =~ a + 0.5?b", 1, 13, r"operator \?"),
        ("y ~ a*x + b*z\na == b", 2, 3, "== .* same label"),
        ("f <~ a + b", 1, 3, "<~"),
        ("a | t1 + t2", 1, 3, "thresholds"),
        ("a ~*~ a", 1, 3, "scaling factors"),
        ("level: 1\nf =~ a + b", 1, 6, "levels"),
        ("y ~ a + a:b", 1, 10, "interactions"),
        ("f =~ 0", 1, 6, "phantom"),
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


PIECES = [*"fab+*-()`#;\n 10.~'\"^", "=~", "~~", "NA", ":=", "<-", "prior(", "equal(", "f=~a+b\n"]


@given(st.lists(st.sampled_from(PIECES) | st.characters()))
def test_any_text_parses_or_raises_a_semlab_error(pieces):
    with contextlib.suppress(semlab.SemlabError):
        assert all(each.lhs for each in parse(semlab.Model("".join(pieces)).syntax).terms)
