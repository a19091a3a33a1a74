"""From what a visitor presses in the Data tab to steps."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from semlab.data import codebook
from semlab.data.columns import MOST_CATEGORIES, as_stored
from semlab.data.dataset import Dataset
from semlab.data.likert import folded, is_no_answer, suggested_codes
from semlab.data.steps import Keep, Reverse, Score, Step
from semlab.data.suspects import written
from semlab.errors import SemlabError
from semlab.ui.draft import Draft
from semlab.ui.typed import typed_number

Codes = dict[str, float | None]

_LONGEST_SCALE = 10  # steps


def with_step(draft: Draft, step: Step) -> Draft:
    """Answers that are put in order become ordinal, and reversing twice undoes it."""
    steps = draft.dataset.steps
    again = [
        s
        for s in steps
        if isinstance(s, Reverse) and isinstance(step, Reverse) and s.column == step.column
    ]
    dataset = draft.dataset.with_steps(
        tuple(s for s in steps if s not in again) if again else (*steps, step)
    )
    ordinal = draft.ordinal | set(step.columns if isinstance(step, Score) else ())
    return replace(draft, dataset=dataset, ordinal=ordinal)


def without_step(draft: Draft, place: int) -> Draft:
    steps = draft.dataset.steps
    try:
        return replace(
            draft, dataset=draft.dataset.with_steps((*steps[:place], *steps[place + 1 :]))
        )
    except SemlabError as error:
        raise SemlabError(f"A later step needs this one, so remove that first. {error}") from None


def reversal(dataset: Dataset, name: str) -> Reverse:
    """About the middle of the labelled scale, or else of the observed values."""
    if codes := [code for code, columns in dataset.suspects.items() if name in columns]:
        raise SemlabError(f"First say whether {written(codes[0])} in {name} is missing or real.")
    if name in dataset.outliers:
        raise SemlabError(f"First say whether the far values of {name} are missing or real.")
    values = dataset.values[name]
    ends = [np.nanmin(values), np.nanmax(values)]
    labels = codebook.value_labels(dataset.frame, name)
    near = [c for c in labels if not is_no_answer(labels[c]) and ends[0] - 1 <= c <= ends[1] + 1]
    ends += near if ends[1] - ends[0] <= _LONGEST_SCALE else []
    return Reverse(name, float(min(ends)), float(max(ends)))


def condition(dataset: Dataset, fields: Mapping[str, str]) -> Keep:
    name, text = fields["column"], fields["value"].strip()
    if dataset.frame[name].dtype.kind not in "biuf":
        return Keep(name, fields["comparison"], text)
    codes = {
        folded(label): code for code, label in codebook.value_labels(dataset.frame, name).items()
    }
    value = codes[folded(text)] if folded(text) in codes else typed_number(text)
    return Keep(name, fields["comparison"], as_stored(float(value), dataset.frame[name]))


def worded_columns(dataset: Dataset) -> dict[str, list[str]]:
    """The columns of text that has few enough different answers to be put in order."""
    found = {}
    for name in dataset.faults:
        column = dataset.frame[name]
        answers = column.dropna().unique() if column.dtype.kind == "O" else ()
        few = 2 <= len(answers) <= min(MOST_CATEGORIES, column.count() / 2)
        if few and all(isinstance(answer, str) for answer in answers):
            found[name] = list(answers)
    return found


def proposal(worded: Mapping[str, list[str]], name: str) -> tuple[list[str], Codes, bool]:
    """The columns that share this one's scale, codes for their answers, and whether it is known."""
    answers, known = list(worded[name]), suggested_codes(worded[name]) is not None
    for others in worded.values():
        joined = list(dict.fromkeys([*answers, *others]))
        shared = len(answers) + len(others) - len(joined)
        if suggested_codes(joined) if known else 2 * shared > len(joined):
            answers = joined if shared else answers
    columns = [each for each, given in worded.items() if set(given) <= set(answers)]
    in_turn: Codes = {answer: at for at, answer in enumerate(sorted(answers), start=1)}
    return columns, suggested_codes(answers) or in_turn, known


def scoring(columns: list[str], answers: list[str], fields: Mapping[str, str]) -> Score:
    typed = (fields[f"code{at}"].strip() for at in range(len(answers)))
    codes = [typed_number(text) if text else None for text in typed]
    if len(set(codes) - {None}) < 2:
        raise SemlabError("Give at least two answers different codes.")
    pairs = sorted(zip(answers, codes, strict=True), key=lambda p: (p[1] is None, p[1] or 0))
    return Score(tuple(columns), tuple(pairs))
