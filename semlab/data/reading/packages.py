"""The files of SPSS and Stata."""

import io
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data.reading.grid import Findings
from semlab.data.reading.naming import final_names, tidy
from semlab.data.reading.options import Options
from semlab.errors import SemlabError
from semlab.wording import counted, listing


def package_table(
    content: bytes, package: str, options: Options, findings: Findings
) -> pd.DataFrame:
    """With codes for values, and gaps where the file declares a value missing."""
    frame, facts = _read(content, package, options.encoding)
    if frame.empty:
        raise SemlabError("The file has variables but no cases.")
    names = final_names(list(map(tidy, frame.columns)), options.names, findings)
    columns, blanked = {}, _declared_missing(content, package, options.encoding, frame)
    blanked = Counter({name: blanked[stored] for name, stored in zip(names, frame, strict=True)})
    for name, (stored, column) in zip(names, frame.items(), strict=True):
        columns[name] = _values(column, facts.readstat_variable_types[stored] == "string")
        if label := facts.column_names_to_labels.get(stored):
            findings.labels[name] = tidy(label)
        labels = facts.variable_value_labels.get(stored, {}).items()
        if codes := {float(code): tidy(text) for code, text in labels if not isinstance(code, str)}:
            findings.value_labels[name] = codes
    if blanked.total():
        findings.notes.append(
            f"{counted(blanked.total(), 'value')} that the {package} file declares missing, in "
            f"{listing(+blanked)}, {'is' if blanked.total() == 1 else 'are'} treated as missing."
        )
    findings.detected["encoding"] = (facts.file_encoding or "utf-8").lower()
    return pd.DataFrame(columns)


def _declared_missing(
    content: bytes, package: str, encoding: str | None, frame: pd.DataFrame
) -> Counter[Any]:
    """Counted from a second reading, whose values must not be used: when asked to keep Stata's .a
    to .z, pyreadstat 1.3 gives 0 for a plain gap in the same column."""
    found = Counter[Any]()
    if gapped := list(frame.columns[frame.isna().any()]):
        marked, facts = _read(content, package, encoding, user_missing=True, usecols=gapped)
        for name, column in marked.items():
            declared = column.isin(facts.missing_user_values.get(name, ()))
            for span in facts.missing_ranges.get(name, ()):
                declared |= column.between(span["lo"], span["hi"])
            found[name] = int(declared.sum())
    return found


def _read(
    content: bytes, package: str, encoding: str | None, **options: Any
) -> tuple[pd.DataFrame, Any]:
    import pyreadstat  # only when needed, to keep the start quick

    read: Any = pyreadstat.read_sav if package == "SPSS" else pyreadstat.read_dta
    try:
        _, facts = read(io.BytesIO(content), metadataonly=True, encoding=encoding)
        columns = max(facts.number_columns, 1)
        limits.check_shape(facts.number_rows or 0, columns)
        most = min(limits.ROWS, limits.CELLS // columns) + 1  # a file need not state its length
        frame, facts = read(io.BytesIO(content), encoding=encoding, row_limit=most, **options)
    except SemlabError:
        raise
    except Exception as error:  # the library has no one kind for a bad file
        about_text = isinstance(error, UnicodeError) or "encoding" in str(error)
        advice = "Set the option encoding, as to cp1252." if about_text else "Save it again."
        raise SemlabError(
            f"The {package} file is damaged or cannot be read ({error}). {advice}"
        ) from None
    limits.check_shape(*frame.shape)
    return frame, facts


def _values(column: pd.Series, is_text: bool) -> np.ndarray:
    is_time = pd.api.types.infer_dtype(column).startswith(("date", "time"))
    if not is_text and not is_time:
        return column.to_numpy(dtype=float, na_value=np.nan)
    texts = [None if pd.isna(value) else str(value).strip() or None for value in column]
    return np.array(texts, dtype=object)
