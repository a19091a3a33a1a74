"""A part of the page that the server writes from a template, and whose buttons send messages."""

import math
from typing import Any, ClassVar

import param
from markupsafe import Markup

from semlab.templating import templates
from semlab.ui.markup import ASSETS, asset, explained
from semlab.ui.messenger import Messenger


class Form(Messenger):
    """A button or `<form>` with `data-action` sends its other data attributes, and its fields."""

    content = param.String()

    _esm = ASSETS / "form.js"
    _stylesheets: ClassVar = [asset("prose.css"), asset("form.css")]

    def show(self, template: str, **values: Any) -> None:
        self.content = _TEMPLATES.get_template(template).render(**values)


def _figure(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "—"
    small = 0 < abs(value) < 10**-digits / 20 and digits > 2
    return (
        f"{value:.1e}" if small or abs(value) > 1e9 else f"{round(value, digits) + 0:,.{digits}f}"
    ).replace("-", "−")


_TEMPLATES = templates("semlab.ui")
_TEMPLATES.filters |= {
    "figure": _figure,
    "rough": lambda value: f"{float(f'{value:.2g}'):,g}".replace("-", "−"),
    "explained": lambda text: Markup(explained(text)),
}
