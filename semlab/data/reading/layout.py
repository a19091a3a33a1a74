"""Finding the table among a file's rows: its titles, names, labels, data and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from semlab.data.reading.grid import Cell, Findings, Row, as_text, is_blank
from semlab.data.reading.numerals import any_number, could_be_number, is_missing, is_words
from semlab.data.reading.options import WHITESPACE, Options
from semlab.errors import SemlabError
from semlab.wording import counted, listing, shortened

_LOOKED_AT = 200  # rows
_JUDGED_COLUMNS = 300
_MOST_LABEL_ROWS = 3
_SUMMARIZED_COLUMNS = 6
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|median|m|sd|std\.? ?dev\.?|min|max", re.IGNORECASE
)
_RULE = re.compile(r"[-=_:+| ]*(---|===)[-=_:+| ]*")
_QUALTRICS = {"StartDate", "ResponseId", "ResponseID"}


@dataclass(frozen=True)
class Layout:
    headings: list[Row]  # the names, and then any labels
    body: list[Row]  # all of one length


def find_layout(rows: list[Row], options: Options, findings: Findings) -> Layout:
    rows = [row for row in rows if not _is_ornament(row)]
    if options.names and findings.detected.get("separator") == WHITESPACE:
        rows = _unwrapped(rows, len(options.names), findings)
    if not rows:
        raise SemlabError("The file holds no data. It needs a row for each person.")
    profile = _Profile(_with_gaps(rows[:_LOOKED_AT], options))
    start = 0 if options.skip is not None else profile.start(findings)
    count = profile.heading_rows(start, options) if options.header is None else options.header
    headings, body = rows[start : start + count], rows[start + count :]
    _note_skipped(rows[:start], "above the table", findings)
    findings.detected |= {"skip": rows[start].line - 1, "header": count}
    if count > 1 and options.header is None and not profile.is_qualtrics(start):
        lines = listing(str(row.line) for row in headings[1:])
        findings.notes.append(
            f"Line {lines} was taken for labels, not for data. If that is wrong, set header=1."
        )
    if not count and options.header is None and not options.names:
        findings.notes.append(
            f"Line {body[0].line} was taken for data, not names, so the columns are V1, V2 and so "
            "on. The options names and header change that."
        )
    body = _without_asides(body, headings, profile, findings)
    if not body:
        raise SemlabError("The file has names but no data. It needs a row for each person.")
    return Layout(headings, _squared(body, profile.width, findings))


class _Profile:
    """What the columns usually hold, against which a heading stands out."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        lengths = Counter(len(row.cells) for row in rows)
        self.width = max(lengths, key=lambda length: (lengths[length] * (length > 1), length))
        later = [row.cells for row in rows[len(rows) // 4 :] if len(row.cells) >= self.width]
        self._numeric: set[int] = set()
        self._answers: set[int] = set()  # columns of a few words, again and again
        for at in range(min(self.width, _JUDGED_COLUMNS)):
            given = [cells[at] for cells in later if not is_missing(cells[at])]
            if given and 2 * sum(map(could_be_number, given)) >= len(given):
                self._numeric.add(at)
            elif 2 * len(set(given)) <= len(given) > 0:
                self._answers.add(at)
        self._seen = Counter(cell for row in rows for cell in set(row.cells[:_JUDGED_COLUMNS]))

    def strangeness(self, row: Row) -> float:
        """The share of a row's telling cells that are unlike their columns."""
        cells = row.cells if len(row.cells) != self.width - 1 else ["", *row.cells]
        strange = [
            is_words(cell) and (at in self._numeric or self._seen[cell] == 1)
            for at, cell in enumerate(cells[:_JUDGED_COLUMNS])
            if (at in self._numeric or at in self._answers) and not is_missing(cell)
        ]
        return sum(strange) / len(strange) if strange else 1.0

    def start(self, findings: Findings) -> int:
        """Where the names are or, without any, the data."""
        rows = self._rows
        most = max(len(row.filled) for row in rows if len(row.cells) <= self.width + 1)
        wide = [
            at
            for at, row in enumerate(rows)
            if abs(len(row.cells) - self.width) <= 1 and len(row.filled) > max(most / 2, most > 1)
        ]
        data = next((at for at in wide if self.strangeness(rows[at]) < 0.5), None)
        above = [at for at in wide if data is None or at < data]
        above = [at for at in above if any(map(is_words, rows[at].cells))]
        if not above:
            return next(
                (at for at in range(data or 0) if self._is_sparse_data(rows[at])), data or 0
            )
        if findings.detected.get("separator") == WHITESPACE and data is not None:
            return above[-1]  # a title may happen to have as many words as there are columns
        fullest = max(len(rows[at].filled) for at in above[: _MOST_LABEL_ROWS + 1])
        full = [at for at in above if len(rows[at].filled) >= 0.9 * fullest]
        # A row that repeats itself names groups of columns, or their units.
        return next((at for at in full if len(set(rows[at].filled)) >= 0.6 * fullest), full[0])

    def heading_rows(self, start: int, options: Options) -> int:
        first, *below = self._rows[start:]
        if not self._has_names(first, options):
            return 0
        if self.is_qualtrics(start):
            return 3 if any("ImportId" in str(row.cells[0]) for row in below[1:2]) else 2
        count = 1
        for row in below[: min(_MOST_LABEL_ROWS, len(below) - 2)]:
            words = sum(map(is_words, row.cells))
            if not (self._numeric or self._answers) or self.strangeness(row) <= 0.5 or words < 2:
                break
            count += 1
        return count

    def is_qualtrics(self, start: int) -> bool:
        """Its second row spells out the names of its first."""
        pair = [set(map(as_text, row.cells)) for row in self._rows[start : start + 2]]
        second = {name.replace(" ", "") for name in pair[-1]}
        return len(pair) == 2 and bool(_QUALTRICS & second) and pair[0] != pair[1]

    def _is_sparse_data(self, row: Row) -> bool:
        return len(row.cells) == self.width and not any(map(is_words, row.cells))

    def _has_names(self, row: Row, options: Options) -> bool:
        if any(map(is_words, row.cells)) and self.strangeness(row) > 0:
            return True
        if not options.names and self._numbers_columns(row):
            raise SemlabError(
                f"Line {row.line} holds rising numbers, so it may name the columns, or be the "
                "first person. Set header=1 if it holds names, and header=0 if it holds data."
            )
        return False

    def _numbers_columns(self, row: Row) -> bool:
        """Whether it may hold the numbers of items or waves, in place of names."""
        cells = {at: cell for at, cell in enumerate(row.cells) if at in self._numeric}
        found = {at: n for at, cell in cells.items() if (n := any_number(cell)) is not None}
        steps = np.diff(list(found.values()))
        if len(steps) < 2 or (steps <= 0).any() or any(value % 1 for value in found.values()):
            return False
        unlike = []
        for at, value in found.items():
            below = [
                any_number(r.cells[at])
                for r in self._rows
                if r.line > row.line and at < len(r.cells)
            ]
            others = np.array([each for each in below if each is not None] or [value])
            reach = np.ptp(others) * (len(others) < 20)
            outside = not others.min() - reach <= value <= others.max() + reach
            unlike.append(outside or (others % 1 != 0).mean() > 0.7)
        counting = (steps == 1).all() and (len(steps) > 4 or any(unlike) or is_blank(row.cells[0]))
        return bool(counting or np.mean(unlike) > 0.6)


def _with_gaps(rows: list[Row], options: Options) -> list[Row]:
    """With NA for dashes and the user's words for a gap, which would else look like headings."""
    listed = options.missing or []
    codes = [c for each in listed.values() for c in each] if isinstance(listed, dict) else listed
    words = {"-", "–", "—", *(code for code in codes if is_words(code))}
    return [Row(r.line, ["NA" if as_text(c) in words else c for c in r.cells]) for r in rows]


def _is_ornament(row: Row) -> bool:
    """A ruled line, as in a printed table."""
    first = next(cell for cell in row.cells if not is_blank(cell))
    if not isinstance(first, str) or first[:1] not in "-=_:+|":
        return False
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.filled)


def _unwrapped(rows: list[Row], width: int, findings: Findings) -> list[Row]:
    """Mplus lets one person's values run on over several lines."""
    if not rows or any(len(row.cells) >= width for row in rows):
        return rows
    joined = [Row(rows[0].line, [])]
    for row in rows:
        if len(joined[-1].cells) == width:
            joined.append(Row(row.line, []))
        joined[-1].cells.extend(row.cells)
    if any(len(row.cells) != width for row in joined):
        return rows
    findings.notes.append(
        f"There are more names than values in a line, so {len(rows):,} lines were read as "
        f"{len(joined):,} people."
    )
    return joined


def _without_asides(
    body: list[Row], headings: list[Row], profile: _Profile, findings: Findings
) -> list[Row]:
    """Without comments, repeated headings, and the totals and footnotes at the end."""
    repeats = [row.cells for row in headings]
    end = _before_summaries(body)
    while end > 1 and _is_footer(body[end - 1], body[: min(end - 1, 20)], profile):
        end -= 1
    _note_skipped(body[end:], "below the table", findings)
    kept, asides = list[Row](), list[Row]()
    for row in body[:end]:
        comment = str(row.cells[0]).startswith("# ") and not any(map(could_be_number, row.cells))
        (asides if comment or row.cells in repeats else kept).append(row)
    _note_skipped(asides, "within the table", findings)
    return kept


def _before_summaries(body: list[Row]) -> int:
    """Where the data end, if a blank line and then their means, sums or sds follow."""
    gaps = [
        at
        for at in range(max(3, len(body) - 6), len(body))
        if body[at].line > body[at - 1].line + 1
    ]
    for end in gaps:
        matches = []
        for at, cell in enumerate(body[end].cells[:_SUMMARIZED_COLUMNS]):
            column = [any_number(row.cells[at]) for row in body[:end] if at < len(row.cells)]
            values = np.array([value for value in column if value is not None])
            if (given := any_number(cell)) is not None and len(values) > 2:
                figures = np.array([values.mean(), values.sum(), values.std(ddof=1)])
                matches.append(np.abs(figures - given) <= 0.0051)
        if len(matches) > 1 and np.all(matches, axis=0).any():
            return end
    return len(body)


def _is_footer(row: Row, others: list[Row], profile: _Profile) -> bool:
    first, *rest = row.filled
    if not is_words(first):
        return False
    if _SUMMARY.fullmatch(as_text(first).rstrip(":")):
        return not any(first in other.cells for other in others)
    if len(row.cells) != profile.width:
        return not any(map(could_be_number, rest)) or as_text(first).endswith((":", "."))
    return not rest and profile.width > 2 and len(as_text(first).split()) > 3


def _note_skipped(rows: list[Row], where: str, findings: Findings) -> None:
    if rows:
        example = shortened(" ".join(map(as_text, rows[0].filled)), 40)
        findings.notes.append(
            f"Skipped {counted(len(rows), 'line')} {where}, from line {rows[0].line} (“{example}”)."
        )


def _squared(body: list[Row], width: int, findings: Findings) -> list[Row]:
    """Rows may differ in length only by separators at their ends."""
    needed = width
    if any(len(row.cells) < width for row in body):
        usual = [row for row in body if len(row.cells) == width]
        while needed and all(is_blank(row.cells[needed - 1]) for row in usual):
            needed -= 1
    for row in body:
        cells: list[Cell] = row.cells
        if len(cells) < needed or not all(map(is_blank, cells[width:])):
            advice = "Mend that line, or set the option separator or skip."
            if findings.detected.get("separator") == WHITESPACE:
                advice = (
                    "Between spaces a missing value needs a mark, such as NA. If each person takes "
                    "several lines, give the option names; for a matrix, give n."
                )
            raise SemlabError(
                f"Line {row.line} has {counted(len(cells), 'value')}, but most lines have {width}. "
                f"{advice}"
            )
        cells[width:] = [""] * (width - len(cells))
    return body
