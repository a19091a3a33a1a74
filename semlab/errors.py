"""The one exception that a user's input can cause."""

from collections.abc import Iterable


class SemlabError(ValueError):
    """Something in the data, the model or the settings needs the user's attention.

    The message names the cause and says what to do. The attributes say where the fault lies, so
    that a window can point at it: the `items`, `factors` and `cells` (factor, item) concerned,
    and the `line` and `column` of the syntax or theory, counted from 1.
    """

    def __init__(
        self,
        message: str,
        *,
        items: Iterable[str] = (),
        factors: Iterable[str] = (),
        cells: Iterable[tuple[str, str]] = (),
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message if line is None else f"Line {line}, column {column}: {message}")
        self.items = tuple(items)
        self.factors = tuple(factors)
        self.cells = tuple(cells)
        self.line = line
        self.column = column
