"""Reading lavaan syntax for measurement models.

statement := name "=~" term ("+" term)*
term      := [modifier "*"] name
modifier  := "NA" | ["-"] number | "(" ["-"] number ")"
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from semlab.errors import SemlabError
from semlab.model.tokens import Token, tokenize

_UNSUPPORTED = {
    "~~": "variances and covariances",
    "~": "regressions and intercepts",
    ":=": "defined parameters",
    "==": "equality constraints",
    "<": "inequality constraints",
    ">": "inequality constraints",
    "|": "thresholds",
    "<~": "formative factors",
    "~*~": "scaling factors",
    ":": "groups, levels and interactions",
}
# A line that ends with one of these goes on below; one that begins with one continues the last.
_JOINERS = {"+", "*", "=~"}
_EXAMPLE = "visual =~ x1 + x2 + x3"


@dataclass(frozen=True)
class Loading:
    """A cell of the loading matrix: fixed at `value`, or free if that is None."""

    factor: str
    item: str
    value: float | None = None
    token: Token | None = field(default=None, compare=False, repr=False)

    def error(self, message: str) -> SemlabError:
        """An error that points at the place where the syntax names this item."""
        line, column = (self.token.line, self.token.column) if self.token else (None, None)
        return SemlabError(message, items=[self.item], line=line, column=column)


@dataclass(frozen=True)
class Statement:
    """One `factor =~ ...`, which spans text[start:end]."""

    factor: str
    loadings: tuple[Loading, ...]
    start: int
    end: int


def parse(text: str) -> tuple[Loading, ...]:
    """The loadings in the order written. A factor's first is fixed at 1 by default."""
    loadings = tuple(loading for statement in statements(text) for loading in statement.loadings)
    factors = {loading.factor for loading in loadings}
    seen = set()
    for loading in loadings:
        if loading.item in factors:
            raise loading.error(
                f"{loading.item} is a factor, so it cannot also be an item. Factors measured by "
                "factors are not supported; if you mean a column, give the factor another name."
            )
        if (loading.factor, loading.item) in seen:
            raise loading.error(
                f"{loading.item} is listed twice for {loading.factor}. Keep one of the two."
            )
        seen.add((loading.factor, loading.item))
    return loadings


def statements(text: str) -> list[Statement]:
    found: list[Statement] = []
    factors: set[str] = set()
    for tokens in _split(text):
        found.append(_StatementReader(tokens).read(factors))
        factors.add(found[-1].factor)
    return found


def _split(text: str) -> Iterator[list[Token]]:
    """Each statement's tokens, with continued lines joined and comments left out."""
    current: list[Token] = []
    for token in tokenize(text):
        if token.kind in ("comment", "newline"):
            continue
        ends = token.symbol == ";" or (
            bool(current)
            and token.line > current[-1].line
            and not {current[-1].symbol, token.symbol} & _JOINERS
        )
        if ends and current:
            yield current
            current = []
        if token.symbol != ";":
            current.append(token)
    if current:
        yield current


class _StatementReader:
    def __init__(self, tokens: list[Token]) -> None:
        last = tokens[-1]
        self._tokens = tokens
        self._end = Token("end", "", last.end, last.line, last.column + len(last.text))
        self._at = 0

    def read(self, earlier_factors: set[str]) -> Statement:
        self._refuse_other_operators()
        factor = self._name("a factor's name").name
        if not self._take("=~"):
            raise self._unexpected(
                f"=~ after {factor}", f"Write each factor as in {_EXAMPLE}; to go on in the next "
                "line, end the line with +."
            )  # fmt: skip
        loadings = [self._term(factor, default=None if factor in earlier_factors else 1.0)]
        while self._take("+"):
            loadings.append(self._term(factor, default=None))
        if self._peek().symbol == "=~" and self._tokens[self._at - 2].symbol in _JOINERS:
            joiner = self._tokens[self._at - 2]
            raise joiner.error(
                f"An item must follow this {joiner.symbol}, but a new factor begins. "
                "Add the item, and give each factor its own line."
            )
        if self._peek() is not self._end:
            raise self._unexpected(
                f"+ after {loadings[-1].item}",
                "Join items with +, and put a name with spaces or signs in backticks: `my item`.",
            )
        return Statement(factor, tuple(loadings), self._tokens[0].start, self._end.start)

    def _refuse_other_operators(self) -> None:
        for token in self._tokens:
            if token.symbol in _UNSUPPORTED:
                raise token.error(
                    f"The operator {token.symbol} ({_UNSUPPORTED[token.symbol]}) is not supported. "
                    f"Define factors with =~, as in {_EXAMPLE}."
                )

    def _term(self, factor: str, default: float | None) -> Loading:
        first, second = self._peek(), self._peek(1)
        value = default
        if first.name and second.symbol == "(":
            raise first.error(
                f"The modifier {first.name}(...) is not supported. Fix a loading with a number, "
                "as in 0.5*x2, or free it with NA*x1."
            )
        if first.name and second.symbol == "*":
            if first.text != "NA":
                raise first.error(
                    f"Labels such as {first.text}* are not supported. Fix a loading with a "
                    "number, as in 0.5*x2, or free it with NA*x1."
                )
            value = None
            self._at += 2
        elif first.kind == "number" or first.symbol in ("-", "("):
            value = self._fixed_value()
        item = self._name("an item's name")
        return Loading(factor, item.name, value, item)

    def _fixed_value(self) -> float:
        bracketed = self._take("(")
        sign = -1 if self._take("-") else 1
        number = self._peek()
        if number.kind != "number":
            raise self._unexpected("a number", "Fix a loading as in -0.5*x2.")
        if not math.isfinite(float(number.text)):
            raise number.error(f"The number {number.text} is too large.")
        self._at += 1
        if bracketed and not self._take(")"):
            raise self._unexpected(")", "Close the bracket after the number.")
        if not self._take("*"):
            raise self._unexpected(
                f"* after {number.text}",
                "Fix a loading as in 0.5*x2, and put a name that begins with a digit in "
                "backticks: `1a`.",
            )
        return sign * float(number.text) + 0.0  # adding zero turns -0.0 into 0.0

    def _name(self, expected: str) -> Token:
        token = self._peek()
        if not token.name:
            raise self._unexpected(expected, f"Write each factor as in {_EXAMPLE}.")
        self._at += 1
        return token

    def _peek(self, ahead: int = 0) -> Token:
        at = self._at + ahead
        return self._tokens[at] if at < len(self._tokens) else self._end

    def _take(self, symbol: str) -> bool:
        found = self._peek().symbol == symbol
        self._at += found
        return found

    def _unexpected(self, expected: str, advice: str) -> SemlabError:
        token = self._peek()
        found = "the line ends" if token is self._end else f'found "{token.text}"'
        return token.error(f"Expected {expected}, but {found}. {advice}")
