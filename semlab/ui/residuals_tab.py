"""The Residuals tab."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui

from semlab import plots
from semlab.errors import SemlabError
from semlab.model.editing import Cell
from semlab.plots.residuals import pair_at
from semlab.results.fit import Fit
from semlab.results.notes import LASSO_PPP, NO_PPP, ORDINAL_PPP
from semlab.ui import freeing
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tables import EstimateTable
from semlab.ui.tabs import ResultTab, level_field, rendered
from semlab.wording import counted

_LASSO_COLUMNS = ["parameter", "flagged", "correlation", "covariance", "hpd_low", "hpd_high"]
_CHECK_COLUMNS = [
    "parameter",
    "flagged",
    "observed",
    "replicated",
    "replicated_low",
    "replicated_high",
]
_SCATTER = "Each dot is one draw; the PPP is the share of dots above the line."


class ResidualsTab(ResultTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._map, self._scatter = (pn.pane.Bokeh(sizing_mode="stretch_both") for _ in range(2))
        self._map_guide, self._ppp_guide = prose(), prose()
        self.pairs = EstimateTable(lambda row: self.toggle(self._listed[row]), height=150)
        self._listed: list[Cell] = []
        self._flagged: list[Cell] = []
        self._free_flagged = pmui.Button(
            label="Free the flagged pairs and refit",
            size="small",
            width=150,
            on_click=lambda _: self.free_flagged(),
        )
        controls = pn.Column(level_field(self._workspace), self._free_flagged)
        panels = [
            pn.Column(figure, guide, sizing_mode="stretch_both", styles={"flex": f"{share} 1 0"})
            for figure, guide, share in [
                (self._map, self._map_guide, 5),
                (self._scatter, self._ppp_guide, 4),
            ]
        ]
        self._body.objects = [
            pn.Row(*panels, sizing_mode="stretch_both"),
            pn.Row(controls, self.pairs.holder, sizing_mode="stretch_width"),
        ]
        self._workspace.param.watch(self._refresh, "prob")

    def toggle(self, pair: Cell | None) -> None:
        with self._workspace.attempt():
            if pair is not None:
                self._require_items(pair)
                freeing.toggle_pair(self._workspace, pair)

    def free_flagged(self) -> None:
        with self._workspace.attempt():
            self._require_items(*self._flagged)
            freeing.free_flagged(self._workspace, self._flagged)
            if not self._sampling.is_current:
                self._sampling.run()

    def _require_items(self, *pairs: Cell) -> None:
        if not {item for pair in pairs for item in pair} <= set(self._workspace.draft.table.items):
            raise SemlabError("These results belong to an older model. Run the new one first.")

    def _choices(self) -> tuple[Any, ...]:
        return (self._workspace.prob,)

    def _compute(self, fit: Fit, *choices: Any) -> Any:
        (prob,) = choices
        lasso = fit.model.residuals == "lasso"
        pairs = (fit.residual_pairs if lasso else fit.pair_checks)(prob).rename_axis("parameter")
        sizes = pairs.correlation if lasso else pairs.observed - pairs.replicated
        pairs = pairs.iloc[np.lexsort([-sizes.abs(), ~pairs.flagged])].reset_index()
        count = f"{counted(int(pairs.flagged.sum()), 'pair')} of {len(pairs)}"
        if lasso:
            guide = f"Framed: {count} whose {100 * prob:g}% HPD for the covariance excludes zero."
        else:
            guide = (
                f"Blue pairs go together more than the model says, orange pairs less. "
                f"Framed: {count} outside {100 * prob:g}% of replicated data."
            )
        guide += " Click a pair to free it" + (
            " in place of the lasso." if lasso else ", or fix it again."
        )
        figures = (
            rendered(lambda: plots.residual_map(fit, prob=prob)),
            rendered(lambda: plots.ppp_scatter(fit)),
        )
        figures[0].on_event("tap", lambda event: self.toggle(pair_at(fit, event.x, event.y)))
        caution = "" if fit.converged else "These chains have not converged."
        return figures, pairs, paragraphs([guide]) + paragraphs([caution], "warning"), _verdict(fit)

    def _show(self, computed: tuple[Any, pd.DataFrame, str, str]) -> None:
        figures, pairs, self._map_guide.object, self._ppp_guide.object = computed
        self._map.object, self._scatter.object = figures
        lasso = "covariance" in pairs
        self._listed = list(zip(pairs["first"], pairs["second"], strict=True))
        self._flagged = self._listed[: pairs.flagged.sum()]
        self._free_flagged.visible = lasso and bool(self._flagged)
        rows = pairs[_LASSO_COLUMNS if lasso else _CHECK_COLUMNS]
        self.pairs.show(rows.assign(flagged=np.where(pairs.flagged, "yes", "no")))


def _verdict(fit: Fit) -> str:
    if np.isnan(fit.ppp):
        return paragraphs([NO_PPP], "warning")
    if fit.model.residuals == "lasso":
        return paragraphs([LASSO_PPP], "warning")
    verdict = "Here it gives no clear sign of misfit."
    if fit.ppp < 0.05:
        verdict = "Here the data fit worse than the model expects: misfit."
    return paragraphs([f"{_SCATTER} {verdict} {ORDINAL_PPP if fit._problem.table.ordinal else ''}"])
