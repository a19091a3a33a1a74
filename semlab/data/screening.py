"""From a user's table to numbers that a model can be fitted to, or to the reason why not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semlab.errors import SemlabError
from semlab.wording import counted, listing

_FEWEST_VALUES = 3
# A correlation matrix with an eigenvalue below this is singular but for rounding.
_SINGULAR = 1e-8
# Among fewer spare rows than this, rating scales can be collinear by chance.
_CONVINCING_ROWS = 10
# Past this, or below its reciprocal, the square of a variance leaves floating point.
_LARGEST_SIZE = 1e70


@dataclass(frozen=True, eq=False)
class ItemData:
    """The model's items as z-scores (row, item), with NaN where a value is missing."""

    items: tuple[str, ...]
    scores: np.ndarray
    means: np.ndarray
    sds: np.ndarray
    correlations: np.ndarray  # each pair on the rows that have both; 0 where unknown
    pair_counts: np.ndarray
    notes: tuple[str, ...]


def unobserved(items: Sequence[str]) -> ItemData:
    """No rows at all, of items with mean 0 and sd 1."""
    p = len(items)
    return ItemData(
        tuple(items), np.empty((0, p)), np.zeros(p), np.ones(p), np.eye(p), np.zeros((p, p)), ()
    )


def column_names(data: pd.DataFrame) -> list[str]:
    """The names by which a model can refer to the columns."""
    if not isinstance(data, pd.DataFrame):
        raise SemlabError(
            f"The data must be a pandas DataFrame, not a {type(data).__name__}. "
            "Read a file with pandas.read_csv, for example."
        )
    return [str(name) for name in data.columns]


def screen(data: pd.DataFrame, items: Sequence[str]) -> ItemData:
    """Check and standardize these columns, dropping rows that have none of them."""
    _require_rows(len(data), items)
    values = np.column_stack([item_values(data, item) for item in items])
    kept = ~np.isnan(values).all(axis=1)
    values = values[kept]
    _require_rows(len(values), items)
    means, sds = np.nanmean(values, axis=0), np.nanstd(values, axis=0, ddof=1)
    scores = (values - means) / sds
    seen = (~np.isnan(scores)).astype(float)
    pair_counts = (seen.T @ seen).astype(int)
    correlations = np.nan_to_num(pd.DataFrame(scores).corr(min_periods=_FEWEST_VALUES).to_numpy())
    _refuse_duplicates(items, correlations, pair_counts, len(scores))
    _refuse_collinear(items, scores)
    notes = _notes(items, scores, pair_counts, dropped=int((~kept).sum()))
    return ItemData(tuple(items), scores, means, sds, correlations, pair_counts, notes)


def item_values(data: pd.DataFrame, item: str) -> np.ndarray:
    """One column as floats, if it can serve as an item."""

    def refuse(reason: str) -> SemlabError:
        return SemlabError(f"Column {item} {reason}", items=[item])

    places = [at for at, name in enumerate(column_names(data)) if name == item]
    if len(places) > 1:
        raise refuse(f"appears {len(places)} times in the data. Give each column its own name.")
    column = data.iloc[:, places[0]]
    if column.dtype.kind in "mMc":
        raise refuse(f"holds {column.dtype} values. An item must hold ordinary numbers.")
    if column.dtype.kind not in "biuf":
        cells = column.astype("string").str.strip().replace("", None)
        column = pd.to_numeric(cells.replace({"True": "1", "False": "0"}), errors="coerce")
        text = np.flatnonzero(column.isna() & cells.notna())
        if len(text):
            raise refuse(
                f'holds text, such as "{cells.iloc[text[0]][:40]}" in row {text[0] + 1}. '
                "Recode it as numbers, leaving missing values empty, or take it out of the model."
            )
    values = column.to_numpy(dtype=float, na_value=np.nan)
    infinite = np.flatnonzero(np.isinf(values))
    if len(infinite):
        raise refuse(
            f"has {counted(len(infinite), 'infinite value')}, the first in row {infinite[0] + 1}. "
            "Correct such values, or leave them empty to count as missing."
        )
    observed = values[~np.isnan(values)]
    if len(observed) < _FEWEST_VALUES:
        raise refuse(
            f"has {counted(len(observed), 'observed value')}, too few to learn from. "
            "Take it out of the model."
        )
    size = np.abs(observed).max()
    if size > 0 and not 1 / _LARGEST_SIZE < size < _LARGEST_SIZE:
        raise refuse(f"has values of size {size:.0e}, too extreme to compute with. Rescale it.")
    if np.ptp(observed) <= 1e-14 * size:
        raise refuse(
            f"is constant: every value is {observed[0]:g}, so it says nothing about a factor. "
            "Take it out of the model."
        )
    return values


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
