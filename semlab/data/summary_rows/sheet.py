"""A table's numbers, and what sets a row apart from the others besides them."""

import re
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

_STATISTIC = re.compile(
    r"(m|s\.?d\.?|n|min(imum)?|max(imum)?|count|st\.?dev|var|se):?", re.IGNORECASE
)
_MOSTLY = 0.75  # of a column's cells; in a short table the rest may be rows of figures
_SAMPLE = 200


@dataclass(frozen=True)
class Sheet:
    """Each field has an entry for each row."""

    places: np.ndarray  # in the table as it was given
    values: np.ndarray  # (row, column) of the columns of numbers, without the identifier
    has_words: np.ndarray  # among the numbers
    labelled: np.ndarray  # it begins with a word where people have none, or another kind
    identified: np.ndarray  # it has an identifier like the others'
    unidentified: np.ndarray  # it has none, though nearly all others have
    apart: np.ndarray  # a blank line is above or below it

    @classmethod
    def of(cls, frame: pd.DataFrame, lines: np.ndarray | None = None) -> Self:
        n, numbers, identifier = len(frame), list[np.ndarray](), None
        has_words, labelled, begun = (np.zeros(n, dtype=bool) for _ in range(3))
        for at, (_, column) in enumerate(frame.items()):
            filled, values = column.notna().to_numpy(), _numbers(column)
            found = _like_the_others(column, values) if identifier is None and at < 3 else None
            if values is not None:
                words = filled & np.isnan(values)
                has_words |= words
                labels = words & (words.any() and _is_mostly_distinct(column))
                numbers += [values] if found is None else []
            elif found is not None or filled.mean() < 1 - _MOSTLY:
                labels = filled if found is None else filled & ~found
            else:
                labels = _names_a_statistic(column)
            identifier = identifier if found is None else (found, ~filled)
            labelled |= labels & ~begun
            begun |= filled
        identified, unidentified = identifier or (np.zeros(n, dtype=bool),) * 2
        gaps = np.zeros(n - 1, dtype=bool) if lines is None else np.diff(lines) > 1
        gaps &= gaps.sum() <= max(2, 0.1 * n)
        return cls(
            np.arange(n),
            np.column_stack(numbers) if numbers else np.empty((n, 0)),
            has_words,
            labelled,
            identified,
            unidentified & (unidentified.sum() <= max(3, (1 - _MOSTLY) * n)),
            np.append(gaps, False) | np.append(False, gaps),
        )

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: slice | np.ndarray) -> Self:
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))

    def fractions(self) -> np.ndarray:
        """Where a value is a fraction, in a column of whole numbers."""
        found = self.values != np.floor(self.values)
        found &= ~np.isnan(self.values)
        whole = found.sum(axis=0) <= (1 - _MOSTLY) * (~np.isnan(self.values)).sum(axis=0)
        return found & whole


def _numbers(column: pd.Series) -> np.ndarray | None:
    """None if most of its cells are not numbers."""
    if column.dtype.kind not in "biuf":
        sample = column.dropna().head(_SAMPLE).astype(str)
        if not pd.to_numeric(sample, errors="coerce").notna().mean() >= 0.5:
            return None
        column = pd.to_numeric(column.astype(object), errors="coerce")
    values = column.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.abs(values) < 1e100, values, np.nan)


def _is_mostly_distinct(column: pd.Series) -> bool:
    sample = column.dropna().head(_SAMPLE)
    return sample.nunique() >= max(3, _MOSTLY * len(sample))


def _like_the_others(column: pd.Series, values: np.ndarray | None) -> np.ndarray | None:
    """If the column holds identifiers (rising numbers, or codes with digits), the rows with one."""
    if len(column) < 5:
        return None
    if values is None:
        if not _is_mostly_distinct(column):
            return None
        coded = column.astype(str).str.contains(r"\d\D|\D\d").to_numpy(dtype=bool, na_value=False)
        return coded if coded.mean() >= _MOSTLY else None
    steps = np.diff(np.where(values == np.floor(values), values, np.nan))
    if (steps > 0).mean() < _MOSTLY:
        return None
    usual = np.median(steps[steps > 0])
    follows = (steps > 0) & (steps <= 10 * usual)
    in_a_run = np.append(follows, False) | np.append(False, follows)
    # The answers that head the rows of a frequency table rise too, but from below the last person.
    highest = np.fmax.accumulate(np.where(in_a_run, values, np.nan))
    near_the_end = np.arange(len(values)) >= len(values) / 2
    return in_a_run & ~(near_the_end & (values < highest) & (np.abs(values) <= 10))


def _names_a_statistic(column: pd.Series) -> np.ndarray:
    """With a word such as M or Max, which no other row has."""
    counts = column.value_counts()
    once = (text for text in counts.index[counts == 1] if _STATISTIC.fullmatch(str(text)))
    return column.isin(list(once)).to_numpy()
