"""Excel workbooks."""

import datetime
import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from semlab import limits
from semlab.data.reading import sheet_xml
from semlab.data.reading.grid import Cell, Findings, Row
from semlab.data.reading.options import Options
from semlab.data.reading.sheet_xml import Place
from semlab.data.reading.splitting import gathered
from semlab.errors import SemlabError
from semlab.wording import counted, listing, suggestion

_COMPUTE = "Open the workbook in Excel or LibreOffice, let it calculate, and save it."


class Worksheet:
    """The one that holds the data."""

    def __init__(self, content: bytes, options: Options, findings: Findings) -> None:
        import python_calamine as calamine  # only when needed, to keep the start quick

        is_xml = content.startswith(b"PK")
        if is_xml:
            sheet_xml.check_size(content)
        try:
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            names = [sheet.name for sheet in sheets]
            shown = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
            name = _asked_for(options.sheet, names) or _likeliest(book, shown or names, findings)
            self._uncomputed = sheet_xml.uncomputed_formulas(content, name) if is_xml else []
            sheet = book.get_sheet_by_name(name)
            limits.check_sheet(sheet.height, sheet.width, limits.WORKBOOK_CELLS)
            self.rows = gathered(row for row in self._read(sheet) if row.line > (options.skip or 0))
            self._merged = [(Place(*a), Place(*b)) for a, b in sheet.merged_cell_ranges or ()]
        except calamine.PasswordError:
            raise SemlabError("The workbook has a password. Save a copy without one.") from None
        except (SemlabError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a panic in the library is no Exception
            raise SemlabError(sheet_xml.DAMAGED) from None
        findings.detected |= {"sheet": name, "sheets": names}
        if self._uncomputed and all(row.is_empty for row in self.rows[1:3]):
            raise SemlabError(f"The sheet's formulas have no saved values. {_COMPUTE}")

    def note_lost_values(self, frame: pd.DataFrame, findings: Findings) -> None:
        """Cells of this table that are gaps, though Excel would show a value there."""
        top = findings.detected.get("skip", 0) + findings.detected.get("header", 0)
        among_data = range(top, top + len(frame))
        if merged := [first for first, _ in self._merged if first.row in among_data]:
            findings.notes.append(
                f"The data have {counted(len(merged), 'block')} of merged cells, such as that at "
                f"{_address(min(merged))}. Only the first cell of each has the value, and the "
                "others are missing. If they share it, unmerge them and fill them in."
            )
        if uncomputed := [place for place in self._uncomputed if place.row in among_data]:
            findings.detected["uncomputed"] = len(uncomputed)
            findings.notes.append(
                f"{counted(len(uncomputed), 'cell')} with a formula, such as "
                f"{_address(uncomputed[0])}, had no saved value, and so "
                f"{'is' if len(uncomputed) == 1 else 'are'} missing. {_COMPUTE}"
            )

    def _read(self, sheet: Any) -> Iterator[Row]:
        if not sheet.start or not sheet.height:
            return
        blanks, left = defaultdict(list), sheet.start[1]
        for place in self._uncomputed:
            blanks[place.row].append(place.column - left)
        for at, values in enumerate(sheet.iter_rows()):  # from the sheet's first row
            cells = [value if type(value) is float else _cell(value) for value in values]
            for column in blanks.get(at, ()):
                if 0 <= column < len(cells):
                    cells[column] = ""
            yield Row(at + 1, cells)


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
    sizes = {name: _cells_in(book.get_sheet_by_name(name)) for name in names}
    chosen = next(name for name in names if 3 * sizes[name] >= max(sizes.values()))
    if others := [name for name in names if sizes[name] and name != chosen]:
        findings.notes.append(
            f"Read the sheet {chosen}, not {listing(others)}. The option sheet chooses another."
        )
    return chosen


def _cells_in(sheet: Any) -> int:
    return sheet.height * sheet.width


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def _address(place: Place) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    return xl_rowcol_to_cell(*place)
