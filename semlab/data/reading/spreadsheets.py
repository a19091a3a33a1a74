"""Excel workbooks."""

import datetime
import io
import re
import zipfile
import zlib
from typing import Any

from semlab import limits
from semlab.data.reading.grid import Cell, Findings, Row, has_content
from semlab.data.reading.options import Options
from semlab.errors import SemlabError
from semlab.wording import listing, suggestion

_DAMAGED = "The workbook is damaged or incomplete. Open it in Excel, and save it again as .xlsx."
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_CHUNK = 2**22


def workbook_rows(content: bytes, options: Options, findings: Findings) -> list[Row]:
    import python_calamine as calamine  # only when needed, to keep the start quick

    if content.startswith(b"PK"):
        _check_archive(content)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        shown = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        name = _asked_for(options.sheet, names) or _likeliest(book, shown or names, findings)
        sheet = book.get_sheet_by_name(name)
        limits.check_shape(sheet.height, sheet.width)
        values, top = sheet.to_python(), (sheet.start or (0, 0))[0]
    except calamine.PasswordError:
        raise SemlabError("The workbook has a password. Save a copy without one.") from None
    except (SemlabError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the library is no Exception
        raise SemlabError(_DAMAGED) from None
    findings.detected |= {"sheet": name, "sheets": names}
    rows = (Row(at, list(map(_cell, row))) for at, row in enumerate(values, start=top + 1))
    return [row for row in rows if row.line > (options.skip or 0) and has_content(row.cells)]


def _asked_for(sheet: str | int | None, names: list[str]) -> str | None:
    if sheet is None or sheet in names:
        return sheet and str(sheet)
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise SemlabError(f"The workbook has no sheet {sheet}. {suggestion(str(sheet), names)}")


def _likeliest(book: Any, names: list[str], findings: Findings) -> str:
    """The first sheet that is not small beside the others, as a title page or a codebook is."""
    if len(names) == 1:
        return names[0]
    sizes = {name: (sheet := book.get_sheet_by_name(name)).height * sheet.width for name in names}
    chosen = next(name for name in names if 3 * sizes[name] >= max(sizes.values()))
    if others := [name for name in names if sizes[name] and name != chosen]:
        findings.notes.append(
            f"Read the sheet {chosen}, not {listing(others)}. The option sheet chooses another."
        )
    return chosen


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def _check_archive(content: bytes) -> None:
    """The library fills in a sheet's whole rectangle, so its size must be known beforehand."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if "xl/workbook.xml" not in archive.namelist():
                raise SemlabError(
                    "The file is an archive, but no .xlsx workbook. Unpack it if it is a .zip; "
                    "save a spreadsheet of another kind as .xlsx or .csv."
                )
            size = sum(member.file_size for member in members)
            limits.check_bytes(size, limits.UNPACKED_BYTES, "unpacks to")
            for member in members:
                _check_extent(archive, member)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError):
        raise SemlabError(_DAMAGED) from None


def _check_extent(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    rows, last, tail = 0, b"", b""
    with archive.open(member) as file:
        while chunk := file.read(_CHUNK):
            if cells := [each for each in _REFERENCE.findall(tail + chunk) if each[0]]:
                letters, numbers = map(set, zip(*cells, strict=True))
                rows = max(rows, *map(int, numbers))
                last = max(last, *map(bytes.upper, letters), key=lambda name: (len(name), name))
                columns = sum((letter - 64) * 26**at for at, letter in enumerate(last[::-1]))
                limits.check_shape(rows - 1, columns)
            tail = chunk[-200:]
