import numpy as np
import pytest

import semlab
from semlab.data.dataset import Dataset
from semlab.data.examples import EXAMPLES
from semlab.data.likert import suggested_codes
from semlab.data.suspects import suspicious_codes

RNG = np.random.default_rng(1)
RATINGS, NORMAL = np.tile(np.arange(1.0, 6), 40), RNG.normal(size=200)
AGES, CHANGES = RNG.integers(18, 90, 200), RNG.normal(0, 3000, 200).round()


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        *((RATINGS, codes) for codes in ([99], [-99], [9], [8, 9], [-1], [55], [-999, 98, 99])),
        (NORMAL, [-99]),
        (NORMAL, [-999, 999]),
        (AGES, [999]),
        (AGES[AGES < 80], [99] * 25),
        (np.repeat(range(1, 8), [200, 50, 20, 9, 4, 3, 2]), [9] * 15),
        (AGES, [-9] * 3),
        (CHANGES, [-999] * 12),
        (abs(CHANGES), [-99]),
        (RATINGS > 3, [9]),
        (RATINGS, [-99] * 400),
    ],
)
def test_codes_are_found(values, codes):
    assert set(suspicious_codes(np.append(values, codes), {})) == set(codes)


@pytest.mark.parametrize(
    "values",
    [
        np.append(AGES, 99),
        np.append(RATINGS + 17, [45, 52]),
        RATINGS - 2,
        RATINGS - 3,
        RATINGS + 4,
        2 * RATINGS - 1,
        np.sign(NORMAL),
        np.arange(100.0),
        RNG.poisson(2, 500),
    ],
)
def test_ordinary_values_are_not(values):
    assert suspicious_codes(values.astype(float), {}) == {}


def test_a_value_label_can_give_a_code_away():
    assert suspicious_codes(np.append(RATINGS, 6), {5: "Agree", 6: "Don't know"}) == {6: 1}


def test_the_examples_have_none():
    assert [Dataset.of_example(name).suspects for name in EXAMPLES] == [{}] * len(EXAMPLES)


def test_a_fit_that_uses_a_code_says_so_and_one_that_does_not_is_silent(scores):
    scores.loc[[1, 2], "x1"] = -99
    short = {"draws": 5, "warmup": 0}
    used = semlab.fit(semlab.Model("f =~ x1 + x2 + x3"), scores, **short).notes
    assert any(note.startswith("-99 in x1 looks like a code") for note in used)
    assert "-99" not in str(semlab.fit(semlab.Model("f =~ x4 + x2 + x3"), scores, **short).notes)


@pytest.mark.parametrize(
    "codes",
    [
        {"Strongly Disagree": 1, "disagree": 2, "Neither agree nor disagree": 3, "Agree": 4},
        {"Never": 1, "Sometimes": 2, "Often": 3, "Prefer not to say": None},
        {"0 - Not at all": 0, "1": 1, "4 - Hugely": 4},
    ],
)
def test_common_scales_are_put_in_order(codes):
    assert list(suggested_codes(sorted(codes)).items()) == list(codes.items())
    assert suggested_codes([*codes, "Leiden"]) is None
