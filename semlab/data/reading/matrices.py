"""A covariance or correlation matrix as books and papers print it."""

import itertools
import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from semlab.data.codebook import annotated
from semlab.data.moments import symmetric
from semlab.data.reading.grid import Cell, Findings, Row, as_text
from semlab.data.reading.naming import final_names, tidy
from semlab.data.reading.numerals import as_number, is_missing
from semlab.data.reading.options import WHITESPACE, Options
from semlab.errors import SemlabError

_STATISTICS = {
    "means": r"m|means?|averages?|mittelwerte?|mw|moyennes?|medias?|médias?|gemiddelde",
    "sds": r"s\.?d\.?s?|(st|std|standard)\.? ?dev(\.|iations?)?|std\.?|standardabweichung(en)?"
    r"|écarts?[- ]types?|desviación (típica|estándar)|desvio[- ]padrão"
    r"|standaard(deviatie|afwijking)",
    "ignored": r"n|(cronbach['’]?s )?(α|alpha)|skew(ness)?|kurtosis|min(imum)?|max(imum)?",
}
_DASH = re.compile(r"[-–—−]{1,3}|\(-?[.,\d]+\)")  # or a reliability, which stands in its place
_SERIAL = re.compile(r"\(?\d+[.):]\s+")
_EXAMPLE = "Write a line for each variable: its name, and then its values up to the diagonal."


@dataclass(frozen=True)
class _Line:
    label: str
    values: list[float]  # NaN for an empty cell, and infinity for a dash

    @property
    def statistic(self) -> str | None:
        return _statistic(self.label)

    @property
    def size(self) -> int:
        return sum(not math.isnan(value) for value in self.values)


def matrix_table(rows: list[Row], options: Options, findings: Findings) -> pd.DataFrame:
    rows = [row for row in rows if not row.is_empty]
    values, found, statistics = matrix_parts(rows, options, findings, wrapped=True)
    names = final_names(found, options.names, findings)
    diagonal = np.diagonal(values)
    if not np.isfinite(diagonal).all():
        np.fill_diagonal(values, np.where(np.isfinite(diagonal), diagonal, 1.0))
    values = symmetric(np.where(np.isinf(values), np.nan, values), names)
    for kind, each in statistics.items():
        if len(each) != len(names) or (kind == "sds" and min(each) <= 0):
            raise SemlabError(
                f"The matrix has {len(names)} variables, so it needs as many {kind}, or none; "
                "and an sd must be above zero."
            )
    if np.abs(values).max() < 1:
        _settle_diagonal(values, statistics.get("sds"), findings)
    if "sds" in statistics and np.allclose(np.diagonal(values), 1):
        values = values * np.outer(statistics["sds"], statistics["sds"])
    matrix = annotated(pd.DataFrame(values, names, names), n=options.n)
    if "means" in statistics:
        annotated(matrix, means=dict(zip(names, statistics["means"], strict=True)))
    return matrix


def _settle_diagonal(values: np.ndarray, sds: list[float] | None, findings: Findings) -> None:
    """Small variances, reliabilities and a triangle that lacks its diagonal all look alike."""
    if sds is None:
        findings.notes.append(
            f"The last number of each row, such as {values[0, 0]:g}, was read as a variance. If "
            "the table holds correlations, give it a diagonal of 1, and a row for its first "
            "variable."
        )
    elif not np.allclose(np.diagonal(values), np.square(sds), rtol=0.05):
        np.fill_diagonal(values, 1.0)
        findings.notes.append("The diagonal was taken for reliabilities, and replaced by 1.")


def matrix_parts(
    rows: list[Row], options: Options, findings: Findings, wrapped: bool
) -> tuple[np.ndarray, list[str], dict[str, list[float]]]:
    """The square of values, the names, and the means and sds if they are given."""
    spaced = findings.detected.get("separator") == WHITESPACE
    texts = [as_text(cell) for row in rows for cell in row.cells if isinstance(cell, str)]
    commas = any(re.fullmatch(r"\W?\d*,\d+\**", text) for text in texts)
    decimal = options.decimal or ("," if commas else ".")
    heading, lines = _heading_and_lines(_with_sds_apart(rows), decimal, spaced)
    lines, statistics = _variables_and_statistics(lines, heading)
    if len(lines) < 2 and not (wrapped and lines):
        raise SemlabError(f"The file holds no matrix of numbers. {_EXAMPLE}")
    values = [list(line.values) for line in lines]
    labels = [line.label for line in lines]
    if all(labels):
        statistics |= _take_columns(heading, labels, values)
    if all(labels) and [name for name in heading if name][1 - len(labels) :] == labels[:-1]:
        values = [[], *values] if np.isfinite(values[0]).sum() == 1 else values  # no diagonal
    square = _square(values, len(options.names or ()), wrapped)
    names = [name for name in heading if name][-len(square) :]
    if all(labels) and len(labels) == len(square):
        names = labels
    elif all(labels) and len(labels) == len(square) - 1 and len(names) >= len(labels):
        names = [names[-len(labels) if names[-1] != labels[-1] else 0], *labels]
    if len(names) != len(square):
        names = [""] * len(square)
    statistics.pop("ignored", None)
    return square, names, statistics


def _variables_and_statistics(
    lines: list[_Line], heading: list[str]
) -> tuple[list[_Line], dict[str, list[float]]]:
    """A line called N or M may be a variable's, so the matrix's shape decides."""
    variables, statistics = list[_Line](), dict[str, list[float]]()
    for line, following in itertools.zip_longest(lines, lines[1:]):
        if line.label in heading or not line.statistic or _is_next_row(line, variables, following):
            variables.append(line)
        else:
            statistics[line.statistic] = [value for value in line.values if math.isfinite(value)]
    return variables, statistics


def _is_next_row(line: _Line, above: list[_Line], following: _Line | None) -> bool:
    """Whether it has as many values as the square or triangle so far calls for."""
    if len(above) < 2:
        return len(line.label) <= 2
    step = above[-1].size - above[-2].size
    if line.size != above[-1].size + step:
        return False
    if step == 0:
        return len(above) < line.size
    if step < 0 or any(abs(value) >= 1 for each in above for value in each.values):
        return True
    # Below a triangle with no diagonal, a line of means or sds is as long as the next row would be.
    last_of_its_length = following is None or following.size != line.size
    correlations = not any(abs(value) >= 1 for value in line.values)
    return len(line.label) == 1 and correlations and last_of_its_length


def _with_sds_apart(rows: list[Row]) -> list[Row]:
    """A column headed "M (SD)" as two; and without the lines of intervals under correlations."""
    rows = [row for row in rows if not as_text(row.first).startswith("[")]
    if not any("(sd)" in as_text(cell).lower() for row in rows[:5] for cell in row.cells):
        return rows
    parted = []
    for row in rows:
        line = "\0".join(map(as_text, row.cells))
        line = re.sub(r"[ \0]\((sd|[\d.,]+)\)", "\0\\1", line, count=1, flags=re.IGNORECASE)
        parted.append(Row(row.line, list(line.split("\0"))))
    return parted


def _heading_and_lines(
    rows: list[Row], decimal: str, spaced: bool
) -> tuple[list[str], list[_Line]]:
    heading, lines = list[str](), list[_Line]()
    for row in rows:
        cells = list(row.cells)
        if len(cells) > 1 and re.fullmatch(r"\(?\d+[.):]?", as_text(cells[0])):
            named = _value(cells[1], decimal) is None
            cells = cells[1:] if named else cells  # a serial number before the name
        values = [_value(cell, decimal) for cell in cells]
        start = max((at + 1 for at, value in enumerate(values) if value is None), default=0)
        label = _SERIAL.sub("", tidy(" ".join(map(as_text, cells[:start]))), count=1)
        numbers = [value for value in values[start:] if value is not None]
        given = [value for value in numbers if not math.isnan(value)]
        counting = len(given) > 1 and given == list(range(1, len(given) + 1))
        if given and not (counting and not lines):
            if start > (8 if spaced else 1) or any(map(_is_value, values[:start])):
                if not lines or label.lower().startswith(("note", "*")):
                    continue  # a title or a footnote
                raise SemlabError(f'Line {row.line} has "{cells[start - 1]}" among its numbers.')
            if not label.lower().startswith(("note", "*", "table")):
                lines.append(_Line(label, numbers))
        elif not lines and (
            len(row.filled) > 1 and not _SERIAL.match(" ".join(map(str, row.filled)))
        ):
            heading = list(map(tidy, row.cells))
        elif label and heading and not label.lower().startswith(("note", "*")):
            lines.append(_Line(label, numbers))  # the first or last of a triangle with no diagonal
    return heading, lines


def _is_value(value: float | None) -> bool:
    return value is not None and math.isfinite(value) and bool(value % 1)


def _value(cell: Cell, decimal: str) -> float | None:
    if isinstance(cell, str):
        cell = cell.strip().rstrip("*†")
        if _DASH.fullmatch(cell):
            return math.inf
    return math.nan if is_missing(cell) else as_number(cell, decimal)


def _statistic(label: str) -> str | None:
    matches = (k for k, words in _STATISTICS.items() if re.fullmatch(words, label.lower()))
    return next(matches, None)


def _take_columns(
    heading: list[str], labels: list[str], values: list[list[float]]
) -> dict[str, list[float]]:
    """Remove and return the columns of means and sds that stand before or after the matrix."""
    found: dict[str, list[float]] = {}
    kinds = [None if name in labels else _statistic(name) for name in heading if name]
    while kinds and (kind := kinds[-1]):
        kinds.pop()
        for each in values:
            while each and math.isnan(each[-1]):
                each.pop()
        found[kind] = [each.pop() for each in values if each]
    for kind in filter(None, kinds):
        found[kind] = [each.pop(0) for each in values if each]
    return found


def _square(rows: list[list[float]], size: int, wrapped: bool) -> np.ndarray:
    """From whole rows, either triangle with or without its diagonal, or a wrapped lower one."""
    given = [[value for value in row if not math.isnan(value)] for row in rows]
    counts, p = list(map(len, given)), len(given)
    rising = list(range(1, p + 1))
    if counts == rising and abs(given[0][0]) < 1 and _lacks_diagonal(given):
        given, counts, p = [[], *given], [0, *counts], p + 1
    square, steps = np.full((p, p), np.nan), np.arange(p)
    for pattern, starts in [
        (steps + 1, 0 * steps),
        (steps, 0 * steps),
        (p - steps, steps),
        (p - steps - 1, steps + 1),
        (p + 0 * steps, 0 * steps),
    ]:
        if p > 1 and counts == pattern.tolist() and size in (0, p):
            for at, start in enumerate(starts):
                square[at, start : start + counts[at]] = given[at]
            return square
    stream = [value for row in given for value in row]
    p = size or (math.isqrt(8 * len(stream) + 1) - 1) // 2
    if wrapped and p > 1 and len(stream) == p * (p + 1) // 2 and (size or len(set(counts)) <= 2):
        square = np.full((p, p), np.nan)
        square[np.tril_indices(p)] = stream
        return square
    raise SemlabError(
        f"The rows have {', '.join(map(str, counts[:12]))}{', …' * (len(counts) > 12)} numbers, "
        f"which is neither a square nor a triangle{f' of {size} names' * bool(size)}. {_EXAMPLE} "
        "Call any lines of means and sds Mean and SD. If each row is a person, leave out n."
    )


def _lacks_diagonal(triangle: list[list[float]]) -> bool:
    """Whether these are correlations whose ends cannot be variances."""
    if max(abs(value) for row in triangle for value in row) > 1:
        return False
    square = np.zeros((len(triangle), len(triangle)))
    square[np.tril_indices(len(triangle))] = [value for row in triangle for value in row]
    ends = np.diagonal(square)
    return bool((ends <= 0).any() or (square**2 > np.outer(ends, ends) * (1 + 1e-9)).any())
