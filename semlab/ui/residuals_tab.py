"""The Residuals tab."""

from typing import Any

import numpy as np
import panel as pn

from semlab import plots
from semlab.results.fit import Fit
from semlab.results.notes import LASSO_PPP, NO_PPP
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tables import estimate_table, fill
from semlab.ui.tabs import ResultTab, level_field, rendered
from semlab.wording import counted

_COLUMNS = ["parameter", "flagged", "correlation", "covariance", "hpd_low", "hpd_high"]
_MISFIT = (
    "Blue pairs go together more than the model says, orange pairs less. Beyond about 0.10 either "
    "way, consider a cross-loading, or switch on lasso residuals."
)
_SCATTER = "Each dot is one draw; the PPP is the share of dots above the line."


class ResidualsTab(ResultTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._map, self._scatter = (pn.pane.Bokeh(sizing_mode="stretch_both") for _ in range(2))
        self._map_guide, self._ppp_guide = prose(), prose()
        self.pairs = estimate_table(height=175, margin=(4, 10))
        self._lasso = pn.Row(level_field(self._workspace), self.pairs, sizing_mode="stretch_width")
        panels = [
            pn.Column(figure, guide, sizing_mode="stretch_both", styles={"flex": f"{share} 1 0"})
            for figure, guide, share in [
                (self._map, self._map_guide, 5),
                (self._scatter, self._ppp_guide, 4),
            ]
        ]
        self._body.objects = [pn.Row(*panels, sizing_mode="stretch_both"), self._lasso]
        self._workspace.param.watch(self._refresh, "prob")

    def _choices(self) -> tuple[Any, ...]:
        return (self._workspace.prob,)

    def _compute(self, fit: Fit, *choices: Any) -> Any:
        (prob,) = choices
        pairs, guide = None, _MISFIT
        if fit.model.residuals == "lasso":
            pairs = fit.residual_pairs(prob).reset_index()
            pairs = pairs.iloc[np.lexsort([-pairs.correlation.abs(), ~pairs.flagged])]
            guide = (
                f"Framed and flagged: {counted(int(pairs.flagged.sum()), 'pair')} of {len(pairs)} "
                f"whose {100 * prob:g}% HPD for the covariance excludes zero."
            )
            pairs = pairs[_COLUMNS].assign(flagged=np.where(pairs.flagged, "yes", "no"))
        figures = (
            rendered(lambda: plots.residual_map(fit, prob=prob)),
            rendered(lambda: plots.ppp_scatter(fit)),
        )
        caution = "" if fit.converged else "These chains have not converged."
        return figures, pairs, paragraphs([guide]) + paragraphs([caution], "warning"), _verdict(fit)

    def _show(self, computed: Any) -> None:
        figures, pairs, self._map_guide.object, self._ppp_guide.object = computed
        self._map.object, self._scatter.object = figures
        self._lasso.visible = pairs is not None
        if pairs is not None:
            fill(self.pairs, pairs)


def _verdict(fit: Fit) -> str:
    if np.isnan(fit.ppp):
        return paragraphs([NO_PPP], "warning")
    if fit.model.residuals == "lasso":
        return paragraphs([LASSO_PPP], "warning")
    if fit.ppp < 0.05:
        return paragraphs([f"{_SCATTER} Here the data fit worse than the model expects: misfit."])
    return paragraphs([f"{_SCATTER} Here it gives no clear sign of misfit."])
