"""A Dataset's history as JSON, and back."""

from dataclasses import asdict
from typing import Any

from semlab.data.dataset import Dataset
from semlab.data.reading.options import Options, checked_options
from semlab.data.steps import (
    COMPARISONS,
    Blank,
    BlankOutliers,
    Confirm,
    ConfirmOutliers,
    Keep,
    Reverse,
    Score,
    Step,
)
from semlab.results.project.entries import number, texts, typed

_NAMES = {
    Blank: "blank",
    Confirm: "confirm",
    BlankOutliers: "blank_outliers",
    ConfirmOutliers: "confirm_outliers",
    Score: "score",
    Reverse: "reverse",
    Keep: "keep",
}


def history_to_json(dataset: Dataset) -> dict[str, Any]:
    file = dataset.file
    return {
        "title": dataset.title,
        "example": dataset.example,
        "file": file and {"name": file.name, "sha256": file.digest, "options": file.options.given},
        "steps": [{"step": _NAMES[type(step)], **asdict(step)} for step in dataset.steps],
    }


def options_from_json(history: Any) -> Options:
    return checked_options(**history["file"]["options"])


def steps_from_json(history: Any) -> tuple[Step, ...]:
    return tuple(map(_step, history["steps"]))


def _step(stored: Any) -> Step:
    match stored["step"]:
        case "blank":
            return Blank(texts(stored["columns"]), number(stored["code"]))
        case "confirm":
            return Confirm(texts(stored["columns"]), number(stored["code"]))
        case "blank_outliers":
            ends = number(stored["low"]), number(stored["high"])
            return BlankOutliers(typed(stored["column"], str), *ends)
        case "confirm_outliers":
            return ConfirmOutliers(typed(stored["column"], str))
        case "score":
            codes = ((typed(a, str), None if c is None else number(c)) for a, c in stored["codes"])
            return Score(texts(stored["columns"]), tuple(codes))
        case "reverse":
            ends = number(stored["low"]), number(stored["high"])
            return Reverse(typed(stored["column"], str), *ends)
        case "keep" if stored["comparison"] in COMPARISONS:
            value = stored["value"] if isinstance(stored["value"], str) else number(stored["value"])
            return Keep(typed(stored["column"], str), stored["comparison"], value)
    raise ValueError("an unknown step")
