"""Tables as CSV and as Excel workbooks, in which text is never taken for a formula."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from semlab.errors import SemlabError
from semlab.wording import listing

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠](?![\d.]+$)")
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_575, 16_384
_EXCEL_CHARACTERS = 32_767  # in a cell, where an emoji counts as two
_EXCEL_WHOLE = 10**15  # from which it loses digits
_WHOLE_COLUMNS = ("ess_bulk",)


def as_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that begins like a formula gets an apostrophe."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in _rows(table)
    )
    return text.getvalue().encode("utf-8-sig", "replace")


def as_workbook(tables: Mapping[str, pd.DataFrame], rounded: bool = True) -> bytes:
    """If `rounded`, numbers show three decimals, and keep them all."""
    result = io.BytesIO()
    with xlsxwriter.Workbook(result, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        decimals, whole = (book.add_format({"num_format": form}) for form in ("0.000", "0"))
        for title, table in zip(tables, map(_continued, tables.values()), strict=True):
            if len(table) > _EXCEL_ROWS or len(table.columns) > _EXCEL_COLUMNS:
                raise SemlabError(
                    f"Excel holds only {_EXCEL_ROWS:,} rows and {_EXCEL_COLUMNS:,} columns. Save "
                    "this as CSV."
                )
            sheet, widths = book.add_worksheet(title), [9] * len(table.columns)
            forms = [whole if name in _WHOLE_COLUMNS else decimals for name in table.columns]
            for down, row in enumerate(_rows(table)):
                for across, cell in enumerate(map(_with_every_digit, row)):
                    if isinstance(cell, str):
                        long = len(cell) > 90 or "\n" in cell
                        _write_text(
                            sheet, down, across, cell, wrapped if long else None if down else bold
                        )
                        widths[across] = max(widths[across], min(len(cell), 90))
                    elif isinstance(cell, float) and rounded and 0.001 <= abs(cell) < 1e9:
                        sheet.write_number(down, across, cell, forms[across])
                    elif cell is not None:
                        sheet.write(down, across, cell)
            for across, width in enumerate(widths):
                sheet.set_column(across, across, width + 2)
            sheet.freeze_panes(1, 1)
    return result.getvalue()


def workbook_cautions(tables: Mapping[str, pd.DataFrame]) -> tuple[str, ...]:
    names = [str(name) for t in tables.values() for name, column in t.items() if _is_long(column)]
    caution = (
        f"A cell in Excel holds only {_EXCEL_CHARACTERS:,} characters, so longer texts in "
        f"{listing(names)} go on in further columns. A CSV file keeps them in one."
    )
    return (caution,) if names else ()


def _pieces(cell: Any) -> list[Any]:
    if not isinstance(cell, str) or 2 * len(cell) <= _EXCEL_CHARACTERS:
        return [cell]
    size = _EXCEL_CHARACTERS // (2 if max(cell) > "\uffff" else 1)
    return [cell[start : start + size] for start in range(0, len(cell), size)]


def _is_long(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and any(len(_pieces(cell)) > 1 for cell in column)


def _continued(table: pd.DataFrame) -> pd.DataFrame:
    """With text that is too long for a cell going on in the columns after its own."""
    if not any(_is_long(column) for _, column in table.items()):
        return table
    parts = []
    for name, column in table.reset_index(drop=True).items():
        part = column.to_frame()
        if _is_long(column):
            part = pd.DataFrame(dict(enumerate(itertools.zip_longest(*map(_pieces, column)))))
        more = (f"{name} (part {number})" for number in range(2, part.shape[1] + 1))
        parts.append(part.set_axis([name, *more], axis=1))
    return pd.concat(parts, axis=1)


def _with_every_digit(cell: Any) -> Any:
    """A long whole number, such as an identifier, becomes text."""
    is_long = isinstance(cell, int | float) and abs(cell) >= _EXCEL_WHOLE
    return str(int(cell)) if is_long and (isinstance(cell, int) or abs(cell) < 1e20) else cell


def _write_text(sheet: Any, row: int, column: int, text: str, form: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would pass it on as XML
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text, form)


def _rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    yield list(map(str, table.columns))
    for row in table.itertuples(index=False, name=None):
        yield list(map(_cell, row))


def _cell(value: Any) -> str | float | None:
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if pd.isna(value) is True:
        return None
    finite = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if finite else str(value)
