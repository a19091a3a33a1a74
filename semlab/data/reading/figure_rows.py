"""Leaving out a file's rows of means, sums and counts, and saying so."""

import contextlib
import itertools

import numpy as np
import pandas as pd

from semlab.data.reading.cells import typed_values
from semlab.data.reading.decimal_marks import decimal_marks
from semlab.data.reading.grid import Findings, Row, is_blank, transposed
from semlab.data.reading.options import Options
from semlab.data.reading.recoding import blank
from semlab.data.summary_rows.finding import (
    SummaryRows,
    summary_rows,
    summary_rows_note,
    telling_columns,
)
from semlab.errors import SemlabError
from semlab.wording import counted, listing


def people_and_figures(
    body: list[Row], options: Options, findings: Findings
) -> tuple[list[Row], list[Row]]:
    """Of rows of one length."""
    lines = np.array([row.line for row in body])
    found = _found(_telling_part(body, options, findings), lines, options)
    if found.doubtful:
        findings.notes.append(summary_rows_note("Line", lines[found.doubtful].tolist()))
    people = ~np.isin(np.arange(len(body)), found.sure)
    return list(itertools.compress(body, people)), [body[at] for at in found.sure]


def without_figures(frame: pd.DataFrame, options: Options, findings: Findings) -> pd.DataFrame:
    """For a file that came as a table, having perhaps been imported from a spreadsheet."""
    edges = (frame.iloc[at].notna().tolist() for at in (0, -1))
    found = _found(frame.iloc[:, telling_columns(len(frame), *edges)], None, options)
    if found.doubtful:
        findings.notes.append(summary_rows_note("Row", [at + 1 for at in found.doubtful]))
    if not found.sure:
        return frame
    findings.notes.append(
        f"Skipped {counted(len(found.sure), 'row')} of means, sums or counts of the others: "
        f"{listing(str(at + 1) for at in found.sure)}."
    )
    return frame.drop(index=found.sure).reset_index(drop=True)


def _found(frame: pd.DataFrame, lines: np.ndarray | None, options: Options) -> SummaryRows:
    """The figures may have been computed with or without the codes for a missing value."""
    found = summary_rows(frame, lines)
    if options.all_missing and not found.sure:
        blanked = {name: blank(column, options.all_missing) for name, column in frame.items()}
        found = max(found, summary_rows(pd.DataFrame(blanked), lines))
    return found


def _telling_part(body: list[Row], options: Options, findings: Findings) -> pd.DataFrame:
    edges = ([not is_blank(cell) for cell in body[at].cells] for at in (0, -1))
    places = telling_columns(len(body), *edges)
    columns = dict(zip(map(str, places), transposed(list(body), places), strict=True))
    marks = dict.fromkeys(columns, "," if findings.detected.get("separator") == ";" else ".")
    with contextlib.suppress(SemlabError):  # the whole table may settle it
        marks = decimal_marks(columns, options, Findings(dict(findings.detected)))
    return pd.DataFrame({name: typed_values(columns[name].cells, marks[name]) for name in columns})
