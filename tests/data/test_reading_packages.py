"""Excel, SPSS and Stata."""

import datetime
import io
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

import semlab
from semlab import limits
from semlab.data.dataset import Dataset
from semlab.data.suspects import written

TABLE = pd.DataFrame({"größe": [1.234, 2.0, 3.5, 4.0], "q": [1.0, np.nan, 3.0, np.nan]})


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for corner, rows in cells.items():
                row, column = xlsxwriter.utility.xl_cell_to_rowcol(corner)
                for down, values in enumerate(rows):
                    sheet.write_row(row + down, column, values)
    return path


def test_a_workbook_with_a_title_page_a_title_and_numbers_as_text(tmp_path):
    rows = [["größe", "q"], [1.234, "1"], [2, "#N/A"], ["3,5", 3], [4, None]]
    path = workbook(
        tmp_path / "a.xlsx", About={"A1": [["Our study"]]}, Data={"A1": [["Wave 1"]], "B3": rows}
    )
    data = semlab.read_data(path)
    pd.testing.assert_frame_equal(data, TABLE)
    assert "Read the sheet Data, not About" in data.attrs["notes"][0]
    pd.testing.assert_frame_equal(semlab.read_data(path, sheet=2), TABLE)
    with pytest.raises(semlab.SemlabError, match="Did you mean Data"):
        semlab.read_data(path, sheet="data")


def test_a_workbook_that_would_fill_the_memory_is_refused(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", Data={"A1": [["a", "b"], [1, 2]], "XFD900000": [[1]]})
    with pytest.raises(semlab.SemlabError, match="more than 25,000,000 cells"):
        semlab.read_data(path)
    path = workbook(tmp_path / "b.xlsx", Data={"A1": [["a", "b"], [1, 2]]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding", bytes(3 * 10**6))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 2 * 10**6)
    with pytest.raises(semlab.SemlabError, match="unpacks to 3 MB"):
        semlab.read_data(path)


@pytest.mark.parametrize("compress", [False, True])
def test_spss_gives_codes_with_labels_and_gaps_for_user_missing(tmp_path, compress):
    stored = TABLE.assign(
        q=[1, 9, 3, -98],
        r=[np.nan, 9, 1, 2],
        day=datetime.date(2026, 1, 2),
        town=["a", "", "b", "c"],
    )
    pyreadstat.write_sav(
        stored,
        tmp_path / "a.sav",
        column_labels={"q": "I worry"},
        variable_value_labels={"q": {1: "never", 3: "often"}},
        missing_ranges={"q": [9, {"lo": -99, "hi": -90}], "r": [9]},
        compress=compress,
    )
    data = semlab.read_data(tmp_path / "a.sav")
    pd.testing.assert_frame_equal(data[["größe", "q"]], TABLE)
    assert (data.day[0], data.town.count()) == ("2026-01-02", 3)
    assert data.attrs["labels"] == {"q": "I worry"}
    assert data.attrs["value_labels"] == {"q": {1: "never", 3: "often"}}
    assert data.attrs["notes"][0].startswith("3 values that the SPSS file declares missing, in q")
    np.testing.assert_array_equal(data.r, [np.nan, np.nan, 1, 2])


def test_stata_gives_gaps_for_tagged_missing(tmp_path):
    pyreadstat.write_dta(
        TABLE.assign(q=[1, "a", 3, np.nan]),
        tmp_path / "a.dta",
        variable_value_labels={"q": {1: "never", "a": "refused"}},
        missing_user_values={"q": ["a"]},
    )
    data = semlab.read_data(tmp_path / "a.dta")
    pd.testing.assert_frame_equal(data, TABLE)
    assert data.attrs["value_labels"] == {"q": {1: "never"}}
    TABLE.set_axis(["a", "q"], axis=1).to_stata(tmp_path / "old", version=114, write_index=False)
    np.testing.assert_array_equal(semlab.read_data(tmp_path / "old"), TABLE)


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta, None])
def test_a_file_that_is_cut_short_is_called_damaged(tmp_path, write):
    path, table = tmp_path / "a.xlsx", pd.concat([TABLE] * 50)
    write(table, path) if write else table.to_excel(path)
    with pytest.raises(semlab.SemlabError, match="damaged"):
        semlab.read_data(io.BytesIO(path.read_bytes()[:-300]))


def test_a_portable_file(tmp_path):
    pyreadstat.write_por(TABLE.set_axis(["A", "Q"], axis=1), tmp_path / "a.por")
    data = semlab.read_data(tmp_path / "a.por")
    np.testing.assert_allclose(data, TABLE)
    assert (list(data.columns), data.attrs["notes"]) == (["A", "Q"], [])


def test_an_active_weight_is_noted(tmp_path):
    pyreadstat.write_sav(TABLE.assign(text="x" * 300, w=2.0), tmp_path / "a.sav")
    content = bytearray((tmp_path / "a.sav").read_bytes())
    assert semlab.read_data(io.BytesIO(content)).attrs["notes"] == []
    content[76:80] = content[68:72]  # the weight's place becomes that of the last variable
    assert "weights these cases by w," in semlab.read_data(io.BytesIO(content)).attrs["notes"][0]


def test_a_code_is_matched_at_the_columns_own_precision(tmp_path):
    stored = pd.DataFrame({"a": np.float32([1.5, 99.9, 2.1, 3.3]), "b": [99.9, 99.90001, 1, 2]})
    stored.to_stata(tmp_path / "a.dta", write_index=False)
    data = semlab.read_data(tmp_path / "a.dta", missing=[99.9])
    assert data.isna().sum().tolist() == [1, 1]
    assert list(
        map(written, Dataset("", semlab.read_data(tmp_path / "a.dta")[["a"]]).suspects)
    ) == ["99.9"]


@pytest.mark.parametrize(
    ("write", "form", "values", "texts"),
    [
        (pyreadstat.write_dta, "%td", [20000, 99999999], ["2014-10-04", None]),
        (pyreadstat.write_sav, "DATE11", [13e9, 99999999, 1e12], ["1994-09-26", None, None]),
        (pyreadstat.write_sav, "DATETIME20", [13e9], ["1994-09-26 23:06:40"]),
        (pyreadstat.write_sav, "TIME8", [90000, 61.5], ["25:00:00", "00:01:01.500000"]),
    ],
)
def test_dates_and_times(tmp_path, write, form, values, texts):
    write(pd.DataFrame({"d": np.array(values, float)}), tmp_path / "a", variable_format={"d": form})
    data = semlab.read_data(tmp_path / "a")
    assert [None if pd.isna(text) else text for text in data.d] == texts
    assert ("that no date can have" in str(data.attrs["notes"])) == (None in texts)


def test_an_encoding_that_the_library_knows_by_another_name(tmp_path):
    pyreadstat.write_sav(
        TABLE[["q"]].assign(t="gr__e"), tmp_path / "a", column_labels={"q": "M_de"}
    )
    content = (tmp_path / "a").read_bytes().replace(b"M_de", "Müde".encode("mac_roman"))
    content = content.replace(b"gr__e", "größe".encode("mac_roman"))
    data = semlab.read_data(io.BytesIO(content), encoding="mac_roman")
    assert (data.attrs["labels"]["q"], data.t[0]) == ("Müde", "größe")


def test_merged_cells_among_the_data_are_noted_but_not_those_of_a_title(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("B2:D2", "Our study")
        for at, row in enumerate([["class", "a", "b"], [1, 2, 3], [None, 4, 1], [2, 5, 2]]):
            sheet.write_row(2 + at, 1, row)
        sheet.merge_range("B4:B5", 1)
    notes = semlab.read_data(tmp_path / "a.xlsx").attrs["notes"]
    assert "from line 2" in notes[0] and "1 block of merged cells, such as that at B4" in notes[1]


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_formulas_that_were_never_computed(tmp_path, engine):
    table = pd.DataFrame({"a": [1, 4, 2, 5, 3], "r": [f"=6-C{row}" for row in range(3, 8)]})
    table.to_excel(tmp_path / "a.xlsx", index=False, engine=engine, startrow=1, startcol=2)
    data = semlab.read_data(tmp_path / "a.xlsx")
    assert data.r.isna().all() and "5 cells with a formula, such as D3" in data.attrs["notes"][0]
    with pytest.raises(semlab.SemlabError, match="formulas have no saved values"):
        semlab.fit(semlab.Model("a ~ r"), data)


def test_computed_formulas_are_values(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b"])
        for row, value in enumerate([0, 0, 3], start=1):
            sheet.write_number(row, 0, value)
            sheet.write_formula(row, 1, f"=A{row + 1}", None, value)
    data = semlab.read_data(tmp_path / "a.xlsx")
    assert (list(data.b), data.attrs["notes"]) == ([0, 0, 3], [])
