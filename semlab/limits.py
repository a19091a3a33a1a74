"""How large an input may be. The limits lie well above real use, and are checked before work."""

from semlab.errors import SemlabError

FILE_BYTES = 250 * 10**6
WORKBOOK_BYTES = 1000 * 10**6  # unpacked
UNPACKED_BYTES = 1500 * 10**6  # of a project, packed or not
ROWS = 1_000_000
COLUMNS = 20_000
CELLS = 50_000_000
WORKBOOK_CELLS = 25_000_000
MARGIN_ROWS = 1000  # of titles, headings and footnotes, which do not count
TEXT_CHARACTERS = 200_000  # of a model or a theory
VARIABLES = 1000  # items and factors in a model that is written down, as a project may hold one
FITTED_VARIABLES = 600
PARAMETERS = 4000  # that are free, apart from thresholds and the lasso's pairs
LASSO_ITEMS = 300

_REMEDY = "Save only the rows and columns that you need."


def check_bytes(size: int, most: int, verb: str = "has") -> None:
    if size > most:
        raise SemlabError(
            f"The file {verb} {size / 1e6:,.0f} MB, and semlab reads at most {most / 1e6:,.0f} MB. "
            f"{_REMEDY}"
        )


def check_shape(rows: int, columns: int, most_cells: int = CELLS) -> None:
    for count, most, noun in [
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, most_cells, "cells"),
    ]:
        if count > most:
            raise SemlabError(
                f"The file has more than {most:,} {noun}, which is semlab's limit. {_REMEDY}"
            )


def check_sheet(rows: int, columns: int, most_cells: int = CELLS) -> None:
    """For all of a file's rows, before it is known which of them are data."""
    check_shape(max(0, rows - min(MARGIN_ROWS, 10 + rows // 100)), columns, most_cells)


def check_text(text: str, noun: str) -> None:
    if len(text) > TEXT_CHARACTERS:
        raise SemlabError(
            f"The {noun} has {len(text):,} characters, and may have at most {TEXT_CHARACTERS:,}."
        )
