"""Between what the window holds and the Plan that is stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from semlab.data.dataset import Dataset
from semlab.data.reading.grid import Findings
from semlab.data.reading.naming import final_names
from semlab.results.fit import Fit
from semlab.results.project.entries import number, texts, typed
from semlab.results.project.plan import Plan
from semlab.ui.draft import Draft
from semlab.ui.work import Work
from semlab.ui.workspace import Workspace


def plan_of(work: Work, progress: Mapping[str, Any] | None = None) -> Plan:
    draft = work.draft
    window = {
        "mistyped": draft.mistyped,
        "rows": sorted(draft.picked),
        "factors": list(draft.factors),
        "ordinal": sorted(draft.ordinal),
        "standardized": work.standardized,
        "prob": work.prob,
        "forced": draft.is_forced,
        "study": dict(draft.study),
        "progress": dict(progress or {}),
    }
    model = draft.syntax, tuple(draft.ordered), draft.residuals, draft.scale, draft.priors
    return Plan(*model, draft.settings, draft.theories, draft.theories_standardized, window)


def weighable_plan(workspace: Workspace) -> tuple[Plan, tuple[str, ...]]:
    """Without the theories that have an error; and a sentence on each of those."""
    errors = {theory: workspace.draft.theory_error(theory) for theory in workspace.draft.theories}
    plan = replace(
        plan_of(workspace.work, workspace.progress),
        theories=tuple(t for t in errors if not errors[t]),
    )
    return plan, tuple(f"“{t.name}” is left out. {error}" for t, error in errors.items() if error)


def work_of(dataset: Dataset, plan: Plan, pinned: Mapping[str, Fit]) -> Work:
    window = plan.window
    draft = Draft(
        _with_plain_names(dataset),
        residuals=plan.residuals,
        scale=plan.scale,
        theories=plan.theories,
        theories_standardized=plan.theories_standardized,
        priors=plan.priors,
        settings=plan.settings,
    ).with_text(plan.syntax)
    ordered = (draft.may_be_ordinal if plan.ordered is True else plan.ordered) or ()
    mistyped = window.get("mistyped")
    draft = replace(
        draft,
        forced=draft.syntax if window.get("forced") else None,
        study=typed(window.get("study", {}), dict),
        mistyped=None if mistyped is None else typed(mistyped, str),
        picked=frozenset(texts(window.get("rows", draft.items))),
        factors=tuple(dict.fromkeys([*texts(window.get("factors", [])), *draft.factors])),
        ordinal=frozenset([*ordered, *texts(window.get("ordinal", []))]),
    )
    prob = min(max(number(window.get("prob", 0.95)), 0.01), 0.999)
    return Work(draft, pinned, bool(window.get("standardized")), prob)


def _with_plain_names(dataset: Dataset) -> Dataset:
    """A DataFrame from Python may have names that are numbers, or that repeat."""
    found = list(dataset.original.columns)
    names = final_names(list(map(str, found)), None, Findings())
    if names == found:
        return dataset
    return replace(dataset, original=dataset.original.set_axis(names, axis=1))
