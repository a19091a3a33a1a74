"""HTML templates, in which every value is escaped."""

import functools
import math
from collections.abc import Iterable
from typing import Any

import jinja2


@functools.cache
def templates(package: str) -> jinja2.Environment:
    """Those in the package's folder `templates`."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def card(title: str, table: Any = None, notes: Iterable[str] = (), text: str = "") -> str:
    """An object as a notebook shows it: a heading, some text or a DataFrame, and notes."""
    values = {"title": title, "table": table, "notes": list(notes), "text": text, "shown": _shown}
    return templates("semlab").get_template("card.html").render(values)


def _shown(cell: Any) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if abs(cell) >= 100:
        return f"{cell:,.0f}"
    return "" if math.isnan(cell) else f"{cell:.2g}" if 0 < abs(cell) < 0.001 else f"{cell:.3f}"
