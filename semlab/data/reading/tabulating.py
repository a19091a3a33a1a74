"""From rows of cells to a DataFrame."""

import numpy as np
import pandas as pd

from semlab.data.reading.cells import typed_values
from semlab.data.reading.decimal_marks import decimal_marks
from semlab.data.reading.grid import Column, Findings, Row, is_blank, transposed
from semlab.data.reading.layout import find_layout
from semlab.data.reading.naming import final_names, tidy
from semlab.data.reading.options import Options
from semlab.errors import SemlabError

_ROW_NAMES = ("", "Unnamed: 0")


def tabulate(rows: list[Row], options: Options, findings: Findings) -> pd.DataFrame:
    """The list of rows is emptied, to free the memory."""
    headings, body = find_layout(rows, options, findings)
    rows.clear()
    columns = transposed(body, range(body[0].length))
    empty = [column.is_empty for column in columns]
    names, *labels = [_aligned(row, columns, findings) for row in headings] or [[""] * len(columns)]
    if headings:
        kept = [at for at, name in enumerate(names) if name or not empty[at]]
    else:  # an empty column in the middle is a variable, and names must count it
        first = empty.index(False) if "sheet" in findings.detected else 0
        kept = list(range(first, len(empty) - empty[::-1].index(False)))
        kept = list(range(len(empty))) if len(options.names or ()) == len(empty) else kept

    index = None
    unnamed = bool(headings) and names[kept[0]] in _ROW_NAMES and len(kept) > 1
    counted_in = len(options.names or ()) == len(kept)
    if unnamed and _is_distinct(columns[kept[0]]) and not counted_in:
        index = _row_names(typed_values(columns[kept[0]].cells, "."))
        kept = kept[1:] if index is not None else kept

    final = final_names([names[at] for at in kept], options.names, findings)
    if labels:
        pairs = zip(final, (labels[0][at] for at in kept), strict=True)
        findings.labels = {name: label for name, label in pairs if label and label != name}
    named = {name: columns[at] for name, at in zip(final, kept, strict=True)}
    columns.clear()
    marks = decimal_marks(named, options, findings)
    values = {name: typed_values(named.pop(name).cells, marks[name]) for name in final}
    return pd.DataFrame(values, index=index)


def _aligned(heading: Row, columns: list[Column], findings: Findings) -> list[str]:
    """One entry for each column. R's write.table leaves out the one above its row names."""
    names = list(map(tidy, heading.cells))
    while len(names) > len(columns) and not names[-1]:
        names.pop()
    unnamed = columns[len(names) :]
    # R writes NA for a gap, so a column with empty cells is not its last.
    if len(names) <= len(columns) and all(any(map(is_blank, each.cells)) for each in unnamed):
        return names + [""] * len(unnamed)
    if len(unnamed) == 1 and _is_distinct(columns[0]):
        findings.notes.append(
            f"Line {heading.line} is one name short, so the first column was taken for row names, "
            f"as R writes them, and the second is {names[0]}. If that is wrong, add the last name."
        )
        return ["", *names]
    raise SemlabError(
        f"Line {heading.line} has {len(names)} names, but the lines below have {len(columns)} "
        "values. Give each column one name, or set the options skip, header=0 and names."
    )


def _is_distinct(column: Column) -> bool:
    cells = column.cells
    return len(set(cells)) == len(cells)


def _row_names(values: np.ndarray) -> pd.Index | None:
    """The index that R or pandas wrote, unless these look like measurements."""
    if values.dtype.kind == "f":
        return None
    counting = values.dtype.kind == "i" and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return pd.RangeIndex(len(values)) if counting else pd.Index(values)
