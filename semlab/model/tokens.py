"""Cutting lavaan syntax into tokens that know their place in the text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from semlab.errors import SemlabError

_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.]*"
_TOKEN = re.compile(
    rf"""
      (?P<newline>\r\n?|\n)
    | (?P<space>[^\S\r\n]+|\ufeff)
    | (?P<comment>[\#!][^\r\n]*)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>{_NAME})
    | (?P<quoted>`(?:[^`\r\n]|``)+`)
    | (?P<symbol>=[ \t]*~|~\*~|~~|<~|<-|:=|==|.)
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Token:
    kind: str  # a group of _TOKEN
    text: str
    start: int
    line: int
    column: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def symbol(self) -> str:
        """The operator or punctuation mark, or "" for any other token."""
        return "".join(self.text.split()) if self.kind == "symbol" else ""

    @property
    def name(self) -> str:
        """The name without backticks, or "" for any other token."""
        if self.kind == "quoted":
            return self.text[1:-1].replace("``", "`")
        return self.text if self.kind == "name" else ""

    def error(self, message: str) -> SemlabError:
        return SemlabError(message, line=self.line, column=self.column)


def tokenize(text: str) -> Iterator[Token]:
    """Every token but spaces. Any character at all is part of some token."""
    line, line_start = 1, 0
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind != "space":
            yield Token(kind, match.group(), match.start(), line, match.start() - line_start + 1)
        if kind == "newline":
            line, line_start = line + 1, match.end()


def quoted(name: str) -> str:
    """The name as the syntax needs it: in backticks unless it is a plain word."""
    if re.fullmatch(_NAME, name) and name != "NA":
        return name
    return "`" + name.replace("`", "``") + "`"
