"""Theories as marks on the matrix: reading marks from the text, and editing it by them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from semlab.errors import SemlabError
from semlab.model.parameters import Kind, Parameter
from semlab.model.tokens import quoted, tokenize
from semlab.theories.language import Clause, forms_of, parse_theory
from semlab.theories.linear import Abs, Linear, parameters, plain
from semlab.theories.space import Space

NEAR_ZERO = 0.1
CELL_MARKS = ("dominant", "dominant_negative", "positive", "negative", "near_zero")


@dataclass(frozen=True)
class Drawing:
    marks: dict[Parameter, list[str]]  # those of CELL_MARKS, or "other" for what has no picture
    arrows: list[tuple[Parameter, Parameter]]  # greater, smaller


def drawing_of(clauses: list[Clause], space: Space) -> Drawing:
    forms = forms_of(clauses)
    marks: dict[Parameter, list[str]] = {}
    left = {_key(form): form for form in forms}
    stated = set(left)
    for cell in _paths(parameters(forms)):
        for mark in CELL_MARKS:
            needed = {_key(form) for form in _forms_for(mark, cell, space)}
            if needed and needed <= stated:
                marks.setdefault(cell, []).append(mark)
                left = {key: form for key, form in left.items() if key not in needed}
    arrows = []
    for form in left.values():
        atoms = [atom for atom, _ in sorted(form.terms, key=lambda term: -term[1])]
        cells = _paths(atoms)
        if len(cells) == len(atoms) == 2 and _key(form) == _key(_greater(*cells)):
            arrows.append((cells[0], cells[1]))
            continue
        small = len(atoms) == 1 and isinstance(atoms[0], Abs) and plain(atoms[0]) is not None
        mark = "near_zero" if small and form.terms[0][1] < 0 else "other"
        for cell in _paths(parameters([form])):
            if mark not in marks.setdefault(cell, []):
                marks[cell].append(mark)
    return Drawing(marks, arrows)


def toggle_mark(text: str, mark: str, cells: list[Parameter], space: Space) -> str:
    """Put this mark on the cells, in place of marks that clash; or take it off if all have it."""
    marks = drawing_of(parse_theory(text, space), space).marks
    removing = all(mark in marks.get(cell, []) for cell in cells)
    for cell in cells:
        if not _forms_for(mark, cell, space):
            raise SemlabError(
                f"{cell.name} is the only free cell in its row, so there is nothing for it to "
                "dominate. Free a cross-loading first; the Scale editor can free them all."
            )
        clashing = [c for c in parse_theory(text, space) if _clashes(c, mark, cell, space)]
        text = _without(text, clashing)
        if not removing:
            text = _with(text, _text_for(mark, cell, space))
    return text


def toggle_arrow(text: str, greater: Parameter, smaller: Parameter, space: Space) -> str:
    """Say that one is greater than the other, in place of the reverse; or unsay it."""
    form = _greater(greater, smaller)
    alone = [clause for clause in parse_theory(text, space) if len(clause.forms) == 1]
    same = [clause for clause in alone if _key(clause.forms[0]) == _key(form)]
    if same:
        return _without(text, same)
    reverse = [clause for clause in alone if _key(clause.forms[0]) == _key(-form)]
    return _with(_without(text, reverse), f"{written(greater)} > {written(smaller)}")


def erase(text: str, cells: list[Parameter], space: Space) -> str:
    """Remove the clauses that name any of these cells."""
    clauses = parse_theory(text, space)
    return _without(text, [c for c in clauses if set(parameters(c.forms)) & set(cells)])


def rename(text: str, old: str, new: str) -> str:
    for token in reversed(list(tokenize(text))):
        if token.name == old:
            text = text[: token.start] + quoted(new) + text[token.end :]
    return text


def written(parameter: Parameter) -> str:
    plain = parameter.kind >= Kind.INTERCEPT
    return (
        f"{quoted(parameter.lhs)}{parameter.op}{parameter.rhs if plain else quoted(parameter.rhs)}"
    )


def row_mates(cell: Parameter, space: Space) -> list[Parameter]:
    """The other paths in this one's row that a theory can speak of."""
    return [
        each
        for each in _paths(space.free)
        if (each.row, each.op) == (cell.row, cell.op) and each != cell
    ]


def _paths(atoms: Iterable[Parameter | Abs]) -> list[Parameter]:
    return [each for each in atoms if isinstance(each, Parameter) and each.is_path]


def _key(form: Linear) -> object:
    """The same for forms that differ only in the order of their terms."""
    return frozenset(form.terms), form.constant


def _greater(first: Parameter, second: Parameter) -> Linear:
    return Linear.of(first) - Linear.of(second)


def _forms_for(mark: str, cell: Parameter, space: Space) -> list[Linear]:
    value = Linear.of(cell) * (-1 if mark.endswith("negative") else 1)
    if mark.startswith("dominant"):
        return [value - abs(Linear.of(other)) for other in row_mates(cell, space)]
    return [Linear(constant=NEAR_ZERO) - abs(value) if mark == "near_zero" else value]


def _text_for(mark: str, cell: Parameter, space: Space) -> str:
    name, others = written(cell), ", ".join(map(written, row_mates(cell, space)))
    return {
        "dominant": f"{name} > abs({others})",
        "dominant_negative": f"-{name} > abs({others})",
        "positive": f"{name} > 0",
        "negative": f"{name} < 0",
        "near_zero": f"abs({name}) < {NEAR_ZERO}",
    }[mark]


def _clashes(clause: Clause, mark: str, cell: Parameter, space: Space) -> bool:
    """Whether all that the clause says is a mark on this cell, or a rival's claim to its row."""
    if parameters(clause.forms) == [cell]:
        return "other" not in drawing_of([clause], space).marks.get(cell, ["other"])
    owners = [cell, *(row_mates(cell, space) if mark.startswith("dominant") else [])]
    claims = {
        _key(form)
        for owner in owners
        for kind in ("dominant", "dominant_negative")
        for form in _forms_for(kind, owner, space)
    }
    return all(_key(form) in claims for form in clause.forms)


def _with(text: str, clause: str) -> str:
    return f"{text.rstrip()}\n{clause}".lstrip("\n")


def _without(text: str, clauses: list[Clause]) -> str:
    for clause in reversed(clauses):
        before, after = text[: clause.start], text[clause.end :]
        if joiner := re.match(r"[ \t]*[&;]+[ \t]*", after):
            after = after[joiner.end() :]
        else:
            before = before.rstrip(" \t&;")
        if after.startswith("\n") and (not before or before.endswith("\n")):
            after = after[1:]
        text = before + after
    return text.rstrip()
