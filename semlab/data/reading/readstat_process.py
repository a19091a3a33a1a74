"""A program of its own that runs pyreadstat, which some damaged files crash.

It takes a pickled request from its standard input, and writes a pickled answer. It imports nothing
from semlab, so that it starts quickly.
"""

import io
import pickle
import sys
from typing import Any

import numpy as np

BYTE_FOR_BYTE = "iso8859-1"
_FACTS = (
    "column_names_to_labels",
    "file_encoding",
    "original_variable_types",
    "variable_measure",
    "variable_storage_width",
    "variable_value_labels",
)


def answer(
    content: bytes, reader: str, encoding: str | None, limits: dict[str, int]
) -> dict[str, Any]:
    """The table's `shape` and, unless that is beyond the limits, its `columns` and the facts.

    The library knows some encodings by other names than Python does. Their text comes `undecoded`.
    """
    import pyreadstat

    def read(**options: Any) -> tuple[dict[str, list[Any]], Any]:
        options |= {"encoding": encoding} if encoding else {}
        return getattr(pyreadstat, reader)(
            io.BytesIO(content), disable_datetime_conversion=True, output_format="dict", **options
        )

    undecoded = False
    try:
        _, facts = read(metadataonly=True)
    except pyreadstat.ReadstatError as error:
        if not encoding or "unsupported character set" not in str(error):
            raise
        encoding, undecoded = BYTE_FOR_BYTE, True
        _, facts = read(metadataonly=True)
    width = max(facts.number_columns, 1)
    most_rows = min(limits["rows"], limits["cells"] // width)
    if (facts.number_rows or 0) > most_rows or width > limits["columns"]:
        return {"shape": (facts.number_rows or 0, width)}

    lists, facts = read(row_limit=most_rows + 1)  # a file need not state its length
    kinds = facts.readstat_variable_types
    columns = {
        name: np.array(lists.pop(name), dtype=object if kinds[name] == "string" else float)
        for name in list(lists)
    }
    gapped = [
        name for name, each in columns.items() if each.dtype == object or np.isnan(each).any()
    ]
    declared = {}
    if gapped and reader != "read_por":
        declared = _declared_missing(*read(user_missing=True, usecols=gapped, row_limit=most_rows))
    return {
        "shape": (max(map(len, columns.values()), default=0), len(columns)),
        "columns": columns,
        "declared_missing": declared,
        "undecoded": undecoded,
        **{name: getattr(facts, name) for name in _FACTS},
    }


def _declared_missing(marked: dict[str, list[Any]], facts: Any) -> dict[str, int]:
    """Counted from a second reading, whose values must not be used: when asked to keep Stata's .a
    to .z, pyreadstat 1.3 gives 0 for a plain gap in the same column."""
    counts = {}
    for name, values in marked.items():
        counts[name] = sum(map(values.count, facts.missing_user_values.get(name, ())))
        for span in facts.missing_ranges.get(name, ()):
            counts[name] += sum(v is not None and span["lo"] <= v <= span["hi"] for v in values)
    return counts


if __name__ == "__main__":
    try:
        result = answer(**pickle.load(sys.stdin.buffer))
    except Exception as fault:  # the library has no one kind for a bad file
        result = {
            "error": f"{fault}" or type(fault).__name__,
            "of_text": isinstance(fault, UnicodeError),
        }
    pickle.dump(result, sys.stdout.buffer)
