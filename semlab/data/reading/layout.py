"""Finding the table among a file's rows: its titles, headings, data and footnotes."""

import re
from typing import NamedTuple

from semlab import limits
from semlab.data.reading.figure_rows import people_and_figures
from semlab.data.reading.grid import Cell, Findings, Row, as_text, is_blank
from semlab.data.reading.headings import Profile, names_and_labels
from semlab.data.reading.numerals import could_be_number, is_words
from semlab.data.reading.options import WHITESPACE, Options
from semlab.errors import SemlabError
from semlab.wording import counted, listing, shortened

# These are nobody's name, unlike Max or M. Other rows of figures are told by their arithmetic.
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|std\.? ?dev\.?", re.IGNORECASE)
_RULE = re.compile(r"[-=_:+| ]*(---|===)[-=_:+| ]*")
_MOST_FOOTERS = 200


class Layout(NamedTuple):
    headings: list[Row]  # the names, and then any labels
    body: list[Row]  # all of one length


def find_layout(rows: list[Row], options: Options, findings: Findings) -> Layout:
    empty = [row.line for row in rows if row.is_empty]
    rows = [row for row in rows if not row.is_empty and not _is_ornament(row)]
    spaced = findings.detected.get("separator") == WHITESPACE
    if options.names and spaced:
        rows = _unwrapped(rows, len(options.names), findings)
    if not rows:
        raise SemlabError("The file holds no data. It needs a row for each person.")
    profile = Profile(rows, options)
    start = 0 if options.skip is not None else profile.start(spaced)
    count = profile.heading_rows(start) if options.header is None else options.header
    headings, body = rows[start : start + count], rows[start + count :]
    _note_skipped(rows[:start], "above the table", findings)
    findings.detected |= {"skip": rows[start].line - 1, "header": count}
    if not count and options.header is None and not options.names:
        findings.notes.append(
            f"Line {body[0].line} was taken for data, not names, so the columns are V1, V2 and so "
            "on. The options names and header change that."
        )
    body, footers = _without_footers(body, profile.width)
    body = _without_asides(body, headings, findings)
    if not body:
        raise SemlabError("The file has names but no data. It needs a row for each person.")
    if count > 1 and profile.is_paired(start):
        headings[:2] = names_and_labels(*headings[:2])
        findings.notes.append(
            f"The names are taken from lines {headings[0].line} and {headings[1].line} together. "
            "If that is wrong, set the options skip and header."
        )
    elif count > 1 and options.header is None and not profile.is_qualtrics(start):
        lines = listing(str(row.line) for row in headings[1:])
        findings.notes.append(
            f"Line {lines} was taken for labels, not for data. If that is wrong, set header=1."
        )
    body, figures = people_and_figures(_squared(body, profile.width, findings), options, findings)
    limits.check_shape(len(body), profile.width)
    top, bottom = headings[-1].line if headings else body[0].line, body[-1].line
    among = [row for row in figures if row.line < bottom]
    _note_skipped(among, "of means, sums or counts of the others", findings)
    _note_skipped(figures[len(among) :] + footers, "below the table", findings)
    beside_figures = {row.line + step for row in figures for step in (-1, 1)}
    _note_empty([n for n in empty if top < n < bottom and n not in beside_figures], findings)
    return Layout(headings, body)


def _note_empty(lines: list[int], findings: Findings) -> None:
    """Each may be a person who answered nothing."""
    if lines:
        findings.notes.append(
            f"Left out {counted(len(lines), 'row')} with no value at all, in "
            f"line{'s' * (len(lines) > 1)} {listing(map(str, lines))}."
        )


def _note_skipped(rows: list[Row], where: str, findings: Findings) -> None:
    if rows:
        example = shortened(" ".join(map(as_text, rows[0].filled)), 40)
        findings.notes.append(
            f"Skipped {counted(len(rows), 'line')} {where}, from line {rows[0].line} (“{example}”)."
        )


def _is_ornament(row: Row) -> bool:
    """A ruled line, as in a printed table."""
    if not isinstance(row.first, str) or not _RULE.fullmatch(row.first):
        return False
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.filled)


def _unwrapped(rows: list[Row], width: int, findings: Findings) -> list[Row]:
    """Mplus lets one person's values run on over several lines."""
    if not rows or any(row.length >= width for row in rows):
        return rows
    joined, cells, line = list[Row](), list[Cell](), 0
    for row in rows:
        line = line if cells else row.line
        cells += row.cells
        if len(cells) == width:
            joined.append(Row(line, cells))
            cells = []
        elif len(cells) > width:
            break
    if cells:
        return rows
    findings.notes.append(
        f"There are more names than values in a line, so {len(rows):,} lines were read as "
        f"{len(joined):,} people."
    )
    return joined


def _without_footers(body: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    end = len(body)
    while end > max(1, len(body) - _MOST_FOOTERS):
        if not _is_footer(body[end - 1], body[: min(end - 1, 20)], width):
            break
        end -= 1
    return body[:end], body[end:]


def _is_footer(row: Row, others: list[Row], width: int) -> bool:
    first, *rest = row.filled
    if not is_words(first):
        return False
    if _SUMMARY.fullmatch(as_text(first).rstrip(":")):
        return not any(first in other.cells for other in others)
    if row.length != width:
        return not any(map(could_be_number, rest)) or as_text(first).endswith((":", "."))
    return not rest and width > 2 and len(as_text(first).split()) > 3


def _without_asides(body: list[Row], headings: list[Row], findings: Findings) -> list[Row]:
    """Without comments and repeated headings."""
    repeats, openings = [row.cells for row in headings], {row.first for row in headings}
    kept, asides = list[Row](), list[Row]()
    for row in body:
        comment = str(row.first).startswith("# ") and not any(map(could_be_number, row.cells))
        repeated = row.first in openings and row.cells in repeats
        (asides if comment or repeated else kept).append(row)
    _note_skipped(asides, "within the table", findings)
    return kept


def _squared(body: list[Row], width: int, findings: Findings) -> list[Row]:
    """Rows may differ in length only by separators at their ends."""
    needed = width
    if any(row.length < width for row in body):
        needed = max((_filled_length(row) for row in body if row.length == width), default=0)
    for at, row in enumerate(body):
        if row.length == width:
            continue
        if row.length < needed or _filled_length(row) > width:
            advice = "Mend that line, or set the option separator or skip."
            if findings.detected.get("separator") == WHITESPACE:
                advice = (
                    "Between spaces a missing value needs a mark, such as NA. If each person takes "
                    "several lines, give the option names; for a matrix, give n."
                )
            raise SemlabError(
                f"Line {row.line} has {counted(row.length, 'value')}, but most lines have {width}. "
                f"{advice}"
            )
        body[at] = Row(row.line, row.cells[:width] + [""] * (width - row.length))
    return body


def _filled_length(row: Row) -> int:
    cells = row.cells
    return next(at for at in range(row.length, 0, -1) if not is_blank(cells[at - 1]))
