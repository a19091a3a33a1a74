import contextlib
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.identification import Unidentified, check_identified
from semlab.model.model import table_of
from semlab.model.problem import pose


@pytest.mark.parametrize(
    "syntax",
    [
        "f =~ x1 + x2 + x3",
        "f =~ x1 + 1*x2",
        "f =~ NA*x1 + x2 + x3\nf ~~ 1*f",
        "f =~ NA*x1 + a*x2 + x3\ng =~ x4 + a*x5 + x6",
        "f =~ x1 + x2 + x3\ng =~ x4",
        "x3 ~ x1 + x2",
        "f =~ NA*x1 + 1e-9*x2 + x3",
        "f =~ x1 + 1e5*x2 + x3 + 0*x4",
        "f =~ x1 + x2\ng =~ x4 + x5",
        "f =~ x1 + x2 + x3 + x5 + x6\ng =~ x4 + x2 + x3 + x5 + x6",
    ],
)
def test_identified_models_pass(scores, syntax):
    assert pose(semlab.Model(syntax), scores).table.free


@pytest.mark.parametrize("residuals", ["diagonal", "lasso"])
@pytest.mark.parametrize(
    ("syntax", "reason", "factors"),
    [
        ("# nothing", "no factors", ()),
        ("f =~ NA*x1 + x2 + x3", "f has no marker", ("f",)),
        ("f =~ 0*x1 + x2 + x3 + x4", "f has no marker", ("f",)),
        ("f =~ x1 + x2 + x3\ng =~ 0*x4", "no item loads on g", ("g",)),
        ("f =~ x1 + x2 + x3\ng =~ x4\nx4 ~~ x4", "g has only one item, x4", ("g",)),
        ("f =~ x1 + x2 + x3 + x4\nf ~ 1", r"x1 \+ x2 \+ x3 \+ x4 ~ 0\*1; f ~ 1", ("f",)),
        ("f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6\ng ~ f\ng ~~ f", "Fix a covariance", ("g",)),
        ("f =~ x1 + x2\ng =~ x4 + x5 + x6\nf ~~ 0*g", "f has only two items", ("f",)),
        ("f =~ x1 + x2 + x3\ng =~ x4 + x5 + x6\nh =~ f + g", "h has only two items", ("h",)),
        ("f =~ x1 + x2", "only two items", ("f",)),
        ("f =~ x1 + x2 + x3 + x4 + x5 + x6\ng =~ x4 + x5 + x6", "every item of g", ("f",)),
        ("f =~ x1 + x2 + x3\ng =~ x4 + x2 + x3", "asks for 11 .* only 10", ("f", "g")),
    ],
)
def test_failures_are_explained(scores, syntax, reason, factors, residuals):
    model = semlab.Model(syntax, residuals=residuals)
    with pytest.raises(semlab.SemlabError, match=reason) as caught:
        semlab.start(model, scores)
    assert caught.value.factors == factors


def test_pairs_never_seen_together_count_against_identification(scores):
    scores.loc[:150, "x2"] = np.nan
    scores.loc[151:, "x3"] = np.nan
    with pytest.raises(semlab.SemlabError, match="never observed in the same row"):
        pose(semlab.Model("f =~ x1 + x2 + x3"), scores)
    enough = pose(semlab.Model("f =~ x1 + x2 + x3 + x9"), scores)
    assert "never observed together: x2 with x3" in enough.data.notes[-1]


@pytest.mark.parametrize(
    ("more", "loose"),
    [
        ("", None),
        ("x1 ~~ x399; x5 ~~ x77", None),
        ("g =~ x7 + x300; g ~~ 0*f", "g"),
        ("g =~ x7 + x300 + x301; g ~~ 0*f", None),
    ],
)
def test_a_model_of_400_items_is_checked_in_little_memory(more, loose):
    table = table_of(semlab.Model(f"f =~ {' + '.join(f'x{at}' for at in range(400))}; {more}"))
    tracemalloc.start()
    try:
        with (
            pytest.raises(Unidentified, match="g has only two")
            if loose
            else contextlib.nullcontext()
        ):
            check_identified(table)
        assert tracemalloc.get_traced_memory()[1] < 300e6
    finally:
        tracemalloc.stop()


def test_a_model_beyond_the_limits_is_refused_before_any_work():
    data = pd.DataFrame(np.eye(500, 401)).add_prefix("x")
    many = "\n".join(f"f{at} =~ x{3 * at} + x{3 * at + 1} + x{3 * at + 2}" for at in range(90))
    with pytest.raises(semlab.SemlabError, match="4,815 free parameters"):
        pose(semlab.Model(many), data)
    with pytest.raises(semlab.SemlabError, match="lasso has 401 items"):
        pose(semlab.Model(f"f =~ {' + '.join(data)}", residuals="lasso"), data)
    wide = pd.DataFrame(np.eye(3, 700)).add_prefix("x")
    written = semlab.Model(f"f =~ {' + '.join(wide)}")  # as an earlier release's project may hold
    with pytest.raises(semlab.SemlabError, match="fits at most 600"):
        pose(written, wide)


def test_a_weak_marker_is_noted_with_a_better_one(scores):
    fit = semlab.fit(semlab.Model("f =~ x7 + x4 + x5 + x6"), scores, draws=10)
    note = next(note for note in fit.notes if note.startswith("x7 is a weak marker for f"))
    assert "x5 (about 0.86) would be a better marker" in note


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_draw_no_warning(name):
    example = EXAMPLES[name]
    model = semlab.Model(example.syntax, scale=example.scale, ordered=example.ordered)
    assert pose(model, semlab.example_data(example.file)).warnings == []


def test_an_item_without_a_factor_is_noted(scores):
    [(item, sentence)] = pose(semlab.Model("f =~ x1 + x2 + x3 + 0*x7"), scores).warnings
    assert item == "x7"
    assert "loads on no factor" in sentence
