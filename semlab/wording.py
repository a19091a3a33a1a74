"""Pieces of the sentences that semlab shows to its users."""

import difflib
from collections.abc import Iterable


def listing(names: Iterable[str], most: int = 8) -> str:
    """Join names as "a, b and c", counting those past `most` in place of naming them."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def counted(number: int, noun: str) -> str:
    """Give "1 row" or "2,800 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shortened(name: str, most: int) -> str:
    """With its middle left out if it is too long, since names often share a beginning."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - (most - most // 2) :]}"


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that names the valid name nearest to `name`, or lists them if none is near."""
    names = list(valid)
    typed = name.casefold()

    def likeness(candidate: str) -> tuple[float, float]:
        folded = candidate.casefold()
        in_order = difflib.SequenceMatcher(None, typed, folded).ratio()
        return in_order, difflib.SequenceMatcher(None, sorted(typed), sorted(folded)).ratio()

    nearest = max(names, key=likeness, default=None)
    if nearest is None:
        return ""
    if likeness(nearest)[0] >= 0.5:
        padded = nearest != nearest.strip()
        return (
            f'Did you mean "{nearest}", with its space?' if padded else f"Did you mean {nearest}?"
        )
    return f"Choose from {listing(names, most=15)}."
