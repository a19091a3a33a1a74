"""Any DataFrame as JSON and plain arrays, and back."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data import codebook, moments
from semlab.results.project.entries import number, texts, typed

Put = Callable[[np.ndarray], str]  # stores an array, and gives the name by which `Get` finds it
Get = Callable[[str], np.ndarray]


def frame_to_json(frame: pd.DataFrame, put: Put) -> dict[str, Any]:
    index = frame.index
    plain = index.equals(pd.RangeIndex(len(frame))) and index.name is None
    levels = [] if plain else list(map(index.get_level_values, range(index.nlevels)))
    labels = codebook.all_value_labels(frame)
    means = frame.attrs.get("means") if moments.sample_size(frame) else None
    return {
        "rows": len(frame),
        "index": [_named(level.name, pd.Series(level), put) for level in levels],
        "columns": [_named(name, column, put) for name, column in frame.items()],
        "labels": {str(name): str(label) for name, label in codebook.labels(frame).items()},
        "value_labels": {
            str(name): [[_scalar(code), str(text)] for code, text in each.items()]
            for name, each in labels.items()
        },
        "notes": codebook.notes(frame),
        "detected": dict(codebook.detected(frame)),
        "truth": dict(codebook.truth(frame)),
        "n": moments.sample_size(frame),
        "means": means and {str(name): float(mean) for name, mean in means.items()},
    }


def frame_from_json(stored: Any, get: Get) -> pd.DataFrame:
    rows = typed(stored["rows"], int)
    limits.check_shape(rows // 100, len(stored["columns"]) // 100)  # only against damage
    columns = {at: _restored(each, get, rows) for at, each in enumerate(stored["columns"])}
    frame = pd.DataFrame(columns, index=pd.RangeIndex(rows), copy=False)
    frame.columns = pd.Index([each["name"] for each in stored["columns"]])
    if levels := [_restored(each, get, rows).rename(each["name"]) for each in stored["index"]]:
        frame.index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else pd.Index(levels[0])
    entries = {
        "labels": {name: typed(label, str) for name, label in stored["labels"].items()},
        "value_labels": {
            name: {code: typed(text, str) for code, text in pairs}
            for name, pairs in stored["value_labels"].items()
        },
        "notes": list(texts(stored["notes"])),
        "detected": typed(stored["detected"], dict),
        "truth": stored.get("truth"),
        "n": stored["n"] and moments.checked_size(stored["n"]),
        "means": stored["means"] and {name: number(stored["means"][name]) for name in frame},
    }
    return codebook.annotated(frame, **{key: value for key, value in entries.items() if value})


def _named(name: Any, column: pd.Series, put: Put) -> dict[str, Any]:
    return {"name": _scalar(name), **_column(column, put)}


def _column(column: pd.Series, put: Put) -> dict[str, Any]:
    kind = column.dtype
    if isinstance(kind, pd.CategoricalDtype):
        categories = _column(pd.Series(kind.categories), put)
        codes = put(column.cat.codes.to_numpy())
        return {"codes": codes, "categories": categories, "ordered": bool(kind.ordered)}
    if isinstance(kind, np.dtype) and kind.kind in "biufcmM":
        return {"array": put(column.to_numpy())}
    values = [None if pd.isna(each) is True else _scalar(each) for each in column.astype(object)]
    return {"values": values, "dtype": str(kind)}


def _scalar(value: Any) -> Any:
    """Numbers, truths and text stay as they are, and anything else becomes text."""
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    finite = isinstance(value, float) and np.isfinite(value)
    return value if finite or value is None or isinstance(value, str | int) else str(value)


def _restored(stored: Mapping[str, Any], get: Get, rows: int | None) -> pd.Series:
    if "codes" in stored:
        categories = pd.Index(_restored(stored["categories"], get, None))
        kind = pd.CategoricalDtype(categories, ordered=stored["ordered"])
        column = pd.Series(pd.Categorical.from_codes(get(stored["codes"]), dtype=kind))
    elif "array" in stored:
        column = pd.Series(get(stored["array"]))
    else:
        column = pd.Series(typed(stored["values"], list), dtype=object)
        # Another version of pandas may lack the type, and before 3.0 "str" spelt out the gaps.
        with contextlib.suppress(TypeError, ValueError, ImportError, NotImplementedError):
            name: Any = stored["dtype"]
            column = column.infer_objects() if name == "str" else column.astype(name)
    if rows is not None and len(column) != rows:
        raise ValueError("a column has the wrong length")
    return column
