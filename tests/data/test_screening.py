import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.data.screening import screen

ITEMS = [f"x{at}" for at in range(1, 10)]


def with_cell(value):
    return lambda data: data.x2.astype(type(value) if value == np.inf else object).mask(
        data.index == 4, value
    )


@pytest.mark.parametrize(
    ("column", "message", "items"),
    [
        (lambda d: d.school, 'x2 holds text, such as "Pasteur" in row 1', ["x2"]),
        (lambda d: d.school.astype("category"), "x2 holds text", ["x2"]),
        (with_cell("4,5"), '"4,5" in row 5', ["x2"]),
        (with_cell(np.inf), "x2 has 1 infinite value, the first in row 5", ["x2"]),
        (lambda d: 0.1, "x2 is constant", ["x2"]),
        (lambda d: np.nan, "x2 has 0 observed values", ["x2"]),
        (lambda d: d.x2 * 1e200, "too extreme", ["x2"]),
        (lambda d: pd.to_datetime(d.id), "x2 holds datetime", ["x2"]),
        (lambda d: 7 - 2 * d.x8, "x2 and x8 are duplicates", ["x2", "x8"]),
        (lambda d: d.x8.mask(d.index > 50), "x2 and x8 are duplicates", ["x2", "x8"]),
        (lambda d: (d.x1 + d.x3).round(6), "x1, x2 and x3 are collinear", ["x1", "x2", "x3"]),
    ],
)
def test_a_bad_column_is_named(model, scores, column, message, items):
    with pytest.raises(semlab.SemlabError, match=message) as caught:
        semlab.fit(model, scores.assign(x2=column))
    assert list(caught.value.items) == items


def test_a_repeated_name_is_refused(model, scores):
    with pytest.raises(semlab.SemlabError, match="x3 appears 2 times"):
        semlab.fit(model, pd.concat([scores, scores.x3], axis=1))


@pytest.mark.parametrize("rows", [0, 1, 10])
def test_too_few_rows_are_refused(model, scores, rows):
    with pytest.raises(semlab.SemlabError, match=f"Too few rows: the data have {rows} .* least 11"):
        semlab.fit(model, scores.head(rows))


def test_few_rows_get_a_note(model, scores):
    notes = semlab.fit(model, scores.head(20), draws=10).notes
    assert any("fewer rows (20) than parameters (30)" in note for note in notes)


def test_empty_rows_are_dropped_and_counted(model, scores, fitted):
    padded = scores.reindex([-2, *scores.index, -1]).assign(id=1)
    fit = semlab.fit(model, padded, seed=1)
    assert fit.notes == [
        "Dropped 2 rows with no observed value on any of the model's items; 301 remain.",
        *fitted.notes,
    ]
    np.testing.assert_array_equal(fit.draws("x1~1"), fitted.draws("x1~1"))


@pytest.mark.parametrize("dtype", ["Float64", "string", "object", "category"])
def test_numbers_are_numbers_in_any_dtype(scores, dtype):
    scores.loc[3, "x2"] = np.nan
    recast = screen(scores.astype({"x2": dtype}), ITEMS)
    np.testing.assert_allclose(recast.scores, screen(scores, ITEMS).scores)
    assert "1 missing value, in 1 of 301 rows" in recast.notes[0]


def test_a_high_correlation_is_not_collinearity(scores):
    noise = np.random.default_rng(0).normal(0, 0.05, len(scores))
    assert screen(scores.assign(x2=scores.x1 + noise), ITEMS).correlations[0, 1] > 0.999
