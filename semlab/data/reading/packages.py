"""The files of SPSS and Stata."""

import pickle
import re
import subprocess
import sys
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data.reading import readstat_process
from semlab.data.reading.dates import as_dates
from semlab.data.reading.grid import Findings
from semlab.data.reading.naming import final_names, tidy
from semlab.data.reading.options import Options
from semlab.data.reading.weights import weight_variable
from semlab.errors import SemlabError
from semlab.wording import counted, listing

_READERS = {"SPSS": "read_sav", "SPSS portable": "read_por", "Stata": "read_dta"}
_PATIENCE = 900  # seconds


def package_table(
    content: bytes, package: str, options: Options, findings: Findings
) -> pd.DataFrame:
    """With codes for values, and gaps where the file declares a value missing."""
    found = _read(content, package, options.encoding)

    def letters(text: str) -> str:
        if not found["undecoded"]:
            return text
        return text.encode(readstat_process.BYTE_FOR_BYTE).decode(str(options.encoding), "replace")

    stored = found["columns"]
    final = final_names([tidy(letters(name or "")) for name in stored], options.names, findings)
    names = dict(zip(stored, final, strict=True))
    columns, no_dates = {}, Counter[str]()
    for old, name in names.items():
        values = stored.pop(old)
        if values.dtype == object:
            texts = [None if pd.isna(text) else letters(text).strip() or None for text in values]
            columns[name] = np.array(texts, dtype=object)
        else:
            dates = as_dates(values, found["original_variable_types"].get(old) or "")
            columns[name] = values if dates is None else dates
            no_dates[name] = int(pd.isna(columns[name]).sum() - np.isnan(values).sum())
        if label := found["column_names_to_labels"].get(old):
            findings.labels[name] = tidy(letters(label))
        labels = found["variable_value_labels"].get(old, {}).items()
        if codes := {float(c): tidy(letters(text)) for c, text in labels if not isinstance(c, str)}:
            findings.value_labels[name] = codes
    declared = Counter({names[old]: count for old, count in found["declared_missing"].items()})
    _note_missing(declared, f"that the {package} file declares missing", findings)
    _note_missing(no_dates, "that no date can have", findings)
    if weight := weight_variable(content, package, found["variable_storage_width"]):
        findings.notes.append(
            f"SPSS weights these cases by {names.get(weight, 'a variable')}, but semlab uses no "
            "weights: each row counts once, so results may differ from those of SPSS."
        )
    nominal = [names[old] for old in names if found["variable_measure"].get(old) == "nominal"]
    findings.detected |= {
        "encoding": options.encoding or (found["file_encoding"] or "utf-8").lower(),
        "nominal": [name for name in nominal if name in findings.value_labels],
    }
    return pd.DataFrame(columns)


def _note_missing(counts: Counter[str], which: str, findings: Findings) -> None:
    if counts.total():
        findings.notes.append(
            f"{counted(counts.total(), 'value')} {which}, in {listing(+counts)}, "
            f"{'is' if counts.total() == 1 else 'are'} treated as missing."
        )


def _read(content: bytes, package: str, encoding: str | None) -> dict[str, Any]:
    """See `readstat_process.answer`."""
    most = {"rows": limits.ROWS, "columns": limits.COLUMNS, "cells": limits.CELLS}
    request = {
        "content": content,
        "reader": _READERS[package],
        "encoding": encoding,
        "limits": most,
    }
    command = [sys.executable, "-P", readstat_process.__file__]
    try:
        done = subprocess.run(
            command, input=pickle.dumps(request), capture_output=True, check=True, timeout=_PATIENCE
        )
        found = pickle.loads(done.stdout)
    except subprocess.SubprocessError:
        found = {"error": "its reader broke down", "of_text": False}
    if "error" in found:
        of_text = found["of_text"] or re.search("encoding|character", found["error"])
        advice = "Set the option encoding, as to cp1252." if of_text else "Save it again."
        raise SemlabError(
            f"The {package} file is damaged or cannot be read ({found['error']}). {advice}"
        )
    limits.check_shape(*found["shape"])
    if not all(found["shape"]):
        raise SemlabError("The file has variables but no cases.")
    if len(set(map(len, found["columns"].values()))) > 1:
        raise SemlabError(f"The {package} file is damaged: its columns differ in length.")
    return found
