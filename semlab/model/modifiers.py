"""Reading what stands before the * of a term.

modifier := "NA" | number | "(" number ")" | label | "lower(0)" | "upper(0)" | "start(" number ")"
          | ("label" | "equal" | "prior") "(" text ")"
"""

import math
import re
from typing import Any

from semlab.model.terms import Normal
from semlab.model.tokens import Token, TokenStream, tidied

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_NORMAL = re.compile(rf"\s*normal\s*\({_NUMBER},{_NUMBER}\)\s*")
_PRIOR_EXAMPLE = 'prior("normal(0, 0.1)")*x'
_UNSUPPORTED = {"c": "several groups", "efa": "exploratory blocks", "rv": "random slopes"}


def read_modifier(tokens: TokenStream) -> dict[str, Any]:
    """The fields of a Term that the next modifier sets, if there is one."""
    first, second = tokens.peek(), tokens.peek(1)
    if first.name and second.symbol == "(":
        tokens.skip(2)
        found = _call(first, tokens)
        _close(tokens)
    elif (first.name or first.kind == "string") and second.symbol == "*":
        tokens.skip()
        found = {"value": None} if first.text == "NA" else {"label": first.name or first.string}
    elif first.kind == "number" or first.symbol in ("-", "("):
        bracketed = tokens.take("(")
        found = {"value": _number(tokens)}
        if bracketed:
            _close(tokens)
    else:
        return {}
    if not tokens.take("*"):
        raise tokens.unexpected(
            f"* after {tokens.previous.text}",
            "Fix a parameter as in 0.5*x2, and put a name that begins with a digit in "
            "backticks: `1a`.",
        )
    return found


def _call(function: Token, tokens: TokenStream) -> dict[str, Any]:
    match name := function.name:
        case "lower" | "upper":
            if _number(tokens) != 0:
                raise function.error(
                    f"Only {name}(0) is supported: it names a factor's anchor. "
                    "State other bounds as a theory."
                )
            return {"sign": 1 if name == "lower" else -1}
        case "start":
            return {"start": _number(tokens)}
        case "label":
            return {"label": _string(tokens, 'label("a")*x').string}
        case "equal":
            return {"equal": tidied(_string(tokens, 'equal("f=~x2")*x3').string)}
        case "prior":
            return {"prior": _normal(_string(tokens, _PRIOR_EXAMPLE))}
    purpose = f" ({_UNSUPPORTED[name]})" if name in _UNSUPPORTED else ""
    raise function.error(
        f"The modifier {name}(...){purpose} is not supported. Fix a parameter with a number, "
        "as in 0.5*x2, or free it with NA*x1."
    )


def _normal(token: Token) -> Normal:
    found = _NORMAL.fullmatch(token.string)
    if found is None:
        raise token.error(
            f"The prior {token.text} is not supported. Give a normal prior with its mean and sd, "
            f"as in {_PRIOR_EXAMPLE}."
        )
    prior = Normal(float(found[1]), float(found[2]))
    if not (1e-70 < prior.sd < 1e70 and abs(prior.mean) < 1e70):
        raise token.error(
            "A normal prior needs an sd above 0, and numbers of ordinary size. To fix a parameter, "
            "write its value instead, as in 0.5*x2."
        )
    return prior


def _string(tokens: TokenStream, example: str) -> Token:
    if not tokens.peek().string:
        raise tokens.unexpected("text in quotation marks", f"Write it as in {example}.")
    tokens.skip()
    return tokens.previous


def _number(tokens: TokenStream) -> float:
    sign = -1 if tokens.take("-") else 1
    number = tokens.peek()
    if number.kind != "number":
        raise tokens.unexpected("a number", "Fix a parameter as in -0.5*x2.")
    if not math.isfinite(float(number.text)):
        raise number.error(f"The number {number.text} is too large.")
    tokens.skip()
    return sign * float(number.text) + 0.0  # adding zero turns -0.0 into 0.0


def _close(tokens: TokenStream) -> None:
    if not tokens.take(")"):
        raise tokens.unexpected(")", "Close the bracket.")
