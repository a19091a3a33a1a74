"""The mass of a region under a distribution that the sampler can draw from.

A large mass is the share of draws inside. A small one is found by sequential splitting (subset
simulation): loosen the constraints until a fair share of draws pass, run the sampler inside that
looser region, tighten it, and so on. The mass is the product of the shares.
"""

import functools
import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from semlab.model.problem import Problem
from semlab.sampler import confined
from semlab.sampler.chains import SPLITTING_STREAM, side_rng
from semlab.sampler.kernels.state import Region
from semlab.theories.estimate import ONE, Estimate
from semlab.theories.feasibility import is_feasible
from semlab.theories.linear import Linear, Values
from semlab.theories.pieces import Piece, pieces_inside, pieces_outside
from semlab.theories.regions import region_of
from semlab.theories.space import Space

_SHARE = 0.15  # of the draws that pass each level
_NEGLIGIBLE = 0.02  # of a piece already measured
_HOPELESS = 0.7  # a level with a larger relative error has stalled


@dataclass(frozen=True)
class Effort:
    direct_error: float  # the share of draws will do if its relative error is below this
    level_error: float  # a level gets more batches until its relative error is below this
    rows: int  # a batch has this many draws a chain,
    thin: int  # this many sweeps apart
    most_batches: int
    most_levels: int


@dataclass(frozen=True, eq=False)
class Mass:
    estimate: Estimate
    final: bool  # whether more effort would leave it as it is
    tried: np.ndarray  # draws (chain, draw, parameter), and
    hits: np.ndarray  # which of them lie in the region

    @property
    def draws(self) -> np.ndarray:
        return self.tried[self.hits]


class Distribution:
    """Draws (chain, draw, parameter) from a problem's posterior, and the masses found so far."""

    def __init__(
        self, problem: Problem, space: Space, draws: np.ndarray, seed: int, effort: Effort
    ) -> None:
        self._problem, self._space, self._seed, self._effort = problem, space, seed, effort
        self.draws, self.values = draws, space.values(draws)
        self._known: dict[object, Mass] = {}

    def mass(
        self,
        forms: Sequence[Linear],
        refine: threading.Event | None = None,
        *,
        outside: bool = False,
        floor: float = -math.inf,
    ) -> Mass:
        """Of the region where every form is positive or, if `outside`, of the rest.

        Splitting is used only if `refine` is given, and setting that event cancels it. It stops
        at a bound once the log mass is known to be below `floor`.
        """
        key = tuple(forms), outside
        known = self._known.get(key)
        if known is None or (refine is not None and not known.final):
            scores = _Target(forms, self._space, self.values).scores(self.values)
            hits = (scores > 0) != outside
            share = Estimate.share(hits, scores)
            precise = not share.bound and share.error <= self._effort.direct_error
            if precise or refine is None:
                return self._known.setdefault(key, Mass(share, precise, self.draws, hits))
            cut = pieces_outside if outside else pieces_inside
            pieces = cut(forms, self.values)
            pieces = [p for p in pieces if is_feasible(p, replace(self._space, ball=False))]
            known = Mass(share, False, self.draws, hits)
            for found in self._sum(pieces, floor, refine):
                # A bound is news only if it beats what the draws say. Other threads may look.
                tighter = share.bound and found.estimate.log < share.log
                if tighter or not found.estimate.bound:
                    known = self._known[key] = found
            known = self._known[key] = replace(known, final=True)
        return known

    def _sum(self, pieces: list[Piece], floor: float, cancel: threading.Event) -> Iterator[Mass]:
        """The mass of disjoint pieces, the nearest first; before it, bounds if there is but one."""
        rng, found = side_rng(self._seed, SPLITTING_STREAM), list[Mass]()
        for piece in pieces:
            measured = [each.estimate.log for each in found if not each.estimate.bound]
            negligible = max([floor, *(log + math.log(_NEGLIGIBLE) for log in measured)])
            target = _Target(piece, self._space, self.values)
            for mass in self._split(target, negligible - math.log(len(pieces)), rng, cancel):
                if len(pieces) == 1:
                    yield mass
            found.append(mass)
            if found[0].estimate.bound and found[0].estimate.log < floor:
                found *= len(pieces)  # the nearest piece is past measuring, and bounds the others
                break
        if len(pieces) > 1:
            total = Estimate.total([each.estimate for each in found])
            shares = [0 if total.bound else math.exp(m.estimate.log - total.log) for m in found]
            parts = [each.draws for each in found]
            size = max(map(len, parts))
            draws = [
                rng.choice(part, round(share * size)) if len(part) else part
                for part, share in zip(parts, shares, strict=True)
            ]
            pooled = np.concatenate(draws)[None]
            yield Mass(total, True, pooled, np.ones(pooled.shape[:2], dtype=bool))

    def _split(
        self, target: "_Target", floor: float, rng: np.random.Generator, cancel: threading.Event
    ) -> Iterator[Mass]:
        """Ever tighter bounds, and lastly the mass or the best bound that the effort allows."""
        none = np.zeros(self.draws.shape[:2], dtype=bool)
        effort = self._effort
        total, level = ONE, -math.inf
        inside = self.draws.reshape(-1, self.draws.shape[-1])
        for _ in range(effort.most_levels):
            within = target.region(level, self._problem), rng.choice(inside, confined.CHAINS)
            batches = confined.batches(self._problem, rng, effort.rows, effort.thin, cancel, within)
            draws = next(batches)
            scores = target.scores(self._space.values(draws))
            tighter = min(0.0, float(np.quantile(scores, 1 - _SHARE)))
            share = Estimate.share(scores > tighter, scores)
            for _ in range(effort.most_batches - 1):
                if share.error <= effort.level_error:
                    break
                more = next(batches)
                draws = np.concatenate([draws, more], axis=1)
                scores = np.concatenate([scores, target.scores(self._space.values(more))], axis=1)
                share = Estimate.share(scores > tighter, scores)
            if share.bound or share.error > _HOPELESS:
                break
            total, level, inside = total * share, tighter, draws[scores > tighter]
            if level == 0:
                yield Mass(total, True, draws, scores > 0)
                return
            if total.as_upper_bound().log < floor:
                break
            yield Mass(total.as_upper_bound(), False, self.draws, none)
        yield Mass(total.as_upper_bound(), True, self.draws, none)


class _Target:
    """A region as a score that is positive inside it, and the looser regions of lower scores."""

    def __init__(self, forms: Sequence[Linear], space: Space, values: Values) -> None:
        self._space = space
        # Each constraint is measured in its own spread, so that all are loosened alike.
        spreads = [np.ptp(np.quantile(form.at(values), [0.25, 0.75])) or 1.0 for form in forms]
        self._forms = [form * (1 / spread) for form, spread in zip(forms, spreads, strict=True)]

    def scores(self, values: Values) -> np.ndarray:
        return functools.reduce(np.minimum, (form.at(values) for form in self._forms))

    def region(self, level: float, problem: Problem) -> Region:
        return region_of(
            [form - Linear(constant=level) for form in self._forms], self._space, problem
        )
