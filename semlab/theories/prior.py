"""Complexity: the prior mass of a theory."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.sampler import confined
from semlab.theories.estimate import Estimate
from semlab.theories.feasibility import always_holds
from semlab.theories.linear import Linear, connected, parameters
from semlab.theories.mass import Distribution, Effort
from semlab.theories.space import Space
from semlab.theories.symmetry import is_comparison, split_exact

_EFFORT = Effort(0.02, 0.025, rows=4000, thin=2, most_batches=3, most_levels=120)
_MOST_DRAWS = 200_000
_MOST_NUMBERS = 6_000_000  # in those draws
_SEED = 0  # a complexity belongs to the model, so it is the same for every fit


class PriorMasses:
    """The prior is drawn by the sampler that fits the model, given no rows."""

    def __init__(self, problem: Problem, space: Space) -> None:
        self._problem = problem.without_rows()
        self.space = replace(space, table=problem.table)  # with the keys of this problem's fit
        self._distributions: dict[tuple[bool, int], Distribution] = {}
        self._lock = threading.Lock()

    def complexity(
        self, forms: Sequence[Linear], refine: threading.Event | None = None
    ) -> tuple[Estimate, bool]:
        """The product of independent blocks' masses, and whether refining would leave it."""
        exact, blocks = self._blocks(forms)
        total, final = Estimate.exactly(exact), True
        for block in blocks:
            mass = self.distribution(parameters(block)).mass(block, refine)
            total, final = total * mass.estimate, final and mass.final
        return total, final

    def depends_on_width(self, forms: Sequence[Linear]) -> bool:
        """Whether a wider or narrower prior would give the theory another complexity."""
        return not all(map(self._ignores_width, self._blocks(forms)[1]))

    def distribution(self, about: Sequence[Parameter], draws: int = _MOST_DRAWS) -> Distribution:
        """The prior by which these parameters are judged: Peeters' loadings have Φ at I."""
        key = self.space.table.standardized and not self.space.names_correlation(about), draws
        with self._lock:
            if key not in self._distributions:
                problem = replace(self._problem, orthogonal=key[0])
                rows = min(draws, _MOST_NUMBERS // len(problem.table.stored)) // confined.CHAINS
                rng = np.random.default_rng(_SEED)
                drawn = next(confined.batches(problem, rng, rows, 1, threading.Event()))
                self._distributions[key] = Distribution(problem, self.space, drawn, _SEED, _EFFORT)
            return self._distributions[key]

    def _blocks(self, forms: Sequence[Linear]) -> tuple[Fraction, list[list[Linear]]]:
        """The mass that is known exactly, and the other constraints in independent blocks."""
        space = self.space.judging(forms)
        exact, rest = split_exact(forms, space, self._problem)
        binding = [form for form in rest if not always_holds(form, space)]
        if len(binding) < len(rest):  # without those that always hold, symmetry may settle more
            more, binding = split_exact(binding, space, self._problem)
            exact *= more
        return exact, connected(binding, space.sources)

    def _ignores_width(self, block: list[Linear]) -> bool:
        space, priors, named = self.space, self._problem.priors, parameters(block)
        if all(map(space.in_ball, named)):
            return True  # that prior has no width to choose
        if not space.is_plain or any(each.kind > Kind.INTERCEPT for each in named):
            return False  # it may not, but that is not known
        kinds = {(each.kind, each.is_variance) for each in named}
        if len(kinds) > 1 or not all(form.is_homogeneous for form in block):
            return False
        ((kind, variance),) = kinds
        if kind == Kind.INTERCEPT:
            origins = [self._problem.units.origins[each.row] for each in named]
            return not priors["intercept_mean"] and not any(origins)
        if kind == Kind.LOADING:
            one_row = all(len({each.row for each in parameters([f])}) == 1 for f in block)
            all_free = all(each.value is None for each in named)
            scale_free = one_row and all_free
            if space.table.has_symmetric_loadings:  # one factor's standardized loadings rank alike
                alone = all(space.table.causes_of(each.row) == 1 for each in named)
                scale_free = one_row or (alone and all(map(is_comparison, block)))
            return not priors["loading_mean"] and (not space.standardize or scale_free)
        return all(map(is_comparison, block)) and not (space.standardize and variance)
