"""A matrix as SPSS and SAS write it, with a column that says what each row holds."""

import numpy as np
import pandas as pd

from semlab.data.codebook import annotated
from semlab.data.moments import NEEDS_N, as_matrix, symmetric
from semlab.data.reading.cells import typed_values
from semlab.data.reading.decimal_marks import decimal_marks
from semlab.data.reading.grid import Findings, Row, as_text, transposed
from semlab.data.reading.naming import final_names, tidy
from semlab.data.reading.numerals import is_words
from semlab.data.reading.options import WHITESPACE, Options
from semlab.errors import SemlabError
from semlab.wording import listing

_KEY_COLUMNS = [("ROWTYPE_", "VARNAME_"), ("_TYPE_", "_NAME_")]
_SYNONYMS = {"SD": "STDDEV", "STD": "STDDEV", "N_VECTOR": "N", "N_SCALAR": "N", "N_MATRIX": "N"}


def has_row_types(names: list[str]) -> bool:
    given = {name.upper() for name in names}
    return any(given.issuperset(pair) for pair in _KEY_COLUMNS)


def table_of_figures(rows: list[Row], options: Options, findings: Findings) -> pd.DataFrame:
    """From the row of names on. Its rows of means and sds are no asides, and may be short."""
    rows = [row for row in rows if not row.is_empty]
    top = next(at for at, row in enumerate(rows) if has_row_types(list(map(as_text, row.cells))))
    names = final_names(list(map(tidy, rows[top].cells)), None, findings)
    spaced, body = findings.detected.get("separator") == WHITESPACE, []
    for row in rows[top + 1 :]:
        cells = row.cells
        if spaced and len(cells) > 1 and not is_words(cells[1]):
            cells.insert(1, "")  # a row that is of no one variable
        body.append(Row(row.line, (cells + [""] * len(names))[: len(names)]))
    if not body:
        raise SemlabError("The file has names but no data.")
    columns = dict(zip(names, transposed(body, range(len(names))), strict=True))
    marks = decimal_marks(columns, options, findings)
    return pd.DataFrame({name: typed_values(columns[name].cells, marks[name]) for name in names})


def typed_matrix(frame: pd.DataFrame, n: int | None, findings: Findings) -> pd.DataFrame:
    """With the sample size that it holds, unless `n` is given."""
    own = {name.upper(): name for name in frame.columns}
    pair = next(pair for pair in _KEY_COLUMNS if own.keys() >= set(pair))
    kinds, variables = (
        frame[own[key]].astype("string").fillna("").str.upper().astype(object) for key in pair
    )
    kinds = kinds.replace(_SYNONYMS)
    kind = "COV" if (kinds == "COV").any() else "CORR"
    listed = list(variables[kinds == kind])
    if len(listed) < 2:
        raise SemlabError(
            f"The file is a matrix, but {pair[0]} marks no rows as CORR or COV. It has "
            f"{listing(dict.fromkeys(kinds))}."
        )
    if len(set(listed)) < len(listed):
        raise SemlabError("The file holds a matrix for each of several groups. Keep only one.")
    if lacking := [name for name in listed if name not in own]:
        raise SemlabError(f"The matrix has a row but no column for {listing(lacking)}.")
    names = [own[name] for name in listed]
    numbers = frame[names].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    values, sds, means = (numbers[kinds == each] for each in (kind, "STDDEV", "MEAN"))
    values = symmetric(values, names)
    if kind == "CORR" and len(sds):
        if not (sds[0] > 0).all():
            raise SemlabError("The matrix's row of sds needs a value above zero for each variable.")
        values = values * np.outer(sds[0], sds[0])
    matrix = as_matrix(
        pd.DataFrame(values, names, names), _size(numbers[kinds == "N"], n, findings)
    )
    if len(means) and np.isfinite(means[0]).all():
        annotated(matrix, means=dict(zip(names, means[0].tolist(), strict=True)))
    return matrix


def _size(sizes: np.ndarray, given: int | None, findings: Findings) -> int:
    sizes = sizes[np.isfinite(sizes)].round()
    if not len(sizes) and given is None:
        raise SemlabError(NEEDS_N)
    n = given or int(sizes.min())
    if (sizes != n).any():
        stated = " to ".join(f"{size:,.0f}" for size in sorted({sizes.min(), sizes.max()}))
        source = "as the option n says" if given else "the smallest. The option n sets another"
        findings.notes.append(f"The file gives an n of {stated}. The fit uses {n:,}, {source}.")
    return n
