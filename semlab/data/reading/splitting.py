"""From text to rows of cells."""

import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from semlab import limits
from semlab.data.reading.grid import Findings, Row, has_content
from semlab.data.reading.numerals import could_be_number
from semlab.data.reading.options import SEPARATORS, WHITESPACE, Options
from semlab.errors import SemlabError

_SAMPLE_CHARACTERS = 1_000_000
_SAMPLE_ROWS = 100
_LONGEST_LINE = 10_000_000
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def split_text(text: str, options: Options, findings: Findings) -> list[Row]:
    """The rows that are not blank, after those that the user wants skipped."""
    limits.check_shape(max(text.count("\n"), text.count("\r")) // 2, 1)  # each may have a blank one
    declared = re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text)  # Excel's way to name the separator
    skip = max(options.skip or 0, bool(declared))
    separator = options.separator or (declared[1] if declared else _likeliest(text, skip))
    findings.detected["separator"] = separator
    if separator != WHITESPACE and text.count(separator) > limits.CELLS:
        limits.check_shape(limits.ROWS, text.count(separator) // limits.ROWS + 1)
    rows, width = list[Row](), 0
    for row in _rows(text, separator, skip):
        rows.append(row)
        width = max(width, len(row.cells))
        if len(rows) % 1000 == 1 or len(row.cells) > limits.COLUMNS:
            limits.check_shape(len(rows), width)
    return rows


def _rows(text: str, separator: str, skip: int) -> Iterator[Row]:
    lines = itertools.islice(io.StringIO(text, newline=""), skip, None)
    if separator == WHITESPACE:
        for number, line in enumerate(lines, start=skip + 1):
            if len(line) > _LONGEST_LINE:
                raise SemlabError(f"Line {number} has more than {_LONGEST_LINE:,} characters.")
            if cells := _words(line):
                yield Row(number, list(cells))
        return
    reader, start = csv.reader(lines, delimiter=separator, skipinitialspace=True), skip + 1
    try:
        for cells in reader:
            if has_content(cells):
                if reader.line_num + skip > start:
                    _refuse_open_quote(cells, separator, start)
                yield Row(start, list(cells))
            start = reader.line_num + skip + 1
    except csv.Error:
        raise _open_quote(start) from None


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [plain or inner.replace('""', '"') for inner, plain in _WORD.findall(line)]


def _refuse_open_quote(cells: list[str], separator: str, line: int) -> None:
    """A cell may hold line breaks, but not whole rows of numbers."""
    for cell in cells:
        for swallowed in cell.splitlines()[1:]:
            parts = swallowed.split(separator)
            if len(parts) >= max(len(cells), 3) and any(map(could_be_number, parts)):
                raise _open_quote(line)


def _open_quote(line: int) -> SemlabError:
    return SemlabError(
        f'Line {line} opens a quotation mark (") that is not closed, so it swallows the lines '
        "below. Close it or remove it."
    )


def _likeliest(text: str, skip: int) -> str:
    """The separator that gives rows of one length, and numbers in them."""
    sample = text[:_SAMPLE_CHARACTERS]

    def merit(separator: str) -> float:
        rows: list[Row] = []
        with contextlib.suppress(SemlabError):  # reading all rows will say what is wrong
            rows.extend(itertools.islice(_rows(sample, separator, skip), _SAMPLE_ROWS))
        split = [row for row in rows if len(row.cells) > 1]
        if not split:
            return 0.0
        usual = Counter(len(row.cells) for row in split).most_common(1)[0][1] / len(rows)
        cells = [cell for row in rows for cell in row.filled[:200]]
        numbers = sum(map(could_be_number, cells)) / len(cells)
        # Spaces are in all text, so any other separator that does nearly as well is the one.
        return (usual + 0.5) * (numbers + 0.5) * (0.9 if separator == WHITESPACE else 1)

    return max(SEPARATORS.values(), key=merit)
