"""Sortable tables of estimates."""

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


def estimate_table(**options: Any) -> pn.widgets.Tabulator:
    return pn.widgets.Tabulator(
        show_index=False,
        disabled=True,
        selectable=False,
        pagination=None,
        layout="fit_data_table",
        row_height=28,
        stylesheets=[asset("table.css")],
        **options,
    )


def fill(table: pn.widgets.Tabulator, rows: pd.DataFrame) -> None:
    """Show these rows: text literally, and numbers finely enough for the narrowest interval."""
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
    table.param.update(
        width=420
        + 7 * max(longest_name, 16)
        + 30 * max(0, figure_length - 6)
        + 50 * ("flagged" in rows)
        + 70 * ("truth" in rows),
        value=rows.reset_index(drop=True),
        titles={name: _TITLES.get(name, name.capitalize()) for name in rows.columns},
        formatters=formats,
        text_align=dict.fromkeys(numbers, "right"),
        header_align=dict.fromkeys(numbers, "right"),
        header_tooltips={name: GLOSSARY[_TERMS[name]] for name in numbers if name in _TERMS},
    )
