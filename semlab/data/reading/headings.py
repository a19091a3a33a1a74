"""Which of a file's first rows head the table, and the names and labels that they give."""

import re
from collections import Counter

import numpy as np

from semlab.data.reading.grid import Cell, Row, as_text, is_blank
from semlab.data.reading.naming import tidy
from semlab.data.reading.numerals import any_number, could_be_number, is_missing, is_words
from semlab.data.reading.options import Options
from semlab.errors import SemlabError

_LOOKED_AT = 200  # rows
_JUDGED_COLUMNS = 300
_MOST_LABEL_ROWS = 3
_MOST_ROWS_ABOVE = 12  # of numbers, above the names
_QUALTRICS = {"StartDate", "ResponseId", "ResponseID"}
_DASHES = {"-", "–", "—"}
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")


class Profile:
    """What the columns usually hold, against which a heading stands out."""

    def __init__(self, rows: list[Row], options: Options) -> None:
        self._rows, self._options = rows[:_LOOKED_AT], options
        lengths = Counter(row.length for row in self._rows)
        self.width = max(lengths, key=lambda length: (lengths[length] * (length > 1), length))
        self._gap_words = {code for code in options.all_missing if is_words(code)}
        self._cells = [self._with_gaps(row.cells[:_JUDGED_COLUMNS]) for row in self._rows]
        places = range(len(self._rows) // 4, len(self._rows))
        later = [self._cells[at] for at in places if self._rows[at].length >= self.width]
        self._numeric: set[int] = set()
        self._answers: set[int] = set()  # columns of a few words, again and again
        for at in range(min(self.width, _JUDGED_COLUMNS)):
            given = [cells[at] for cells in later if not is_missing(cells[at])]
            if given and 2 * sum(map(could_be_number, given)) >= len(given):
                self._numeric.add(at)
            elif 2 * len(set(given)) <= len(given) > 0:
                self._answers.add(at)
        self._seen = Counter(cell for cells in self._cells for cell in set(cells))

    def start(self, spaced: bool) -> int:
        """Where the names are or, without any, the data."""
        rows, filled = self._rows, [len(row.filled) for row in self._rows]
        if (imported := self._import_row()) is not None:
            return max(0, imported - 2)
        most = max(filled[at] for at, row in enumerate(rows) if row.length <= self.width + 1)
        wide = [
            at
            for at, row in enumerate(rows)
            if abs(row.length - self.width) <= 1 and filled[at] > max(most / 2, most > 1)
        ]
        if paired := [at for at in range(min(len(rows), _MOST_ROWS_ABOVE)) if self.is_paired(at)]:
            return paired[0]
        data = next((at for at in wide if self._strangeness(at) < 0.5), None)
        above = [at for at in wide if (data is None or at < data) and self._has_words(at)]
        if not above:
            sparse = (at for at in range(data or 0) if self._is_sparse_data(at))
            return self._names_below_figures() or next(sparse, data or 0)
        if spaced and data is not None:
            return above[-1]  # a title may happen to have as many words as there are columns
        fullest = max(filled[at] for at in above[: _MOST_LABEL_ROWS + 1])
        full = [at for at in above if filled[at] >= 0.9 * fullest]
        # A row that repeats itself names groups of columns, or their units.
        return next((at for at in full if len(set(rows[at].filled)) >= 0.6 * fullest), full[0])

    def heading_rows(self, start: int) -> int:
        if (imported := self._import_row()) is not None and imported > start:
            return imported - start + 1
        if self.is_paired(start) or self.is_qualtrics(start):
            return 2
        if not self._has_names(start):
            return 0
        below = range(start + 1, min(start + 1 + _MOST_LABEL_ROWS, len(self._rows) - 2))
        return (
            next((at for at in below if not self._holds_labels(at)), max(below.stop, start + 1))
            - start
        )

    def is_qualtrics(self, start: int) -> bool:
        """Its second row spells out the names of its first, in the survey's language."""
        if self._import_row() is not None:
            return True
        first, second, *_ = [set(map(as_text, cells)) for cells in self._cells[start:]] + [set()]
        in_english = _QUALTRICS & {name.replace(" ", "") for name in second}
        words = not any(could_be_number(cell) or _DATE.match(cell) for cell in second)
        translated = len(_QUALTRICS & first) > 1 and words and len(second) > 1
        return first != second and bool(in_english or translated)

    def is_paired(self, start: int) -> bool:
        """Whether this row and the next fill each other's gaps, as merged headings do."""
        rows = self._rows[start : start + 2]
        if len(self._rows) < start + 3 or max(row.length for row in rows) > self.width + 1:
            return False
        upper, lower = ({at for at, c in enumerate(row.cells) if not is_blank(c)} for row in rows)
        return (
            len(upper) > 1
            and bool(upper - lower)
            and min(lower - upper, default=0) > min(upper)
            and len(upper | lower) >= 0.9 * self.width
            and all(self._strangeness(at) > 0.5 for at in (start, start + 1))
            and any(at in self._numeric or at in self._answers for at in lower - upper)
            and all(self._has_words(at) for at in (start, start + 1))
            and all(2 * len(row.filled) <= self.width for row in self._rows[:start])
        )

    def _with_gaps(self, cells: list[Cell]) -> list[Cell]:
        """With NA for dashes and the user's words for a gap, which would else look like names."""
        gaps = self._gap_words | _DASHES
        return ["NA" if as_text(cell) in gaps else cell for cell in cells]

    def _strangeness(self, place: int) -> float:
        """The share of a row's telling cells that are unlike their columns."""
        shift = [""] * (self._rows[place].length == self.width - 1)
        strange = [
            is_words(cell) and (at in self._numeric or self._seen[cell] == 1)
            for at, cell in enumerate([*shift, *self._cells[place]])
            if (at in self._numeric or at in self._answers) and not is_missing(cell)
        ]
        return sum(strange) / len(strange) if strange else 1.0

    def _has_words(self, place: int) -> bool:
        return any(map(is_words, self._cells[place]))

    def _import_row(self) -> int | None:
        """Qualtrics ends its headings with a row of {"ImportId": …}."""
        starts = (as_text(row.first) for row in self._rows[:_MOST_ROWS_ABOVE])
        return next((at for at, text in enumerate(starts) if at and "ImportId" in text), None)

    def _names_below_figures(self) -> int | None:
        """The place of the names, if rows of means or the like stand above them."""
        for place in range(min(len(self._rows) // 4, _MOST_ROWS_ABOVE)):
            words = sum(
                is_words(c) for at, c in enumerate(self._cells[place]) if at in self._numeric
            )
            if words >= max(2, 0.9 * len(self._numeric)):
                people = any(self._is_like_those_below(at, place) for at in range(place))
                return None if people else place
        return None

    def _is_like_those_below(self, place: int, names: int) -> bool:
        for at, cell in enumerate(self._cells[place]):
            others = self._numbers_below(names, at) if at in self._numeric else np.empty(0)
            if len(others) and not is_missing(cell):
                value, reach = any_number(cell), np.ptp(others)
                if value is None or not others.min() - reach <= value <= others.max() + reach:
                    return False
                if value % 1 and not (others % 1).any():
                    return False
        return True

    def _holds_labels(self, place: int) -> bool:
        """Questions or units, under the names."""
        cells = self._cells[place]
        if not (self._numeric or self._answers) or self._strangeness(place) <= 0.5:
            return False
        if sum(map(is_words, cells)) >= 2:
            return True
        raw = self._rows[place].cells[:_JUDGED_COLUMNS]
        units = {at: as_text(cell) for at, cell in enumerate(raw) if not is_missing(cell)}
        elsewhere = {as_text(cell) for row in self._rows[place + 1 :] for cell in row.cells}
        return (
            bool(units)
            and self._numeric.issuperset(units)
            and all(map(is_words, units.values()))
            and (elsewhere | self._gap_words).isdisjoint(units.values())
        )

    def _is_sparse_data(self, place: int) -> bool:
        return self._rows[place].length == self.width and not self._has_words(place)

    def _has_names(self, place: int) -> bool:
        if self._has_words(place) and self._strangeness(place) > 0:
            return True
        if not self._options.names and self._numbers_columns(place):
            raise SemlabError(
                f"Line {self._rows[place].line} holds rising numbers, so it may name the columns, "
                "or be the first person. Set header=1 if it holds names, and header=0 if it holds "
                "data."
            )
        return False

    def _numbers_columns(self, place: int) -> bool:
        """Whether it may hold the numbers of items or waves, in place of names."""
        cells = {at: cell for at, cell in enumerate(self._cells[place]) if at in self._numeric}
        found = {at: n for at, cell in cells.items() if (n := any_number(cell)) is not None}
        steps = np.diff(list(found.values()))
        if len(steps) < 2 or (steps <= 0).any() or any(value % 1 for value in found.values()):
            return False
        unlike = []
        for at, value in found.items():
            others = self._numbers_below(place, at)
            others = others if len(others) else np.array([value])
            reach = np.ptp(others) * (len(others) < 20)
            outside = not others.min() - reach <= value <= others.max() + reach
            unlike.append(outside or (others % 1 != 0).mean() > 0.7)
        corner = is_blank(self._cells[place][0])
        counting = (steps == 1).all() and (len(steps) > 4 or any(unlike) or corner)
        return bool(counting or np.mean(unlike) > 0.6)

    def _numbers_below(self, place: int, column: int) -> np.ndarray:
        below = (any_number(row[column]) for row in self._cells[place + 1 :] if column < len(row))
        return np.array([value for value in below if value is not None and np.isfinite(value)])


def names_and_labels(upper: Row, lower: Row) -> list[Row]:
    """From two rows in which a heading spans several columns, whose own names stand below it."""
    width = max(upper.length, lower.length)
    above, below = (
        [*map(tidy, row.cells), *[""] * (width + 1 - row.length)] for row in (upper, lower)
    )
    names, labels, heading = [], [], ""
    for at in range(width):
        heading = above[at] or heading
        spans = bool(below[at]) and (not above[at] or bool(below[at + 1] and not above[at + 1]))
        if not spans:
            names.append(above[at])
            labels.append(below[at])
        else:
            shared = below.count(below[at]) > 1
            names.append(f"{heading} {below[at]}" if shared else below[at])
            labels.append(heading)
    return [Row(upper.line, names), Row(lower.line, labels)]
