"""The Data tab."""

import html

import pandas as pd
import panel as pn

from semlab.data.columns import item_values
from semlab.ui.markup import paragraphs, prose, table_row
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import Tab
from semlab.ui.workspace import Workspace
from semlab.wording import counted

_HEADINGS = ["Column", "Observed", "Missing", "Mean", "SD", "Min", "Max", "Use"]
_UPLOAD = (
    "Upload CSV opens your own data: names in the first row, a row for each person, commas between "
    "the values, and missing values left empty or written NA."
)


class DataTab(Tab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._text = prose()
        self._workspace.param.watch(self._refresh, "draft")
        self.param.watch(self._refresh, "in_front")

    def __panel__(self) -> pn.Column:
        return pn.Column(self._text, sizing_mode="stretch_both", scroll="y-auto")

    def _refresh(self, *_: object) -> None:
        if self.in_front:
            self._text.object = _overview(self._workspace)


def _overview(workspace: Workspace) -> str:
    dataset, used = workspace.draft.dataset, workspace.draft.table.items
    frame, ordinal = dataset.frame, workspace.draft.table.ordinal
    size = f"{counted(len(frame), 'row')}, {counted(len(frame.columns), 'column')}."
    rows = []
    for name, column in frame.items():
        fault = dataset.faults.get(str(name))
        figures = [""] * 4
        if not fault:
            values = pd.Series(item_values(frame, str(name)))
            figures = [f"{figure:.4g}" for figure in values.agg(["mean", "std", "min", "max"])]
        use = "In the model" if name in used else ""
        if name in ordinal:
            use = f"Ordinal, {len(ordinal[str(name)]) + 1} categories"
        elif name in dataset.rating_scales:
            use = f"{use or 'Not used'}; looks ordinal"
        use = fault or use
        cells = [str(name), f"{column.count():,}", f"{column.isna().sum():,}", *figures, use]
        style = "unused" if name not in used else "error" if fault else ""
        rows.append(table_row(cells, style=style))
    return (
        f"<h2>{html.escape(dataset.title)}</h2>"
        + paragraphs([f"{dataset.description} {size}"], "plain")
        + paragraphs([dataset.source and f"Source: {dataset.source}", _UPLOAD])
        + paragraphs(workspace.ready[0].data.notes if workspace.ready else [], "note")
        + f"<table>{table_row(_HEADINGS, 'th')}{''.join(rows)}</table>"
    )
