"""Comparing theories: the public functions, and their result."""

import math
import threading
import warnings
from collections.abc import Mapping
from numbers import Real

import pandas as pd

from semlab.errors import SemlabError
from semlab.model.model import Model
from semlab.model.parameters import Parameter
from semlab.model.problem import pose, pose_without_data
from semlab.results.fit import Fit
from semlab.results.project.plan import Stated, Theory
from semlab.results.summaries import estimates
from semlab.sampler.chain import is_plain
from semlab.sampler.kernels.state import Method
from semlab.sampler.modes import find_modes
from semlab.sampler.preparation import await_kernels
from semlab.templating import card
from semlab.theories import ranking
from semlab.theories.estimate import Estimate
from semlab.theories.language import Clause, forms_of
from semlab.theories.linear import parameters
from semlab.theories.prior import PriorMasses
from semlab.theories.space import Space
from semlab.theories.weighing import Evidence, Scales, read_theory, reversed_factors
from semlab.wording import listing, suggestion


class Comparison:
    """Theories weighed against one fit. Get one from `semlab.compare`."""

    def __init__(
        self,
        scales: Scales,
        evidence: Mapping[str, Evidence],
        weights: Mapping[str, float],
        converged: bool,
    ) -> None:
        self._scales, self._evidence, self._converged = scales, evidence, converged
        self._probabilities = ranking.probabilities(evidence, weights)
        texts = {name: "\n".join(c.text for c in each.clauses) for name, each in evidence.items()}
        self._stated = Stated(
            tuple(Theory(str(name), text, weights[name]) for name, text in texts.items()),
            standardized=scales.space.standardize or scales.space.table.standardized,
        )

    @property
    def table(self) -> pd.DataFrame:
        """By theory: each number with its Monte Carlo error, and which of them are bounds."""
        rows = []
        for name, evidence in self._evidence.items():
            numbers, row = self._numbers(name), dict[str, object]()
            for column, number in numbers.items():
                row |= {column: number.value, f"{column}_mcse": number.mcse}
            bounds = [f"{column} {each.bound}" for column, each in numbers.items() if each.bound]
            row |= {"log_bf": evidence.bf.log, "bounds": ", ".join(bounds)}
            rows.append(row | {"prior_dependent": evidence.prior_dependent, "scale": self.scale})
        return pd.DataFrame(rows, index=pd.Index(list(self._evidence), name="theory"))

    @property
    def matrix(self) -> pd.DataFrame:
        """The Bayes factor of each row's theory against each column's."""
        return self._ratios().map(lambda ratio: ratio.value)

    @property
    def matrix_bounds(self) -> pd.DataFrame:
        """Beside `matrix`: "<" or ">" where the truth lies that way, "?" where it is unknown."""
        return self._ratios().map(lambda ratio: ratio.bound)

    @property
    def scale(self) -> str:
        """What the theories speak of: "standardized model" or "solution", or "raw estimates"."""
        return self._scales.space.name

    @property
    def interpretation(self) -> str:
        return ranking.interpretation(self._evidence)

    @property
    def notes(self) -> list[str]:
        """Plain sentences on what to bear in mind."""
        notes = [f"The theories speak of the {self.scale}."]
        if not self._converged:
            notes.append("The fit has not converged, so these numbers are not to be relied on.")
        evidence = self._evidence
        for names, sentence in [
            (
                [name for name in evidence if evidence[name].prior_dependent],
                "The complexity of {} depends on how wide the priors are, and so does its Bayes "
                "factor. Try other priors before you report it.",
            ),
            (
                [name for name in evidence if self._names_centred_intercept(name)],
                "An intercept's prior is centred on the data's own means, so the complexity of {} "
                "leans the way that the data do. Read its fit rather than its Bayes factor.",
            ),
            (
                [name for name in evidence if evidence[name].complexity.exact == 1],
                "The whole prior satisfies {}, so it has no complement.",
            ),
            (
                [name for name in evidence if evidence[name].bf.bound],
                "The mass of {} is too small to measure, so its numbers are bounds.",
            ),
            (
                [n for n in evidence if evidence[n].bf_complement.bound == ">"],
                "The posterior mass outside {} is too small to measure, so its Bayes factor "
                "against its complement is a lower bound.",
            ),
        ]:
            if names:
                notes.append(sentence.format(listing(f"“{name}”" for name in names)))
        return notes + self._direction_notes()

    def estimates(self, theory: str, prob: float = 0.95) -> pd.DataFrame:
        """Mean, sd and HPD interval of each parameter, given that the theory is true."""
        draws, space = self._find(theory).draws, self._scales.space
        if len(draws) < 2:
            raise SemlabError(f"No draws reached “{theory}”, so there are no estimates under it.")
        return estimates(space.free, space.values(draws), prob)

    def waterfall(self, theory: str) -> pd.DataFrame:
        """What each constraint adds to the log Bayes factor, given those above it."""
        steps = self._scales.waterfall(self._find(theory))
        names = [" & ".join(clause.text for clause in clauses) for clauses, _ in steps]
        table = pd.DataFrame(
            {"log_bf": [step.log for _, step in steps], "bound": [step.bound for _, step in steps]},
            index=pd.Index(names, name="constraint"),
        )
        return table.assign(cumulative=table.log_bf.cumsum())

    def __repr__(self) -> str:
        notes = (f"- {note}" for note in self.notes)
        return "\n".join([self._shown().to_string(), self.interpretation, *notes])

    def _repr_html_(self) -> str:
        return card(self.interpretation, self._shown(), self.notes)

    def _shown(self) -> pd.DataFrame:
        return pd.DataFrame({name: self._numbers(name) for name in self._evidence}).T.map(str)

    def _numbers(self, name: str) -> dict[str, Estimate]:
        evidence = self._evidence[name]
        return {
            "fit": evidence.fit,
            "complexity": evidence.complexity,
            "bf": evidence.bf,
            "bf_complement": evidence.bf_complement,
            "probability": self._probabilities[name],
        }

    def _inputs(self, name: str) -> list[Parameter]:
        """The model's parameters that a theory speaks of, itself or through a definition."""
        named = parameters(forms_of(self._evidence[name].clauses))
        return [each for parameter in named for each in self._scales.space.table.inputs(parameter)]

    def _names_centred_intercept(self, name: str) -> bool:
        origins = self._scales.problem.units.origins
        return any(each.rhs == "1" and origins[each.row] for each in self._inputs(name))

    def _direction_notes(self) -> list[str]:
        notes = []
        for factor, lead in reversed_factors(self._scales).items():
            naming = [
                f"“{name}”"
                for name in self._evidence
                if any(factor in (each.lhs, each.rhs) for each in self._inputs(name))
            ]
            if naming:
                notes.append(
                    f"Mind the signs in {listing(naming)}: {factor} points the way of {lead}, "
                    "which is reverse-keyed, and so against most of its items. To turn "
                    f"{factor} round, list one of those first."
                )
        return notes

    def _ratios(self) -> pd.DataFrame:
        each = self._evidence
        rows = [
            [ranking.ratio(first, second) for second in each.values()] for first in each.values()
        ]
        return pd.DataFrame(rows, index=list(each), columns=list(each))

    def _find(self, theory: str) -> Evidence:
        if theory not in self._evidence:
            hint = suggestion(str(theory), map(str, self._evidence))
            raise SemlabError(f"There is no theory called {theory}. {hint}")
        return self._evidence[theory]


def compare(
    fit: Fit,
    theories: Mapping[str, str] | None = None,
    *,
    standardized: bool | None = None,
    weights: Mapping[str, float] | None = None,
) -> Comparison:
    """Weigh theories, given by name as inequality constraints on the fit's parameters.

    Args:
        theories: By default those that were saved with the fit, with their weights and scale.
        standardized: For a model with markers, whether the theories speak of the standardized
            solution, as by default, or of the raw estimates.
            With `scale="standardized"` it makes no difference.
        weights: The theories' prior weights, by name. Those left out have weight 1.
    """
    if not isinstance(fit, Fit):
        raise SemlabError(f"compare needs a Fit from semlab.fit, not a {type(fit).__name__}.")
    if theories is None:
        theories = fit.theories
        weights = weights or {each.name: each.weight for each in fit._plan.stated_theories}
        standardized = fit._plan.theories_standardized if standardized is None else standardized
    if not isinstance(theories, Mapping) or not theories:
        raise SemlabError('Give the theories by name, as in {"ordered": "f=~x2 > f=~x3"}.')
    checked = checked_weights(theories, weights or {})
    return weighed(fit, theories, checked, standardized is None or standardized, threading.Event())


def weighed(
    fit: Fit,
    theories: Mapping[str, str],
    weights: Mapping[str, float],
    standardized: bool,
    cancel: threading.Event,
) -> Comparison:
    space = Space.of(fit._problem.table, standardized)
    clauses = {name: read_named(name, text, space) for name, text in theories.items()}
    scales = Scales(fit, PriorMasses(fit._problem, space))
    evidence = {name: scales.weigh(each, cancel) for name, each in clauses.items()}
    return Comparison(scales, evidence, weights, fit.converged)


def complexity(
    model: Model, theory: str, *, standardized: bool = True, data: pd.DataFrame | None = None
) -> float:
    """The prior mass of a theory. If it is too small to measure, an upper bound, with a warning.

    Priors are stated for standardized items, so raw estimates and fixed loadings take their units
    from `data`. Without it, every item is taken to have mean 0 and sd 1, and none to be
    reverse-keyed.
    """
    problem = pose_without_data(model) if data is None else pose(model, data)
    if data is not None and problem.table.keys:  # which items are reverse-keyed, as a fit finds it
        plain = is_plain(problem.table, Method.AUTO)
        await_kernels(plain, lambda: False)
        problem = find_modes(problem, plain).problem
    space = Space.of(problem.table, standardized)
    forms = forms_of(read_theory(theory, space))
    mass, _ = PriorMasses(problem, space).complexity(forms, threading.Event())
    if mass.bound:
        warnings.warn(f"The complexity is too small to measure: it is {mass}.", stacklevel=2)
    return mass.value


def read_named(name: str, text: str, space: Space) -> list[Clause]:
    try:
        return read_theory(text, space)
    except SemlabError as error:
        error.args = (f"Theory “{name}”. {error}",)
        raise


def checked_weights(theories: Mapping[str, str], weights: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(weights, Mapping):
        raise SemlabError('Give the weights by name, as in {"ordered": 2}.')
    for name, weight in weights.items():
        if name not in theories:
            hint = suggestion(str(name), map(str, theories))
            raise SemlabError(f"There is a weight for {name}, but no such theory. {hint}")
        if not isinstance(weight, Real) or not 0 < float(weight) < math.inf:
            raise SemlabError(f"The weight of {name} must be a number above 0, not {weight!r}.")
    return {name: float(weights.get(name, 1)) for name in theories}
