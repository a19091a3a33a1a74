"""Reading lavaan syntax.

statement := name ("+" name)* ("=~" | "~" | "~~") term ("+" term)*  |  name ":=" formula
term      := (modifier "*")* (name | "1")
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from semlab import limits
from semlab.model.formulas import Definition, read_definition
from semlab.model.modifiers import read_modifier
from semlab.model.terms import COVARIES, INTERCEPT, LOADS, REGRESSED, Term
from semlab.model.tokens import Token, TokenStream, tokenize
from semlab.model.wrapper import body_of

_UNSUPPORTED = {
    "==": ("equality constraints", "To make parameters equal, give them the same label."),
    "|": ("thresholds", "Declare the item as ordered, and it gets its thresholds."),
    "<~": ("formative factors", "Define factors with =~, or use the sum as a column."),
    "~*~": ("scaling factors", "An ordinal item's scale is set by its outer thresholds."),
    ":": ("groups, levels and interactions", "For an interaction, add the product as a column."),
    "?": ("start values", "Write start(0.5)*x instead."),
}
_OPERATORS = (LOADS, COVARIES, REGRESSED)
# A line that ends with one of these goes on below; one that begins with one continues the last.
_JOINERS = {"+", "*", "/", "^", "-", ":=", *_OPERATORS}
_EXAMPLE = "visual =~ x1 + x2 + x3"


@dataclass(frozen=True)
class Statement:
    """One `... =~ ...`, `... ~ ...` or `... ~~ ...`, which spans text[start:end]."""

    terms: tuple[Term, ...]
    start: int
    end: int


class Syntax(NamedTuple):
    statements: tuple[Statement, ...]
    definitions: tuple[Definition, ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(term for statement in self.statements for term in statement.terms)


def parse(text: str, standardized: bool = False) -> Syntax:
    """By default a factor's first loading is 1 or, if `standardized`, its first free one is > 0."""
    limits.check_text(text, "model")
    statements, definitions = [], []
    scaled: set[str] = set()
    for tokens in _split(body_of(text).alone(text)):
        _refuse_other_operators(tokens)
        if any(token.symbol == ":=" for token in tokens):
            definitions.append(read_definition(TokenStream(tokens)))
            continue
        terms = []
        for lhs, op, rhs, token, given in _StatementReader(tokens).read():
            first = op == LOADS and lhs not in scaled
            if first and not standardized and not given.keys() & {"value", "sign", "prior"}:
                given = given | {"value": 1.0}
            scaled |= {lhs} if first else set()
            terms.append(_checked(Term(lhs, op, rhs, token=token, **given)))
        statements.append(Statement(tuple(terms), tokens[0].start, tokens[-1].end))
    result = Syntax(tuple(statements), tuple(definitions))
    _refuse_repeats(result.terms)
    return _with_anchors(result) if standardized else result


def _with_anchors(syntax: Syntax) -> Syntax:
    anchored = {term.lhs for term in syntax.terms if term.sign}

    def with_anchor(term: Term) -> Term:
        if term.op != LOADS or term.lhs in anchored or term.value is not None or term.prior:
            return term
        anchored.add(term.lhs)
        return replace(term, sign=1)

    found = [replace(each, terms=tuple(map(with_anchor, each.terms))) for each in syntax.statements]
    return syntax._replace(statements=tuple(found))


def _checked(term: Term) -> Term:
    if term.is_path and term.lhs == term.rhs:
        raise term.error(
            f"{term.lhs} cannot predict or measure itself. If you mean a column and a factor, "
            "give the factor another name."
        )
    if term.value is not None and (term.sign or term.prior):
        other = "a bound" if term.sign else "a prior"
        raise term.error(f"{term.name} is fixed, so it cannot also have {other}. Keep one.")
    if term.sign and term.op != LOADS:
        raise term.error("lower(0) and upper(0) are for loadings. State other signs as a theory.")
    if term.prior and not term.is_path:
        raise term.error(
            f"prior(...) is supported on loadings and regressions, not on {term.name}. "
            "The other priors are set with Priors, or in the Priors editor."
        )
    return term


def _refuse_repeats(terms: tuple[Term, ...]) -> None:
    seen: dict[tuple[str, ...], Term] = {}
    for term in terms:
        earlier = seen.setdefault(term.place, term)
        if earlier is not term:
            twice = f"{term.rhs or 'The intercept'} is listed twice for {term.lhs}"
            cause = twice if earlier.name == term.name else f"{term.name} repeats {earlier.name}"
            raise term.error(f"{cause}. Keep one of the two.")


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


def _refuse_other_operators(tokens: list[Token]) -> None:
    for token in tokens:
        if token.symbol in ("<", ">", "<=", ">="):
            raise token.error(
                f"Inequality constraints ({token.symbol}) are not part of a model. State them as a "
                "theory, for semlab.compare or the Theories tab."
            )
        if token.symbol in _UNSUPPORTED:
            purpose, remedy = _UNSUPPORTED[token.symbol]
            raise token.error(f"The operator {token.symbol} ({purpose}) is not supported. {remedy}")


class _StatementReader:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = TokenStream(tokens)

    def read(self) -> Iterator[tuple[str, str, str, Token, dict[str, Any]]]:
        """Each term's lhs, operator, rhs, token and modifiers."""
        tokens = self._tokens
        owners = [self._owner()]
        while tokens.take("+"):
            owners.append(self._owner())
        op = tokens.peek().symbol
        if op not in _OPERATORS:
            raise tokens.unexpected(
                f"=~, ~ or ~~ after {owners[-1]}",
                f"Write each factor as in {_EXAMPLE}; to go on in the next "
                "line, end the line with +.",
            )
        tokens.skip()
        found = self._terms(op)
        for lhs in owners:
            for rhs, (token, given) in found.items():
                yield lhs, op if rhs else INTERCEPT, rhs, token, given

    def _owner(self) -> str:
        token = self._tokens.peek()
        if read_modifier(self._tokens):
            raise token.error(
                "A modifier belongs on the right of the operator, as in f =~ NA*x1 + 0.5*x2."
            )
        return self._name("a factor's or a column's name").name

    def _terms(self, op: str) -> dict[str, tuple[Token, dict[str, Any]]]:
        """As in lavaan, a name may come again with another modifier: a*x + start(1)*x."""
        tokens, found = self._tokens, dict[str, tuple[Token, dict[str, Any]]]()
        while not found or tokens.take("+"):
            token, given = self._term(op)
            if token.name in found:
                before = found[token.name][1]
                if before.keys() & given.keys() or not (before or given):
                    raise token.error(f"{token.text} is listed twice. Keep one of the two.")
                given |= before
            found[token.name] = token, given
        if tokens.peek().symbol in _OPERATORS and tokens.peek(-2).symbol in _JOINERS:
            joiner = tokens.peek(-2)
            raise joiner.error(
                f"A name must follow this {joiner.symbol}, but a new statement begins. "
                "Add the name, and give each statement its own line."
            )
        if not tokens.at_end:
            raise tokens.unexpected(
                f"+ after {tokens.previous.text}",
                "Join names with +, and put a name with spaces or signs in backticks: `my item`.",
            )
        return found

    def _term(self, op: str) -> tuple[Token, dict[str, Any]]:
        tokens, given = self._tokens, dict[str, Any]()
        while not self._at_constant() and (modifier := read_modifier(tokens)):
            if given.keys() & modifier.keys():
                raise tokens.peek().error("This term has two modifiers of one kind. Keep one.")
            given |= modifier
        if not self._at_constant():
            return self._name("an item's name" if op == LOADS else "a name"), given
        constant = tokens.peek()
        if op != REGRESSED:
            raise constant.error(
                f"{op} {constant.text} is not supported: {op} needs a name on each side. A factor "
                "without items (a phantom) cannot be fitted; an intercept is written x ~ 1."
            )
        tokens.skip()
        return constant, given | {"value": 0.0} if constant.text == "0" else given

    def _at_constant(self) -> bool:
        following = self._tokens.peek(1)
        ends = following.symbol == "+" or following.kind == "end"
        return ends and self._tokens.peek().text in ("0", "1")

    def _name(self, expected: str) -> Token:
        return self._tokens.name(expected, f"Write each factor as in {_EXAMPLE}.")
