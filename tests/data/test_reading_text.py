import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from surveys import read

import semlab
from semlab import limits

CLEAN = "größe,b,c\n1.5,2,0.35\n-2.25,,0.5\n3,4,1200.5\n4,5,0.75\n5.5,1,2\n"
TABLE = pd.read_csv(io.StringIO(CLEAN))
LINES = CLEAN.splitlines()
SPACED = CLEAN.replace(",,", ",NA,").replace(",", "  ")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def lines(*parts):
    return "\n".join(parts) + "\n"


FORMS = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ö", "o\u0308"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "decimal commas and thousands": EUROPEAN.replace("1200", "1.200"),
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": SPACED.replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "quoted thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "spaces": SPACED,
    "no leading zero": CLEAN.replace(",0.", ",."),
    "typographic minus": CLEAN.replace("-", "−"),
    "accountant's minus": CLEAN.replace("-2.25", "(2.25)"),
    "title rows": "My study, wave 2\n\nExported on 2026-01-01,,\n" + CLEAN,
    "a title of three words": "Our first study\n" + SPACED,
    "blank rows": lines("", *LINES[:3], "", ",,", *LINES[3:], "", "  "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the names": lines(LINES[0], *(f"{x}," for x in LINES[1:])),
    "padded names": lines(" größe , b,c ", *LINES[1:]),
    "write.csv": lines(f'"",{LINES[0]}', *(f'"{at}",{x}' for at, x in enumerate(LINES[1:], 1))),
    "write.table": lines(
        '"größe" "b" "c"', *(f'"{at}" {x}' for at, x in enumerate(SPACED.splitlines()[1:], 1))
    ),
    "a total and a footnote": CLEAN + "Total,12,1204.1\nSource: our own survey\n",
    "repeated names row": lines(*LINES[:3], LINES[0], *LINES[3:]),
    **{
        f"missing as {word}": CLEAN.replace(",,", f",{word},")
        for word in ["NA", ".", "?", "#N/A", "#NULL!", "*", " "]
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_table(form):
    pd.testing.assert_frame_equal(read(FORMS[form]), TABLE)


def test_what_is_skipped_or_guessed_is_said():
    assert read(CLEAN).attrs["notes"] == []
    assert "from line 1 (“My study" in read(FORMS["title rows"]).attrs["notes"][0]
    assert "2 lines below the table" in read(FORMS["a total and a footnote"]).attrs["notes"][0]
    assert "cp1252" in read(FORMS["Windows code page"]).attrs["notes"][0]


@pytest.mark.parametrize(
    ("names", "page"),
    [("тревога,усталость,настроение", "cp1251"), ("nieśmiałość,złość,zmęczenie", "cp1250")],
)
def test_other_code_pages(names, page):
    content = lines(names, *LINES[1:]).encode(page)
    assert ",".join(read(content, encoding=page).columns) == names
    np.testing.assert_array_equal(read(content), TABLE)
    assert "option encoding" in read(content).attrs["notes"][0]


def test_repeated_and_missing_names():
    data = read("a,a,,a.1,a\n1,2,3,4,5\n2,3,4,5,7\n")
    assert list(data.columns) == ["a", "a.2", "V3", "a.1", "a.3"]
    assert "a.2 and a.3" in data.attrs["notes"][0]


def test_row_names_that_say_something_become_the_index():
    data = read('"",a,b\nann,1,2\nbob,2,5\ncy,3,1\n')
    assert list(data.index) == ["ann", "bob", "cy"]
    assert list(data.columns) == ["a", "b"]


def test_no_header():
    body = lines(*SPACED.splitlines()[1:])
    assert list(read(body).columns) == ["V1", "V2", "V3"]
    pd.testing.assert_frame_equal(read(body, names=["größe", "b", "c"]), TABLE)
    assert list(read(body, names="id x1-x2").columns) == ["id", "x1", "x2"]
    wrapped = re.sub(r"  (\S+)\n", r"\n\1\n", body)  # as Mplus allows
    pd.testing.assert_frame_equal(read(wrapped, names="größe b c"), TABLE)
    assert len(read("NA,NA,1\n" + lines(*LINES[1:]))) == 6


@pytest.mark.parametrize("header_rows", [2, 3])
@pytest.mark.parametrize("answers", [["1", "2", "3"], ["Agree", "Disagree", "Agree"]])
def test_qualtrics(header_rows, answers):
    headings = [
        "StartDate,ResponseId,Q1,Q2",
        'Start Date,Response ID,"I worry, often.\nReally.",Pick any',
        '"{""ImportId"":""startDate""}","{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}",x',
    ]
    rows = [f'2026-01-0{at + 1} 10:00,R_{at},{a},"1,{at + 2}"' for at, a in enumerate(answers)]
    data = read(lines(*headings[:header_rows], *rows))
    assert list(map(str, data.Q1)) == answers
    assert data.Q2[0] == "1,2"  # a list of choices, and no number
    assert data.attrs["labels"]["Q1"] == "I worry, often. Really."


PEOPLE = [f"P{at},{1 + at % 5},{1 + at % 3},{1 + at % 4}" for at in range(24)]


@pytest.mark.parametrize("names", ["id,2018,2019,2020", "ID,0,6,12", ",0,1,2"])
def test_numbers_for_names_are_asked_about(names):
    with pytest.raises(semlab.SemlabError, match="header=1"):
        read(lines(names, *PEOPLE))
    assert len(read(lines(*PEOPLE[1:]))) == 23


def test_an_unnamed_last_column_does_not_shift_the_names():
    data = read(lines("id,a,b,c", *(f"{x}," for x in PEOPLE[1:]), PEOPLE[0] + ",late"))
    assert (data.id[0], list(data.columns)) == ("P1", ["id", "a", "b", "c", "V5"])


@pytest.mark.parametrize("foot", [["M,2.92,2,2.5", "SD,1.4,.8,1.1"], ["", ",70,48,60", ",1,1,1"]])
def test_summaries_below_the_table_are_no_people(foot):
    data = read(lines("id,a,b,c", *PEOPLE, *foot))
    assert len(data) == 24 and "Skipped 2 lines" in data.attrs["notes"][0]


def test_a_first_person_who_skipped_everything_is_no_label_row():
    assert len(read(lines("id,a,b,c", "Q,no,no,no", *PEOPLE), missing="no")) == 25


def test_missing_codes_everywhere_or_by_column():
    content = "a,b,c\n1,-99,refused\n-99,2,3\n4,99,5\n"
    data = read(content, missing=[-99, "refused"])
    assert data.isna().sum().tolist() == [1, 1, 1]
    assert data.c.sum() == 8
    assert data.attrs["notes"] == ["Treated -99 and refused as missing: 3 values, in a, b and c."]
    assert read(content, missing={"b": 99}).isna().sum().tolist() == [0, 1, 0]


def test_answers_in_words():
    content = "q1,q2,town\nAgree,disagree,Ede\nNeutral,Agree ,Urk\nDisagree,Don't know,Ede\n"
    order = ["Disagree", "Neutral", "Agree"]
    data = read(content, answers=order, missing="Don't know")
    np.testing.assert_array_equal(data[["q1", "q2"]], [[3, 1], [2, 3], [1, np.nan]])
    assert data.attrs["value_labels"]["q2"] == {1: "Disagree", 2: "Neutral", 3: "Agree"}
    assert list(data.town) == ["Ede", "Urk", "Ede"]
    with pytest.raises(semlab.SemlabError, match='q2 also holds "Don\'t know"'):
        read(content, answers=order)
    with pytest.raises(semlab.SemlabError, match=re.escape(f"answers={order}")):
        semlab.fit(semlab.Model("q1 ~ q2"), pd.concat([read(content)] * 3))


def test_two_scales_that_share_words_are_ordered_by_column():
    content = "a,b,c\nnever,rarely,never\noften,daily,often\nrarely,never,rarely\n"
    first, second = ["never", "rarely", "often"], ["never", "rarely", "weekly", "daily"]
    with pytest.raises(semlab.SemlabError, match="each its own order"):
        read(content, answers=first)
    data = read(content, answers={"a": first, "b": second, "c": first})
    np.testing.assert_array_equal(data, [[1, 2, 1], [3, 4, 3], [2, 1, 2]])
    assert data.attrs["value_labels"]["b"][4] == "daily"


def test_a_code_that_matches_nothing_is_noted():
    notes = read("a,b\n1,-99\n2,NA\n3,4\n", missing=[-99, -98, "NA"]).attrs["notes"]
    assert notes[1].startswith("The option missing lists -98, which no cell holds")
    assert "9 in a" in read("a,b\n1,9\n2,3\n", missing={"a": 9, "b": 9}).attrs["notes"][1]


def test_a_row_with_no_value_is_noted_unless_it_only_pads_the_file():
    assert "in line 3" in read(lines(*LINES[:2], ",,", *LINES[2:])).attrs["notes"][0]
    assert read(CLEAN + ",,\n" * 3).attrs["notes"] == []


@pytest.mark.parametrize(
    ("upper", "lower", "names"),
    [
        ("id,Worry,,", ",a,b,c", "id,a,b,c"),
        ("id,Sex?,Worry,", ",Response,a,b", "id,Sex?,a,b"),
        ("id,,Worry,", ",x,a,b", "id,x,a,b"),
    ],
)
def test_merged_headings_give_one_name_to_each_column(upper, lower, names):
    data = read(lines(upper, lower, *PEOPLE))
    assert (",".join(data.columns), len(data)) == (names, 24)


def test_names_that_recur_under_several_headings_take_those_in():
    data = read(lines("id,T1,,T2,", ",a,b,a,b", *(f"{x},{at % 2}" for at, x in enumerate(PEOPLE))))
    assert list(data.columns) == ["id", "T1 a", "T1 b", "T2 a", "T2 b"]


@pytest.mark.parametrize("units", [",-,-,-", ",kg,,", ",[cm],-,%"])
def test_a_row_of_units(units):
    data = read(lines("id,a,b,c", units, *PEOPLE))
    assert len(data) == 24 and data.a.dtype.kind == "i"


@pytest.mark.parametrize("third", [[], ['"{""ImportId"":""a""}",x,y,z']])
def test_qualtrics_in_another_language_with_one_answer(third):
    headings = ["StartDate,ResponseId,Q1,Q2", "Début,Identifiant,Je doute,Je dors", *third]
    data = read(lines(*headings, "2026-01-01 10:00,R_1,2,4"))
    assert (len(data), data.Q2[0], data.attrs["labels"]["Q1"]) == (1, 4, "Je doute")


def test_a_very_long_cell_is_text_like_any_other():
    data = read(lines("a,b", f'1,"{"word " * 28_000}."', "2,short"))
    assert len(data.b[0]) == 140_001


@pytest.mark.parametrize("content", ["a\tb\n1.234\t2\n2\t3\n", "a\tb\n1.200\t2\n999\t3\n"])
def test_decimals_beside_a_small_whole_number_or_a_code_are_not_asked_about(content):
    assert read(content).a[0] < 2 and read(content).attrs["notes"] == []


def test_exactly_as_many_rows_as_the_limit_are_read(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 1000)
    rows = [f"{at % 7},{at % 5}" for at in range(1001)]
    assert len(read(lines("A title", "a,b", *rows[1:]))) == 1000
    with pytest.raises(semlab.SemlabError, match="more than 1,000 rows"):
        read(lines("a,b", *rows))


def test_a_stray_word_is_named_when_its_column_is_used():
    data = read(EUROPEAN.replace(";0,75", ";oops"))
    with pytest.raises(semlab.SemlabError, match='"oops" in row 4'):
        semlab.fit(semlab.Model("c ~ b"), data)


def test_long_identifiers_keep_their_digits():
    assert read("id,a\n12345678901234567891,1\n12345678901234567892,2\n,3\n").id[1].endswith("892")


@pytest.mark.parametrize(
    ("content", "message", "option", "first"),
    [
        ("a\tb\n1,234\t2\n5\t3\n", "decimal comma", {"decimal": ","}, 1.234),
        ("a\tb\n1,234\t2\n5\t3\n", "option decimal", {"decimal": "."}, 1234),
        ("a;b\n1.234;2\n5;3\n", "decimal point", {"decimal": ","}, 1234),
        ("a;b\n1.100;1,3\n2.107;3\n", "option decimal", {"decimal": "."}, 1.1),
        ("a\tb\n1.200\t2\n950\t3\n", "between thousands", {"decimal": ","}, 1200),
        ("a;b\n1,234;2\n950;3\n", "between thousands", {"decimal": "."}, 1234),
        ("2019,2020,2021\n5,3,4\n2,2,1\n", "header=1", {"header": 1}, 5),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(content, message, option, first):
    with pytest.raises(semlab.SemlabError, match=message):
        read(content)
    assert read(content, **option).iloc[0, 0] == first


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no data"),
        ("a,b\n", {}, "names but no data"),
        (CLEAN.replace("3,4,", "3,"), {}, "Line 4 has 2 values, but most lines have 3"),
        (CLEAN.replace("3,4,", '3,"4,'), {}, "Line 4 opens a quotation mark"),
        (bytes(range(256)) * 9, {}, "not a table"),
        ('a,b\n1,"x\n2,y\n3,z\n', {}, "Line 2 opens a quotation mark"),
        ("<html><table><tr><td>1,2", {}, "not a table"),
        (CLEAN, {"names": "a b"}, "3 columns, but the option names lists 2"),
        (CLEAN, {"missing": {"bb": 1}}, "Did you mean b"),
        (CLEAN, {"sheet": 2}, "no use for sheet"),
        (CLEAN, {"encoding": "klingon"}, "no encoding called"),
        (CLEAN, {"encoding": "ascii"}, "Line 1 is not ascii"),
        (CLEAN, {"answers": ["a", "b"]}, "No column holds"),
        ("x," * limits.COLUMNS + "x\n", {}, "more than 20,000 columns"),
        ("1,2\n" * (limits.ROWS + 2000), {}, "more than 1,000,000 rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_cause(content, options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        read(content, **options)


def test_paths(tmp_path):
    (tmp_path / "study.csv").write_text(CLEAN, encoding="utf-8")
    pd.testing.assert_frame_equal(semlab.read_data(tmp_path / "study.csv"), TABLE)
    with pytest.raises(semlab.SemlabError, match=r"Did you mean study\.csv"):
        semlab.read_data(tmp_path / "stuby.csv")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 10**6)
    with pytest.raises(semlab.SemlabError, match="has 251 MB"):
        semlab.read_data(tmp_path / "huge.csv")


PIECES = [*'\n\n\n,,;\t "-—.*', "1", "0", "2", ".5", "1,5", "a", "b", "NA", "SD", "Mean", "1. "]


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from([{}, {}, {"n": 50}, {"header": 2}, {"names": "a b c"}, {"skip": 1}]),
)
def test_any_text_gives_a_table_or_a_semlab_error(text, options):
    try:
        assert read(text, **options).columns.is_unique
    except semlab.SemlabError as error:
        assert str(error).endswith(".")
