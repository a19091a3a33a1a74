"""Rows of means, sums and counts are no people; and no person is taken for such a row."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from surveys import fit_notes, read, survey

import semlab

IDS = {
    "numbered": lambda n: list(range(1, n + 1)),
    "coded": lambda n: [f"P{at:03}" for at in range(n)],
    "none": None,
}


def line(label, figures, ids, digits=None):
    figures = figures if digits is None else np.round(figures, digits)
    return ",".join([label] * (ids != "none") + [f"{each:.10g}" for each in figures])


def lines_of(data, ids):
    table = data if ids == "none" else data.assign(id=IDS[ids](len(data)))[["id", *data]]
    return table.to_csv(index=False).splitlines()


def check(lines, data, **options):
    found = read("\n".join(lines) + "\n", **options)
    np.testing.assert_array_equal(found[list(data)], data)
    assert found.attrs["notes"] and all(note.startswith("Skipped") for note in found.attrs["notes"])


BLOCKS = {
    "means": [("Mittelwert", "mean", None)],
    "rounded means": [("平均", "mean", 1)],
    "unlabelled sums": [("", "sum", None)],
    "unlabelled means and sds": [("", "mean", 2), ("", "std", 2)],
    "counts": [("Anzahl", "count", None)],
    "extremes first": [("Kleinster", "min", None), ("Größter", "max", None), ("Ø", "mean", 2)],
    "everything": [
        (label, label, 3)
        for label in ["count", "median", "mean", "std", "var", "skew", "sem", "max"]
    ],
}


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("top", [5, None])
@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("place", ["below", "under the names"])
def test_figures_are_told_by_their_arithmetic(block, top, ids, place):
    data = survey(top=top)
    names, *people = lines_of(data, ids)
    figures = [line(label, data.agg(what), ids, digits) for label, what, digits in BLOCKS[block]]
    check([names, *people, *figures] if place == "below" else [names, *figures, *people], data)


def test_figures_above_the_names_and_on_both_sides():
    data = survey()
    names, *people = lines_of(data, "numbered")
    means, sums = line("Moyenne", data.mean(), "numbered", 2), line("", data.sum(), "numbered")
    check([means, sums, names, *people], data)
    check([names, means, *people, sums], data)


def test_each_groups_means_and_then_those_of_all():
    data = survey(90)
    names, *people = lines_of(data, "coded")
    lines = [names]
    for start in (0, 30, 60):
        group = slice(start, start + 30)
        lines += [*people[group], line("Klasse", data[group].mean(), "coded", 2)]
    check([*lines, line("Alle", data.mean(), "coded", 2)], data)


def test_means_with_decimal_commas_under_some_columns_of_a_wide_file_with_gaps():
    data = survey(items=120).mask(np.random.default_rng(0).random((60, 120)) < 0.1)
    means = data.iloc[:, 70:76].mean().round(3).to_frame().T
    text = pd.concat([data, means]).to_csv(sep=";", decimal=",", index=False, float_format="%g")
    check(text.splitlines(), data)


def test_means_that_leave_out_a_missing_code():
    data = survey().astype(float)
    data.iloc[::7, 1] = np.nan
    text = "\n".join([*lines_of(data.fillna(-99), "none"), line("", data.mean(), "none", 2)])
    np.testing.assert_array_equal(read(text, missing=-99), data)


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("as_shares", [False, True])
def test_a_frequency_table_below(ids, as_shares):
    data = survey()
    counts = data.apply(lambda column: column.value_counts(normalize=as_shares)).sort_index()
    table = [
        line(str(at), row * (100 if as_shares else 1), ids, 1) for at, row in counts.iterrows()
    ]
    check([*lines_of(data, ids), "", *table], data)
    check([*lines_of(data, ids), line("M", data.mean(), ids, 2), *table], data)


def test_a_frequency_table_of_one_column_with_its_heading_and_total():
    data = survey()
    table = [f"{answer},{count},,," for answer, count in sorted(data.q3.value_counts().items())]
    check([*lines_of(data, "none"), "Antwort,Anzahl,,,", *table, ",60,,,"], data)


def test_in_a_workbook_and_an_spss_file(tmp_path):
    data = survey().astype(float)
    whole = pd.concat([data, data.agg(["mean", "std"])])
    whole.to_excel(tmp_path / "a.xlsx", index=False)
    pyreadstat.write_sav(whole, tmp_path / "a.sav")
    for name in ("a.xlsx", "a.sav"):
        found = semlab.read_data(tmp_path / name)
        np.testing.assert_array_equal(found, data)
        assert found.attrs["notes"][0].startswith("Skipped 2")


def test_a_dataframe_keeps_its_rows_and_the_fit_warns():
    data = survey()
    assert fit_notes(data) == ""
    assert "Row 61 may hold means" in fit_notes(pd.concat([data, data.agg(["mean"])]))


@pytest.mark.parametrize("name", ["Max", "Min", "M", "Mean Joe", "P061"])
@pytest.mark.parametrize("answers", ["3,3,3,3,3", "2,4,1,5,3"])
def test_a_last_person_stays_whatever_their_name(name, answers):
    people = [
        f"{chr(97 + at % 26)}{chr(97 + at // 26)},{row}"
        for at, row in enumerate(lines_of(survey(seed=3, shift=0.6), "none")[1:])
    ]
    found = read("\n".join(["who,q1,q2,q3,q4,q5", *people, f"{name},{answers}"]))
    assert (len(found), found.attrs["notes"]) == (61, [])


def test_where_it_is_not_sure_the_row_stays_with_a_warning():
    data = survey()
    filled_in = line("61", data.mean(), "numbered", 2)
    outdated = line("", data[:40].mean(), "none", 2)
    all_middle = line("pilot", data.median(), "numbered")
    for ids, last in [("numbered", filled_in), ("none", outdated), ("numbered", all_middle)]:
        found = read("\n".join([*lines_of(data, ids), last]))
        assert len(found) == 61 and found.attrs["notes"][0].startswith("Line 62 may hold means")


@pytest.mark.parametrize("top", [2, 5, None])
def test_people_whose_gaps_were_filled_with_means_all_stay(top):
    rng = np.random.default_rng(2)
    for seed in range(30):
        data = survey(rng.choice([40, 200]), rng.choice([1, 2, 6, 25]), seed, top)
        data = data.mask(rng.random(data.shape) < 0.2)
        assert len(read(data.fillna(data.mean().round(2)).to_csv(index=False))) == len(data)


@pytest.mark.parametrize("top", [2, 5, 11, None])
def test_clean_surveys_keep_every_row_and_get_no_note(top):
    rng = np.random.default_rng(1)
    for seed in range(60):
        data = survey(rng.choice([6, 12, 30, 200]), rng.choice([2, 3, 6]), seed, top)
        data.iloc[-1] = data.mean().round() if seed % 2 and top else data.iloc[-1]
        found = read("\n".join(lines_of(data, list(IDS)[seed % 3])))
        assert (len(found), found.attrs["notes"]) == (len(data), [])
