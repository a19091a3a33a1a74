"""Values that a fit takes for real, though they may not be."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from surveys import fit_notes, read, survey

import semlab
from semlab.data.dataset import Dataset
from semlab.data.examples import EXAMPLES
from semlab.data.outliers import outliers_in

AGES = np.random.default_rng(0).integers(18, 70, 1000).astype(float)


def with_zeros(data, share=0.1, seed=0):
    return data.mask(np.random.default_rng(seed).random(data.shape) < share, 0)


@pytest.mark.parametrize(("top", "n"), [(5, 80), (7, 80), (4, 300), (6, 300)])
def test_zeros_for_no_answer_get_a_caution_that_says_how_to_mend_it(top, n):
    data = with_zeros(survey(n, top=top))
    data["q2"] = np.where(data.q2, top + 1 - data.q2, 0)  # a reverse-keyed item
    assert "0 in q1, q2, q3, q4 and q5 looks like a code" in fit_notes(data)
    assert "missing={'q1': [0], 'q2': [0]" in fit_notes(data)
    assert "looks like" not in fit_notes(read(data.to_csv(index=False), missing=0))


@pytest.mark.parametrize("top", [4, 5, 6, 8, 11])
@pytest.mark.parametrize("loading", [0, 0.4, 0.8])
def test_scales_from_zero_are_left_alone(top, loading):
    for seed, (n, shift) in enumerate([(40, 0), (100, -1), (100, 0.8), (1000, 0), (1000, -1)]):
        assert Dataset("", survey(n, 8, seed, top, loading, shift) - 1).suspects == {}


def test_of_two_scales_only_the_one_from_1_is_named():
    true = (survey(300, seed=1, top=6) - 1).add_prefix("other_")
    found = Dataset("", with_zeros(survey(300)).join(true)).suspects
    assert list(found[0]) == ["q1", "q2", "q3", "q4", "q5"]


@pytest.mark.parametrize(
    ("values", "far"),
    [
        (AGES[:39], [1987]),
        (AGES, [*range(1940, 1990), *range(1950, 1981), 19870]),
        (AGES, [-44000, 430]),
        (np.random.default_rng(1).normal(1.7, 0.1, 200), [165, 180]),
        (np.random.default_rng(1).normal(170, 9, 200), [1.65]),
        (np.repeat([18, 19, 20, 21, 22, 35], [50, 30, 10, 5, 3, 1]), [2004]),
    ],
)
def test_every_wild_value_is_named(values, far):
    values = np.append(values, far)
    notes = fit_notes(survey(len(values)).assign(x=values), "f =~ q1 + q2 + q3; f ~ x")
    assert f"x has {len(far)} value" in notes
    assert all(f"{value:g}" in notes for value in far)


def test_long_tails_are_not_wild():
    rng = np.random.default_rng(2)
    for n in (30, 300, 3000):
        for values in (
            rng.lognormal(size=n),
            rng.standard_t(5, n),
            rng.poisson(0.3, n),
            rng.exponential(size=n) * (rng.random(n) < 0.3),
        ):
            assert outliers_in(values.astype(float), {}) is None
    assert [Dataset.of_example(name).outliers for name in EXAMPLES] == [{}] * len(EXAMPLES)


def test_unordered_groups_never_share_a_slope(tmp_path):
    data, syntax = survey().assign(g=[1, 2, 3, 2] * 15), "f =~ q1 + q2 + q3; f ~ g"
    for groups in (pd.Categorical(data.g), data.g.map({1: "north", 2: "south", 3: "west"})):
        with pytest.raises(semlab.SemlabError, match="get_dummies"):
            fit_notes(data.assign(g=groups), syntax)
    dummies = pd.get_dummies(data, columns=["g"], drop_first=True)
    assert fit_notes(dummies, "f =~ q1 + q2 + q3; f ~ g_2 + g_3") == ""
    assert fit_notes(data.assign(g=pd.Categorical(data.g % 2)), syntax) == ""
    labels = {"g": {1: "north", 2: "south", 3: "west"}}
    for measure, warned in [("nominal", True), ("ordinal", False)]:
        path = tmp_path / "a.sav"
        pyreadstat.write_sav(
            data, path, variable_value_labels=labels, variable_measure={"g": measure}
        )
        assert ("calls g nominal" in fit_notes(semlab.read_data(path), syntax)) == warned


@pytest.mark.parametrize(("name", "first"), [("Imputation_", 0), (".imp", 0), ("_Imputation_", 1)])
def test_stacked_imputations_are_one_sample(name, first):
    gapped = survey().mask(survey(seed=1) == 1)
    copies = [gapped, *(gapped.fillna(survey(seed=seed)) for seed in range(2, 7))]
    stacked = pd.concat([copy.assign(**{name: at}) for at, copy in enumerate(copies)][first:])
    found = read(stacked.to_csv(index=False))
    np.testing.assert_array_equal(found[list(gapped)], copies[first])
    assert "stacks 5 imputations" in found.attrs["notes"][0]
    assert "stack 5 imputations of 60 people" in fit_notes(stacked)


def test_a_column_that_only_sounds_like_imputations_costs_no_row():
    found = read(survey().assign(imp=[0, 1, 2] * 20).to_csv(index=False))
    assert (len(found), found.attrs["notes"]) == (60, [])
