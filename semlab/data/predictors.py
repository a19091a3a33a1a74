"""Predictors whose values name groups, and so cannot share one slope."""

from collections.abc import Iterable

import pandas as pd

from semlab.data import codebook
from semlab.data.columns import MOST_CATEGORIES, column_of, refusal
from semlab.data.likert import suggested_codes
from semlab.wording import listing


def check_predictors(data: pd.DataFrame, predictors: Iterable[str]) -> list[str]:
    """Raise for one that says that its levels have no order. Returns notes on doubtful ones."""
    notes = []
    for name in predictors:
        column = column_of(data, name)
        if isinstance(column.dtype, pd.CategoricalDtype) and not column.dtype.ordered:
            levels = list(map(str, column.dropna().unique()))
            if len(levels) > 2:
                raise refusal(
                    name,
                    f"has {len(levels)} categories with no order, so one slope cannot stand for "
                    f"them. {_dummy_advice(name)} If they are amounts, make the column numeric.",
                )
        elif _is_words(column) and 2 <= column.nunique() <= MOST_CATEGORIES:
            if suggested_codes(column.dropna().unique()) is None:
                raise refusal(
                    name,
                    f'holds text, such as "{column.dropna().iloc[0][:40]}". {_dummy_advice(name)} '
                    "Two groups, or answers with an order, can be coded in the Data tab.",
                )
        elif name in codebook.detected(data).get("nominal", ()):
            labels = codebook.value_labels(data, name)
            used = [labels.get(code, "") for code in sorted(column.dropna().unique())]
            if len(used) > 2 and all(used) and suggested_codes(used) is None:
                notes.append(
                    f"The file calls {name} nominal ({listing(used, 4)}), but its codes get one "
                    f"slope, as if they were amounts. {_dummy_advice(name)}"
                )
    return notes


def _is_words(column: pd.Series) -> bool:
    if pd.api.types.infer_dtype(column) != "string":
        return False
    texts = pd.Series(column.dropna().unique()).str.strip()
    return bool(
        pd.to_numeric(texts, errors="coerce").isna().all()
        and not texts.isin(["True", "False"]).any()
    )


def _dummy_advice(name: str) -> str:
    return (
        "Predict from a column of 0 and 1 for each group but the first, such as "
        f"pandas.get_dummies(data, columns=[{name!r}], drop_first=True) makes."
    )
