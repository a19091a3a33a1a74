"""What a lesson can know of a student's window. docs/lessons.md lists these names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.study.population import true_values
from semlab.theories.weighing import Evidence
from semlab.ui.draft import Draft
from semlab.ui.lessons.expressions import NotYetKnown
from semlab.ui.theories.judging import Verdict
from semlab.wording import listing


@dataclass(frozen=True)
class Facts:
    """One moment of the window. Some facts are slow, so they are read off the page's thread."""

    _draft: Draft
    _fit: Fit | None  # of this draft, once its run has ended
    _verdict: Verdict | None
    _raced: Mapping[str, Mapping[str, float]]
    tab: str
    view: str
    standardized: bool
    refused: bool
    conditionals: int

    @property
    def ended(self) -> bool:
        return self._fit is not None

    @property
    def converged(self) -> bool:
        return self._fit is not None and self._fit.converged

    @property
    def sampler(self) -> str:
        return self._draft.settings["sampler"]

    @property
    def rows(self) -> int:
        return len(self._draft.dataset.frame)

    @property
    def lasso(self) -> bool:
        return self._draft.table.lasso

    @property
    def ordinal(self) -> int:
        return len(self._draft.table.ordinal)

    @property
    def identified(self) -> bool:
        return not self._result._problem.unidentified

    @property
    def sweeps(self) -> int:
        return self._result._sample.sweeps

    @property
    def warmup(self) -> int:
        return self._result._sample.warmup

    @property
    def ppp(self) -> float:
        return self._result.ppp

    @property
    def flagged(self) -> str:
        return listing(self._flagged) or "no pair"

    @property
    def flags(self) -> int:
        return len(self._flagged)

    @property
    def theories(self) -> int:
        return sum(bool(theory.text.strip()) for theory in self._draft.theories)

    def free(self, name: str) -> bool:
        try:
            return self._draft.table.find(name).value is None
        except SemlabError:
            return False

    def prior(self, field: str) -> float:
        return self._result._problem.priors[field]

    def setting(self, name: str) -> Any:
        return self._draft.settings.get(name, 0)

    def mean(self, name: str) -> float:
        return self._figure(name, "mean")

    def sd(self, name: str) -> float:
        return self._figure(name, "sd")

    def std(self, name: str) -> float:
        return self._figure(name, "mean", standardized=True)

    def r_hat(self, name: str = "", standardized: bool = False) -> float:
        return (
            self._figure(name, "r_hat", standardized)
            if name
            else self._result._diagnostics.worst[0]
        )

    def ess(self, name: str = "") -> float:
        return (
            np.floor(self._figure(name, "ess_bulk")) if name else self._result._diagnostics.worst[1]
        )

    def truth(self, name: str) -> float:
        return _known(true_values(self._draft.dataset.frame, self._draft.table, False), name)

    def share(self, item: str, category: int) -> float:
        return _known(self._result._problem.data.ordinal, item).shares[category - 1]

    def bf(self, number: int) -> float:
        return self._evidence(number).bf.value

    def fit(self, number: int) -> float:
        return self._evidence(number).fit.value

    def complexity(self, number: int) -> float:
        return self._evidence(number).complexity.value

    def constraints(self, number: int) -> int:
        return len(self._evidence(number).clauses)

    def says(self, number: int, constraint: str) -> bool:
        stated = ("".join(clause.text.split()) for clause in self._evidence(number).clauses)
        return "".join(constraint.split()) in stated

    def race(self, sampler: str, figure: str) -> float:
        return _known(self._raced, sampler)[figure]

    @property
    def _result(self) -> Fit:
        if self._fit is None:
            raise NotYetKnown
        return self._fit

    @property
    def _flagged(self) -> list[str]:
        pairs = self._result.residual_pairs() if self.lasso else self._result.pair_checks()
        return list(pairs.index[pairs.flagged])

    def _figure(self, name: str, column: str, standardized: bool = False) -> float:
        try:
            parameter = self._result._problem.table.find(name)
        except SemlabError:
            raise NotYetKnown from None
        if parameter.value is not None and not standardized and column == "mean":
            return parameter.value
        return _known(self._result.summary(standardized)[column], parameter.name)

    def _evidence(self, number: int) -> Evidence:
        verdict, theories = self._verdict, self._draft.theories
        current = (
            verdict
            and verdict.draft.theories == theories
            and verdict.draft.fit_key == self._draft.fit_key
        )
        if (
            not verdict
            or not current
            or verdict.streaming
            or not verdict.final
            or number > len(theories)
        ):
            raise NotYetKnown
        return _known(verdict.evidence, theories[number - 1].name)


NAMES = {name for name in (*vars(Facts), *Facts.__annotations__) if not name.startswith("_")}


def _known(values: Any, key: str) -> Any:
    if key not in values:
        raise NotYetKnown
    return values[key]
