"""An interactive laboratory for Bayesian structural equation modelling.

These names and those of `semlab.plots` and `semlab.study` are the public interface. Every other
module is internal.
"""

from typing import TYPE_CHECKING, Any

from semlab import study
from semlab.data.examples import example_data
from semlab.data.reading.reader import read_data
from semlab.errors import SemlabError
from semlab.exports.catalogue import export
from semlab.fitting import Run, fit, start
from semlab.model.model import Model
from semlab.model.priors import Priors
from semlab.results.fit import Fit
from semlab.results.loading import load
from semlab.results.loo import Loo
from semlab.results.rivals import compare_fits
from semlab.theories.comparison import Comparison, compare, complexity

if TYPE_CHECKING:
    from semlab.ui.lab import Lab

__all__ = [
    "Comparison",
    "Fit",
    "Lab",
    "Loo",
    "Model",
    "Priors",
    "Run",
    "SemlabError",
    "compare",
    "compare_fits",
    "complexity",
    "example_data",
    "export",
    "fit",
    "load",
    "read_data",
    "start",
    "study",
]


def __getattr__(name: str) -> Any:
    if name != "Lab":
        raise AttributeError(f"module 'semlab' has no attribute {name!r}")
    from semlab.ui.lab import Lab  # Panel is slow to import, so only on demand

    return Lab
