"""An interactive laboratory for Bayesian structural equation modelling.

These names and those of `semlab.plots` are the public interface; every other module is internal.
"""

from semlab.data.examples import example_data
from semlab.data.reading.reader import read_data
from semlab.errors import SemlabError
from semlab.exports.catalogue import export
from semlab.fitting import Run, fit, start
from semlab.model.model import Model
from semlab.model.priors import Priors
from semlab.results.fit import Fit, load
from semlab.theories.comparison import Comparison, compare, complexity

__all__ = [
    "Comparison",
    "Fit",
    "Model",
    "Priors",
    "Run",
    "SemlabError",
    "compare",
    "complexity",
    "example_data",
    "export",
    "fit",
    "load",
    "read_data",
    "start",
]
