"""From a user's table to numbers that a model can be fitted to, or to the reason why not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semlab.data import codebook, moments
from semlab.data.categories import Categories
from semlab.data.cautions import data_cautions
from semlab.data.columns import FEWEST_VALUES, column_names, item_values
from semlab.errors import SemlabError
from semlab.wording import counted, listing

# A correlation matrix with an eigenvalue below this is singular but for rounding.
_SINGULAR = 1e-8
# Among fewer spare rows than this, rating scales can be collinear by chance.
_CONVINCING_ROWS = 10
# Z-scores are rounded to this, so that a column's unit does not show even in their last bit.
_GRAIN = 2.0**-30


@dataclass(frozen=True, eq=False)
class ItemData:
    """The model's items as z-scores (row, item), with NaN where a value is missing.

    An ordinal answer has its category's score, and its item has mean 0 and sd 1.
    """

    items: tuple[str, ...]
    scores: np.ndarray
    means: np.ndarray
    sds: np.ndarray
    correlations: np.ndarray  # each pair on the rows that have both; 0 where unknown
    pair_counts: np.ndarray
    notes: tuple[str, ...]
    ordinal: Mapping[str, Categories]
    kept: pd.Series  # for each of the user's rows, whether it is among these


def unobserved(items: Sequence[str]) -> ItemData:
    """No rows at all, of items with mean 0 and sd 1."""
    p = len(items)
    figures = np.zeros(p), np.ones(p), np.eye(p), np.zeros((p, p))
    return ItemData(tuple(items), np.empty((0, p)), *figures, (), {}, pd.Series(dtype=bool))


def screen(
    data: pd.DataFrame, items: Sequence[str], ordinal: Mapping[str, Categories] | None = None
) -> ItemData:
    """Check and standardize these columns, dropping rows that have none of them."""
    ordinal = ordinal or {}
    notes = tuple(codebook.notes(data))
    if moments.sample_size(data):
        notes += (moments.matrix_note(data),)
        data = moments.equivalent_rows(data, items)
    else:
        _refuse_matrix(data)
        _require_rows(len(data), items)
        notes += data_cautions(data, items, ordinal)
    values = np.column_stack(
        [
            ordinal[item].answer_scores if item in ordinal else item_values(data, item)
            for item in items
        ]
    )
    kept = ~np.isnan(values).all(axis=1)
    values = values[kept]
    _require_rows(len(values), items)
    continuous = [item not in ordinal for item in items]
    means = np.where(continuous, np.nanmean(values, axis=0), 0.0)
    sds = np.where(continuous, np.nanstd(values, axis=0, ddof=1), 1.0)
    scores = np.round((values - means) / sds / _GRAIN) * _GRAIN
    seen = (~np.isnan(scores)).astype(float)
    pair_counts = (seen.T @ seen).astype(int)
    correlations = np.nan_to_num(pd.DataFrame(scores).corr(min_periods=FEWEST_VALUES).to_numpy())
    _refuse_duplicates(items, correlations, pair_counts, len(scores))
    _refuse_collinear(items, scores)
    notes += _notes(items, scores, pair_counts, dropped=int((~kept).sum()))
    notes += tuple(note for each in ordinal.values() for note in each.notes)
    figures = means, sds, correlations, pair_counts
    return ItemData(tuple(items), scores, *figures, notes, ordinal, pd.Series(kept, data.index))


def _refuse_matrix(data: pd.DataFrame) -> None:
    names = column_names(data)
    if len(data) > len(names) + moments.MOST_OTHER_LINES:
        return
    numeric = [at for at, kind in enumerate(data.dtypes) if kind.kind in "iuf"]
    values = data.iloc[:, numeric].to_numpy(dtype=float, na_value=np.nan)
    if len(numeric) == len(names) and moments.looks_like_matrix(values):
        raise moments.needs_n(values, names)
    if found := moments.square_within(values):
        raise moments.needs_n(found[0], [""] * len(found[0]))


def _require_rows(rows: int, items: Sequence[str]) -> None:
    if rows < len(items) + 2:
        raise SemlabError(
            f"Too few rows: the data have {counted(rows, 'usable row')}, and a model of "
            f"{counted(len(items), 'item')} needs at least {len(items) + 2}. "
            "Add rows, or use fewer items."
        )


def _refuse_duplicates(
    items: Sequence[str], correlations: np.ndarray, pair_counts: np.ndarray, rows: int
) -> None:
    perfect = (1 - np.abs(correlations) < _SINGULAR) & (pair_counts >= min(rows, _CONVINCING_ROWS))
    pairs = np.argwhere(np.triu(perfect, k=1))
    if len(pairs):
        first, second = pairs[0]
        raise SemlabError(
            f"Columns {items[first]} and {items[second]} are duplicates: their correlation is "
            f"{correlations[first, second]:.0f}, so they are perfectly collinear. "
            "Keep only one of them in the model.",
            items=[items[first], items[second]],
        )


def _refuse_collinear(items: Sequence[str], scores: np.ndarray) -> None:
    """Look for an exact linear relation in the complete rows; confirm it on all that show it."""
    suspects = _dependent_columns(scores)
    if len(suspects) > 1 and len(_dependent_columns(scores[:, suspects])) == len(suspects):
        names = [items[at] for at in suspects]
        raise SemlabError(
            f"Columns {listing(names)} are collinear: one can be computed exactly from the "
            "others, as a total can from its parts. Take one of them out of the model.",
            items=names,
        )


def _dependent_columns(scores: np.ndarray) -> np.ndarray:
    complete = scores[~np.isnan(scores).any(axis=1)]
    if len(complete) < min(len(scores), scores.shape[1] + _CONVINCING_ROWS):
        return np.array([], dtype=int)
    sizes, directions = np.linalg.eigh(np.atleast_2d(np.cov(complete, rowvar=False)))
    return np.flatnonzero(np.linalg.norm(directions[:, sizes < _SINGULAR], axis=1) > 1e-3)


def _notes(
    items: Sequence[str], scores: np.ndarray, pair_counts: np.ndarray, dropped: int
) -> tuple[str, ...]:
    notes = []
    if dropped:
        notes.append(
            f"Dropped {counted(dropped, 'row')} with no observed value on any of the model's "
            f"items; {len(scores):,} remain."
        )
    missing = np.isnan(scores)
    if missing.any():
        notes.append(
            f"The data have {counted(int(missing.sum()), 'missing value')}, in "
            f"{missing.any(axis=1).sum():,} of {len(scores):,} rows. Those rows are kept, and the "
            "values are taken to be missing at random."
        )
    apart = [f"{items[a]} with {items[b]}" for a, b in np.argwhere(np.triu(pair_counts == 0))]
    if apart:
        notes.append(
            f"Some items are never observed together: {listing(apart)}. What the fit says of "
            "those pairs comes from the model and the priors alone."
        )
    return tuple(notes)
