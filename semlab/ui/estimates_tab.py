"""The Estimates tab."""

from typing import Any

import panel as pn

from semlab import plots
from semlab.model.table import Kind
from semlab.results.fit import Fit
from semlab.results.notes import LASSO_PPP, NO_PPP
from semlab.ui.choice import Choice
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tables import estimate_table, fill
from semlab.ui.tabs import CONTROL, ResultTab, level_field, rendered

_GROUPS = {
    "Loadings and factors": (Kind.LOADING, Kind.FACTOR_COV),
    "Residuals": (Kind.RESIDUAL_COV,),
    "Intercepts": (Kind.INTERCEPT,),
    "All parameters": tuple(Kind),
}


class EstimatesTab(ResultTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._group = Choice(
            label="Show", options=list(_GROUPS), value=next(iter(_GROUPS)), width=210, **CONTROL
        )
        self._scale = prose(align="center")
        self._notes = prose()
        self.table = estimate_table(margin=(4, 10), width=520)
        self._forest = pn.pane.Bokeh(sizing_mode="stretch_width", margin=(28, 10, 0, 0))
        self._body.objects = [
            pn.Row(self._group, level_field(self._workspace), self._scale),
            pn.Column(
                self._notes,
                pn.Row(
                    self.table,
                    self._forest,
                    sizing_mode="stretch_width",
                    styles={"flex-wrap": "wrap"},
                ),
                sizing_mode="stretch_both",
                scroll="y-auto",
            ),
        ]
        self._group.param.watch(self._refresh, "value")
        self._workspace.param.watch(self._refresh, ["standardized", "prob"])

    def _choices(self) -> tuple[Any, ...]:
        return self._group.value, self._workspace.standardized, self._workspace.prob

    def _compute(self, fit: Fit, *choices: Any) -> Any:
        group, standardized, prob = choices
        table = fit._problem.table
        standardized = standardized and not table.standardized
        summary = fit.summary(standardized, prob)
        names = [name for name in summary.index if table.find(name).kind in _GROUPS[group]]
        if table.standardized:
            scale = "For z-scored items and factors of variance 1."
        elif standardized:
            scale = "Standardized: items and factors have variance 1."
        else:
            scale = "In the data's own units."
        figure = None
        if names:
            options = {"parameters": names, "standardized": standardized, "prob": prob}
            figure = rendered(lambda: plots.forest(fit, **options))
        else:
            scale = "The standardized solution has no intercepts."
        notes = [note for note in fit.notes if note not in (LASSO_PPP, NO_PPP)]
        return summary.loc[names].reset_index(), figure, notes, scale

    def _show(self, computed: Any) -> None:
        rows, self._forest.object, notes, scale = computed
        fill(self.table, rows)
        # The figure goes below the table when it has no room for its labels beside it.
        least = 190 + 7 * max(map(len, rows.parameter), default=0)
        self._forest.styles = {"flex": f"1 1 {least}px", "width": "0", "min-width": "0"}
        self._notes.object = paragraphs(notes, "warning")
        self._scale.object = paragraphs([scale])
