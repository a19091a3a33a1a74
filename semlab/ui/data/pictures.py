"""A table's columns, first rows and correlations, as values for the Data tab's template."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from semlab.data import codebook
from semlab.data.dataset import Dataset
from semlab.data.suspects import written
from semlab.plots.palette import DIVERGING
from semlab.ui.draft import Draft

_BINS = 20
_PREVIEW_ROWS = 15
_CORRELATED_ROWS = 50_000


def column(draft: Draft, name: str) -> dict[str, Any]:
    dataset, cells = draft.dataset, draft.dataset.frame[name]
    use = "In the model" if name in draft.table.items else ""
    if name in draft.table.ordinal:
        use = f"Ordinal, {len(draft.table.ordinal[name]) + 1} categories"
    elif name in dataset.rating_scales:
        use = f"{use}; looks ordinal" if use else "Looks ordinal"
    found = {
        "name": name,
        "label": codebook.labels(dataset.frame).get(name, ""),
        "missing": int(cells.isna().sum()),
        "use": use,
        "fault": "" if name in draft.table.ordinal else dataset.faults.get(name, ""),
        "bars": [],
    }
    if name in dataset.values:
        values = dataset.values[name][~np.isnan(dataset.values[name])]
        figures = values.mean(), dataset.sds[name], values.min(), values.max()
        found |= {
            "figures": [_short(each) for each in figures],
            "bars": _bars(dataset, name, values),
        }
    return found


def _bars(dataset: Dataset, name: str, values: np.ndarray) -> list[dict[str, Any]]:
    """A bar for each value if they are few, and else for each bin. Suspicious codes stand apart."""
    labels = codebook.value_labels(dataset.frame, name)
    suspects = {code: found[name] for code, found in dataset.suspects.items() if name in found}
    rest = values[~np.isin(values, list(suspects))]
    distinct, counts = np.unique(rest, return_counts=True)
    titles = [f"{written(value)} {labels.get(value, '')}".strip() for value in distinct[:_BINS]]
    if len(distinct) > _BINS:
        counts, edges = np.histogram(rest, _BINS)
        titles = [f"{low:.4g} to {high:.4g}" for low, high in itertools.pairwise(edges)]
    bars = [(title, int(count), "bar") for title, count in zip(titles, counts, strict=True)]
    for code, count in suspects.items():
        title = f"{written(code)} {labels.get(code, '')}".strip()
        bars.insert(0 if code < rest.min(initial=np.inf) else len(bars), (title, count, "suspect"))
    top = max(count for _, count, _ in bars)
    return [
        {
            "title": f"{title}: {count:,}",
            "height": max(count / top, 0.08 * bool(count)),
            "kind": kind,
        }
        for title, count, kind in bars
    ]


def preview(dataset: Dataset, names: list[str]) -> list[tuple[str, list[tuple[str | None, str]]]]:
    """Rows of (value, its label), with None for a missing value."""
    frame = dataset.frame
    shown = frame.loc[names, names] if dataset.sample_size else frame[names].head(_PREVIEW_ROWS)
    labels = [codebook.value_labels(frame, name) for name in names]
    counted = dataset.original.index.equals(pd.RangeIndex(len(dataset.original)))

    def cell(value: Any, known: Any) -> tuple[str | None, str]:
        if pd.isna(value) is True:
            return None, ""
        if isinstance(value, int | float | np.number):
            return f"{value:.{7 if float(value) % 1 else 15}g}", known.get(value, "")
        return str(value)[:200], ""

    return [
        (str(row[0] + 1 if counted else row[0]), list(map(cell, row[1:], labels)))
        for row in shown.itertuples(name=None)
    ]


def correlations(dataset: Dataset, names: list[str]) -> list[list[tuple[float, str] | None]]:
    """Each with its colour; from the rows that have both values."""
    if dataset.sample_size:
        sds = np.array([dataset.sds[name] for name in names])
        values = dataset.frame.loc[names, names].to_numpy() / np.outer(sds, sds)
    else:
        stride = 1 + len(dataset.frame) // _CORRELATED_ROWS
        rows = pd.DataFrame({name: dataset.values[name][::stride] for name in names})
        values = rows.corr(min_periods=3).to_numpy()

    def coloured(r: float) -> tuple[float, str] | None:
        return None if np.isnan(r) else (r, DIVERGING[round((r + 1) / 2 * (len(DIVERGING) - 1))])

    return [list(map(coloured, row)) for row in values.clip(-1, 1)]


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.3g}"
