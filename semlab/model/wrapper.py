"""R's `model <- '...'` around a pasted model."""

import re
from typing import NamedTuple

from semlab.errors import SemlabError

_BLANK = r"(?:[\s\ufeff]|\#[^\r\n]*+)*+"
_OPENING = re.compile(rf"""{_BLANK}(?:[\w.]++\s*+(?:<-|=)\s*+)?(['"])""")


class Body(NamedTuple):
    """The model is text[start:end], inside this kind of quotation mark if any."""

    start: int
    end: int
    quote: str = ""

    def alone(self, text: str) -> str:
        """The text with spaces for the wrapper, so that every token keeps its line and column."""
        body = text[self.start : self.end]
        if self.quote:  # an escaped mark, as in prior(\"...\"), needs its backslash no more
            body = body.replace(f"\\{self.quote}", f" {self.quote}")
        return re.sub(r"[^\r\n]", " ", text[: self.start]) + body


def body_of(text: str) -> Body:
    opening = _OPENING.match(text)
    if opening is None:
        return Body(0, len(text))
    quote = opening[1]
    closing = re.compile(rf"(?<!\\){quote}(?=[ \t]*+(?:[;#\r\n]|\Z))").search(text, opening.end())
    if closing is None:
        raise _error(text, opening.start(1), f"This {quote} is never closed. Close or remove it.")
    rest = re.compile(rf"[ \t;]*{_BLANK}").match(text, closing.end())
    if rest is not None and rest.end() < len(text):
        raise _error(
            text,
            rest.end(),
            "R code after the model is not supported, since options such as std.lv would be lost. "
            f"Keep only the lines up to the closing {quote}.",
        )
    return Body(opening.end(), closing.start(), quote)


def _error(text: str, at: int, message: str) -> SemlabError:
    lines = re.split(r"\r\n?|\n", text[:at])
    return SemlabError(message, line=len(lines), column=len(lines[-1]) + 1)
