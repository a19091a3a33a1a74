"""The Chains tab's figures of a finished run, each with what to do if it looks bad."""

from typing import Any

import panel as pn

from semlab import plots
from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.ui.markup import paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import ResultTab, rendered

FIGURES: dict[str, tuple[Any, str]] = {
    "Autocorrelation": (
        plots.autocorrelation,
        "How much a draw resembles earlier ones. The lines should fall to zero within a few "
        "sweeps. If they stay high, the ESS grows slowly: run longer, use the method auto, or "
        "choose a stronger marker.",
    ),
    "Ranks": (
        plots.ranks,
        "All draws are ranked together, and each line is one chain's share of the low to high "
        "ranks. All should wobble around 1. If one chain slopes or stands apart, the chains "
        "disagree: run longer, and if that does not help, simplify the model.",
    ),
    "Pairs": (
        plots.pairs,
        "Each dot is a draw. A round or oval cloud is fine. A thin ridge means that the data can "
        "hardly tell the two parameters apart: add items, fix one of them, or give it a tighter "
        "prior. Colours that keep apart are chains that disagree.",
    ),
    "Prior and posterior": (
        plots.prior_posterior,
        "Grey is the prior and blue the posterior, drawn to one height. If they look alike, the "
        "data said little and the prior decides. If the posterior lies in the prior's tail, the "
        "prior pulls on it. Either way, look at Sensitivity in the Priors tab.",
    ),
}


class ChainFigures(ResultTab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self._figure, self._guide = (
            pn.pane.Bokeh(sizing_mode="stretch_both", margin=(4, 10)),
            prose(),
        )
        self._body.objects = [self._figure, self._guide]
        self.param.watch(self._refresh, "view")
        self._workspace.param.watch(self._refresh, "plotted")

    def _choices(self) -> tuple[Any, ...]:
        return self.view, tuple(self._workspace.plotted)

    def _compute(self, fit: Fit, *choices: Any) -> Any:
        make, guide = FIGURES[choices[0]]
        try:
            return rendered(lambda: make(fit, choices[1])), paragraphs([guide])
        except SemlabError as error:
            return None, paragraphs([str(error)], "note")

    def _show(self, computed: Any) -> None:
        self._figure.object, self._guide.object = computed
