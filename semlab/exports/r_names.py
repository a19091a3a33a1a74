"""Names that lavaan can read, for columns, factors and labels that are called anything."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence

_RESERVED = {
    *("if", "else", "repeat", "while", "function", "for", "next", "break", "in"),
    *("TRUE", "FALSE", "NULL", "Inf", "NaN", "NA"),
    *("NA_integer_", "NA_real_", "NA_character_", "NA_complex_"),
}


def r_names(columns: Sequence[str], items: Sequence[str], others: Iterable[str]) -> dict[str, str]:
    """For these items, which are among the columns, and for the model's other names.

    An item has the name that read.csv would give it, if that is the same on every system. Otherwise
    it has one that read.csv gives to no column, so that R cannot take another column for it.
    """
    as_read = dict(zip(columns, _made_unique(columns), strict=True))
    found = {name: as_read[name] for name in items if _is_certain(name, columns)}
    taken = set(as_read.values())
    rest = [name for name in dict.fromkeys([*items, *others]) if name and name not in found]
    for name in sorted(rest, key=lambda name: _valid(name) != name):
        plain = "".join(
            c for c in unicodedata.normalize("NFKC", name) if _is_letter(c) or c.isascii()
        )
        plain = _valid(plain if plain.strip(".") else "V")
        candidates = (plain + f"_{count}" * (count > 1) for count in itertools.count(1))
        found[name] = next(each for each in candidates if each not in taken)
        taken.add(found[name])
    return found


def r_string(text: str) -> str:
    """In ASCII, so that it means the same in any locale."""
    plain = re.compile(r'[ -~](?<!["\\])')
    return '"' + "".join(c if plain.match(c) else f"\\U{{{ord(c):x}}}" for c in text) + '"'


def _is_letter(character: str) -> bool:
    return unicodedata.category(character).startswith("L")


def _is_certain(name: str, columns: Sequence[str]) -> bool:
    """Whether signs such as ² or a vowel mark, which systems class differently, play no part."""

    def is_plain(text: str) -> bool:
        return all(c.isascii() or _is_letter(c) for c in text)

    if not is_plain(name) or re.fullmatch(r"\.*|\.\.\d+", _valid(name)):
        return False
    clashing = (other for other in columns if _valid(other) == _valid(name))
    return _valid(name) == name or all(map(is_plain, clashing))


def _valid(name: str) -> str:
    """By the rules of R's make.names."""
    begins_well = bool(name) and (_is_letter(name[0]) or re.match(r"\.(?![0-9])", name))
    text = name if begins_well else f"X{name}"
    plain = "".join(c if _is_letter(c) or c in "0123456789._" else "." for c in text)
    return plain + "." * (plain in _RESERVED)


def _made_unique(columns: Sequence[str]) -> list[str]:
    """Valid names stay as they are. The others get .1, .2 and so on, in the file's order."""
    names = list(map(_valid, columns))
    existing, used = set(names), set[str]()
    for at in sorted(range(len(names)), key=lambda at: names[at] != columns[at]):
        if names[at] in used:
            numbered = (f"{names[at]}.{count}" for count in itertools.count(1))
            names[at] = next(each for each in numbered if each not in existing)
            existing.add(names[at])
        used.add(names[at])
    return names
