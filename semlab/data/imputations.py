"""Several imputations of the same people, stacked in one table."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

# SPSS's Imputation_, SAS's _Imputation_, mice's .imp, Stata's _mi_m, and the like.
_NAME = re.compile(
    r"[._]?(imputa\w*|imputed_?(set|data\w*)|imp(_?n(um|o|r))?|mi_m)_?", re.IGNORECASE
)
_COMPARED_COLUMNS = 100


class Stack(NamedTuple):
    column: str
    first: np.ndarray  # whether each row is of the original data or, without them, the first copy
    has_original: bool
    imputations: int


def stack_in(data: pd.DataFrame) -> Stack | None:
    """If a column with such a name numbers blocks that repeat each other."""
    for at, name in enumerate(map(str, data.columns)):
        if not _NAME.fullmatch(name) or data.dtypes.iloc[at].kind not in "iuf":
            continue
        numbers = data.iloc[:, at].to_numpy(dtype=float, na_value=np.nan)
        levels, sizes = np.unique(numbers, return_counts=True)
        if len(levels) < 2 or levels[0] not in (0, 1) or not (np.diff(levels) == 1).all():
            continue
        first, second = numbers == levels[0], numbers == levels[1]
        # Stata's style mlong repeats only the rows that have gaps.
        if name == "_mi_m" or (np.ptp(sizes) == 0 and _repeats(data[first], data[second], at)):
            return Stack(name, first, levels[0] == 0, int(levels[-1]))
    return None


def kept_note(stack: Stack) -> str:
    """For a file of which only the first block was kept."""
    opening = f"The file stacks {stack.imputations} imputations, which {stack.column} numbers."
    if stack.has_original:
        return (
            f"{opening} Only the {stack.first.sum():,} original rows were kept, since a fit allows "
            "for missing values by itself."
        )
    return (
        f"{opening} Only the first was kept, with {stack.first.sum():,} rows. Its imputed values "
        "count as observed, so intervals are too narrow: open the original data if you have them."
    )


def stacked_note(stack: Stack) -> str:
    """For a fit to all blocks."""
    return (
        f"The data seem to stack {stack.imputations} imputations of {stack.first.sum():,} people, "
        f"which {stack.column} numbers. This fit takes every row for another person, so its "
        "intervals are far too narrow. Fit the original rows, with their missing values."
    )


def _repeats(first: pd.DataFrame, second: pd.DataFrame, skipped: int) -> bool:
    """Whether most values are the same in both blocks, and far more than in rows that differ."""
    places = [at for at in range(min(first.shape[1], _COMPARED_COLUMNS)) if at != skipped]
    one, other = (block.iloc[:2000, places].astype(object) for block in (first, second))
    seen = one.notna().to_numpy()
    a, b = (block.where(block.notna(), None).to_numpy() for block in (one, other))
    if len(a) < 3 or not seen.any():
        return False
    differing, by_chance = ((a != np.roll(b, shift, axis=0))[seen].mean() for shift in (0, 1))
    return bool(differing < 0.5 * by_chance)
