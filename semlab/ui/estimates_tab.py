"""The Estimates tab."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn

from semlab import plots
from semlab.data import codebook
from semlab.model.parameters import Kind, Parameter
from semlab.plots.estimates import intervals
from semlab.results.fit import Fit
from semlab.results.notes import LASSO_PPP, NO_PPP, ORDINAL_PPP
from semlab.study.population import true_values
from semlab.ui.choice import Choice
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tables import EstimateTable
from semlab.ui.tabs import CONTROL, ResultTab, level_field, rendered

_THRESHOLDS, _EXPLAINED = "Thresholds", "Explained variance (R²)"
_GROUPS: dict[str, Callable[[Parameter], bool]] = {
    "Paths and factors": lambda each: each.is_path or each.kind in (Kind.FACTOR_COV, Kind.DEFINED),
    "Residuals": lambda each: each.kind == Kind.RESIDUAL_COV,
    "Intercepts": lambda each: each.kind == Kind.INTERCEPT,
    _THRESHOLDS: lambda each: each.kind == Kind.THRESHOLD,
    "All parameters": lambda each: True,
}


class EstimatesTab(ResultTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._group = Choice(label="Show", value=next(iter(_GROUPS)), width=225, **CONTROL)
        self._item = Choice(label="Item", width=130, **CONTROL)
        self._scale = prose(align="center")
        self._notes = prose()
        self.table = EstimateTable()
        self._curve = pn.pane.Bokeh(sizing_mode="stretch_width", margin=(4, 10))
        self._forest = pn.pane.Bokeh(sizing_mode="stretch_width", margin=(28, 10, 0, 0))
        self._body.objects = [
            pn.Row(self._group, self._item, level_field(self._workspace), self._scale),
            pn.Column(
                self._notes,
                self._curve,
                pn.Row(
                    self.table.holder,
                    self._forest,
                    sizing_mode="stretch_width",
                    styles={"flex-wrap": "wrap"},
                ),
                sizing_mode="stretch_both",
                scroll="y-auto",
            ),
        ]
        self._offer()
        self.view = self._group.value
        self._group.link(self, value="view", bidirectional=True)
        self._group.param.watch(self._refresh, "value")
        self._item.param.watch(self._refresh, "value")
        self._workspace.param.watch(self._offer, "draft")
        self._workspace.param.watch(self._refresh, ["standardized", "prob"])

    def _offer(self, *_: object) -> None:
        draft = self._workspace.draft
        items = [item for item in draft.items if item in draft.table.ordinal]
        groups = [name for name in (*_GROUPS, _EXPLAINED) if items or name != _THRESHOLDS]
        for choice, options in [(self._item, items), (self._group, groups)]:
            value = choice.value if choice.value in options else next(iter(options), "")
            choice.param.update(options=options, value=value)

    def _choices(self) -> tuple[Any, ...]:
        workspace = self._workspace
        return self._group.value, self._item.value, workspace.standardized, workspace.prob

    def _compute(self, fit: Fit, *choices: Any) -> Any:
        group, item, standardized, prob = choices
        table, curve = fit._problem.table, None
        standardized = standardized and not table.standardized
        if table.standardized:
            scale = "For z-scored items and factors of variance 1."
        elif standardized:
            scale = "Standardized: items and factors have variance 1."
        else:
            scale = "In the data's own units."
        axis = "Standardized mean" if standardized else "Mean"
        if group == _EXPLAINED:
            rows = fit.r_squared(prob).rename_axis("parameter")
            axis, scale = "R²", "The share of each variance that its equation explains."
        else:
            rows = fit.summary(standardized, prob)
            rows = rows[[_GROUPS[group](table.find(name)) for name in rows.index]]
        if group != _EXPLAINED and (truth := true_values(fit._problem.frame, table, standardized)):
            rows.insert(0, "truth", pd.Series(truth))
            scale += " Orange diamonds are the truth."
        if group == _THRESHOLDS and item in table.ordinal:
            rows = rows[[table.find(name).lhs == item for name in rows.index]]
            options = {"standardized": standardized, "prob": prob}
            curve = rendered(lambda: plots.thresholds(fit, item, **options))
            scale = scale if standardized else "Dashed thresholds are fixed, to set the scale."
        elif rows.empty:
            scale = "This solution has no such parameters."
        figure = None if rows.empty else rendered(lambda: intervals(rows, axis, prob))
        elsewhere = LASSO_PPP, NO_PPP, ORDINAL_PPP, *codebook.notes(fit._problem.frame)
        notes = [note for note in fit.notes if note not in elsewhere]
        return rows.reset_index(), figure, curve, notes, scale

    def _show(self, computed: tuple[pd.DataFrame, Any, Any, list[str], str]) -> None:
        rows, self._forest.object, self._curve.object, notes, scale = computed
        self._curve.visible = self._item.visible = self._curve.object is not None
        self.table.show(rows)
        # The figure goes below the table when it has no room for its labels beside it.
        least = 190 + 7 * max(map(len, rows.parameter), default=0)
        self._forest.styles = {"flex": f"1 1 {least}px", "width": "0", "min-width": "0"}
        self._notes.object = paragraphs(notes, "warning")
        self._scale.object = paragraphs([scale])
