"""The model as syntax that lavaan itself accepts."""

from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from semlab.data import codebook, moments
from semlab.data.categories import states_its_order
from semlab.data.columns import column_names, column_of, numbers
from semlab.exports.r_names import r_names, r_string
from semlab.model.formulas import Formula, Operation
from semlab.model.problem import Problem
from semlab.model.table import ParameterTable
from semlab.model.terms import INTERCEPT, LOADS, Term

Namer = Callable[[str], str]

_SYMBOLS = dict(zip(Operation, "+-*/^", strict=False))


def lavaan_syntax(table: ParameterTable, data: pd.DataFrame) -> str:
    """With comments on the call that goes with it, and on what lavaan cannot do."""
    name = _names(table, data).__getitem__
    lines = []
    for (lhs, op), terms in groupby(table.terms, key=lambda term: (term.lhs, term.op)):
        parts = " + ".join(part for term in terms for part in _parts(term, table, name))
        lines.append(f"{name(lhs)} {'~' if op == INTERCEPT else op} {parts}")
    stated = {term.lhs for term in table.terms if term.lhs == term.rhs}
    if table.standardized:
        lines += [f"{name(f)} ~~ 1*{name(f)}" for f in table.factors if f not in stated]
    lines += [f"{name(each.name)} := {_formula(each.formula, name)}" for each in table.definitions]
    return "\n".join([*(f"# {line}" for line in _comments(table, data, name)), *lines]) + "\n"


def lavaan_data(problem: Problem) -> bytes:
    """The model's columns as they were fitted, under the syntax's names, as CSV for read.csv."""
    table, data = problem.table, problem.frame
    columns = {}
    for item in table.items:
        column = column_of(data, item)
        in_words = item in table.ordinal and states_its_order(column)
        columns[item] = numbers(
            column.cat.codes.where(column.notna()) + 1 if in_words else column, item, ""
        )
    frame = pd.DataFrame(columns).rename(columns=_names(table, data))
    return frame.to_csv(index=False, na_rep="NA").encode()


def _names(table: ParameterTable, data: pd.DataFrame) -> dict[str, str]:
    others = [*table.factors, *(t.label for t in table.terms), *(d.name for d in table.definitions)]
    return r_names(column_names(data), table.items, others)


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
    yield 'As model, read this file with paste(readLines(file), collapse = "\\n").'
    if not n:
        yield "As data, read the export lavaan_data.csv with read.csv. It is what semlab fitted."
    if not n and codebook.notes(data):
        yield "Your own file may differ: the fit's notes say what was left out or recoded."
    if any(name(item) != item for item in table.items):
        old = ", ".join(map(r_string, table.items))
        new = ", ".join(r_string(name(item)) for item in table.items)
        yield "lavaan needs plainer names. Read your own file with check.names = FALSE, and run:"
        if n:
            yield f"items <- c({old}); S <- S[items, items]; colnames(S) <- rownames(S) <- c({new})"
        else:
            yield f"data <- setNames(data[c({old})], c({new}))"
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
