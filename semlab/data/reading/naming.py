"""The columns' names and labels."""

import unicodedata
from collections.abc import Sequence

from semlab.data.reading.grid import Cell, Findings, as_text
from semlab.errors import SemlabError
from semlab.wording import counted, listing


def tidy(cell: Cell) -> str:
    """On one line, with single spaces, and with each accent in one piece with its letter."""
    text = "".join(
        c for c in as_text(cell) if c not in "\ufeff\u200b" and (c >= " " or c.isspace())
    )
    return unicodedata.normalize("NFC", " ".join(text.split()))


def final_names(found: Sequence[str], given: list[str] | None, findings: Findings) -> list[str]:
    """Those that were given or else those found, with V1, V2, … for gaps, and none twice."""
    if given is not None:
        if len(given) != len(found):
            raise SemlabError(
                f"The file has {counted(len(found), 'column')}, but the option names lists "
                f"{len(given)}. Give one name for each column."
            )
        return given
    taken, names, renamed = set(found), list[str](), list[str]()
    counts: dict[str, int] = {}
    for at, name in enumerate(found, start=1):
        new = stem = name or f"V{at}"
        if name in counts or (not name and stem in taken):
            while new in taken:
                counts[stem] = counts.get(stem, 0) + 1
                new = f"{stem}.{counts[stem]}"
            renamed += [new] if name else []
        counts.setdefault(stem, 0)
        taken.add(new)
        names.append(new)
    if renamed:
        findings.notes.append(
            f"Some columns share a name, so the later ones are called {listing(renamed)}."
        )
    return names
