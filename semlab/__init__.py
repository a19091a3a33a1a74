"""An interactive laboratory for Bayesian structural equation modelling.

These names and those of `semlab.plots` and `semlab.study` are the public interface. Every other
module is internal.
"""

from semlab import study
from semlab.data.examples import example_data
from semlab.data.reading.reader import read_data
from semlab.errors import SemlabError
from semlab.exports.catalogue import export
from semlab.fitting import Run, fit, start
from semlab.model.model import Model
from semlab.model.priors import Priors
from semlab.results.fit import Fit, load
from semlab.results.loo import Loo
from semlab.results.rivals import compare_fits
from semlab.theories.comparison import Comparison, compare, complexity

__all__ = [
    "Comparison",
    "Fit",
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
