"""Reading lavaan syntax for measurement models.

statement := name "=~" term ("+" term)*
term      := (modifier "*")* name
modifier  := "NA" | ["-"] number | "(" ["-"] number ")" | "lower(0)" | "upper(0)" | label
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from semlab.errors import SemlabError
from semlab.model.tokens import Token, TokenStream, tokenize

_UNSUPPORTED = {
    "~~": "variances and covariances",
    "~": "regressions and intercepts",
    ":=": "defined parameters",
    "==": "equality constraints",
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
    """A cell of the loading matrix: fixed at `value`, or free if that is None.

    A free loading with a `sign` of 1 or -1 is kept on that side of zero: it is an anchor.
    """

    factor: str
    item: str
    value: float | None = None
    sign: int = 0
    label: str = ""
    token: Token | None = field(default=None, compare=False, repr=False)

    @property
    def direction(self) -> int:
        """1 or -1 if the loading is known to be positive or negative, and otherwise 0."""
        return (self.value > 0) - (self.value < 0) if self.value is not None else self.sign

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


def parse(text: str, standardized: bool = False) -> tuple[Loading, ...]:
    """The loadings in the order written, with each factor's marker or anchor filled in."""
    found = statements(text, standardized)
    loadings = tuple(loading for statement in found for loading in statement.loadings)
    factors = {loading.factor for loading in loadings}
    cells, labels = set(), factors | {loading.item for loading in loadings}
    for loading in loadings:
        if loading.item in factors:
            raise loading.error(
                f"{loading.item} is a factor, so it cannot also be an item. Factors measured by "
                "factors are not supported; if you mean a column, give the factor another name."
            )
        if (loading.factor, loading.item) in cells:
            raise loading.error(
                f"{loading.item} is listed twice for {loading.factor}. Keep one of the two."
            )
        if loading.label and loading.label in labels:
            raise loading.error(
                f"The label {loading.label} is already in use. Give each loading its own: "
                "making loadings equal through a shared label is not supported."
            )
        cells.add((loading.factor, loading.item))
        labels.add(loading.label)
    return loadings


def statements(text: str, standardized: bool = False) -> list[Statement]:
    """By default a factor's first loading is 1 or, if `standardized`, its first free one is > 0."""
    found: list[Statement] = []
    factors: set[str] = set()
    for tokens in _split(text):
        found.append(_StatementReader(tokens).read(factors, None if standardized else 1.0))
        factors.add(found[-1].factor)
    if not standardized:
        return found
    anchored = {each.factor for statement in found for each in statement.loadings if each.sign}

    def with_anchor(loading: Loading) -> Loading:
        if loading.factor in anchored or loading.value is not None:
            return loading
        anchored.add(loading.factor)
        return replace(loading, sign=1)

    return [replace(each, loadings=tuple(map(with_anchor, each.loadings))) for each in found]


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
        self._tokens = TokenStream(tokens)

    def read(self, earlier_factors: set[str], first_value: float | None) -> Statement:
        self._refuse_other_operators()
        factor = self._name("a factor's name").name
        if not self._tokens.take("=~"):
            raise self._tokens.unexpected(
                f"=~ after {factor}",
                f"Write each factor as in {_EXAMPLE}; to go on in the next "
                "line, end the line with +.",
            )
        loadings = [self._term(factor, default=None if factor in earlier_factors else first_value)]
        while self._tokens.take("+"):
            loadings.append(self._term(factor, default=None))
        if self._tokens.peek().symbol == "=~" and self._tokens.peek(-2).symbol in _JOINERS:
            joiner = self._tokens.peek(-2)
            raise joiner.error(
                f"An item must follow this {joiner.symbol}, but a new factor begins. "
                "Add the item, and give each factor its own line."
            )
        if not self._tokens.at_end:
            raise self._tokens.unexpected(
                f"+ after {loadings[-1].item}",
                "Join items with +, and put a name with spaces or signs in backticks: `my item`.",
            )
        return Statement(
            factor, tuple(loadings), self._tokens.tokens[0].start, self._tokens.last.end
        )

    def _refuse_other_operators(self) -> None:
        for token in self._tokens.tokens:
            if token.symbol in ("<", ">", "<=", ">="):
                raise token.error(
                    "Inequality constraints are not part of a model. State them as a theory, for "
                    "semlab.compare or the Theories tab."
                )
            if token.symbol in _UNSUPPORTED:
                raise token.error(
                    f"The operator {token.symbol} ({_UNSUPPORTED[token.symbol]}) is not supported. "
                    f"Define factors with =~, as in {_EXAMPLE}."
                )

    def _term(self, factor: str, default: float | None) -> Loading:
        given: dict[str, Any] = {}
        while modifier := self._modifier():
            if given.keys() & modifier.keys():
                raise self._tokens.peek().error(
                    "This item has two modifiers of one kind. Keep one."
                )
            given |= modifier
        item = self._name("an item's name")
        if given.get("sign") and given.get("value") is not None:
            raise item.error(f"{item.name} is fixed, so it cannot also have a bound. Keep one.")
        value = given.pop("value", None if "sign" in given else default)
        return Loading(factor, item.name, value, token=item, **given)

    def _modifier(self) -> dict[str, Any]:
        """What the next modifier says of a loading, if there is one."""
        first, second = self._tokens.peek(), self._tokens.peek(1)
        if first.name and second.symbol == "(":
            return {"sign": self._bound()}
        if first.name and second.symbol == "*":
            self._tokens.skip(2)
            return {"value": None} if first.text == "NA" else {"label": first.name}
        if first.kind == "number" or first.symbol in ("-", "("):
            return {"value": self._fixed_value()}
        return {}

    def _bound(self) -> int:
        token = self._name("a modifier")
        if token.name not in ("lower", "upper"):
            raise token.error(
                f"The modifier {token.name}(...) is not supported. Fix a loading with a number, "
                "as in 0.5*x2, or free it with NA*x1."
            )
        if self._fixed_value() != 0:
            raise token.error(
                f"Only {token.name}(0) is supported: it names a factor's anchor. "
                "State other bounds as a theory."
            )
        return 1 if token.name == "lower" else -1

    def _fixed_value(self) -> float:
        bracketed = self._tokens.take("(")
        sign = -1 if self._tokens.take("-") else 1
        number = self._tokens.peek()
        if number.kind != "number":
            raise self._tokens.unexpected("a number", "Fix a loading as in -0.5*x2.")
        if not math.isfinite(float(number.text)):
            raise number.error(f"The number {number.text} is too large.")
        self._tokens.skip()
        if bracketed and not self._tokens.take(")"):
            raise self._tokens.unexpected(")", "Close the bracket after the number.")
        if not self._tokens.take("*"):
            raise self._tokens.unexpected(
                f"* after {number.text}",
                "Fix a loading as in 0.5*x2, and put a name that begins with a digit in "
                "backticks: `1a`.",
            )
        return sign * float(number.text) + 0.0  # adding zero turns -0.0 into 0.0

    def _name(self, expected: str) -> Token:
        return self._tokens.name(expected, f"Write each factor as in {_EXAMPLE}.")
