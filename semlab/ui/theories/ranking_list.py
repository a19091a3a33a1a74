"""The list of theories: their ranking and numbers, and where they are added, named and deleted."""

from dataclasses import replace
from typing import Any, ClassVar

import param

from semlab.theories.estimate import Estimate
from semlab.theories.ranking import ranked
from semlab.ui.markup import ASSETS, GLOSSARY, asset
from semlab.ui.messenger import Messenger
from semlab.ui.theories import shelf
from semlab.ui.theories.judging import Verdict
from semlab.ui.typed import typed_number
from semlab.ui.workspace import Workspace

_HEADINGS = [
    ("Fit", "Fit: the share of the posterior that satisfies the theory."),
    ("Complexity", GLOSSARY["complexity"]),
    ("Bayes factor", GLOSSARY["Bayes factor"]),
    ("vs. rest", "The Bayes factor against the theory's complement. It has no ceiling."),
    ("Probability", "The theory's posterior probability, if one of those listed is true."),
    ("Weight", "The theory's prior weight, relative to the others."),
]


class RankingList(Messenger):
    headings = param.List(_HEADINGS)
    rows = param.List([])
    answers = param.Integer(0)

    _esm = ASSETS / "ranking.js"
    _stylesheets: ClassVar = [asset("ranking.css")]


def rows(workspace: Workspace, verdict: Verdict | None) -> list[dict[str, Any]]:
    """The draft's theories, with the verdict's numbers for those that it knows."""
    draft, result = workspace.draft, []
    order = ranked(verdict.evidence) if verdict else []
    judged = {theory.name: theory.text for theory in verdict.draft.theories} if verdict else {}
    for place, theory in enumerate(draft.theories):
        row: dict[str, Any] = {
            "name": theory.name,
            "weight": f"{theory.weight:g}",
            "colour": shelf.colour(place),
            "chosen": place == workspace.theory_place,
            "order": len(order) + place,
            "remark": "Nothing drawn yet" if not theory.text.strip() else "Waiting for draws",
            "numbers": [],
        }
        if error := draft.theory_error(theory):
            row["remark"] = str(error)
        elif verdict and verdict.comparison and theory.name in verdict.evidence:
            numbers = verdict.comparison._numbers(theory.name)
            row |= {
                "order": order.index(theory.name),
                "numbers": [_shown(number) for number in numbers.values()],
                "share": numbers["probability"].value,
                "stale": judged[theory.name] != theory.text,
            }
        result.append(row)
    return result


def _shown(number: Estimate) -> list[str]:
    """The number, its error, and how it is known."""
    if number.bound:
        return [str(number), "", "Only a bound: the mass behind it is too small to measure."]
    if not number.error:
        return [str(number), "", "Exact"]
    error = f"±{100 * number.error:.0f}%" if number.error >= 0.005 else ""
    return [str(number), error, f"Monte Carlo error {number.mcse:.2g}"]


def receive(workspace: Workspace, message: dict[str, Any]) -> None:
    draft, place, action = workspace.draft, message.get("place", 0), message["action"]
    theories = draft.theories
    if action != "add" and place >= len(theories):
        return
    if action in ("add", "copy"):
        theories = shelf.added(theories, theories[place] if action == "copy" else None)
        place = len(theories) - 1
    elif action == "delete":
        theories = shelf.replaced(theories, place, None)
        place = workspace.theory_place - (place < workspace.theory_place)
    elif action == "rename":
        changed = theories[place]._replace(name=" ".join(message["text"].split()))
        theories = shelf.replaced(theories, place, changed)
    elif action == "weigh":
        changed = theories[place]._replace(weight=typed_number(message["text"]))
        theories = shelf.replaced(theories, place, changed)
    workspace.edit(replace(draft, theories=theories))
    if place != workspace.theory_place:
        workspace.param.update(chosen_theory=place, plane=())
