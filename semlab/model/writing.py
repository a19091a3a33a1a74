"""Writing loadings back into syntax, leaving the rest of the user's text as it was."""

from collections.abc import Mapping, Sequence

from semlab.model.syntax import Loading, statements
from semlab.model.tokens import quoted, tokenize


def rewrite(
    text: str, loadings: Sequence[Loading], renamed: Mapping[str, str] | None = None
) -> str:
    """Change `text` as little as possible so that it describes `loadings`.

    Comments stay, as does the layout of each factor that has not changed. A factor keeps its
    place in the text, also under a new name given in `renamed` (old to new); new ones come last.
    """
    wanted: dict[str, list[Loading]] = {}
    for loading in loadings:
        wanted.setdefault(loading.factor, []).append(loading)
    present = statements(text)
    written: dict[str, list[Loading]] = {}
    for statement in present:
        written.setdefault(statement.factor, []).extend(statement.loadings)
    unchanged = {factor for factor in written if written[factor] == wanted.get(factor)}

    result, position = "", 0
    for statement in present:
        if statement.factor in unchanged:
            continue
        new = wanted.pop((renamed or {}).get(statement.factor, statement.factor), None)
        old = text[statement.start : statement.end]
        comments = [token.text for token in tokenize(old) if token.kind == "comment"]
        result += text[position : statement.start] + "".join(f"{note}\n" for note in comments)
        position = statement.end
        if new:
            result += _statement(new)
        elif text.startswith("\n", position) and (not result or result.endswith("\n")):
            position += 1
    result += text[position:]
    added = [_statement(group) for factor, group in wanted.items() if factor not in unchanged]
    return "\n".join([result.rstrip(), *added]).strip("\n")


def _statement(loadings: Sequence[Loading]) -> str:
    terms = [_term(loading, first=at == 0) for at, loading in enumerate(loadings)]
    return f"{quoted(loadings[0].factor)} =~ {' + '.join(terms)}"


def _term(loading: Loading, first: bool) -> str:
    name = quoted(loading.item)
    if loading.value == (1.0 if first else None):
        return name
    modifier = "NA" if loading.value is None else repr(loading.value).removesuffix(".0")
    return f"{modifier}*{name}"
