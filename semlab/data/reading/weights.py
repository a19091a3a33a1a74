"""The variable by which an SPSS file weights its cases, which pyreadstat does not report."""

import math
import re
from collections.abc import Mapping

_SEGMENT_BYTES, _SEGMENT_SLOTS = 252, 32  # a text of over 255 bytes is stored in such segments
# After the precision come the tag 6, the name's length, the name, and the first variable's tag 7.
_PORTABLE_WEIGHT = re.compile(rb"/5[0-9A-T]+/6[0-9A-T]+/([^/]+?)7[0-9A-T]+/")


def weight_variable(content: bytes, package: str, widths: Mapping[str, int]) -> str | None:
    """`widths` holds each variable's bytes, in their order. "?" is for one that is not found."""
    if package == "SPSS portable":
        found = _PORTABLE_WEIGHT.search(re.sub(rb"[\r\n]", b"", content[:2000]))
        return found[1].decode("ascii", "replace") if found else None
    if package != "SPSS":
        return None
    # The header counts in slots of eight bytes, from 1. Its layout code, at 64, is 2 or 3.
    weight_slot = int.from_bytes(content[76:80], "little" if content[64] else "big")
    slot = 1
    for name, width in widths.items():
        if slot == weight_slot:
            return name
        full = math.ceil(width / _SEGMENT_BYTES) - 1 if width > 255 else 0
        slot += full * _SEGMENT_SLOTS + max(1, math.ceil((width - full * _SEGMENT_BYTES) / 8))
    return "?" if weight_slot else None
