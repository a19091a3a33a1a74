"""A lesson's conditions and numbers: a small part of Python's syntax that only reads facts."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any

from semlab.errors import SemlabError

Lookup = Callable[[str], Any]

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_NODES = (
    *(ast.Expression, ast.Constant, ast.Name, ast.Load, ast.Call, ast.IfExp, ast.Compare),
    *(ast.BoolOp, ast.And, ast.Or, ast.BinOp, ast.UnaryOp, *_OPERATORS),
)
_FIELD = re.compile(r"\{([^{}]+?)(?::(,?(?:\.\d+)?[fg%]?))?\}")


class NotYetKnown(Exception):
    """A fact about a run that has not ended, or about something that is not there."""


def names_in(expression: str) -> Iterator[str]:
    """Raises if this is not an expression of the allowed kind."""
    return (node.id for node in ast.walk(_parsed(expression)) if isinstance(node, ast.Name))


def fields_in(text: str) -> list[str]:
    return [field[1] for field in _FIELD.finditer(text)]


def value_of(expression: str, lookup: Lookup) -> Any:
    return _value(_parsed(expression).body, lookup)


def holds(expression: str, lookup: Lookup) -> bool:
    try:
        return bool(value_of(expression, lookup))
    except NotYetKnown:
        return False


def filled(text: str, lookup: Lookup) -> str:
    """With each {expression} or {expression:format} replaced by its value."""

    def written(field: re.Match[str]) -> str:
        try:
            value = value_of(field[1], lookup)
        except NotYetKnown:
            return "…"
        return (
            value if isinstance(value, str) else format(value, field[2] or ",.6g").replace("-", "−")
        )

    return _FIELD.sub(written, text)


def _parsed(expression: str) -> ast.Expression:
    try:
        tree = ast.parse(" ".join(expression.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError):
        raise SemlabError(
            f"“{expression}” cannot be read. Check its brackets and quotes."
        ) from None
    if not all(isinstance(node, _NODES) for node in ast.walk(tree)):
        raise SemlabError(
            f"“{expression}” may hold only facts, numbers, text, + - * /, comparisons, and, or, "
            "not and if … else."
        )
    return tree


def _value(node: ast.AST, lookup: Lookup) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return lookup(name)
        case ast.Call(function, arguments):
            return _value(function, lookup)(*(_value(each, lookup) for each in arguments))
        case ast.IfExp(test, body, otherwise):
            return _value(body if _value(test, lookup) else otherwise, lookup)
        case ast.BoolOp(kind, values):
            return (all if isinstance(kind, ast.And) else any)(_value(v, lookup) for v in values)
        case ast.UnaryOp(kind, operand):
            return _OPERATORS[type(kind)](_value(operand, lookup))
        case ast.BinOp(left, kind, right):
            return _OPERATORS[type(kind)](_value(left, lookup), _value(right, lookup))
        case ast.Compare(first, kinds, others):
            sides = [_value(each, lookup) for each in (first, *others)]
            return all(
                _OPERATORS[type(k)](a, b) for k, a, b in zip(kinds, sides, sides[1:], strict=False)
            )
    raise AssertionError(node)
