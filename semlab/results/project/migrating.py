"""Bringing what an earlier format stored up to the present one."""

from typing import Any

from semlab.model.priors import PAPERS
from semlab.results.project.entries import typed


def migrated(document: Any) -> Any:
    """A project's document, or a plan that a browser kept. One with no version is of format 1."""
    if typed(typed(document, dict).get("version", 1), int) > 1:
        return document
    # Format 1 knew only the papers' priors, and no search for modes.
    priors = {"family": PAPERS} | typed(document["model"]["priors"], dict)
    run = document.get("run") and typed(document["run"], dict) | {"keys": {}, "modes": []}
    return document | {"model": document["model"] | {"priors": priors}, "run": run}
