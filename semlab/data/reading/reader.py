"""`read_data`: telling a file's format, and handing it to the right reader."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from semlab import disk, limits
from semlab.data.codebook import annotated
from semlab.data.imputations import kept_note, stack_in
from semlab.data.moments import as_matrix, sample_size
from semlab.data.reading.figure_rows import without_figures
from semlab.data.reading.grid import Findings, Row, as_text
from semlab.data.reading.matrices import matrix_table
from semlab.data.reading.matrix_signs import MOST_MATRIX_ROWS, refuse_matrix
from semlab.data.reading.options import Options, checked_options
from semlab.data.reading.package_matrices import has_row_types, table_of_figures, typed_matrix
from semlab.data.reading.packages import package_table
from semlab.data.reading.recoding import recoded
from semlab.data.reading.splitting import text_rows
from semlab.data.reading.spreadsheets import Worksheet
from semlab.data.reading.tabulating import tabulate
from semlab.errors import SemlabError
from semlab.wording import listing

_SIGNATURES = {
    "Excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "SPSS": rb"\$FL[23]",
    "SPSS portable": rb"(?s).{440,480}S\s*P\s*S\s*S\s*P\s*O\s*R\s*T",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00-\x01]",
}
_EVERYWHERE = ("missing", "answers", "names")
OPTIONS_OF = {
    "text": ("separator", "decimal", "encoding", "skip", "header", "n", *_EVERYWHERE),
    "Excel": ("sheet", "decimal", "skip", "header", "n", *_EVERYWHERE),
    "SPSS": ("encoding", "n", *_EVERYWHERE),
    "SPSS portable": ("n", *_EVERYWHERE),
    "Stata": ("encoding", "n", *_EVERYWHERE),
}
_TITLE_ROWS = 5


def read_data(
    source: disk.Source,
    *,
    missing: Iterable[float | str] | Mapping[str, Any] | float | str | None = None,
    answers: Iterable[str] | Mapping[str, Iterable[str]] | None = None,
    names: Iterable[str] | str | None = None,
    header: int | None = None,
    skip: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    n: int | None = None,
) -> pd.DataFrame:
    """Read a text, Excel, SPSS or Stata file, given by its path or open.

    Whatever is left out is detected. The result's `attrs` hold its "labels", "value_labels", and
    "notes" on what was skipped or guessed, which a fit repeats.

    Args:
        missing: Codes for a missing value, such as [-99]; or such lists by column.
        answers: The words of a rating scale, from low to high, to be coded 1, 2, …; or such
            lists by column.
        names: The columns' names, as a list or as text such as "id x1-x9".
        header: How many rows head the table: 0, 1 for names, or more if labels follow.
        skip: How many lines come before the table.
        separator: One character; " " stands for any run of spaces and tabs.
        decimal: "." or ",".
        encoding: Such as "cp1252".
        sheet: A workbook's sheet, by name or by number from 1.
        n: The sample size, if the file holds a covariance or correlation matrix.
    """
    options = checked_options(
        missing=missing,
        answers=answers,
        names=names,
        header=header,
        skip=skip,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        n=n,
    )
    return read_content(disk.read_bytes(source)[1], options)


def format_of(content: bytes) -> str:
    """By what the file holds, since its name may say anything."""
    return next((name for name, start in _SIGNATURES.items() if re.match(start, content)), "text")


def read_content(content: bytes, options: Options, may_be_matrix: bool = True) -> pd.DataFrame:
    limits.check_bytes(len(content), limits.FILE_BYTES)
    kind = format_of(content)
    findings = Findings(detected={"format": kind})
    if unfit := [name for name in options.given if name not in OPTIONS_OF[kind]]:
        raise SemlabError(f"This file's format ({kind}) has no use for {listing(unfit)}.")
    if b"project.json" in content[:60] and kind == "Excel":
        raise SemlabError("This is a saved project, not a data file. Open it with semlab.load.")
    if kind == "text":
        frame = _from_rows(text_rows(content, options, findings), options, findings, may_be_matrix)
    elif kind == "Excel":
        sheet = Worksheet(content, options, findings)
        frame = _from_rows(sheet.rows, options, findings, may_be_matrix)
        if not sample_size(frame):
            sheet.note_lost_values(frame, findings)
    else:
        frame = _from_package(package_table(content, kind, options, findings), options, findings)
    return annotated(frame, **vars(findings))


def _from_rows(
    rows: list[Row], options: Options, findings: Findings, may_be_matrix: bool
) -> pd.DataFrame:
    if any(has_row_types(list(map(as_text, row.cells))) for row in rows[:_TITLE_ROWS]):
        return typed_matrix(table_of_figures(rows, options, findings), options.n, findings)
    if options.n is not None:
        return as_matrix(matrix_table(rows, options, findings), options.n)
    if may_be_matrix:
        refuse_matrix(rows, findings)
    return _people(tabulate(rows, options, findings), options, findings)


def _from_package(frame: pd.DataFrame, options: Options, findings: Findings) -> pd.DataFrame:
    if has_row_types(list(frame.columns)):
        return typed_matrix(frame, options.n, findings)
    if len(frame) <= MOST_MATRIX_ROWS or options.n is not None:
        cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        rows = [Row(at, row) for at, row in enumerate([list(frame.columns), *cells])]
        if options.n is not None:
            return as_matrix(matrix_table(rows, replace(options, names=None), findings), options.n)
        refuse_matrix(rows, findings)
    return _people(without_figures(frame, options, findings), options, findings)


def _people(frame: pd.DataFrame, options: Options, findings: Findings) -> pd.DataFrame:
    if stack := stack_in(frame):
        counts_rows = isinstance(frame.index, pd.RangeIndex)
        frame = frame[stack.first].reset_index(drop=True) if counts_rows else frame[stack.first]
        findings.notes.append(kept_note(stack))
    return recoded(frame, options, findings)
