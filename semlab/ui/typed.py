"""Numbers as visitors type them."""

import math
import re

from semlab.errors import SemlabError


def typed_number(text: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SemlabError(f'"{text}" is not a number. Type one as in 2, 0.5 or -1.')
    return value


def typed_whole_number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,40}|[0-9]{1,3}(,[0-9]{3})+", text.strip()):
        raise SemlabError(f'"{text}" is not a whole number. Type one as in 400.')
    return int(text.replace(",", ""))
