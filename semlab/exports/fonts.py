"""Letters that no font on this computer can draw."""

import contextlib
import functools
import unicodedata
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

FALLBACK = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf")


def undrawable(text: str) -> list[str]:
    visible = (c for c in text if unicodedata.category(c)[0] not in "CZ" or c > "\uffff")
    lacking = _not_in(FALLBACK, list(dict.fromkeys(visible)))
    for path in _system_fonts() if lacking else ():
        lacking = lacking and _not_in(path, lacking)
    return lacking


@functools.cache
def _system_fonts() -> list[str]:
    # That font has a box for every letter.
    return [path for path in font_manager.findSystemFonts() if "LastResort" not in path]


def _not_in(path: str, letters: list[str]) -> list[str]:
    with contextlib.suppress(OSError, RuntimeError):  # a file that is no font
        font = FT2Font(path)
        return [letter for letter in letters if not font.get_char_index(ord(letter))]
    return letters
