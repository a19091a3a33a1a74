"""A drop-down list that works from the keyboard, which those of panel-material-ui do not."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from semlab.ui.markup import ASSETS, asset


class Choice(JSComponent):
    """One of `options` or, with `multiple`, those in `values`, shown as removable chips."""

    label = param.String()
    options = param.List([], item_type=str)
    value = param.String()
    values = param.List([], item_type=str)
    multiple = param.Boolean(False)

    _esm = ASSETS / "choice.js"
    _stylesheets: ClassVar = [asset("field.css")]
