"""The search for the posterior's modes, before the chains start.

It climbs the collapsed posterior from starts with all kinds of signs. The rows are summed up by
their correlations, so that a climb costs the same for any number of rows, gaps and ordinal answers.
For complete continuous data that loses nothing. The search has a seed of its own, so what it finds
does not depend on the run's.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from semlab.model.parameters import Kind, Matrices, Parameter
from semlab.model.problem import Problem
from semlab.model.standardizing import Solution, standardized_parameters
from semlab.model.units import rounded
from semlab.sampler import inputs, metric
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.kernels.state import Method, Schedule
from semlab.sampler.starts import dispersed_start
from semlab.sampler.structuring import Unknowns

NOTABLE_SHARE = 0.025  # of the posterior: enough to move the end of a 95% interval
_SEED = 0
_RANDOM_STARTS = 12
_FAR_BELOW = 20.0  # in log density: no width can make up for it
_SAME = 0.1  # modes whose standardized parameters are all as near as this are one
_VALLEY = 2.0  # in log density: chains cross a shallower dip with ease
_MOST_MODES = 6
_NO_MASS = -1e9  # a logarithm; finite, so that shares can be taken if no mode has more


class Mode(NamedTuple):
    share: float  # of the posterior, by Laplace's approximation
    standardized: dict[str, float]  # its paths and correlations, by name


class Search(NamedTuple):
    problem: Problem  # with the keys that the main mode shows
    centre: Matrices | None  # the main mode, in the sampler's units
    modes: list[Mode]  # those with a notable share, the main one first

    def strength(self, loading: Parameter) -> float:
        if not self.modes:
            return self.problem.rough_loading(loading)
        return self.modes[0].standardized[loading.name]


def find_modes(problem: Problem, plain: bool) -> Search:
    """It uses the `plain` kernel or the full one, as the run will, and that must be ready."""
    if problem.unidentified or not len(problem.data.scores):
        return Search(problem, None, [])
    rng, table = np.random.default_rng(_SEED), problem.table
    simple = problem
    if table.cuts or table.lasso:
        simple = replace(problem, table=replace(table, cuts=(), lasso=False))
    chain = _climber(simple, plain, rng)
    turns = _turns(chain.setup.unknowns)
    found = chain.climb(_starts(chain.position(), chain.setup.unknowns, turns, rng))
    if not np.isfinite(found[1]).any():
        return Search(problem, None, [])
    mirrored = chain.climb(found[0][np.nanargmax(found[1])] * turns)
    positions, densities, values = map(np.concatenate, zip(found, mirrored, strict=True))

    named = [each for each in standardized_parameters(simple.table) if not each.is_variance]
    high = np.flatnonzero(densities > np.nanmax(densities) - _FAR_BELOW)
    high = high[np.argsort(-densities[high].round(2), kind="stable")]
    simple = _keyed(simple, values[high[0]])
    standardized = _standardized(simple, named, values[high])
    distinct = _distinct(chain, positions[high], densities[high], standardized)
    kept, shares = values[high[distinct]], np.ones(1)
    if len(kept) > 1:
        kept, shares = _notable(chain, simple, named, kept)
        simple = _keyed(simple, kept[0])
    names = [each.name for each in named]
    modes = [
        Mode(float(share), dict(zip(names, row.round(4).tolist(), strict=True)))
        for share, row in zip(shares, _standardized(simple, named, kept), strict=True)
    ]
    keyed = problem.keyed(lambda loading: modes[0].standardized[loading.name])
    # The lasso's residuals can take up what parts these modes, so their shares say nothing of it.
    return Search(keyed, _centre(problem, simple, kept[0]), modes[:1] if table.lasso else modes)


def _climber(problem: Problem, plain: bool, rng: np.random.Generator) -> Chain:
    """A chain that never sweeps, for data that have nothing but the items' correlations."""
    counts = problem.data.pair_counts
    n = int(np.median(counts[counts > 0]))
    data = inputs.observations_with(_completed_correlations(problem), n)
    schedule = Schedule(int(Method.AUTO), 0, 0, 1, False)
    setup = Setup(Unknowns(problem), data, inputs.stored_places(problem), schedule, plain)
    return Chain(setup, dispersed_start(problem, setup.unknowns, rng), rng)


def _completed_correlations(problem: Problem) -> np.ndarray:
    """With gaps, pairs that were never seen are filled in from the principal axes of the rest, and
    the matrix is made positive definite."""
    correlations, unseen = problem.data.correlations.copy(), problem.data.pair_counts < 3
    if not np.isnan(problem.data.scores).any():
        return correlations
    axes = max(len(problem.table.factors), 1)
    for _ in range(50 if unseen.any() else 0):
        sizes, directions = np.linalg.eigh(correlations)
        common = (directions * (sizes - sizes[:-axes].mean()))[:, -axes:] @ directions[:, -axes:].T
        correlations[unseen] = common[unseen]
    sizes, directions = np.linalg.eigh(correlations)
    return directions * sizes.clip(0.02) @ directions.T


def _turns(unknowns: Unknowns) -> np.ndarray:
    """(factor, unknown): −1 for those that change sign if the factor is turned round."""
    model = unknowns.structure
    factors = np.arange(model.p, len(model.variables))[:, None]
    moving = [*unknowns.coefficients[: model.moving], *unknowns.covariances]
    rows = np.array([each.row for each in moving])
    columns = np.array([-1 if each.kind == Kind.INTERCEPT else each.column for each in moving])
    return np.where((rows == factors) != (columns == factors), -1.0, 1.0)


def _starts(
    usual: np.ndarray, unknowns: Unknowns, turns: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The usual start, and others with some factors turned round, or with every path random."""
    moving = unknowns.coefficients[: unknowns.structure.moving]
    paths = [at for at, each in enumerate(moving) if each.is_path]
    starts = np.tile(usual, (1 + _RANDOM_STARTS, 1))
    for number, start in enumerate(starts[1:]):
        if number % 3 == 0:
            start[paths] *= 2.0 ** rng.uniform(-1, 1, len(paths))
            start *= turns[rng.random(len(turns)) < 0.5].prod(axis=0)
        else:
            start[paths] = rng.uniform(-1, 1, len(paths))
    return starts


def _keyed(problem: Problem, values: np.ndarray) -> Problem:
    solution = Solution(problem.table, values)
    return problem.keyed(lambda loading: float(solution.standardized(loading)))


def _standardized(problem: Problem, named: Sequence[Parameter], values: np.ndarray) -> np.ndarray:
    """(mode, parameter)."""
    solution = Solution(problem.table, values)
    return np.array([solution.standardized(each) for each in named]).reshape(-1, len(values)).T


def _distinct(
    chain: Chain, positions: np.ndarray, densities: np.ndarray, standardized: np.ndarray
) -> list[int]:
    """Of points in falling order, those that a valley parts from every higher one."""
    kept, tried = [0], [0]
    for at in range(1, len(positions)):
        distances = np.abs(standardized[tried] - standardized[at]).max(axis=1, initial=0)
        if distances.min() < _SAME or len(kept) == _MOST_MODES:
            continue
        tried.append(at)
        lines = np.linspace(positions[at], positions[kept], 10, axis=1)
        heights = chain.gradients(lines.reshape(-1, positions.shape[1]))[1].reshape(len(kept), -1)
        if not (heights.min(axis=1) > densities[at] - _VALLEY).any():
            kept.append(at)
    return kept


def _notable(
    chain: Chain, problem: Problem, named: Sequence[Parameter], candidates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The parameters and shares of the modes that matter, the weightiest first."""
    climbed = [_climb_again(chain, problem, each) for each in candidates]
    values, log_masses = map(np.array, zip(*climbed, strict=True))
    standardized = _standardized(problem, named, values)
    distinct: list[int] = []
    for at in np.argsort(-log_masses.round(2), kind="stable"):
        if (np.abs(standardized[distinct] - standardized[at]).max(axis=1) >= _SAME).all():
            distinct.append(at)
    shares = softmax(log_masses[distinct])
    return values[distinct][shares > NOTABLE_SHARE], shares[shares > NOTABLE_SHARE]


def _climb_again(chain: Chain, problem: Problem, values: np.ndarray) -> tuple[np.ndarray, float]:
    """The mode above these parameters, with their own strongest loadings held, and its log mass.

    A held loading cannot pass through zero, so a first climb may have ended there, at no mode.
    The mass is Laplace's approximation: the density, times the volume that the curvature gives.
    """
    solution = Solution(problem.table, values)
    unknowns = Unknowns(problem, lambda loading: float(solution.standardized(loading)))
    own = Chain(chain.setup._replace(unknowns=unknowns), problem.as_sampled(values), chain.rng)
    position, (density,), (climbed,) = own.climb(own.position()[None])
    root = metric.from_curvature(position, own.gradients)
    if root is None or np.isnan(density):
        return values, _NO_MASS
    return climbed, density + np.linalg.slogdet(root)[1]


def _centre(problem: Problem, simple: Problem, values: np.ndarray) -> Matrices:
    """A binary item is stretched until its residual has sd 1, and so is a factor that it marks."""
    table = problem.table
    intercepts, paths, cov, thresholds = simple.as_sampled(values)
    stretch = np.ones(len(cov))
    for name in reversed(table.roles.causal_order):
        at = table.variables.index(name)
        if name in table.binary:
            stretch[at] = max(cov[at, at], 0.1) ** -0.5
        elif name in table.markers and not table.standardized:
            stretch[at] = stretch[table.variables.index(table.markers[name].rhs)]
    parts = intercepts, paths * stretch[:, None] / stretch, cov * np.outer(stretch, stretch)
    # To four digits, so that the last bits of a column's unit do not reach the chains.
    intercepts, paths, cov = (rounded(part, bits=13) for part in parts)
    return Matrices(intercepts, paths, cov, thresholds)
