"""The model as syntax that lavaan itself accepts."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from semlab.data import moments
from semlab.model.formulas import Formula, Operation
from semlab.model.table import ParameterTable
from semlab.model.terms import INTERCEPT, LOADS, Term

Namer = Callable[[str], str]

_RESERVED = {
    *("if", "else", "repeat", "while", "function", "for", "next", "break", "in"),
    *("TRUE", "FALSE", "NULL", "Inf", "NaN", "NA"),
}
_SYMBOLS = dict(zip(Operation, "+-*/^", strict=False))


def lavaan_syntax(table: ParameterTable, data: pd.DataFrame) -> str:
    """With comments on the call that goes with it, and on what lavaan cannot do."""
    names = _r_names(
        [*table.variables, *(t.label for t in table.terms), *(d.name for d in table.definitions)]
    )
    name = names.__getitem__
    lines = []
    for (lhs, op), terms in groupby(table.terms, key=lambda term: (term.lhs, term.op)):
        parts = " + ".join(part for term in terms for part in _parts(term, table, name))
        lines.append(f"{name(lhs)} {'~' if op == INTERCEPT else op} {parts}")
    stated = {term.lhs for term in table.terms if term.lhs == term.rhs}
    if table.standardized:
        lines += [f"{name(f)} ~~ 1*{name(f)}" for f in table.factors if f not in stated]
    lines += [f"{name(each.name)} := {_formula(each.formula, name)}" for each in table.definitions]
    return "\n".join([*(f"# {line}" for line in _comments(table, data, name)), *lines]) + "\n"


def _r_names(names: list[str]) -> dict[str, str]:
    """As R's make.names gives them, and so as read.csv calls the columns."""
    found: dict[str, str] = {}
    wanted = {}
    for name in filter(None, names):
        plain = re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}")
        wanted[name] = plain + "." * (plain in _RESERVED)
    for name in sorted(wanted, key=lambda name: wanted[name] != name):
        candidates = (wanted[name] + f".{count}" * bool(count) for count in range(len(wanted) + 1))
        found[name] = next(each for each in candidates if each not in found.values())
    return found


def _comments(table: ParameterTable, data: pd.DataFrame, name: Namer) -> Iterator[str]:
    options = ["data", "meanstructure = TRUE"]
    if n := moments.sample_size(data):
        matrix = "cov2cor(S)" if table.standardized else "S"
        options = [f"sample.cov = {matrix}", f"sample.nobs = {n}"]
        options += ["sample.mean = means"] * moments.has_means(data)
    elif table.ordinal:
        ordered = ", ".join(f'"{name(item)}"' for item in table.ordinal)
        options += [f"ordered = c({ordered})", 'parameterization = "theta"', 'missing = "pairwise"']
        options += ["conditional.x = FALSE"]
    else:
        options += ['missing = "ml"', *["std.ov = TRUE"] * table.standardized]
    yield f"In R: lavaan::sem(model, {', '.join(options)}, fixed.x = FALSE)"
    if changed := [name(item) for item in table.items if name(item) != item]:
        yield f"These columns are named as make.names would name them: {', '.join(changed)}"
    if table.standardized:
        yield "The anchors are not kept to their signs, so a factor may come out reversed."
    if table.lasso:
        yield "lavaan has no covariance lasso, so only declared residual covariances are free."
    if any(term.prior for term in table.terms):
        yield "prior() is for blavaan. lavaan ignores it, which may leave the model unidentified."


def _parts(term: Term, table: ParameterTable, name: Namer) -> list[str]:
    """lavaan takes one modifier at a time, so a term with several is repeated."""
    first = term.op == LOADS and term is next(t for t in table.loadings if t.lhs == term.lhs)
    modifiers = []
    if term.value != (1.0 if first else None):
        modifiers.append("NA" if term.value is None else _number(term.value))
    if term.label:
        modifiers.append(name(term.label))
    if term.equal:
        other = table.find(term.equal)
        rhs = "1" if other.rhs == "1" and other.op == "~" else name(other.rhs)
        label = next((t.label for t in table.terms if t.name == other.name), "")
        modifiers.append(f'equal("{name(label) if label else name(other.lhs) + other.op + rhs}")')
    if term.prior:
        modifiers.append(f'prior("normal({",".join(map(_number, term.prior))})")')
    if term.start is not None:
        modifiers.append(f"start({_number(term.start)})")
    target = name(term.rhs) if term.rhs else "1"
    return [f"{modifier}*{target}" for modifier in modifiers] or [target]


def _formula(formula: Formula, name: Namer, nested: bool = False) -> str:
    if isinstance(formula, str):
        return name(formula)
    if isinstance(formula, int | float):
        return _number(formula) if formula >= 0 else f"({_number(formula)})"
    if formula.operation not in _SYMBOLS:
        return f"{formula.operation.name.lower()}({_formula(formula.operands[0], name)})"
    text = _SYMBOLS[formula.operation].join(_formula(each, name, True) for each in formula.operands)
    return f"({text})" if nested else text


def _number(value: float) -> str:
    return np.format_float_positional(value, trim="-")
