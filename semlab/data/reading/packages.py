"""The files of SPSS and Stata."""

import io
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data.reading.dates import as_dates
from semlab.data.reading.grid import Findings
from semlab.data.reading.naming import final_names, tidy
from semlab.data.reading.options import Options
from semlab.data.reading.weights import weight_variable
from semlab.errors import SemlabError
from semlab.wording import counted, listing

_READERS = {"SPSS": "read_sav", "SPSS portable": "read_por", "Stata": "read_dta"}
_BYTE_FOR_BYTE = "iso8859-1"


def package_table(
    content: bytes, package: str, options: Options, findings: Findings
) -> pd.DataFrame:
    """With codes for values, and gaps where the file declares a value missing."""
    encoding, letters = _decoding(content, package, options.encoding)
    stored, facts = _read(content, package, encoding)
    if stored.empty:
        raise SemlabError("The file has variables but no cases.")
    final = final_names([tidy(letters(name)) for name in stored.columns], options.names, findings)
    names = dict(zip(stored.columns, final, strict=True))
    gapped = [old for old in names if stored[old].hasnans]
    columns, no_dates = {}, Counter[str]()
    for old, name in names.items():
        column = stored[old]
        if facts.readstat_variable_types[old] == "string":
            texts = [None if pd.isna(text) else letters(text).strip() or None for text in column]
            columns[name] = np.array(texts, dtype=object)
        else:
            values = column.to_numpy(dtype=float, na_value=np.nan)
            dates = as_dates(values, facts.original_variable_types.get(old) or "")
            columns[name] = values if dates is None else dates
            no_dates[name] = int(pd.isna(columns[name]).sum() - np.isnan(values).sum())
        if label := facts.column_names_to_labels.get(old):
            findings.labels[name] = tidy(letters(label))
        labels = facts.variable_value_labels.get(old, {}).items()
        if codes := {float(c): tidy(letters(text)) for c, text in labels if not isinstance(c, str)}:
            findings.value_labels[name] = codes
    frame = pd.DataFrame(columns)
    del stored, columns
    declared = _declared_missing(content, package, encoding, gapped)
    blanked = Counter({names[old]: count for old, count in declared.items()})
    _note_missing(blanked, f"that the {package} file declares missing", findings)
    _note_missing(no_dates, "that no date can have", findings)
    if weight := weight_variable(content, package, facts.variable_storage_width):
        findings.notes.append(
            f"SPSS weights these cases by {names.get(weight, 'a variable')}, but semlab uses no "
            "weights: each row counts once, so results may differ from those of SPSS."
        )
    nominal = [names[old] for old in names if facts.variable_measure.get(old) == "nominal"]
    findings.detected |= {
        "encoding": options.encoding or (facts.file_encoding or "utf-8").lower(),
        "nominal": [name for name in nominal if name in findings.value_labels],
    }
    return frame


def _note_missing(counts: Counter[str], which: str, findings: Findings) -> None:
    if counts.total():
        findings.notes.append(
            f"{counted(counts.total(), 'value')} {which}, in {listing(+counts)}, "
            f"{'is' if counts.total() == 1 else 'are'} treated as missing."
        )


def _decoding(
    content: bytes, package: str, encoding: str | None
) -> tuple[str | None, Callable[[str], str]]:
    """The encoding to tell the library, and what to do with the text that it then gives.

    It knows some encodings by other names than Python does. Those are decoded here.
    """

    def recoded(text: str) -> str:
        return text.encode(_BYTE_FOR_BYTE).decode(encoding or "utf-8", "replace")

    try:
        _read(content, package, encoding, metadataonly=True)
    except SemlabError as error:
        if encoding and "unsupported character set" in str(error):
            return _BYTE_FOR_BYTE, recoded
        raise
    return encoding, str


def _declared_missing(
    content: bytes, package: str, encoding: str | None, gapped: list[str]
) -> Counter[Any]:
    """Counted from a second reading, whose values must not be used: when asked to keep Stata's .a
    to .z, pyreadstat 1.3 gives 0 for a plain gap in the same column."""
    found = Counter[Any]()
    if gapped and package != "SPSS portable":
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

    def read(**more: Any) -> tuple[pd.DataFrame, Any]:
        given = {"encoding": encoding} if encoding else {}
        reader = getattr(pyreadstat, _READERS[package])
        return reader(io.BytesIO(content), disable_datetime_conversion=True, **given, **more)

    try:
        _, facts = read(metadataonly=True)
        columns = max(facts.number_columns, 1)
        limits.check_shape(max(facts.number_rows or 0, 0), columns, limits.PACKAGE_CELLS)
        # A file need not state its length.
        most = min(limits.ROWS, limits.PACKAGE_CELLS // columns) + 1
        frame, facts = read(row_limit=most, **options)
    except SemlabError:
        raise
    except Exception as error:  # the library has no one kind for a bad file
        about_text = isinstance(error, UnicodeError) or re.search("encoding|character", str(error))
        advice = "Set the option encoding, as to cp1252." if about_text else "Save it again."
        raise SemlabError(
            f"The {package} file is damaged or cannot be read ({error}). {advice}"
        ) from None
    limits.check_shape(*frame.shape, limits.PACKAGE_CELLS)
    return frame, facts
