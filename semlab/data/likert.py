"""Answers that are written as words, and the scales that they are commonly taken from."""

import re
from collections.abc import Iterable

# From low to high. Between bars stand wordings of one step.
_SCALES = [
    (
        "very strongly disagree",
        "strongly disagree|disagree strongly|completely disagree|totally disagree",
        "disagree|moderately disagree|mostly disagree",
        "somewhat disagree|disagree somewhat|slightly disagree|disagree a little|tend to disagree",
        "neither agree nor disagree|neither disagree nor agree|neither agree or disagree|neutral"
        "|undecided|neither|neutral no opinion",
        "somewhat agree|agree somewhat|slightly agree|agree a little|tend to agree",
        "agree|moderately agree|mostly agree",
        "strongly agree|agree strongly|completely agree|totally agree",
        "very strongly agree",
    ),
    (
        "never",
        "almost never|very rarely",
        "rarely|seldom",
        "occasionally",
        "sometimes",
        "about half the time",
        "fairly often",
        "often|frequently",
        "very often|usually|most of the time",
        "almost always",
        "always|all of the time",
    ),
    ("not at all", "several days", "more than half the days", "nearly every day"),
    (
        "not at all|very slightly or not at all",
        "a little|slightly|a little bit",
        "somewhat",
        "moderately",
        "quite a bit",
        "very|very much|a lot",
        "extremely",
    ),
    (
        "very dissatisfied|extremely dissatisfied",
        "dissatisfied",
        "somewhat dissatisfied",
        "neither satisfied nor dissatisfied|neutral",
        "somewhat satisfied",
        "satisfied",
        "very satisfied|extremely satisfied",
    ),
    (
        "very inaccurate",
        "moderately inaccurate",
        "slightly inaccurate",
        "neither accurate nor inaccurate|neither inaccurate nor accurate",
        "slightly accurate",
        "moderately accurate",
        "very accurate",
    ),
    (
        "very unlikely|extremely unlikely",
        "unlikely",
        "somewhat unlikely",
        "neither likely nor unlikely|neutral",
        "somewhat likely",
        "likely",
        "very likely|extremely likely",
    ),
    ("very poor", "poor", "fair", "good", "very good", "excellent"),
    ("none", "mild", "moderate", "severe"),
    ("no|false|incorrect", "yes|true|correct"),
]
_STEPS = [
    {wording: step for step, wordings in enumerate(scale) for wording in wordings.split("|")}
    for scale in _SCALES
]
_NO_ANSWER = re.compile(
    r"(i )?(do ?n ?[o']?t know|prefer not to (say|answer))|not applicable|does not apply|"
    r"no answer|not answered|refus(ed|al)|missing|skipped|can ?not choose|can't choose"
)
_NUMBERED = re.compile(r"\s*\(?(-?\d{1,2})(?![\d.,]*\d)\b")  # as in "1 - Never"


def folded(answer: str) -> str:
    """The same for spellings that differ in case, spacing or punctuation."""
    return " ".join(re.sub(r"[-–_,;.!/]", " ", answer.replace("’", "'")).casefold().split())


def is_no_answer(answer: str) -> bool:
    return bool(_NO_ANSWER.fullmatch(folded(answer)))


def suggested_codes(answers: Iterable[str]) -> dict[str, float | None] | None:
    """Codes for answers of a known scale, from low to high, with None for such as "don't know"."""
    every = list(answers)
    given = [answer for answer in every if not is_no_answer(answer)]
    missing: dict[str, float | None] = {answer: None for answer in every if answer not in given}
    if len(given) < 2:
        return None
    numbers = {answer: int(found[1]) for answer in given if (found := _NUMBERED.match(answer))}
    if len(set(numbers.values())) == len(given) and any(map(str.isalpha, "".join(given))):
        ordered = sorted(numbers, key=numbers.__getitem__)
        if numbers[ordered[-1]] - numbers[ordered[0]] <= 10:
            return {answer: numbers[answer] for answer in ordered} | missing
    for scale in _STEPS:
        if all(folded(answer) in scale for answer in given):
            steps = {answer: scale[folded(answer)] for answer in given}
            used = sorted(set(steps.values()))
            ordered = sorted(steps, key=steps.__getitem__)
            return {answer: used.index(steps[answer]) + 1 for answer in ordered} | missing
    return None
