"""What a visitor can do to a table. Each step can say what it did, in words and in Python."""

import operator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from semlab.data import codebook
from semlab.data.suspects import written
from semlab.errors import SemlabError
from semlab.wording import counted, listing

COMPARISONS = {
    "==": (operator.eq, "is"),
    "!=": (operator.ne, "is not"),
    "<": (operator.lt, "is below"),
    "<=": (operator.le, "is at most"),
    ">": (operator.gt, "is above"),
    ">=": (operator.ge, "is at least"),
}


@dataclass(frozen=True)
class Blank:
    """Treat a code as missing."""

    columns: tuple[str, ...]
    code: float

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        found = {name: _numeric(data, name) == self.code for name in self.columns}
        count = counted(sum(int(each.sum()) for each in found.values()), "value")
        changed = _with(data, {name: _numeric(data, name).mask(found[name]) for name in found})
        return changed, f"Treated {written(self.code)} as missing: {count}, in {listing(found)}."

    def python(self) -> str:
        return (
            f"for name in {list(self.columns)!r}:\n"
            f"    data[name] = data[name].mask(data[name] == {self.code!r})"
        )


@dataclass(frozen=True)
class Confirm:
    """Say that a suspicious code is a real value."""

    columns: tuple[str, ...]
    code: float

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        return data, f"Kept {written(self.code)} in {listing(self.columns)} as a real value."

    def python(self) -> str:
        return ""


@dataclass(frozen=True)
class BlankOutliers:
    """Treat the values outside a range as missing."""

    column: str
    low: float
    high: float

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        column = _numeric(data, self.column)
        kept = column.where(column.between(self.low, self.high))
        return _with(data, {self.column: kept}), (
            f"Treated as missing {counted(column.count() - kept.count(), 'value')} of "
            f"{self.column} outside {written(self.low)} to {written(self.high)}."
        )

    def python(self) -> str:
        column = f"data[{self.column!r}]"
        return f"{column} = {column}.where({column}.between({self.low!r}, {self.high!r}))"


@dataclass(frozen=True)
class ConfirmOutliers:
    """Say that a column's far values are real."""

    column: str

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        return data, f"Kept the far values of {self.column} as real."

    def python(self) -> str:
        return ""


@dataclass(frozen=True)
class Score:
    """Give answers in words their codes; None is missing."""

    columns: tuple[str, ...]
    codes: tuple[tuple[str, float | None], ...]

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        codes, scored = dict(self.codes), {}
        for name in self.columns:
            if unknown := set(_column(data, name).dropna()) - set(codes):
                raise SemlabError(f'Column {name} holds "{unknown.pop()}", which has no code.')
            scored[name] = data[name].map(self._given).astype(float)
        labels = {float(code): answer for answer, code in self._given.items()}
        changed = _with(data, scored, dict.fromkeys(scored, labels))
        pairs = (f"“{a}” = {'missing' if c is None else written(c)}" for a, c in self.codes)
        return changed, f"Coded the answers in {listing(scored)}: {listing(pairs, 12)}."

    def python(self) -> str:
        return (
            f"for name in {list(self.columns)!r}:\n"
            f"    data[name] = data[name].map({self._given!r}).astype(float)"
        )

    @property
    def _given(self) -> dict[str, float]:
        return {answer: code for answer, code in self.codes if code is not None}


@dataclass(frozen=True)
class Reverse:
    column: str
    low: float
    high: float

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        name, total = self.column, self.low + self.high
        labels = codebook.value_labels(data, name).items()
        mirrored = {total - code: text for code, text in labels if self.low <= code <= self.high}
        changed = _with(data, {name: total - _numeric(data, name)}, {name: mirrored})
        return changed, f"Reversed {name}, so that {self.low:g} and {self.high:g} change places."

    def python(self) -> str:
        return f"data[{self.column!r}] = {self.low + self.high!r} - data[{self.column!r}]"


@dataclass(frozen=True)
class Keep:
    """Keep the rows that meet a condition, which a missing value never does."""

    column: str
    comparison: str
    value: float | str

    def apply(self, data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        if self.comparison not in list(COMPARISONS)[: 2 if isinstance(self.value, str) else None]:
            raise SemlabError(f'{self.column} holds text, so choose "is" or "is not".')
        compare, words = COMPARISONS[self.comparison]
        column = (_column if isinstance(self.value, str) else _numeric)(data, self.column)
        kept = data[column.notna() & compare(column, self.value)]
        shown = f"“{self.value}”" if isinstance(self.value, str) else written(self.value)
        if kept.empty:
            raise SemlabError(f"There is no row in which {self.column} {words} {shown}.")
        return (
            kept,
            f"Kept the {len(kept):,} of {len(data):,} rows where {self.column} {words} {shown}.",
        )

    def python(self) -> str:
        column = f"data[{self.column!r}]"
        return f"data = data[{column}.notna() & ({column} {self.comparison} {self.value!r})].copy()"


Step = Blank | Confirm | BlankOutliers | ConfirmOutliers | Score | Reverse | Keep


def _column(data: pd.DataFrame, name: str) -> pd.Series:
    if name not in data.columns:
        raise SemlabError(f"The data have no column called {name}.")
    return data[name]


def _numeric(data: pd.DataFrame, name: str) -> pd.Series:
    if _column(data, name).dtype.kind not in "biuf":
        raise SemlabError(f"Column {name} holds text, and this needs numbers.", items=[name])
    return data[name]


def _with(
    data: pd.DataFrame, columns: dict[str, pd.Series], labels: dict[str, Any] | None = None
) -> pd.DataFrame:
    changed = data.copy(deep=False)
    for name, column in columns.items():
        changed[name] = column
    return codebook.annotated(
        changed, value_labels=codebook.all_value_labels(data) | (labels or {})
    )
