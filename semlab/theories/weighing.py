"""Weighing one theory: its posterior mass against its prior mass."""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np

from semlab.errors import SemlabError
from semlab.model.parameters import Kind
from semlab.model.standardizing import Solution
from semlab.results.fit import Fit
from semlab.theories.estimate import ONE, Estimate
from semlab.theories.feasibility import always_holds, refuse_contradiction
from semlab.theories.language import Clause, forms_of, parse_theory
from semlab.theories.mass import Distribution, Effort
from semlab.theories.prior import PriorMasses
from semlab.theories.space import Space

DECISIVE = 1e6  # splitting stops at a bound once a Bayes factor is known to be past this, or 1/this
_EFFORT = Effort(0.1, 0.07, rows=1250, thin=4, most_batches=6, most_levels=60)
# With ordinal items a sweep visits every answer, and is worth more.
_ORDINAL_EFFORT = Effort(0.1, 0.12, rows=300, thin=1, most_batches=4, most_levels=16)
_FEWEST_HITS = 10  # for a step of the waterfall


def read_theory(text: str, space: Space) -> list[Clause]:
    """The clauses of a theory that is possible and says something."""
    if not isinstance(text, str):
        raise SemlabError(f'A theory must be text, such as "f=~x2 > 0", not {text!r}.')
    clauses = parse_theory(text, space)
    if not clauses:
        raise SemlabError("The theory has no constraints. Write one, as in visual=~x2 > 0.")
    refuse_contradiction(clauses, space)
    return clauses


@dataclass(frozen=True, eq=False)
class Evidence:
    clauses: list[Clause]
    fit: Estimate
    complexity: Estimate
    bf_complement: Estimate
    prior_dependent: bool
    draws: np.ndarray  # from the posterior under the theory
    final: bool  # whether refining would leave every number as it is

    @property
    def bf(self) -> Estimate:
        return self.fit / self.complexity


def posterior_of(fit: Fit, space: Space) -> Distribution:
    if not fit._sample.draws.size:
        raise SemlabError("This fit has no draws after warm-up, so it cannot weigh a theory.")
    effort = _ORDINAL_EFFORT if space.table.ordinal else _EFFORT
    return Distribution(fit._problem, space, fit._sample.draws, fit.seed, effort)


class Scales:
    """Weighs theories against one fit, remembering the masses that it has found."""

    def __init__(self, fit: Fit, prior: PriorMasses) -> None:
        self.prior, self.space, self.problem = prior, prior.space, fit._problem
        self.posterior = posterior_of(fit, self.space)

    def weigh(self, clauses: list[Clause], refine: threading.Event | None = None) -> Evidence:
        """From the draws at hand or, if `refine` is given, with all effort until it is set."""
        forms = forms_of(clauses)
        complexity, final = self.prior.complexity(forms, refine)
        # With a complexity of 1 there is no complement. Yet correlated factors let the posterior
        # leave the balls that define a complexity, so the fit may still be less.
        no_complement = Estimate(0.0, bound="?") if complexity.exact == 1 else None
        if no_complement and all(always_holds(f, replace(self.space, ball=False)) for f in forms):
            every = self.posterior.draws.reshape(-1, self.posterior.draws.shape[-1])
            return Evidence(clauses, ONE, ONE, no_complement, False, every, final=True)
        mass = self.posterior.mass(forms)
        if mass.estimate.bound or mass.estimate.value <= 0.5:
            mass = self.posterior.mass(forms, refine, floor=complexity.log - math.log(DECISIVE))
            fit, misfit, settled = mass.estimate, mass.estimate.complement(), mass.final
        else:  # the smaller side is the one that needs care
            floor = complexity.complement().log - math.log(DECISIVE)
            rest = self.posterior.mass(forms, refine, outside=True, floor=floor)
            fit, misfit, settled = rest.estimate.complement(), rest.estimate, rest.final
        odds = no_complement or _odds(fit, misfit) / _odds(complexity, complexity.complement())
        dependent = self.prior.depends_on_width(forms)
        return Evidence(clauses, fit, complexity, odds, dependent, mass.draws, final and settled)

    def waterfall(self, evidence: Evidence) -> list[tuple[list[Clause], Estimate]]:
        """The factor by which each clause multiplies the Bayes factor, given those before it.

        Clauses that would leave too few draws to go on with come last, together.
        """
        steps, kept, left, so_far = [], list[Clause](), list[Clause](), ONE
        for clause in evidence.clauses:
            forms = forms_of([*kept, clause])
            if len(kept) + 1 < len(evidence.clauses):
                mass, (complexity, _) = self.posterior.mass(forms), self.prior.complexity(forms)
                if mass.hits.sum() >= _FEWEST_HITS and not complexity.bound:
                    kept.append(clause)
                    steps.append(([clause], mass.estimate / complexity / so_far))
                    so_far = mass.estimate / complexity
                    continue
            left.append(clause)
        return [*steps, (left, evidence.bf / so_far)]


def reversed_factors(scales: Scales) -> dict[str, str]:
    """The factors that point against most of their indicators, each with the one that leads it so.

    Peeters' anchors are left out, since their signs are chosen and not taken by default.
    """
    table, found = scales.space.table, {}
    solution = Solution(table, scales.posterior.draws)
    for factor in () if table.standardized else table.factors:
        own = [each for each in table.paths if each.kind == Kind.LOADING and each.lhs == factor]
        draws = [solution.standardized(each) for each in own if not each.prior]
        against = sum(np.quantile(each, 0.95) < 0 for each in draws)
        along = sum(np.quantile(each, 0.05) > 0 for each in draws)
        lead = table.markers.get(factor)
        if against > along and (lead is None or lead.direction > 0):
            found[factor] = lead.rhs if lead else table.items_of(factor)[0]
    return found


def _odds(mass: Estimate, rest: Estimate) -> Estimate:
    """The two err in opposite directions, so their relative errors add."""
    return replace(mass / rest, error=mass.error + rest.error)
