"""Cutting lavaan syntax into tokens that know their place in the text."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from semlab.errors import SemlabError

# Many scripts write vowels and accents as combining marks, which \w leaves out.
_MARKS = "".join(chr(at) for at in range(0x20000) if unicodedata.category(chr(at))[0] == "M")
_NAME = rf"(?:[^\W\d]|\.(?!\d))[\w.{_MARKS}\u200c\u200d]*"
_TOKEN = re.compile(
    rf"""
      (?P<newline>\r\n?|\n)
    | (?P<space>[^\S\r\n]+|\ufeff)
    | (?P<comment>[\#!][^\r\n]*)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>{_NAME})
    | (?P<quoted>`(?:[^`\r\n]|``)+`)
    | (?P<string>"[^"\r\n]*"|'[^'\r\n]*')
    | (?P<symbol>=[ \t]*~|~\*~|~~|<~|<=|>=|:=|==|\*\*|.)
    """,
    re.VERBOSE,
)
_SPELLINGS = {"≥": ">=", "≤": "<=", "−": "-", "**": "^"}  # as pasted from a paper, or from R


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
        text = "".join(self.text.split()) if self.kind == "symbol" else ""
        return _SPELLINGS.get(text, text)

    @property
    def name(self) -> str:
        """The name without backticks, or "" for any other token."""
        if self.kind == "quoted":
            return self.text[1:-1].replace("``", "`")
        return self.text if self.kind == "name" else ""

    @property
    def string(self) -> str:
        """What stands between the quotation marks, or "" for any other token."""
        return self.text[1:-1].strip() if self.kind == "string" else ""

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


class TokenStream:
    """The tokens of one statement, read from left to right."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.last = tokens, tokens[-1]
        last = self.last
        self._end = Token("end", "", last.end, last.line, last.column + len(last.text))
        self._at = 0

    @property
    def at_end(self) -> bool:
        return self.peek() is self._end

    @property
    def previous(self) -> Token:
        return self.peek(-1)

    def peek(self, ahead: int = 0) -> Token:
        at = self._at + ahead
        return self.tokens[at] if at < len(self.tokens) else self._end

    def skip(self, count: int = 1) -> None:
        self._at += count

    def take(self, symbol: str) -> bool:
        """Move past the next token if it is this symbol, and say whether it was."""
        found = self.peek().symbol == symbol
        self._at += found
        return found

    def name(self, expected: str, advice: str) -> Token:
        if not self.peek().name:
            raise self.unexpected(expected, advice)
        self.skip()
        return self.previous

    def unexpected(self, expected: str, advice: str) -> SemlabError:
        found = "the line ends" if self.at_end else f'found "{self.peek().text}"'
        return self.peek().error(f"Expected {expected}, but {found}. {advice}")


def tidied(name: str) -> str:
    """A parameter's name without backticks, or spaces around its operator."""
    parts = re.split(r"(=~|~~|~|\|)", name)
    return "".join(part.strip() for part in parts).replace("`", "")


def quoted(name: str) -> str:
    """The name as the syntax needs it: in backticks unless it is a plain word."""
    if re.fullmatch(_NAME, name) and name != "NA":
        return name
    return "`" + name.replace("`", "``") + "`"
