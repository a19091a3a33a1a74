"""What the library that reads workbooks does not tell, taken from an .xlsx file's own XML."""

import io
import lzma
import re
import string
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree import ElementTree

from semlab import limits
from semlab.errors import SemlabError

DAMAGED = "The workbook is damaged or incomplete. Open it in Excel, and save it again as .xlsx."

_CHUNK, _OVERLAP = 2**22, 2000  # bytes
_FILLED_CELL = r"""r\s*=\s*["']{}["'][^<>]*(?<!/)>"""
_REFERENCE = re.compile((r"\s" + _FILLED_CELL.format(r"([A-Za-z]{1,7})(\d{1,12})")).encode())
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^<>]*)><f[^<>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)


class Place(NamedTuple):
    """Of a cell, from 0."""

    row: int
    column: int


def check_size(content: bytes) -> None:
    """The library fills in a sheet's whole rectangle, so its size must be known beforehand."""
    with _opened(content) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise SemlabError(
                "The file is an archive, but no .xlsx workbook. Unpack it if it is a .zip; "
                "save a spreadsheet of another kind as .xlsx or .csv."
            )
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(size, limits.WORKBOOK_BYTES, "unpacks to")
        for name in archive.namelist():
            _check_extent(archive, name)


def uncomputed_formulas(content: bytes, sheet: str) -> list[Place]:
    """Those with no saved value, as programs write them that do not calculate.

    Some such programs save 0 for every formula, and ask Excel to calculate on opening.
    """
    empty, zeros, all_zero = list[Place](), list[Place](), True
    with _opened(content) as archive:
        book = archive.read("xl/workbook.xml")
        for chunk in _chunks(archive, _member_of(archive, book, sheet)):
            for letters, row, kind, value in _FORMULA.findall(chunk) if b"<f" in chunk else ():
                if not value and b't="str"' not in kind:  # text that is empty is a value
                    empty.append(Place(int(row) - 1, _column_number(letters) - 1))
                elif all_zero := all_zero and value == b"0":
                    zeros.append(Place(int(row) - 1, _column_number(letters) - 1))
    made_up = all_zero and len(zeros) > 1 and b'fullCalcOnLoad="1"' in book
    return list(dict.fromkeys(empty + zeros * made_up))


@contextmanager
def _opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except SemlabError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        ElementTree.ParseError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        ValueError,
    ):
        raise SemlabError(DAMAGED) from None


def _member_of(archive: zipfile.ZipFile, book: bytes, sheet: str) -> str | None:
    sheets = ElementTree.fromstring(book).iterfind(".//{*}sheet")
    keys = [v for s in sheets if s.get("name") == sheet for k, v in s.items() if k.endswith("}id")]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = [link.get("Target", "") for link in links if link.get("Id") in keys]
    names = (f"xl/{target.removeprefix('/').removeprefix('xl/')}" for target in targets)
    return next((name for name in names if name in archive.namelist()), None)


def _chunks(archive: zipfile.ZipFile, name: str | None) -> Iterator[bytes]:
    """Each begins with the end of the one before, so that no cell is cut in both."""
    if name is None:
        return
    tail = b""
    with archive.open(name) as file:
        while chunk := file.read(_CHUNK):
            yield tail + chunk
            tail = chunk[-_OVERLAP:]


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """Listing every cell would be slow. So list a chunk's last cells, and search for any beyond."""
    rows, letters = 0, b"A"
    for chunk in _chunks(archive, name):
        for part in (chunk[-_CHUNK // 100 :], chunk):
            if _beyond(letters.decode(), rows).search(part):
                cells = _REFERENCE.findall(part)
                rows = max([rows, *(int(row) for _, row in cells)])
                letters = max({letters, *(each.upper() for each, _ in cells)}, key=_column_number)
                limits.check_sheet(rows, _column_number(letters), limits.WORKBOOK_CELLS)


def _beyond(letters: str, rows: int) -> re.Pattern[bytes]:
    """Matches a filled cell past this column or row, or one that is written in small letters."""
    column, row = _greater(letters, string.ascii_uppercase), _greater(str(rows), string.digits)
    reference = rf"(?:(?:{column}|[A-Z]*[a-z][A-Za-z]*)\d+|[A-Z]+(?:{row}))"
    return re.compile(_FILLED_CELL.format(reference).encode())


def _greater(number: str, digits: str) -> str:
    """A pattern for the numbers that are written in these digits, and are greater than this one."""
    any_digit, length = f"[{digits[0]}-{digits[-1]}]", len(number)
    as_long = (
        f"{number[:at]}[{chr(ord(digit) + 1)}-{digits[-1]}]{any_digit}{{{length - at - 1}}}"
        for at, digit in enumerate(number)
        if digit != digits[-1]
    )
    return "|".join([f"{any_digit}{{{length + 1},}}", *as_long])


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))
