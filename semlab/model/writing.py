"""Writing loadings back into syntax, leaving the rest of the user's text as it was."""

from collections.abc import Mapping, Sequence

from semlab.model.syntax import Loading, statements
from semlab.model.tokens import quoted, tokenize


def rewrite(
    text: str,
    loadings: Sequence[Loading],
    renamed: Mapping[str, str] | None = None,
    standardized: bool = False,
) -> str:
    """Change `text` as little as possible so that it describes `loadings`.

    Comments stay, as does the layout of each factor that has not changed. A factor keeps its
    place in the text, also under a new name given in `renamed` (old to new); new ones come last.
    """
    wanted: dict[str, list[Loading]] = {}
    for loading in loadings:
        wanted.setdefault(loading.factor, []).append(loading)
    present = statements(text, standardized)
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
            result += _statement(new, standardized)
        elif text.startswith("\n", position) and (not result or result.endswith("\n")):
            position += 1
    result += text[position:]
    added = [
        _statement(group, standardized)
        for factor, group in wanted.items()
        if factor not in unchanged
    ]
    return "\n".join([result.rstrip(), *added]).strip("\n")


def _statement(loadings: Sequence[Loading], standardized: bool) -> str:
    first_free = next((each for each in loadings if each.value is None), None)
    terms = []
    for at, loading in enumerate(loadings):
        parts = []
        if loading.sign:
            if not (standardized and loading.sign > 0 and loading is first_free):
                parts.append("lower(0)" if loading.sign > 0 else "upper(0)")
        elif loading.value != (1.0 if at == 0 and not standardized else None):
            parts.append("NA" if loading.value is None else repr(loading.value).removesuffix(".0"))
        parts += [quoted(name) for name in (loading.label, loading.item) if name]
        terms.append("*".join(parts))
    return f"{quoted(loadings[0].factor)} =~ {' + '.join(terms)}"
