"""Whether a point or a comma marks each column's decimals, and the other its thousands."""

import re
from collections.abc import Mapping, Sequence

from semlab.data.reading.grid import Cell, Column, Findings, as_text
from semlab.data.reading.numerals import as_number, is_missing
from semlab.data.reading.options import Codes, Options
from semlab.data.suspects import is_customary
from semlab.errors import SemlabError

_ENOUGH_WITNESSES = 3
_SAMPLE = 400  # distinct values that are asked
_MARK_NAMES = {".": "point", ",": "comma"}
_WHOLE = re.compile(r"-?[1-9]\d{0,2}")


class _Evidence:
    """What one column's cells show."""

    def __init__(self, cells: Sequence[Cell], missing: Codes) -> None:
        self.marks: set[str] = set()  # the decimal marks that some cell can only have
        self.witnesses = 0  # such cells
        self.doubtful = ""  # a cell such as 1,234, which is another number with either mark
        self.below_thousand = ""  # a cell such as 950, which suggests that 1,234 is a whole number
        distinct = list(dict.fromkeys(cells))
        first, later = distinct[: _SAMPLE // 2], distinct[_SAMPLE // 2 :]
        spread = later[:: -(1 + 2 * len(later) // _SAMPLE)]  # the rows may be sorted
        sample = [cell for cell in (*first, *spread) if not is_missing(cell)]
        words, doubtful, whole = 0, list[str](), list[float]()
        for cell in sample:
            point, comma = as_number(cell, "."), as_number(cell, ",")
            if point is None and comma is None:
                words += 1
            elif point is None or comma is None:
                self.marks.add("," if point is None else ".")
                self.witnesses += 1
            elif point != comma:
                doubtful.append(as_text(cell))
            elif _WHOLE.fullmatch(as_text(cell)) and not _is_code(point, missing):
                whole.append(point)
        if words > 0.2 * len(sample):  # text, such as lists of choices, says nothing about numbers
            self.marks, self.witnesses = set(), 0
        elif doubtful:
            self.doubtful = doubtful[-1]
            if whole and not self.marks and _are_unlike(doubtful, whole):
                self.below_thousand = as_text(max(whole, key=abs))


def decimal_marks(
    columns: Mapping[str, Column], options: Options, findings: Findings
) -> dict[str, str]:
    if options.decimal:
        findings.detected["decimal"] = options.decimal
        return dict.fromkeys(columns, options.decimal)
    found = {name: _Evidence(columns[name].cells, options.missing_in(name)) for name in columns}
    separator = findings.detected.get("separator")
    seen = set().union(*(each.marks for each in found.values()))
    if separator == "," and ("." in seen or findings.detected.get("header", 1) > 1):
        seen = {"."}  # in such a file "1,2" is a list of choices
    if sum(each.witnesses for each in found.values()) < _ENOUGH_WITNESSES and separator != ",":
        seen = set()  # a stray "1,3" must not make thousands of another column's decimals
    chosen = {name: _decimal_mark(name, each, seen, separator) for name, each in found.items()}
    commas = [name for name, each in found.items() if chosen[name] == "," and each.marks]
    if commas and ("." in seen or separator == ","):
        findings.notes.append(
            f"Commas in {commas[0]} were read as decimal marks. If that is wrong, set the option "
            'decimal to ".".'
        )
    for name, each in found.items():
        if each.doubtful and not each.marks and chosen[name] not in each.doubtful:
            findings.notes.append(
                f'In {name}, "{each.doubtful}" was read as a number of thousands. If that is '
                "wrong, set the option decimal."
            )
        elif each.below_thousand:
            findings.notes.append(
                f'In {name}, "{each.doubtful}" stands beside "{each.below_thousand}", but was read '
                "with decimals, as other columns have them. If it counts thousands, remove the "
                "marks between them from the file."
            )
    findings.detected["decimal"] = "," if "," in chosen.values() else "."
    return chosen


def _decimal_mark(name: str, column: _Evidence, seen: set[str], separator: str | None) -> str:
    """The column's own, the file's, or the custom that goes with the separator."""
    if len(seen) == 1:
        return next(iter(seen))
    if column.marks or not column.doubtful:
        return "," if column.marks == {","} else "."
    mark = "," if "," in column.doubtful else "."
    if not seen and not column.below_thousand and mark == ("," if separator == ";" else "."):
        return mark
    raise SemlabError(
        f'In column {name}, "{column.doubtful}" may have a decimal {_MARK_NAMES[mark]} or a mark '
        'between thousands. Set the option decimal to "." or "," to say which the file uses for '
        "decimals.",
        items=[name],
    )


def _is_code(number: float, missing: Codes) -> bool:
    given = (as_number(code, ".") for code in missing)
    return number in given or (is_customary(number) and not 0 < number < 10)


def _are_unlike(doubtful: list[str], whole: list[float]) -> bool:
    """Whether these cannot well be decimals beside these whole numbers.

    A program that writes 950 for 950.000 would write 1.2 for 1.200.
    """
    sizes = [abs(as_number(cell.replace(",", "."), ".") or 0) for cell in doubtful]
    typical = sorted(sizes)[len(sizes) // 2]
    return any(cell.endswith("0") for cell in doubtful) or max(map(abs, whole)) > 10 * typical
