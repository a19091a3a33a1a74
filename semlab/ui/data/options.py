"""The options of `read_data` as the fields of a form, and back."""

import contextlib
from collections.abc import Mapping
from typing import Any

from semlab.data.dataset import DataFile
from semlab.data.reading.decoding import CODE_PAGES, decoded, readings
from semlab.data.reading.grid import as_text
from semlab.data.reading.options import SEPARATORS, Options, checked_options
from semlab.data.reading.reader import OPTIONS_OF, format_of
from semlab.errors import SemlabError
from semlab.ui.typed import typed_whole_number
from semlab.wording import counted

_CHOICES = {
    "separator": {mark: name for name, mark in SEPARATORS.items()},
    "decimal": {".": "point", ",": "comma"},
    "encoding": {"utf-8": "utf-8", "utf-16": "utf-16"}
    | {page: f"{page} ({script})" for page, script in CODE_PAGES.items()},
}
_LABELS = {
    "sheet": "Sheet",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "skip": "Lines to skip",
    "header": "Header rows",
    "n": "n, for a covariance matrix",
    "missing": "Missing codes",
    "names": "Names",
}
_EXAMPLES = {"missing": "-99, -999", "names": "id x1-x9"}
_FIRST_LINES = 6


def summary(detected: Mapping[str, Any]) -> str:
    parts = [str(detected.get("format", "a table"))]
    if "sheet" in detected:
        parts.append(f"sheet {detected['sheet']}")
    if mark := detected.get("separator"):
        parts.append(f"separated by {_CHOICES['separator'].get(mark, mark)}s")
        parts.append(f"decimal {_CHOICES['decimal'].get(detected.get('decimal', '.'))}")
    if "encoding" in detected:
        parts.append(str(detected["encoding"]))
    if "header" in detected:
        parts.append(
            counted(detected["header"], "header row") if detected["header"] else "no header"
        )
    return f"Read as {', '.join(parts)}."


def fields(file: DataFile, detected: Mapping[str, Any]) -> list[dict[str, Any]]:
    found = []
    for name in (name for name in _LABELS if name in OPTIONS_OF[format_of(file.content)]):
        sheets = {sheet: sheet for sheet in detected.get("sheets", ())} if name == "sheet" else {}
        choices, given = _CHOICES.get(name, sheets), getattr(file.options, name)
        if isinstance(given, dict):
            continue  # codes by column, from Python, stay as they are
        value = ", ".join(map(as_text, given)) if isinstance(given, list) else given
        value = "" if value is None else str(value)
        hint = choices.get(detected.get(name, ""), detected.get(name))
        found.append(
            {
                "name": name,
                "label": _LABELS[name],
                "value": value,
                "choices": choices and {value: value, **choices},
                "hint": _EXAMPLES.get(name)
                or ("" if hint is None or value else f"{hint} (detected)"),
                "wide": name in _EXAMPLES,
            }
        )
    return found


def from_fields(old: Options, typed: Mapping[str, str]) -> Options:
    given = old.given
    for name in (name for name in _LABELS if name in typed):
        text = typed[name] if name in ("separator", "sheet") else typed[name].strip()
        given[name] = text or None
        if text and name in ("skip", "header", "n"):
            given[name] = typed_whole_number(text)
        elif text and name == "missing":
            given[name] = [code for code in map(str.strip, text.split(",")) if code]
    return checked_options(**given)


def other_readings(file: DataFile, detected: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """If the code page was guessed: each that could be meant, its script, and its reading."""
    guessed = detected.get("format") == "text" and not file.options.encoding
    if not guessed or str(detected.get("encoding")).startswith("utf"):
        return []
    found = readings(file.content[:2_000_000])
    return [(page, CODE_PAGES[page], text[:40]) for page, text in found.items()]


def first_lines(file: DataFile) -> str:
    """Of a text file, as it is."""
    if format_of(file.content) == "text":
        with contextlib.suppress(SemlabError):
            lines = decoded(file.content[:200_000]).splitlines()
            return "\n".join(line[:300] for line in lines[:_FIRST_LINES])
    return ""
