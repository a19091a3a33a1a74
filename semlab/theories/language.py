"""The language of theories.

theory   := clause (("&" | ";" | new line) clause)*
clause   := sum (("<" | ">" | "<=" | ">=") sum)+
sum      := product (("+" | "-") product)*
product  := unary (("*" | "/") unary)*
unary    := ("-" | "+") unary | number [name] | name | "|" sum "|" | ["abs"] "(" sum ("," sum)* ")"
name     := label | word "=~" word | word "~" word | word "~~" word | word "~1" | word "|t2"

Every sum is a group of one or more expressions, and a comparison holds for all pairs of them.
"""

import functools
import math
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from semlab import limits
from semlab.errors import SemlabError
from semlab.model.tokens import Token, TokenStream, tokenize
from semlab.theories.linear import Linear, absolutes
from semlab.theories.space import Space

_COMPARISONS = {">": 1, ">=": 1, "<": -1, "<=": -1}  # a boundary has no mass, so > is as good as >=
_UNFINISHED = {*_COMPARISONS, "+", "-", "*", "/", ",", "(", "=~", "~~", "~"}
_DEEPEST = 30
_EXAMPLE = "visual=~x1 > visual=~x2 > 0"

Group = list[Linear]


@dataclass(frozen=True)
class Threshold:
    """A number that stands alone on one side of a comparison, at text[start:end]."""

    start: int
    end: int
    other_side: Linear


@dataclass(frozen=True)
class Constraint:
    form: Linear  # must be positive
    threshold: Threshold | None


@dataclass(frozen=True)
class Clause:
    text: str
    start: int
    end: int
    first: Token
    constraints: tuple[Constraint, ...]

    @property
    def forms(self) -> tuple[Linear, ...]:
        return tuple(constraint.form for constraint in self.constraints)


def forms_of(clauses: list[Clause]) -> tuple[Linear, ...]:
    return tuple(dict.fromkeys(form for clause in clauses for form in clause.forms))


def parse_theory(text: str, space: Space) -> list[Clause]:
    limits.check_text(text, "theory")
    return [_ClauseReader(tokens, text, space).read() for tokens in _split(text)]


def _split(text: str) -> Iterator[list[Token]]:
    current: list[Token] = []
    for token in tokenize(text):
        if token.kind in ("comment", "newline"):
            continue
        joins = token.symbol in ("&", ";")
        new_line = bool(current) and token.line > current[-1].line
        goes_on = new_line and (current[-1].symbol in _UNFINISHED or token.symbol in _COMPARISONS)
        if current and (joins or (new_line and not goes_on)):
            yield current
            current = []
        if not joins:
            current.append(token)
    if current:
        yield current


class _ClauseReader:
    def __init__(self, tokens: list[Token], text: str, space: Space) -> None:
        self._tokens, self._text, self._space = TokenStream(tokens), text, space
        self._depth = 0
        self._fixed: list[str] = []

    def read(self) -> Clause:
        tokens, constraints = self._tokens, []
        first = tokens.peek()
        left, left_number = self._side()
        self._refuse_equality(first)
        if tokens.peek().symbol not in _COMPARISONS:
            raise tokens.unexpected("< or >", f"Write a constraint as in {_EXAMPLE}.")
        while (comparison := tokens.peek()).symbol in _COMPARISONS:
            tokens.skip()
            start = tokens.peek()
            right, right_number = self._side()
            self._refuse_equality(start)
            for a, b in [(a, b) for a in left for b in right]:
                number, other = (left_number, b) if left_number else (right_number, a)
                form = self._checked((a - b) * _COMPARISONS[comparison.symbol], comparison)
                constraints.append(Constraint(form, Threshold(*number, other) if number else None))
            left, left_number = right, right_number
        if not tokens.at_end:
            raise tokens.unexpected("the end of the constraint", "Join constraints with &.")
        end = tokens.previous.end
        return Clause(self._text[first.start : end], first.start, end, first, tuple(constraints))

    def _checked(self, form: Linear, comparison: Token) -> Linear:
        if not form.terms:
            cause = f"the model fixes {self._fixed[-1]}" if self._fixed else "nothing in it varies"
            raise comparison.error(
                f"This constraint has no free parameter: {cause}. Remove it, or free the parameter."
            )
        for part in [form, *(atom.inside for atom in absolutes([form]))]:
            if not all(map(math.isfinite, [part.constant, *dict(part.terms).values()])):
                raise comparison.error("A number in this constraint is too large.")
        return form

    def _refuse_equality(self, start: Token) -> None:
        token = self._tokens.peek()
        if token.symbol in ("=", "=="):
            left = self._text[start.start : token.start].strip()
            right = self._text[token.end : self._tokens.last.end].strip() or "b"
            right = f"({right})" if any(mark in right for mark in "+-") else right
            inside = left if right == "0" else f"{left} - {right}"
            raise token.error(
                "An exact equality has no prior mass, so it cannot be weighed in this way. Say "
                f"how near is near enough instead: abs({inside}) < 0.1"
            )

    def _side(self) -> tuple[Group, tuple[int, int] | None]:
        """One side of a comparison and, if it is just a number, its place in the text."""
        first, second = self._tokens.peek(), self._tokens.peek(1)
        group, last = self._sum(), self._tokens.previous
        alone = last.kind == "number" and (
            last is first or (last is second and first.symbol == "-")
        )
        return group, (first.start, last.end) if alone else None

    def _sum(self) -> Group:
        group = self._product()
        while (token := self._tokens.peek()).symbol in ("+", "-"):
            self._tokens.skip()
            combine = operator.add if token.symbol == "+" else operator.sub
            group = _paired(token, combine, group, self._product())
        return group

    def _product(self) -> Group:
        group = self._unary()
        while (token := self._tokens.peek()).symbol in ("*", "/"):
            self._tokens.skip()
            group = _paired(token, functools.partial(_scaled, token), group, self._unary())
        return group

    def _unary(self) -> Group:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise self._tokens.peek().error("This constraint is nested too deeply. Simplify it.")
        group = self._operand()
        self._depth -= 1
        return group

    def _operand(self) -> Group:
        tokens = self._tokens
        token = tokens.peek()
        if tokens.take("-"):
            return [-each for each in self._unary()]
        if tokens.take("+"):
            return self._unary()
        if tokens.take("|"):
            return [abs(each) for each in self._closed(self._sum(), "|")]
        if tokens.take("("):
            group = self._sum()
            while tokens.take(","):
                group += self._sum()
            return self._closed(group, ")")
        if token.kind == "number":
            tokens.skip()
            factors = self._unary() if tokens.peek().name else [Linear(constant=1.0)]
            return [each * float(token.text) for each in factors]
        if token.name and tokens.peek(1).symbol == "(":
            if token.name != "abs":
                raise token.error(f"{token.name}(...) is not supported. The one function is abs.")
            tokens.skip()
            return [abs(each) for each in self._unary()]
        return [self._parameter()]

    def _closed(self, group: Group, mark: str) -> Group:
        if not self._tokens.take(mark):
            raise self._tokens.unexpected(mark, "Close what was opened.")
        return group

    def _parameter(self) -> Linear:
        tokens = self._tokens
        first = tokens.name("a parameter or a number", f"Write a constraint as in {_EXAMPLE}.")
        op, rhs = tokens.peek().symbol, ""
        threshold = op == "|" and re.fullmatch(r"t\d+", tokens.peek(1).name)
        if op in ("=~", "~~", "~") or threshold:
            tokens.skip()
            if op == "~" and tokens.peek().text == "1":
                rhs = "1"
                tokens.skip()
            else:
                rhs = tokens.name(f"a name after {op}", "Name a loading as in visual=~x1.").name
        else:
            op = ""
        try:
            found = self._space.resolve(first.name, op, rhs)
        except SemlabError as error:
            raise first.error(str(error)) from None
        if not found.terms:
            self._fixed.append(f"{first.name}{op}{rhs} at {found.constant:g}")
        return found


def _paired(
    token: Token, combine: Callable[[Linear, Linear], Linear], left: Group, right: Group
) -> Group:
    if len(left) > 1 and len(right) > 1:
        raise token.error(f"Two groups cannot be joined by {token.symbol}. Write them out.")
    return [combine(a, b) for a in left for b in right]


def _scaled(token: Token, left: Linear, right: Linear) -> Linear:
    if token.symbol == "*" and not left.terms:
        return right * left.constant
    if right.terms:
        raise token.error("Parameters can be multiplied or divided only by numbers.")
    if token.symbol == "/" and not right.constant:
        raise token.error("This divides by zero.")
    return left * (right.constant if token.symbol == "*" else 1 / right.constant)
