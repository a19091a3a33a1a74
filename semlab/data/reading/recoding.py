"""The options `missing` and `answers`, for a table from any format."""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from semlab.data.columns import as_stored
from semlab.data.likert import folded
from semlab.data.reading.grid import Findings, as_text
from semlab.data.reading.numerals import any_number, as_number, is_missing
from semlab.data.reading.options import Codes, Options
from semlab.errors import SemlabError
from semlab.wording import counted, listing, suggestion


def recoded(frame: pd.DataFrame, options: Options, findings: Findings) -> pd.DataFrame:
    if options.missing is None and options.answers is None:
        return frame
    for option, value in [("missing", options.missing), ("answers", options.answers)]:
        for name in value if isinstance(value, dict) else ():
            if name not in frame.columns:
                hint = suggestion(name, frame.columns)
                raise SemlabError(f"{option} names {name}, but the file has no such column. {hint}")
    columns = _blanked(frame, options, findings)
    if isinstance(options.answers, dict):
        for answers in dict.fromkeys(map(tuple, options.answers.values())):
            names = [name for name, own in options.answers.items() if tuple(own) == answers]
            columns |= _scored({name: columns[name] for name in names}, answers, findings)
    elif options.answers:
        columns |= _scored(_holding(columns, options.answers), options.answers, findings)
    return pd.DataFrame(columns)


def blank(column: pd.Series, codes: Codes) -> pd.Series:
    """With gaps for these codes; and as numbers, if they were all the text that it had."""
    numbers = [number for code in codes if (number := any_number(code)) is not None]
    if column.dtype.kind in "biuf":
        found = column.isin([as_stored(number, column) for number in numbers])
        return column.mask(found) if found.any() else column
    read = {text: as_number(text, ".") for text in column.dropna().unique()} if codes else {}
    texts = [text for text, number in read.items() if text in codes or number in numbers]
    if texts and all(number is not None for text, number in read.items() if text not in texts):
        return column.map({text: read[text] for text in read if text not in texts}).astype(float)
    return column.mask(column.isin(texts))


def _blanked(frame: pd.DataFrame, options: Options, findings: Findings) -> dict[str, pd.Series]:
    columns, counts, used, unused = {}, Counter[str](), dict[str, None](), dict[str, None]()
    for name in frame.columns:
        column, codes = frame[name], options.missing_in(name)
        columns[name] = blank(column, codes)
        blanked = column[columns[name].isna() & column.notna()] if codes else column[:0]
        counts[name] = len(blanked)
        for code in codes:
            if len(blanked) and blank(blanked, [code]).hasnans:
                used[as_text(code)] = None
            elif not is_missing(code):  # which is a gap in any case
                unused[as_text(code) + f" in {name}" * isinstance(options.missing, dict)] = None
    if used:
        findings.notes.append(
            f"Treated {listing(used)} as missing: {counted(counts.total(), 'value')}, in "
            f"{listing(+counts)}."
        )
    if idle := [code for code in unused if code not in used]:
        findings.notes.append(
            f"The option missing lists {listing(idle)}, which no cell holds. If you expected some, "
            "see how the file writes them."
        )
    return columns


def _holding(columns: dict[str, pd.Series], answers: list[str]) -> dict[str, pd.Series]:
    """The columns that hold mostly these answers."""
    known = set(map(folded, answers))
    found = {
        name: column
        for name, column in columns.items()
        if column.dtype.kind == "O" and column.dropna().map(folded).isin(known).mean() > 0.5
    }
    if not found:
        raise SemlabError(f"No column holds the answers {listing(answers)}. Check their spelling.")
    return found


def _scored(
    columns: dict[str, pd.Series], answers: Iterable[str], findings: Findings
) -> dict[str, pd.Series]:
    labels = {float(code): answer for code, answer in enumerate(answers, start=1)}
    codes, scored = {folded(answer): code for code, answer in labels.items()}, {}
    for name, column in columns.items():
        given = {text: folded(as_text(text)) for text in column.dropna().unique().tolist()}
        if unknown := [as_text(text) for text in given if given[text] not in codes]:
            raise SemlabError(
                f'Column {name} also holds "{unknown[0]}". Add that to the option answers, or to '
                "the option missing. If columns have different scales, give each its own order, as "
                f"in answers={{{name!r}: [...], ...}}.",
                items=[name],
            )
        scored[name] = column.map({text: codes[given[text]] for text in given}).astype(float)
        findings.value_labels[name] = labels
    findings.notes.append(
        f"The answers in {listing(scored)} are coded from 1 (“{labels[1]}”) to {len(labels)} "
        f"(“{labels[len(labels)]}”)."
    )
    return scored
