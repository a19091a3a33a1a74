"""`read_data`: telling a file's format, and handing it to the right reader."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from semlab import disk, limits
from semlab.data.codebook import annotated
from semlab.data.moments import NEEDS_N, as_matrix
from semlab.data.reading.decoding import decoded
from semlab.data.reading.grid import Findings
from semlab.data.reading.matrices import matrix_table, seems_a_matrix
from semlab.data.reading.options import Options, checked_options
from semlab.data.reading.packages import package_table
from semlab.data.reading.recoding import recoded
from semlab.data.reading.splitting import split_text
from semlab.data.reading.spreadsheets import workbook_rows
from semlab.data.reading.tabulating import tabulate
from semlab.errors import SemlabError
from semlab.wording import listing

_SIGNATURES = {
    "Excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "SPSS": rb"\$FL[23]",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00-\x01]",
}
_EVERYWHERE = ("missing", "answers", "names")
OPTIONS_OF = {
    "text": ("separator", "decimal", "encoding", "skip", "header", "n", *_EVERYWHERE),
    "Excel": ("sheet", "decimal", "skip", "header", "n", *_EVERYWHERE),
    "SPSS": ("encoding", *_EVERYWHERE),
    "Stata": ("encoding", *_EVERYWHERE),
}


def read_data(
    source: disk.Source,
    *,
    missing: Iterable[float | str] | Mapping[str, Any] | float | str | None = None,
    answers: Iterable[str] | None = None,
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
        answers: The words of a rating scale, from low to high, to be coded 1, 2, …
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
    if kind in ("SPSS", "Stata"):
        frame = recoded(package_table(content, kind, options, findings), options, findings)
    else:
        if kind == "Excel":
            rows = workbook_rows(content, options, findings)
        else:
            rows = split_text(decoded(content, options.encoding, findings), options, findings)
        if options.n is not None:
            frame = as_matrix(matrix_table(rows, options, findings), options.n)
        elif may_be_matrix and seems_a_matrix(rows, findings):
            raise SemlabError(NEEDS_N)
        else:
            frame = recoded(tabulate(rows, options, findings), options, findings)
    return annotated(frame, **vars(findings))
