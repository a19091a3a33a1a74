"""What is known of a table besides its values. It travels in the DataFrame's `attrs`."""

from collections.abc import Mapping
from typing import Any, Self

import pandas as pd


class _Shared(dict[Any, Any]):
    """Pandas copies `attrs` deeply for each column that is taken, which wide files would feel."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


def annotated(frame: pd.DataFrame, **entries: Any) -> pd.DataFrame:
    """The same frame, with these entries set."""
    for key, value in entries.items():
        frame.attrs[key] = _Shared(value) if isinstance(value, Mapping) else value
    return frame


def labels(frame: pd.DataFrame) -> Mapping[str, str]:
    """Each column's question or description."""
    return _entry(frame, "labels")


def value_labels(frame: pd.DataFrame, column: str) -> Mapping[float, str]:
    found = _entry(frame, "value_labels").get(column)
    return found if isinstance(found, Mapping) else {}


def all_value_labels(frame: pd.DataFrame) -> dict[str, Mapping[float, str]]:
    return {name: value_labels(frame, name) for name in _entry(frame, "value_labels")}


def notes(frame: pd.DataFrame) -> list[str]:
    """Sentences on what was skipped, guessed or recoded on the way from the file."""
    found = frame.attrs.get("notes")
    return [str(note) for note in found] if isinstance(found, list) else []


def detected(frame: pd.DataFrame | pd.Series) -> Mapping[str, Any]:
    """The file's format, and the value that each option of `read_data` turned out to have."""
    return _entry(frame, "detected")


def truth(frame: pd.DataFrame) -> Mapping[str, Any]:
    """Of simulated data: their population's "raw" and "standardized" values, and "scaling"."""
    found = _entry(frame, "truth")
    return found if set(found) == {"raw", "standardized", "scaling"} else {}


def _entry(frame: pd.DataFrame | pd.Series, key: str) -> Mapping[str, Any]:
    found = frame.attrs.get(key)  # other programs use attrs too
    return found if isinstance(found, Mapping) else {}
