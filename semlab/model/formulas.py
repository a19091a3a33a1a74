"""The arithmetic of defined parameters, as in `indirect := a*b`.

sum     := product (("+" | "-") product)*
product := unary (("*" | "/") unary)*
unary   := ("-" | "+") unary | atom ["^" unary]
atom    := number | label | [function] "(" sum ")"
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from semlab.model.tokens import Token, TokenStream
from semlab.wording import listing

_LONGEST = 200  # tokens, which also bounds the depth
_EXAMPLE = "Define a parameter from labels, as in indirect := a*b."


class Operation(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    POWER = 4
    SQRT = 5
    EXP = 6
    LOG = 7
    ABS = 8


_SYMBOLS = dict(zip("+-*/^", Operation, strict=False))
_FUNCTIONS = {each.name.lower(): each for each in Operation if each >= Operation.SQRT}


class Apply(NamedTuple):
    operation: Operation
    operands: tuple["Formula", ...]


Formula = float | str | Apply  # a str is a label, or the name of an earlier definition


@dataclass(frozen=True)
class Definition:
    name: str
    formula: Formula
    token: Token = field(compare=False, repr=False)


def evaluate(formula: Formula, value_of: Callable[[str], Any]) -> Any:
    """NaN where the formula has no value, as for the root of a negative number."""
    if not isinstance(formula, Apply):
        return value_of(formula) if isinstance(formula, str) else formula
    function = getattr(np, formula.operation.name.lower())
    with np.errstate(all="ignore"):
        return function(*(evaluate(operand, value_of) for operand in formula.operands))


def names_in(formula: Formula) -> list[str]:
    if isinstance(formula, Apply):
        return [name for operand in formula.operands for name in names_in(operand)]
    return [formula] if isinstance(formula, str) else []


def is_product(formula: Formula) -> bool:
    """Whether it only multiplies and divides, and by no zero."""
    if not isinstance(formula, Apply):
        return formula != 0
    scales = formula.operation in (Operation.MULTIPLY, Operation.DIVIDE)
    return scales and all(map(is_product, formula.operands))


def read_definition(tokens: TokenStream) -> Definition:
    name = tokens.name("a name", _EXAMPLE)
    if len(tokens.tokens) > _LONGEST:
        raise name.error(f"The definition of {name.name} is too long. Define its parts first.")
    if not tokens.take(":="):
        raise tokens.unexpected(f":= after {name.name}", _EXAMPLE)
    formula = _sum(tokens)
    if not tokens.at_end:
        raise tokens.unexpected("the end of the definition", _EXAMPLE)
    if not names_in(formula):
        raise name.error(f"The definition of {name.name} names no parameter. {_EXAMPLE}")
    return Definition(name.name, formula, name)


def _sum(tokens: TokenStream) -> Formula:
    result = _product(tokens)
    while tokens.take("+") or tokens.take("-"):
        result = Apply(_SYMBOLS[tokens.previous.symbol], (result, _product(tokens)))
    return result


def _product(tokens: TokenStream) -> Formula:
    result = _unary(tokens)
    while tokens.take("*") or tokens.take("/"):
        result = Apply(_SYMBOLS[tokens.previous.symbol], (result, _unary(tokens)))
    return result


def _unary(tokens: TokenStream) -> Formula:
    if tokens.take("+") or tokens.take("-"):
        return Apply(_SYMBOLS[tokens.previous.symbol], (0.0, _unary(tokens)))
    base = _atom(tokens)
    return Apply(Operation.POWER, (base, _unary(tokens))) if tokens.take("^") else base


def _atom(tokens: TokenStream) -> Formula:
    token = tokens.peek()
    if token.kind == "number":
        if not math.isfinite(float(token.text)):
            raise token.error(f"The number {token.text} is too large.")
        tokens.skip()
        return float(token.text)
    if not tokens.take("("):
        name = tokens.name("a label or a number", _EXAMPLE).name
        if not tokens.take("("):
            return name
        if name not in _FUNCTIONS:
            raise token.error(f"{name}(...) is not supported. Use {listing(_FUNCTIONS)}.")
    inside = _sum(tokens)
    if not tokens.take(")"):
        raise tokens.unexpected(")", "Close what was opened.")
    return Apply(_FUNCTIONS[token.name], (inside,)) if token.name else inside
