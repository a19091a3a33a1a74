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
    with pytest.raises(semlab.SemlabError, match="more than 50,000,000 cells"):
        semlab.read_data(path)
    path = workbook(tmp_path / "b.xlsx", Data={"A1": [["a", "b"], [1, 2]]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding", bytes(3 * 10**6))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * 10**6)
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
