"""The part that each variable plays, by lavaan's rules."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from semlab.model.terms import LOADS, REGRESSED, Term

Names = tuple[str, ...]


def _once(names: Iterable[str]) -> Names:
    return tuple(dict.fromkeys(names))


@dataclass(frozen=True)
class Roles:
    terms: tuple[Term, ...]

    @cached_property
    def factors(self) -> Names:
        return _once(term.lhs for term in self.terms if term.op == LOADS)

    @cached_property
    def indicators(self) -> Names:
        """Whatever measures a factor, which may be another factor."""
        return _once(term.rhs for term in self.terms if term.op == LOADS)

    @cached_property
    def outcomes(self) -> Names:
        return _once(term.lhs for term in self.terms if term.op == REGRESSED)

    @cached_property
    def predictors(self) -> Names:
        return _once(term.rhs for term in self.terms if term.op == REGRESSED)

    @cached_property
    def items(self) -> Names:
        """Every column in the model: indicators, then outcomes, then the rest."""
        named = [name for term in self.terms for name in (term.lhs, term.rhs) if name]
        ordered = _once([*self.indicators, *self.outcomes, *self.predictors, *named])
        return tuple(name for name in ordered if name not in self.factors)

    @cached_property
    def endogenous(self) -> frozenset[str]:
        return frozenset([*self.indicators, *self.outcomes])

    @cached_property
    def exogenous_factors(self) -> Names:
        return tuple(name for name in self.factors if name not in self.endogenous)

    @cached_property
    def covariates(self) -> Names:
        """Columns that only predict."""
        explained = self.endogenous | set(self.factors)
        return tuple(name for name in self.predictors if name not in explained)

    @cached_property
    def covarying(self) -> tuple[Names, Names, Names]:
        """Three groups within which every pair covaries by default.

        They are the exogenous factors, the outcomes that predict nothing, and the covariates. A
        covariate that is named in a ~~ or ~ 1 statement leaves its group.
        """
        used = {*self.predictors, *self.indicators}
        declared = {name for t in self.terms if not t.is_path for name in (t.lhs, t.rhs)}
        return (
            self.exogenous_factors,
            tuple(name for name in self.outcomes if name not in used),
            tuple(name for name in self.covariates if name not in declared),
        )

    @cached_property
    def single_indicators(self) -> frozenset[str]:
        """Items that are the only indicator of their only factor, and so stand for it."""
        loadings = [term for term in self.terms if term.op == LOADS]
        owners, measures = [t.lhs for t in loadings], [t.rhs for t in loadings]
        return frozenset(
            term.rhs
            for term in loadings
            if owners.count(term.lhs) == measures.count(term.rhs) == 1 and term.rhs in self.items
        )

    @cached_property
    def causal_order(self) -> Names:
        """Every variable, after all that point at it. Raises if there is a loop."""
        paths = [term for term in self.terms if term.is_path and term.value != 0]
        sorter = TopologicalSorter[str](dict.fromkeys([*self.factors, *self.items], ()))
        for path in paths:
            sorter.add(path.effect, path.cause)
        try:
            return tuple(sorter.static_order())
        except CycleError as error:
            loop = error.args[1]
        steps = set(pairwise(loop))
        last = [path for path in paths if (path.cause, path.effect) in steps][-1]
        raise last.error(
            f"The paths {' → '.join(loop)} form a feedback loop, and semlab fits only recursive "
            "models, whose arrows never lead back. Remove one of these paths; two variables may "
            "covary (~~) instead."
        )
