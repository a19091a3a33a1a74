"""Properties that must hold for any input. Hypothesis is seeded in conftest.py."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.identification import check_identified
from semlab.model.model import read_table, table_of
from semlab.model.writing import rewrite
from semlab.theories.space import Space
from semlab.theories.weighing import read_theory

SPACE = Space.of(read_table("f =~ a + k*b + c\ng =~ d + e\ng ~ m*f\nkm := k*m"), True)


def read_model(text):
    check_identified(table_of(semlab.Model(text)))


READERS = {"model": read_model, "theory": lambda text: read_theory(text, SPACE)}
NESTS = [("(", ")"), ("abs(", ")"), ("-", ""), ("sqrt(", ")"), ("|", "|"), ("2^", ""), ("", "^2")]
NESTS += [("", "+k"), ("", "*2"), ("", "/2"), ("2*", ""), ("prior(", ")"), ("k*", ""), ("'", "'")]
NESTS += [("k>", ""), ("(k,", ")"), ("m<-", ""), ("start(", ")*"), ("`", "`"), ("", "&k>0")]
FRAMES = ["{}", "f =~ a + {}*b + c", "f =~ a + k*b + c\nz := {}", "{} > 0", "0 < {} < 1", "f =~ {}"]


@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=300)
@given(
    st.sampled_from(FRAMES),
    st.lists(st.sampled_from(NESTS), min_size=1, max_size=2),
    st.sampled_from([1, 30, 400, 3000]),
    st.sampled_from(["k", "1", "", "1e999"]),
    st.booleans(),
)
def test_deep_nesting_is_read_or_refused(reader, frame, nests, depth, core, closed):
    opening, closing = "".join(a for a, _ in nests), "".join(b for _, b in reversed(nests))
    with contextlib.suppress(semlab.SemlabError):
        READERS[reader](frame.format(opening * depth + core + closing * depth * closed))


PIECES = [*"fgabkm+*-/()`#;,|<>=&\n 10.~'\"^\\\0", "=~", "~~", ":=", "NA", "abs(", "f=~b", "1e308"]


@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=500)
@given(
    st.sampled_from([*(each.syntax for each in EXAMPLES.values()), "f=~b > abs(g~f) > km/2"]),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 3),
            st.sampled_from(PIECES) | st.text(st.characters(), max_size=2),
        ),
        max_size=4,
    ),
)
def test_a_sound_text_with_slips_is_read_or_refused(reader, text, slips):
    for place, deleted, typed in slips:
        at = int(place * len(text))
        text = text[:at] + typed + text[at + deleted :]
    with contextlib.suppress(semlab.SemlabError):
        READERS[reader](text)


names = st.sampled_from(["a", "b", "x.1", "Größe", "分数", "`my item`", "`NA`", "`1`"])
numbers = st.floats(allow_nan=False, allow_infinity=False).map(repr)
modifiers = st.sampled_from(["", "", "NA*", "k*", "start(0.5)*", "prior('normal(0, 0.1)')*"])
modifiers |= numbers.map("{}*".format)
factors = st.sampled_from(["f", "g", "`the third`"])
statements = st.one_of(
    st.builds("{} =~ {}{} + {}{}".format, factors, modifiers, names, modifiers, names | factors),
    st.builds("{} ~ {}{}".format, names | factors, modifiers, names | factors | st.just("1")),
    st.builds("{} ~~ {}{}".format, names | factors, modifiers, names | factors),
)


@settings(max_examples=300)
@given(st.lists(statements, min_size=1, max_size=4).map("\n".join), st.booleans())
def test_a_table_that_is_written_out_reads_back_the_same(text, standardized):
    try:
        table = read_table(text, standardized)
    except semlab.SemlabError:
        return
    assert rewrite(text, table.terms, standardized=standardized) == text
    again = read_table(rewrite("", table.terms, standardized=standardized), standardized)
    assert set(again.terms) == set(table.terms)
    assert again.markers == table.markers


@pytest.mark.parametrize(
    "options",
    [{}, {"residuals": "lasso"}, {"scale": "standardized"}, {"ordered": ["x2", "x5", "x8"]}],
    ids=["diagonal", "lasso", "Peeters", "ordinal"],
)
@settings(max_examples=3)
@given(st.randoms(use_true_random=True))
@pytest.mark.slow
def test_the_order_of_rows_columns_and_statements_does_not_matter(options, shuffler):
    data = semlab.example_data("holzinger_swineford")[[f"x{at}" for at in range(1, 10)]]
    data = data.mask(np.random.default_rng(0).random(data.shape) < 0.05)
    data[["x2", "x5", "x8"]] = data[["x2", "x5", "x8"]].round().clip(3, 7)
    factors = {"visual": [1, 2, 3], "textual": [4, 5, 6], "speed": [7, 8, 9]}

    def fitted(order, seed):
        lines = [
            f"{name} =~ x{marker} + " + " + ".join(f"x{at}" for at in order(others))
            for name, (marker, *others) in order(list(factors.items()))
        ]
        table = data.loc[order(list(data.index)), order(list(data.columns))]
        return semlab.fit(semlab.Model("\n".join(lines), **options), table, seed=seed)

    plain = fitted(list, 0)
    mixed = fitted(lambda things: shuffler.sample(things, len(things)), shuffler.randrange(1000))
    first = plain.summary(standardized=True)
    named = [mixed._problem.table.find(name).name for name in first.index]
    second = mixed.summary(standardized=True).loc[named].set_axis(first.index)
    errors = np.sqrt(sum(each.sd**2 / each.ess_bulk for each in (first, second)))
    assert ((first["mean"] - second["mean"]).abs() <= 4.5 * errors).all()
    assert abs(plain.ppp - mixed.ppp) < 0.1
    apart = plain.scores() - mixed.scores()  # by the rows' labels and the factors' names
    assert apart.abs().max(axis=None) < 0.15
