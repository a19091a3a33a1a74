"""From text to rows of cells."""

import contextlib
import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from semlab import limits
from semlab.data.reading.decoding import lines_of, settled_encoding
from semlab.data.reading.grid import Findings, Row
from semlab.data.reading.numerals import could_be_number
from semlab.data.reading.options import SEPARATORS, WHITESPACE, Options
from semlab.errors import SemlabError

_SAMPLE_CHARACTERS = 1_000_000
_SAMPLE_ROWS = 100
_LONGEST_LINE = 10_000_000
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*[\r\n]')  # Excel's way to name the separator
_END = "\0"  # a last line of our own, which only an open quotation mark can swallow


def text_rows(content: bytes, options: Options, findings: Findings) -> list[Row]:
    """The rows after those that the user wants skipped. Lines with nothing on them are left out."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LINE))
    encoding = settled_encoding(content, options.encoding, findings)
    declared = _DECLARED.match(next(lines_of(content, encoding), ""))
    skip = max(options.skip or 0, bool(declared))

    def lines() -> Iterator[str]:
        return itertools.islice(lines_of(content, encoding), skip, None)

    separator = options.separator or (declared[1] if declared else _likeliest(lines()))
    findings.detected["separator"] = separator
    return gathered(_rows(lines(), separator, skip))


def gathered(rows: Iterable[Row]) -> list[Row]:
    """Refuses too many as soon as it meets them."""
    kept, width, empty = list[Row](), 0, 0
    for row in rows:
        empty += row.is_empty
        if not row.is_empty or empty <= limits.MARGIN_ROWS:
            kept.append(row)
            width = max(width, row.length)
        if len(kept) % 100 == 1 or row.length > limits.COLUMNS:
            limits.check_sheet(len(kept) - min(empty, limits.MARGIN_ROWS), width)
    return kept


def _rows(lines: Iterable[str], separator: str, skip: int) -> Iterator[Row]:
    lines = _not_too_long(lines, skip)
    if separator == WHITESPACE:
        for number, line in enumerate(lines, start=skip + 1):
            if cells := _words(line):
                yield Row(number, cells)
        return
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    start = skip + 1
    try:
        for cells in reader:
            if reader.line_num + skip > start:
                _refuse_open_quote(cells, separator, start)
                cells[-1] = cells[-1].removesuffix(_END)
            row = Row(start, cells)
            if cells != [_END] and (row.length > 1 or not row.is_empty):
                yield row
            start = reader.line_num + skip + 1
    except csv.Error:
        raise _open_quote(start) from None


def _not_too_long(lines: Iterable[str], skip: int) -> Iterator[str]:
    for number, line in enumerate(lines, start=skip + 1):
        if len(line) > _LONGEST_LINE:
            raise SemlabError(f"Line {number} has more than {_LONGEST_LINE:,} characters.")
        yield line


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [plain or inner.replace('""', '"') for inner, plain in _WORD.findall(line)]


def _refuse_open_quote(cells: list[str], separator: str, line: int) -> None:
    """A cell may hold line breaks, but neither whole rows of numbers nor the rest of the file."""
    if cells[-1].endswith(_END) and len(cells[-1].removesuffix(_END).strip().splitlines()) > 1:
        raise _open_quote(line)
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


def _likeliest(lines: Iterable[str]) -> str:
    """The separator that gives rows of one length, and numbers in them."""
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(sample) > 3:
            break

    def merit(separator: str) -> float:
        rows: list[Row] = []
        with contextlib.suppress(SemlabError):  # reading all rows will say what is wrong
            filled = (row for row in _rows(sample, separator, 0) if not row.is_empty)
            rows.extend(itertools.islice(filled, _SAMPLE_ROWS))
        split = [row for row in rows if row.length > 1]
        if not split:
            return 0.0
        usual = Counter(row.length for row in split).most_common(1)[0][1] / len(rows)
        cells = [cell for row in rows for cell in row.filled[:200]]
        numbers = sum(map(could_be_number, cells)) / len(cells)
        # Spaces are in all text, so any other separator that does nearly as well is the one.
        return (usual + 0.5) * (numbers + 0.5) * (0.9 if separator == WHITESPACE else 1)

    return max(SEPARATORS.values(), key=merit)
