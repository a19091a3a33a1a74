"""What a fit says of the values that it takes for real, though they may not be."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from semlab.data import codebook
from semlab.data.categories import Categories, states_its_order
from semlab.data.columns import column_names, column_of, item_values, numbers
from semlab.data.imputations import stack_in, stacked_note
from semlab.data.outliers import Outliers, outliers_in, outliers_note
from semlab.data.summary_rows.finding import summary_rows, summary_rows_note, telling_columns
from semlab.data.suspects import codes_note, suspicious_codes
from semlab.data.zeros import unanswered_zeros

Counts = dict[float, int]  # how often a column has each code


def doubtful_values(
    data: pd.DataFrame, values: Mapping[str, np.ndarray]
) -> tuple[dict[str, Counts], dict[str, Outliers]]:
    """Of those of these columns that have any: suspicious codes, and other values far out."""
    labels = {name: codebook.value_labels(data, name) for name in values}
    codes = {name: suspicious_codes(values[name], labels[name]) for name in values}
    for name in unanswered_zeros(values, labels):
        codes[name][0.0] = int((values[name] == 0).sum())
    outliers = {name: outliers_in(values[name], codes[name]) for name in values}
    return (
        {name: found for name, found in codes.items() if found},
        {name: far for name, far in outliers.items() if far},
    )


def data_cautions(
    data: pd.DataFrame, items: Sequence[str], ordinal: Mapping[str, Categories]
) -> tuple[str, ...]:
    values = {}
    for item in items:
        column = column_of(data, item)
        if not (item in ordinal and states_its_order(column)):
            values[item] = numbers(column, item, "") if item in ordinal else item_values(data, item)
    codes, outliers = doubtful_values(data, values)
    notes = [codes_note(codes)] if codes else []
    notes += [outliers_note(name, found) for name, found in outliers.items()]
    if not codebook.detected(data) and not codebook.truth(data):
        notes += _rows_that_are_no_people(data, items)
    return tuple(notes)


def _rows_that_are_no_people(data: pd.DataFrame, items: Sequence[str]) -> list[str]:
    """In a DataFrame that semlab has neither read nor simulated."""
    if stack := stack_in(data):
        return [stacked_note(stack)]
    names, filled = column_names(data), [True] * len(items)
    places = {0, *(names.index(items[at]) for at in telling_columns(len(data), filled, filled))}
    found = summary_rows(data.iloc[:, sorted(places)])
    rows = sorted(at + 1 for at in (*found.sure, *found.doubtful))
    return [summary_rows_note("Row", rows)] if rows else []
