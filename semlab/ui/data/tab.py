"""The Data tab: what was read, what looks wrong in it, and what can be done about that."""

import contextlib
from typing import Any

from semlab.data import codebook
from semlab.data.likert import suggested_codes
from semlab.data.steps import (
    COMPARISONS,
    Blank,
    BlankOutliers,
    Confirm,
    ConfirmOutliers,
    Reverse,
    Score,
)
from semlab.data.suspects import written
from semlab.ui.data import edits, options, pictures
from semlab.ui.draft import Draft
from semlab.ui.files.desk import Desk
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import FormTab
from semlab.wording import counted, listing, shortened

_MOST_SHOWN = {"Columns": 150, "Rows": 40, "Correlations": 40}
_MOST_ALERTS = 6


class DataTab(FormTab):
    _shows_results = False

    def __init__(self, sampling: Sampling, desk: Desk) -> None:
        super().__init__(sampling)
        self._desk = desk
        self.view, self._search = "Columns", ""
        self._options_open = False
        self._ordering: str | None = None  # the column whose answers are being put in order
        desk.param.watch(self._refresh, "unread")

    def _follow_draft(self, *events: Any) -> None:
        if events[0].new.dataset.title != events[0].old.dataset.title:
            self._search, self._options_open = "", False
        self._ordering = None
        super()._follow_draft()

    def _act(self, action: str, message: dict[str, Any]) -> None:
        fields, draft = message.get("fields", {}), self._workspace.draft
        if action == "search":
            self._search = fields["search"].strip()
        elif action == "order":
            self._ordering = message.get("column")
        elif action == "options":
            self._options_open = not self._options_open
        elif action == "discard":
            self._desk.param.update(unread=None, error="")
        elif action == "read" and (file := self._desk.unread or draft.dataset.file):
            self._desk.read_again(options.from_fields(file.options, fields))
        elif action == "encoding" and (file := draft.dataset.file):
            self._desk.read_again(options.from_fields(file.options, {action: message["value"]}))
        else:
            with contextlib.suppress(KeyError):  # pressed twice, or after an undo: it is gone
                self._workspace.edit(self._edited(draft, message))

    def _edited(self, draft: Draft, message: dict[str, Any]) -> Draft:
        action, dataset, fields = message["action"], draft.dataset, message.get("fields", {})
        if action in ("blank", "confirm"):
            code = float(message["value"])
            kind = Blank if action == "blank" else Confirm
            return edits.with_step(draft, kind(tuple(dataset.suspects[code]), code))
        if action == "blank outliers":
            far = dataset.outliers[message["column"]]
            return edits.with_step(draft, BlankOutliers(message["column"], far.low, far.high))
        if action == "confirm outliers":
            return edits.with_step(draft, ConfirmOutliers(message["column"]))
        if action == "reverse":
            return edits.with_step(draft, edits.reversal(dataset, message["column"]))
        if action == "keep":
            return edits.with_step(draft, edits.condition(dataset, fields))
        if action == "remove":
            return edits.without_step(draft, int(message["value"]))
        columns, codes, _ = edits.proposal(edits.worded_columns(dataset), message["column"])
        if action == "accept":
            return edits.with_step(draft, Score(tuple(columns), tuple(codes.items())))
        chosen = columns if "all" in fields else [message["column"]]
        return edits.with_step(draft, edits.scoring(chosen, list(codes), fields))

    def _show(self) -> None:
        draft, unread = self._workspace.draft, self._desk.unread
        dataset, file = draft.dataset, unread or draft.dataset.file
        detected = {} if unread else codebook.detected(dataset.original)
        editing = file if unread or self._options_open else None
        worded = edits.worded_columns(dataset)
        self.form.show(
            "data.html",
            dataset=dataset,
            unread=unread,
            refusal=self._refusal,
            reading=options.summary(detected) if file else "",
            fields=editing and options.fields(editing, detected),
            first_lines=editing and options.first_lines(editing),
            notes=codebook.notes(dataset.original),
            suspects=list(dataset.suspects.items())[:_MOST_ALERTS],
            outliers=list(dataset.outliers.items())[:_MOST_ALERTS],
            readings=options.other_readings(file, detected) if file else [],
            scales=_known_scales(worded),
            worded=worded,
            ordering=self._ordering in worded
            and (self._ordering, *edits.proposal(worded, self._ordering or "")),
            reversed={step.column for step in dataset.steps if isinstance(step, Reverse)},
            comparisons={mark: words for mark, (_, words) in COMPARISONS.items()},
            search=self._search,
            counted=counted,
            listing=listing,
            shortened=shortened,
            written=written,
            **self._table(draft),
        )

    def _table(self, draft: Draft) -> dict[str, Any]:
        dataset, labels = draft.dataset, codebook.labels(draft.dataset.frame)
        views = ["Matrix", "Correlations"] if dataset.sample_size else list(_MOST_SHOWN)
        views += ["Changes"] * bool(dataset.steps)
        view, wanted = self.view if self.view in views else views[0], self._search.casefold()
        names = [
            n for n in dataset.frame.columns if wanted in f"{n}\n{labels.get(n, '')}".casefold()
        ]
        if view == "Correlations":
            names = [name for name in names if name in dataset.sds]
            items = [name for name in names if name in draft.table.items]
            names = items if len(items) > 1 and not wanted else names
        shown = names[: _MOST_SHOWN.get(view, 40)]
        if view == "Columns":
            rows: Any = [pictures.column(draft, name) for name in shown]
        else:
            rows = (pictures.correlations if view == "Correlations" else pictures.preview)(
                dataset, shown
            )
        return {
            "views": views,
            "view": view,
            "names": shown,
            "rows": rows,
            "more": len(names) - len(shown),
        }


def _known_scales(worded: dict[str, list[str]]) -> list[tuple[list[str], edits.Codes]]:
    """Each group of columns whose answers are those of a common scale."""
    found: list[tuple[list[str], edits.Codes]] = []
    for name, answers in worded.items():
        covered = any(name in columns for columns, _ in found)
        if len(found) < _MOST_ALERTS and not covered and suggested_codes(answers):
            found.append(edits.proposal(worded, name)[:2])
    return found
