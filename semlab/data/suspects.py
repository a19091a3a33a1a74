"""Numbers that look like codes for a missing answer."""

from collections.abc import Mapping

import numpy as np

from semlab.data.likert import is_no_answer
from semlab.wording import counted, listing

_LONG = [int(digit * length) for digit in "6789" for length in range(2, 10)]
_NEAR_NINES = [10**length - less for length in range(2, 7) for less in (2, 3, 4)]
_POSITIVE = np.array([8, 9, *_LONG, *_NEAR_NINES, 99.9, 99.99, 999.9, 999.99])
_CODES = np.concatenate([_POSITIVE, -_POSITIVE, -np.arange(1, 8)])
_CUSTOMARY = frozenset([*_CODES.tolist(), *_CODES[_CODES % 1 > 0].astype(np.float32).tolist()])
_MOST_CODES = 5  # at one end of a column
_LONGEST_SCALE = 10


def suspicious_codes(values: np.ndarray, labels: Mapping[float, str]) -> dict[float, int]:
    """With their counts: customary codes apart from the rest, and strays from a rating scale."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    suspect = np.isin(distinct, [code for code, label in labels.items() if is_no_answer(label)])
    suspect |= _spikes(distinct, counts)
    for _ in range(2):  # codes at one end can hide those at the other
        for direction in (1, -1):
            left = np.flatnonzero(~suspect)[::direction]
            suspect[left[: _strays(distinct[left], counts[left])]] = True
    return dict(zip(distinct[suspect].tolist(), counts[suspect].tolist(), strict=True))


def is_customary(code: float) -> bool:
    return code in _CUSTOMARY


def written(code: float) -> str:
    """As it was typed, also if it has since been stored in single precision."""
    short = f"{code:.6g}"
    single = code % 1 and abs(code) < 1e6 and float(np.float32(short)) == code
    return short if single else f"{code:.12g}"


def codes_note(found: Mapping[str, Mapping[float, int]]) -> str:
    """For a fit that uses these columns' suspicious codes."""
    codes = sorted({code for each in found.values() for code in each})
    count = sum(sum(each.values()) for each in found.values())
    words = "looks like a code" if len(codes) == 1 else "look like codes"
    option = f"[{', '.join(map(written, codes))}]"
    if 0 in codes:  # which other columns may well have as a real value
        by_column = (f"{name!r}: [{', '.join(map(written, found[name]))}]" for name in found)
        option = f"{{{', '.join(by_column)}}}"
    return (
        f"{listing(map(written, codes))} in {listing(found)} {words} for a missing value, but this "
        f"fit takes {counted(count, 'such value')} as real. If that is wrong, treat them as "
        f"missing in the Data tab, or read the file with missing={option}."
    )


def _spikes(distinct: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Long codes that are far more common than any other value."""
    long = np.isin(distinct, [-99, -999, -9999, 999, 9999])
    return long & (counts > 3 * counts[~long].max(initial=1)) & (len(distinct) > 2)


def _strays(ordered: np.ndarray, counts: np.ndarray) -> int:
    """How many of the first values stand apart from those that follow."""
    for number in range(min(_MOST_CODES, len(ordered) - 2), 0, -1):
        codes, rest = ordered[:number], ordered[number:]
        gap, span = abs(codes[-1] - rest[0]), abs(rest[-1] - rest[0])
        rating = np.abs(rest).max() <= _LONGEST_SCALE and not (rest % 1).any()
        if rating and gap > max(2 * span, 5) and counts[:number].sum() < 0.05 * counts.sum():
            return number
        if not _CUSTOMARY.issuperset(codes.tolist()):
            continue
        impossible = codes.max() < 0 <= rest.min() and gap > np.abs(np.diff(rest)).min()
        heaped = counts[:number].min() >= max(5, 3 * counts[number])
        if np.abs(codes).min() >= 10:
            apart = gap > 0.5 * span or impossible or (heaped and gap > 0.1 * span)
        else:  # a single digit is often real
            common = counts[number] >= max(3, 0.02 * counts.sum())
            repeated = impossible and counts[:number].min() >= 3 and gap >= 1
            apart = gap > span or repeated or (rating and gap >= 2 and (common or heaped))
            apart = apart and not (rating and np.abs(np.diff(rest)).min() >= gap)
        if apart:
            return number
    return 0
