"""The one exception that a user's input can cause."""

from collections.abc import Iterable


class SemlabError(ValueError):
    """Something in the data, the model or the settings needs the user's attention.

    The message names the cause and says what to do. The attributes say where the fault lies, so
    that a window can point at it: the `items` and `factors` concerned, and the `line` and
    `column` of the syntax, counted from 1.
    """

    def __init__(
        self,
        message: str,
        *,
        items: Iterable[str] = (),
        factors: Iterable[str] = (),
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message if line is None else f"Line {line}, column {column}: {message}")
        self.items = tuple(items)
        self.factors = tuple(factors)
        self.line = line
        self.column = column
