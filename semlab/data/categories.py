"""An ordinal column as categories in their order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from semlab.data.columns import MOST_CATEGORIES, column_of, numbers, refusal
from semlab.wording import counted, listing

_MOST_SUGGESTED = 7
_FEWEST_AT_AN_END = 3
_NO_ORDER = (
    "Text has no order of its own. State the answers' order in the Data tab, with the option "
    "answers, or with pandas.Categorical(column, categories=[...], ordered=True)."
)


@dataclass(frozen=True, eq=False)
class Categories:
    labels: tuple[str, ...]
    codes: np.ndarray  # each row's category from 0, or -1 if it is missing
    notes: tuple[str, ...]

    @cached_property
    def shares(self) -> np.ndarray:
        counts = np.bincount(self.codes[self.codes >= 0])
        return counts / counts.sum()

    @cached_property
    def cuts(self) -> tuple[float, ...]:
        """The normal quantiles of the cumulative shares."""
        return tuple(ndtri(np.cumsum(self.shares)[:-1]).tolist())

    @cached_property
    def scores(self) -> np.ndarray:
        """The mean of a standard normal variable within each category."""
        heights = np.exp(-0.5 * np.square([-np.inf, *self.cuts, np.inf])) / np.sqrt(2 * np.pi)
        return -np.diff(heights) / self.shares

    @property
    def answer_scores(self) -> np.ndarray:
        return np.where(self.codes >= 0, self.scores[self.codes], np.nan)


def states_its_order(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype) and bool(column.dtype.ordered)


def looks_ordinal(values: np.ndarray) -> bool:
    """Whether these numbers are few and whole, as the answers to a rating scale are."""
    distinct = np.unique(values[~np.isnan(values)])
    return 2 <= len(distinct) <= _MOST_SUGGESTED and bool((distinct % 1 == 0).all())


def categories_of(data: pd.DataFrame, item: str) -> Categories:
    column = column_of(data, item)
    stated = [str(label) for label in column.cat.categories] if states_its_order(column) else None
    values = numbers(column.cat.codes.where(column.notna()) if stated else column, item, _NO_ORDER)
    used = np.unique(values[~np.isnan(values)])
    labels = tuple(stated[int(value)] if stated else f"{value:.12g}" for value in used)
    if len(used) == 1:
        raise refusal(
            item,
            f"has only one category: every answer is {labels[0]}, so it says nothing about a "
            "factor. Take it out of the model.",
        )
    if len(used) > MOST_CATEGORIES:
        raise refusal(
            item,
            f"has {len(used):,} different values, and an ordinal item may have at most "
            f"{MOST_CATEGORIES} categories. Treat it as continuous.",
        )
    unused = [label for label in stated or _whole_range(used) if label not in labels]
    note = (
        f"Nobody answered {listing(unused)} to {item}, so {'that' if len(unused) == 1 else 'each'} "
        f"unused category is dropped, and its thresholds lie between {listing(labels, 12)}."
    )
    codes = np.where(np.isnan(values), -1, np.searchsorted(used, values))
    notes = [note] if unused else []
    for end in (0, len(used) - 1):
        if (count := int((codes == end).sum())) < _FEWEST_AT_AN_END:
            notes.append(
                f"{item} has only {counted(count, 'answer')} of {labels[end]}, and its scale rests "
                "on its outer categories. Check that this is no code for a missing value, and "
                "consider merging it with the next category."
            )
    return Categories(labels, codes, tuple(notes))


def _whole_range(used: np.ndarray) -> list[str]:
    """The evenly spaced whole codes that these seem to be taken from, if any."""
    if (used % 1 != 0).any() or np.abs(used).max() > 1e9:
        return []
    step = int(np.gcd.reduce(np.diff(used).astype(int)))
    codes = range(int(used[0]), int(used[-1]) + 1, step)
    return [str(code) for code in codes] if len(codes) <= 2 * len(used) else []
