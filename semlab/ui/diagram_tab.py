"""The Diagram tab."""

import time
from functools import lru_cache
from typing import ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from semlab.model.parameters import Parameter
from semlab.plots.diagram.svg import Diagram, estimator
from semlab.ui.markup import ASSETS, asset, paragraphs, prose
from semlab.ui.sampling import Sampling
from semlab.ui.tabs import Tab, dim

_FRAME_SECONDS = 0.3
_GUIDE = (
    "Ellipses are factors and boxes are columns, with bars if ordinal. Long arrows are effects, "
    "two-headed ones (co)variances, and short ones residual variances. Dashed paths are fixed, and "
    "faint ones near zero."
)
_laid_out = lru_cache(maxsize=16)(Diagram)


class Picture(JSComponent):
    """An SVG, fitted to its room, with a button that saves it."""

    svg = param.String()

    _esm = ASSETS / "picture.js"
    _stylesheets: ClassVar = [asset("picture.css")]


class DiagramTab(Tab):
    def __init__(self, sampling: Sampling) -> None:
        super().__init__(sampling)
        self.picture = Picture(sizing_mode="stretch_both", margin=(6, 10, 0, 10))
        self._guide = prose()
        self._drawn_at = 0.0
        self._workspace.param.watch(self._draw, ["draft", "standardized", "prob"])
        sampling.param.watch(self._draw, ["fit", "stale"])
        sampling.param.watch(self._draw_now_and_then, "frame")
        self.param.watch(self._draw, "in_front")

    def __panel__(self) -> pn.Column:
        return pn.Column(self.picture, self._guide, sizing_mode="stretch_both")

    def _draw_now_and_then(self, *_: object) -> None:
        runner = self._sampling.runner
        if time.monotonic() - self._drawn_at > _FRAME_SECONDS or (runner and runner.at_rest):
            self._draw()

    def _draw(self, *_: object) -> None:
        """The model as it is drawn, even if it cannot run; and estimates if they are its own."""
        if not self.in_front:
            return
        workspace, sampling, table = self._workspace, self._sampling, self._workspace.draft.table
        live = sampling.solution() if sampling.is_current else None
        standardized, flagged = workspace.shows_standardized, list[Parameter]()
        words = "Numbers are posterior means, "
        words += "standardized." if standardized or table.standardized else "in the data's units."
        if any(each.rhs == "1" and each.lhs in table.factors for each in table.free):
            words += " △ is a factor's mean or intercept."
        if table.lasso:
            words += " Of the lasso's pairs, only the flagged ones are drawn."
        if table.lasso and live and sampling.fit:
            pairs = sampling.fit.residual_pairs(workspace.prob)
            flagged = [table.find(name) for name in pairs.index[pairs.flagged]]
        estimate = estimator(live[1] if live else None, standardized)
        self.picture.svg = _laid_out(table, tuple(flagged)).svg(estimate) if table.terms else ""
        self._guide.object = paragraphs([f"{_GUIDE} {words}"])
        dim(self.picture, workspace.draft.mistyped is not None)
        self._drawn_at = time.monotonic()
