"""What a user can say about a file, in place of what would be detected."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from semlab.data.moments import checked_size
from semlab.errors import SemlabError
from semlab.wording import listing

WHITESPACE = " "
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": WHITESPACE}

Codes = list[float | str]


@dataclass(frozen=True)
class Options:
    """None leaves a matter to be detected. See `read_data`."""

    missing: Codes | dict[str, Codes] | None = None
    answers: list[str] | dict[str, list[str]] | None = None
    names: list[str] | None = None
    header: int | None = None
    skip: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    n: int | None = None

    @property
    def given(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def all_missing(self) -> Codes:
        """The codes of any column."""
        if isinstance(self.missing, dict):
            return [code for codes in self.missing.values() for code in codes]
        return self.missing or []

    def missing_in(self, column: str) -> Codes:
        found = self.missing.get(column) if isinstance(self.missing, dict) else self.missing
        return found or []


def checked_options(**given: Any) -> Options:
    return Options(
        **{key: _CHECKS[key](value) for key, value in given.items() if value is not None}
    )


def _missing(value: Any) -> Codes | dict[str, Codes]:
    if isinstance(value, Mapping):
        return {str(column): _codes(codes) for column, codes in value.items()}
    return _codes(value)


def _codes(value: Any) -> Codes:
    codes = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
    if not all(isinstance(code, Real | str) for code in codes):
        raise SemlabError(
            f"missing must be a list of numbers or words, such as [-99], not {value}."
        )
    return [code.strip() if isinstance(code, str) else float(code) for code in codes]


def _answers(value: Any) -> list[str] | dict[str, list[str]]:
    if isinstance(value, Mapping):
        return {str(column): _distinct("answers", words) for column, words in value.items()}
    return _distinct("answers", value)


def _names(value: Any) -> list[str]:
    if isinstance(value, str):
        words = re.split(r"[,;]" if "," in value else r"[\s;]+", value)
        value = [name for word in words for name in _expanded(word.strip())]
    return _distinct("names", value)


def _expanded(word: str) -> list[str]:
    """As in Mplus, x1-x3 stands for x1, x2 and x3."""
    if found := re.fullmatch(r"(\D+)(\d{1,4})-\1(\d{1,4})", word):
        numbers = range(int(found[2]), int(found[3]) + 1)
        return [f"{found[1]}{number:0{len(found[2])}}" for number in numbers] or [word]
    return [word] if word else []


def _distinct(option: str, value: Any) -> list[str]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise SemlabError(f'{option} must be a list, such as ["a", "b"], not {value!r}.')
    words = [" ".join(str(word).split()) for word in value]
    if repeated := [word for word, count in Counter(words).items() if count > 1]:
        raise SemlabError(f"{option} lists {listing(repeated)} more than once.")
    if not words or not all(words):
        raise SemlabError(f"{option} must not be empty, or hold an empty entry.")
    return words


def _count(option: str, value: Any) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise SemlabError(f"{option} must be a number of rows, from 0, not {value!r}.")
    return int(value)


def _separator(value: Any) -> str:
    mark = SEPARATORS.get(value, value.replace(r"\t", "\t")) if isinstance(value, str) else ""
    if len(mark) != 1 or mark in '"\r\n':
        raise SemlabError(
            f"separator must be one character, or one of {listing(SEPARATORS)}; not {value!r}."
        )
    return mark


def _decimal(value: Any) -> str:
    if value not in (".", ","):
        raise SemlabError(f'decimal must be "." or ",", not {value!r}.')
    return value


def _encoding(value: Any) -> str:
    try:
        b"\0\0\0\0".decode(value)
        return codecs.lookup(value).name
    except (LookupError, TypeError, ValueError):
        raise SemlabError(
            f'There is no encoding called {value}. Common ones are "utf-8" and "cp1252".'
        ) from None


def _sheet(value: Any) -> str | int:
    if not isinstance(value, str | int):
        raise SemlabError(f"sheet must be a sheet's name, or its number from 1; not {value!r}.")
    return value


_CHECKS: dict[str, Any] = {
    "missing": _missing,
    "answers": _answers,
    "names": _names,
    "header": lambda value: _count("header", value),
    "skip": lambda value: _count("skip", value),
    "separator": _separator,
    "decimal": _decimal,
    "encoding": _encoding,
    "sheet": _sheet,
    "n": checked_size,
}
