"""Writing terms back into syntax, leaving the rest of the user's text as it was."""

from collections.abc import Iterable, Mapping, Sequence

from semlab.model.syntax import parse
from semlab.model.terms import INTERCEPT, LOADS, REGRESSED, Term
from semlab.model.tokens import quoted, tokenize
from semlab.model.wrapper import body_of

Line = tuple[str, str]  # the left-hand side and the operator that some terms share


def rewrite(
    text: str,
    terms: Sequence[Term],
    renamed: Mapping[str, str] | None = None,
    standardized: bool = False,
) -> str:
    """Change `text` as little as possible so that it describes `terms`.

    Comments and definitions stay, as does the layout of each statement that has not changed. A
    statement keeps its place, also under a new name in `renamed` (old to new); new ones come last.
    """
    body, syntax, wanted = body_of(text), parse(text, standardized), _by_line(terms)
    quote = "'" if body.quote == '"' else '"'
    kept = {line for line, group in _by_line(syntax.terms).items() if group == wanted.get(line)}
    present = [(statement, list(_by_line(statement.terms))) for statement in syntax.statements]
    # A statement such as a + b ~ x holds several lines, and is rewritten whole.
    while mixed := [lines for _, lines in present if set() < kept & set(lines) < set(lines)]:
        kept -= set(mixed[0])

    result, position = text[: body.start], body.start
    for statement, lines in present:
        if kept >= set(lines):
            continue
        groups = [wanted.pop(((renamed or {}).get(lhs, lhs), op), None) for lhs, op in lines]
        old = text[statement.start : statement.end]
        comments = [token.text for token in tokenize(old) if token.kind == "comment"]
        result += text[position : statement.start] + "".join(f"{note}\n" for note in comments)
        position = statement.end
        if any(groups):
            result += "\n".join(_statement(each, standardized, quote) for each in groups if each)
        elif text.startswith("\n", position) and (not result or result.endswith("\n")):
            position += 1
    result += text[position : body.end]
    added = [
        _statement(each, standardized, quote) for key, each in wanted.items() if key not in kept
    ]
    ending = result[len(result.rstrip()) :] + text[body.end :] if body.quote else ""
    return ("\n".join([result.rstrip(), *added]) + ending).strip("\n")


def _by_line(terms: Iterable[Term]) -> dict[Line, list[Term]]:
    result: dict[Line, list[Term]] = {}
    for term in terms:
        result.setdefault((term.lhs, REGRESSED if term.op == INTERCEPT else term.op), []).append(
            term
        )
    return result


def _statement(terms: Sequence[Term], standardized: bool, quote: str) -> str:
    first = terms[0]
    first_free = next((each for each in terms if each.value is None and not each.prior), None)
    written = []
    for term in terms:
        marks = term is first and term.op == LOADS and not standardized
        parts = []
        if term.sign:
            if not (standardized and term.sign > 0 and term is first_free):
                parts.append("lower(0)" if term.sign > 0 else "upper(0)")
        elif term.value != (1.0 if marks else None):
            parts.append("NA" if term.value is None else _number(term.value))
        if term.prior:
            parts.append(f"prior({quote}normal({', '.join(map(_number, term.prior))}){quote})")
        if term.start is not None:
            parts.append(f"start({_number(term.start)})")
        if term.equal:
            parts.append(f"equal({quote}{term.equal}{quote})")
        if term.label:
            parts.append(quoted(term.label))
        written.append("*".join([*parts, quoted(term.rhs) if term.rhs else "1"]))
    op = REGRESSED if first.op == INTERCEPT else first.op
    return f"{quoted(first.lhs)} {op} {' + '.join(written)}"


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
