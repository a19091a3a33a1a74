"""Sortable tables of estimates."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from semlab.ui.markup import GLOSSARY, asset

_TITLES = {
    "parameter": "Parameter",
    "sd": "SD",
    "hpd_low": "HPD low",
    "hpd_high": "HPD high",
    "replicated_low": "Rep. low",
    "replicated_high": "Rep. high",
    "ess_bulk": "ESS",
    "r_hat": "R-hat",
}
_TERMS = {"hpd_low": "HPD", "hpd_high": "HPD", "ess_bulk": "ESS", "r_hat": "R-hat"}
_UNITLESS_DIGITS = {"ess_bulk": 0, "r_hat": 3, "correlation": 3}


class EstimateTable:
    """Each set of rows gets a new Tabulator, in `holder`.

    One that the browser is still building fails if it is given columns, and ignores new rows.
    """

    def __init__(self, on_click: Callable[[int], None] | None = None, **options: Any) -> None:
        """`on_click` gets the place of a row, as it was given."""
        self.holder = pn.Column(margin=(4, 10))
        self._on_click, self._options = on_click, options

    @property
    def value(self) -> pd.DataFrame | None:
        return self.holder.objects[0].value if self.holder.objects else None

    def show(self, rows: pd.DataFrame) -> None:
        """In the order that the visitor last chose, if any."""
        rows = rows.reset_index(drop=True)
        if self.value is not None and rows.equals(self.value):
            return
        sorters = [each for old in self.holder for each in old.sorters if each["field"] in rows]
        table = pn.widgets.Tabulator(
            rows,
            show_index=False,
            disabled=True,
            selectable=False,
            pagination=None,
            layout="fit_data_table",
            row_height=28,
            margin=0,
            sorters=sorters,
            stylesheets=[asset("table.css")],
            **_columns(rows) | self._options,
        )
        if on_click := self._on_click:
            table.on_click(lambda event: on_click(event.row))
        self.holder.objects = [] if rows.empty else [table]


def _columns(rows: pd.DataFrame) -> dict[str, Any]:
    """Text is shown literally, and numbers finely enough for the narrowest interval."""
    ends = rows.filter(regex="_(low|high)$").to_numpy(dtype=float)
    ends = ends[np.isfinite(ends).all(axis=1)]
    widths = np.diff(ends)[np.diff(ends) > 0]
    digits = int(np.clip(1 - np.floor(np.log10(widths.min())), 3, 12)) if len(widths) else 3
    numbers = list(rows.select_dtypes("number").columns)
    formats = {name: {"type": "plaintext"} for name in rows} | {
        name: {"type": "money", "precision": _UNITLESS_DIGITS.get(name, digits)} for name in numbers
    }
    # Set, not left to the browser: a figure beside it would be sized before it has its rows.
    largest = np.abs(ends).max(initial=0)
    figure_length = len(f"{largest:,.{digits}f}")
    longest_name = max(map(len, rows.parameter), default=0)
    width = 420 + 7 * max(longest_name, 16) + 30 * max(0, figure_length - 6)
    return {
        "width": width + 50 * ("flagged" in rows) + 70 * ("truth" in rows),
        "titles": {name: _TITLES.get(name, name.capitalize()) for name in rows.columns},
        "formatters": formats,
        "text_align": dict.fromkeys(numbers, "right"),
        "header_align": dict.fromkeys(numbers, "right"),
        "header_tooltips": {name: GLOSSARY[_TERMS[name]] for name in numbers if name in _TERMS},
    }
