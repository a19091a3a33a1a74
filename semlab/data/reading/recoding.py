"""The options `missing` and `answers`, for a table from any format."""

from collections import Counter

import pandas as pd

from semlab.data.likert import folded
from semlab.data.reading.grid import Findings, as_text
from semlab.data.reading.numerals import as_number
from semlab.data.reading.options import Codes, Options
from semlab.errors import SemlabError
from semlab.wording import counted, listing, suggestion


def recoded(frame: pd.DataFrame, options: Options, findings: Findings) -> pd.DataFrame:
    if options.missing is None and options.answers is None:
        return frame
    for name in options.missing if isinstance(options.missing, dict) else ():
        if name not in frame.columns:
            hint = suggestion(name, frame.columns)
            raise SemlabError(f"missing names {name}, but the file has no such column. {hint}")
    columns, blanked = {}, Counter[str]()
    for name in frame.columns:
        columns[name] = blank(frame[name], options.missing_in(name))
        blanked[name] = int(frame[name].count() - columns[name].count())
    if blanked.total():
        codes = dict.fromkeys(
            as_text(code)
            for name in +blanked
            for code in options.missing_in(name)
            if blank(frame[name], [code]).count() < frame[name].count()
        )
        findings.notes.append(
            f"Treated {listing(codes)} as missing: {counted(blanked.total(), 'value')}, in "
            f"{listing(+blanked)}."
        )
    if options.answers:
        columns |= _scored(columns, options.answers, findings)
    return pd.DataFrame(columns)


def blank(column: pd.Series, codes: Codes) -> pd.Series:
    """With gaps for these codes; and as numbers, if they were all the text that it had."""
    numbers = [number for code in codes if (number := as_number(code, ".")) is not None]
    if column.dtype.kind in "biuf":
        return column.mask(column.isin(numbers))
    read = {text: as_number(text, ".") for text in column.dropna().unique()} if codes else {}
    found = [text for text, number in read.items() if text in codes or number in numbers]
    if found and all(number is not None for text, number in read.items() if text not in found):
        return column.map({text: read[text] for text in read if text not in found}).astype(float)
    return column.mask(column.isin(found))


def _scored(
    columns: dict[str, pd.Series], answers: list[str], findings: Findings
) -> dict[str, pd.Series]:
    codes = {folded(answer): code for code, answer in enumerate(answers, start=1)}
    scored = {}
    for name, column in columns.items():
        given = column.dropna() if column.dtype.kind == "O" else column[:0]
        known = given.map(lambda text: folded(text) in codes).astype(bool)
        if known.all() and len(known):
            scored[name] = column.map({t: codes[folded(t)] for t in given.unique()}).astype(float)
            findings.value_labels[name] = {float(at): a for at, a in enumerate(answers, start=1)}
        elif known.mean() > 0.5:
            raise SemlabError(
                f'Column {name} also holds "{given[~known].iloc[0]}". Add that to the option '
                "answers, or to the option missing.",
                items=[name],
            )
    if not scored:
        raise SemlabError(f"No column holds the answers {listing(answers)}. Check their spelling.")
    findings.notes.append(
        f"The answers in {listing(scored)} are coded from 1 (“{answers[0]}”) to {len(answers)} "
        f"(“{answers[-1]}”)."
    )
    return scored
