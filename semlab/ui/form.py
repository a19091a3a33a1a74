"""A part of the page that the server writes from a template, and whose buttons send messages."""

from typing import Any, ClassVar

import param

from semlab.templating import templates
from semlab.ui.markup import ASSETS, asset
from semlab.ui.messenger import Messenger


class Form(Messenger):
    """A button or `<form>` with `data-action` sends its other data attributes, and its fields."""

    content = param.String()

    _esm = ASSETS / "form.js"
    _stylesheets: ClassVar = [asset("prose.css"), asset("form.css")]

    def show(self, template: str, **values: Any) -> None:
        self.content = templates("semlab.ui").get_template(template).render(**values)
