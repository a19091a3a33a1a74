"""Numbers as they are written: with either decimal mark, grouped digits, or words for a gap."""

import math
import re
import unicodedata

from semlab.data.reading.grid import Cell

_MISSING = {"", ".", "?", "NA", "N/A", "n/a", "#N/A", "#NULL!", "NaN", "nan", "NULL", "<NA>"}
# These mean a gap only among numbers: Mplus's star, Stata's tags, and spreadsheets' errors.
_MISSING_NUMBER = re.compile(
    r"\*|\.[a-z]|(?i:na|n/a|n\.a\.|nan|null)|#(DIV/0!|VALUE!|REF!|NUM!|NAME\?|NV|N/B|N/D)"
)
_TRUTHS = {"true": 1.0, "false": 0.0}
_PLAIN = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)
_ACCOUNTANTS = re.compile(r"\((\d[\d.,]+)\)|(\d[\d.,]+)-")  # their ways with a negative number
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other} '’]\d{{3}})+(\{mark}\d*)?")
    for mark, other in [(".", ","), (",", ".")]
}


def is_missing(cell: Cell, among_numbers: bool = True) -> bool:
    if not isinstance(cell, str):
        return math.isnan(cell)
    text = cell.strip()
    return text in _MISSING or (among_numbers and bool(_MISSING_NUMBER.fullmatch(text)))


def as_number(cell: Cell, decimal: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if len(text) > 400:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    if decimal == "." and _PLAIN.fullmatch(text):
        return float(text)
    if owed := _ACCOUNTANTS.fullmatch(text):
        text = f"-{owed[1] or owed[2]}"
    other = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[{other} '’]", "", text)
    if other not in text and _PLAIN.fullmatch(text := text.replace(decimal, ".")):
        return float(text)
    return _TRUTHS.get(text.lower())


def any_number(cell: Cell) -> float | None:
    """With a decimal point or, failing that, a comma."""
    point = as_number(cell, ".")
    return as_number(cell, ",") if point is None else point


def could_be_number(cell: Cell) -> bool:
    return any_number(cell) is not None


def is_words(cell: Cell) -> bool:
    return not is_missing(cell) and not could_be_number(cell)
