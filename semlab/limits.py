"""How large an input may be. The limits lie well above real use, and are checked before work."""

from semlab.errors import SemlabError

FILE_BYTES = 250 * 10**6
UNPACKED_BYTES = 1500 * 10**6  # also the limit on a project file
ROWS = 1_000_000
COLUMNS = 20_000
CELLS = 50_000_000
TEXT_CHARACTERS = 200_000  # of a model or a theory
VARIABLES = 1000  # items and factors in a model

_REMEDY = "Save only the rows and columns that you need."


def check_bytes(size: int, most: int, verb: str = "has") -> None:
    if size > most:
        raise SemlabError(
            f"The file {verb} {size / 1e6:,.0f} MB, and semlab reads at most {most / 1e6:,.0f} MB. "
            f"{_REMEDY}"
        )


def check_shape(rows: int, columns: int) -> None:
    for count, most, noun in [
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, CELLS, "cells"),
    ]:
        if count > most:
            raise SemlabError(
                f"The file has more than {most:,} {noun}, which is semlab's limit. {_REMEDY}"
            )


def check_text(text: str, noun: str) -> None:
    if len(text) > TEXT_CHARACTERS:
        raise SemlabError(
            f"The {noun} has {len(text):,} characters, and may have at most {TEXT_CHARACTERS:,}."
        )
