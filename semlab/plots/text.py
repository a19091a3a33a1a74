"""Users' names as text that a figure shows as it is."""

import re

_ZERO_WIDTH_SPACE = "\u200b"


def literal(name: str) -> str:
    """Bokeh draws what stands between $$ and $$, \\( and \\), or \\[ and \\] as mathematics."""
    return re.sub(r"(?<=\$)(?=\$)|(?<=\\)(?=[(\[])", _ZERO_WIDTH_SPACE, name)


def literal_title(title: str) -> str:
    """HoloViews fills in a title's braces."""
    return literal(title).replace("{", "{{").replace("}", "}}")
