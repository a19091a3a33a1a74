"""One column of a user's table as numbers, or the reason why it cannot be used."""

import numpy as np
import pandas as pd

from semlab.data import codebook
from semlab.data.likert import suggested_codes
from semlab.errors import SemlabError
from semlab.wording import counted

FEWEST_VALUES = 3
MOST_CATEGORIES = 25
# Past this, or below its reciprocal, the square of a variance leaves floating point.
_LARGEST_SIZE = 1e70
_UNCOMPUTED = (
    "The workbook's formulas have no saved values: open it in Excel or LibreOffice, let it "
    "calculate, and save it."
)


def column_names(data: pd.DataFrame) -> list[str]:
    """The names by which a model can refer to the columns."""
    if not isinstance(data, pd.DataFrame):
        raise SemlabError(
            f"The data must be a pandas DataFrame, not a {type(data).__name__}. "
            "Read a file with semlab.read_data."
        )
    return [str(name) for name in data.columns]


def column_of(data: pd.DataFrame, item: str) -> pd.Series:
    places = [at for at, name in enumerate(column_names(data)) if name == item]
    if len(places) > 1:
        reason = f"appears {len(places)} times in the data. Give each column its own name."
        raise refusal(item, reason)
    return data.iloc[:, places[0]]


def refusal(item: str, reason: str) -> SemlabError:
    return SemlabError(f"Column {item} {reason}", items=[item])


def item_values(data: pd.DataFrame, item: str) -> np.ndarray:
    """One column as floats, if it can serve as a continuous item."""
    remedy = (
        "If that marks a missing value, add it to the option missing. If the words are answers on "
        "a scale, put them in order in the Data tab or with the option answers."
    )
    values = numbers(column_of(data, item), item, remedy)
    observed = values[~np.isnan(values)]
    size = np.abs(observed).max()
    if size > 0 and not 1 / _LARGEST_SIZE < size < _LARGEST_SIZE:
        reason = f"has values of size {size:.0e}, too extreme to compute with. Rescale it."
        raise refusal(item, reason)
    if np.ptp(observed) <= 1e-14 * size:
        raise refusal(
            item,
            f"is constant: every value is {observed[0]:g}, so it says nothing about a factor. "
            "Take it out of the model.",
        )
    return values


def numbers(column: pd.Series, item: str, remedy_for_text: str) -> np.ndarray:
    """Finite floats, at least a few of them, and NaN where a value is missing."""
    uncomputed = codebook.detected(column).get("uncomputed")
    if column.dtype.kind in "mMc":
        raise refusal(item, f"holds {column.dtype} values. An item must hold ordinary numbers.")
    if column.dtype.kind not in "biuf":
        cells = column.astype("string").str.strip().replace("", None)
        places, distinct = pd.factorize(cells.replace({"True": "1", "False": "0"}))
        read = pd.to_numeric(pd.Series(distinct), errors="coerce").to_numpy(float, na_value=np.nan)
        column = pd.Series(np.append(read, np.nan)[places], column.index)
        text = np.flatnonzero(column.isna().to_numpy() & cells.notna().to_numpy())
        if len(text):
            example = f'"{cells.iloc[text[0]][:40]}" in row {text[0] + 1}'
            remedy = _order_advice(cells) or remedy_for_text
            raise refusal(item, f"holds text, such as {example}. {remedy}")
    values = column.to_numpy(dtype=float, na_value=np.nan)
    infinite = np.flatnonzero(np.isinf(values))
    if len(infinite):
        raise refusal(
            item,
            f"has {counted(len(infinite), 'infinite value')}, the first in row {infinite[0] + 1}. "
            "Correct such values, or leave them empty to count as missing.",
        )
    if (observed := int((~np.isnan(values)).sum())) < FEWEST_VALUES:
        remedy = _UNCOMPUTED if uncomputed else "Take it out of the model."
        raise refusal(
            item, f"has {counted(observed, 'observed value')}, too few to learn from. {remedy}"
        )
    return values


def as_stored(number: float, column: pd.Series) -> float:
    """At the column's own precision. Stata's type float holds 99.9 as 99.9000015."""
    with np.errstate(over="ignore"):
        single = float(np.float32(number))
        if single == number or column.dtype.kind != "f":
            return number
        values = column.to_numpy(dtype=float, na_value=np.nan)
        return (
            single if np.array_equal(values.astype(np.float32), values, equal_nan=True) else number
        )


def _order_advice(cells: pd.Series) -> str:
    answers = cells.dropna().unique()
    codes = suggested_codes(answers) if len(answers) <= MOST_CATEGORIES else None
    if codes is None:
        return ""
    ordered = list({code: answer for answer, code in codes.items() if code is not None}.values())
    missing = [answer for answer, code in codes.items() if code is None]
    return (
        "These look like answers on a scale. Put them in order in the Data tab, or read the file "
        f"with answers={ordered}{f' and missing={missing}' * bool(missing)}."
    )
