"""Reading a plain CSV file: UTF-8, commas, and the names in the first row."""

import csv
import io
from collections import Counter

import pandas as pd

from semlab.errors import SemlabError
from semlab.wording import counted, listing

_REMEDY = 'Save it as "CSV UTF-8", with commas between the values and the names in the first row.'


def read_plain_csv(content: bytes) -> pd.DataFrame:
    """The file's table. Whatever is not plain is refused, so that nothing is misread."""
    rows = _rows(_decoded(content))
    names = _names(rows[0][1])
    for line, row in rows[1:]:
        if len(row) != len(names):
            raise SemlabError(
                f"Line {line} of the file has {counted(len(row), 'value')}, but the first row has "
                f"{counted(len(names), 'name')}. {_REMEDY}"
            )
    body = io.StringIO()
    csv.writer(body).writerows([cell.strip() for cell in row] for _, row in rows[1:])
    body.seek(0)
    return pd.read_csv(body, header=None, names=names, low_memory=False)


def _decoded(content: bytes) -> str:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise SemlabError(f"The file is not UTF-8 text. {_REMEDY}")
    return text


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows that are not blank lines, each with its line number."""
    reader = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    try:
        rows = [(reader.line_num, row) for row in reader if len(row) > 1 or "".join(row).strip()]
    except csv.Error as error:
        raise SemlabError(f"Line {reader.line_num} cannot be read: {error}. {_REMEDY}") from None
    if len(rows) < 2:
        raise SemlabError("The file holds no data. It needs a row of names, then a row a person.")
    return rows


def _names(header: list[str]) -> list[str]:
    if len(header) == 1:
        marks = {";": "semicolons", "\t": "tabs", "|": "bars"}
        found = next((word for mark, word in marks.items() if mark in header[0]), None)
        cause = f"is separated by {found}" if found else "has no commas in its first row"
        raise SemlabError(f"The file {cause}. {_REMEDY}")
    if pd.to_numeric(pd.Series([cell for cell in header if cell]), errors="coerce").notna().all():
        raise SemlabError("The file's first row holds no names. Add a row that names each column.")
    names = [" ".join(cell.split()) or f"column{at}" for at, cell in enumerate(header, start=1)]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise SemlabError(
            f"The file has more than one column called {listing(repeated)}. "
            "Give each column its own name."
        )
    return names
