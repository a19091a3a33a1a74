"""One chain: its state, its room to work in, and the tuning of its Hamiltonian step."""

from typing import NamedTuple

import numpy as np

from semlab.model.parameters import Matrices
from semlab.model.problem import Problem
from semlab.model.table import ParameterTable
from semlab.sampler import inputs, knees, metric
from semlab.sampler.factor_scales import Strength
from semlab.sampler.flow import grouping_wins, new_flow
from semlab.sampler.kernels.climbing import CLIMBING_ROWS
from semlab.sampler.kernels.lanes import LANES, padded
from semlab.sampler.kernels.position import pack
from semlab.sampler.kernels.state import (
    FIRST_THRESHOLD_MOVE,
    HAMILTONIAN_MOVE,
    MOVE,
    SCORES_MOVE,
    Hamiltonian,
    Method,
    Observations,
    Region,
    Schedule,
    State,
    Work,
)
from semlab.sampler.kernels.structure import EXACT_PRECISION
from semlab.sampler.kernels.sweep import advance, advance_plain
from semlab.sampler.structuring import Unknowns

_LONGEST_TUNING = 2000
_SHORTEST_TUNING = 50  # with less, the Hamiltonian step cannot be relied on
# Shares of the tuning: at the second, the metric is learnt from the sweeps since the first.
_WINDOWS = ((0.04, 0.08), (0.1, 0.25), (0.25, 0.7))
_GIBBS_EVERY = 8
_STUCK = 0.6  # a chain that moves less often, as against a bound, gets Gibbs steps in every sweep
_NOWHERE = np.empty((1, 0))


class Setup(NamedTuple):
    """What all chains of a run share."""

    unknowns: Unknowns
    data: Observations
    places: np.ndarray
    schedule: Schedule
    is_plain: bool

    @classmethod
    def of(
        cls, problem: Problem, method: Method, warmup: int, strength: Strength | None = None
    ) -> "Setup":
        table, tuning = problem.table, min(warmup, _LONGEST_TUNING)
        # Only Gibbs steps move the lasso's Ψ off its ridge.
        always = table.lasso or tuning < _SHORTEST_TUNING
        data = inputs.observations_of(problem, reduce=method != Method.GIBBS_MH)
        grouped = method == Method.AUTO and not (always or table.ordinal) and grouping_wins(data)
        every = 1 if always else _GIBBS_EVERY * (4 if grouped else 1)  # they visit every gap
        schedule = Schedule(int(method), tuning, tuning // 8, every, grouped)
        unknowns, places = Unknowns(problem, strength), inputs.stored_places(problem)
        return cls(unknowns, data, places, schedule, is_plain(table, method))


def is_plain(table: ParameterTable, method: Method) -> bool:
    """Whether `advance_plain` has all the steps that this needs."""
    rare = table.standardized or table.lasso_items or table.ordinal
    return not (rare or method == Method.GIBBS_MH)


class Chain:
    def __init__(
        self, setup: Setup, start: Matrices, rng: np.random.Generator, region: Region | None = None
    ) -> None:
        self.setup, self.rng = setup, rng
        model, size = setup.unknowns.structure, len(start.cov)
        self.state = new_state(setup.unknowns, setup.data, start)
        self.work = new_work(self.state, setup.data)
        self.flow = new_flow(model, setup.data, setup.schedule)
        self.region = None
        if region or not setup.is_plain:
            region = region or inputs.everywhere()
            self.region = region._replace(
                values=region.values.copy(), kept=np.empty((2, size, size))
            )
        self.state.moves["step"][HAMILTONIAN_MOVE] = 0.1
        tuning = setup.schedule.tune_until
        learns = self.flow.visited.size > 0 and tuning >= _SHORTEST_TUNING
        self._windows = {int(b * tuning): int(a * tuning) for a, b in _WINDOWS if learns}

    def advance(
        self, start: int, stop: int, thin: int, draws: np.ndarray, latest: np.ndarray
    ) -> None:
        """Sweep thin × r is stored in draws[r], and the last in `latest`."""
        for end in [end for end in self._windows if start < end <= stop]:
            self._sweep(self.flow, self.setup.places, start, end, thin, draws, latest)
            self._learn_metric(self._windows[end], end)
            start = end
        self._sweep(self.flow, self.setup.places, start, stop, thin, draws, latest)

    def end_tuning(self) -> None:
        """For a caller that will count sweeps from zero again."""
        schedule = self.setup.schedule._replace(tune_until=0, gibbs_until=0)
        self.setup, self._windows = self.setup._replace(schedule=schedule), {}

    def gradients(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The collapsed gradient and log density at each position; NaN out of bounds."""
        size = positions.shape[1]
        probes = np.pad(positions, [(0, 0), (0, size + 1)])
        flow, places = self.flow._replace(probes=probes), self.setup.places[:0]
        self._sweep(flow, places, 0, 0, 1, _NOWHERE, _NOWHERE[0])
        return probes[:, size:-1] + 0.0 * probes[:, -1:], probes[:, -1]

    def position(self) -> np.ndarray:
        """Where the chain is, as the Hamiltonian step sees it."""
        self._sweep(self.flow, self.setup.places[:0], 0, 0, 1, _NOWHERE, _NOWHERE[0])
        position = np.empty(self.flow.visited.shape[2])
        pack(self.state, self.setup.unknowns.structure, self.flow, position)
        return position

    def climb(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mode above each position: where it is, its log density, and its parameters."""
        size, places = positions.shape[1], self.setup.places
        probes = np.pad(positions, [(0, 0), (0, size + 1)])
        flow = self.flow._replace(probes=probes, climbing=padded(CLIMBING_ROWS, size))
        values = np.empty((len(positions), len(places)))
        self._sweep(flow, places, 0, 0, 1, values, np.empty(len(places)))
        return probes[:, :size], probes[:, -1], values

    def _sweep(self, flow: Hamiltonian, *rest: np.ndarray | int) -> None:
        setup, model = self.setup, self.setup.unknowns.structure
        context = self.state, setup.data, model, self.region, self.work, flow, setup.schedule
        (advance_plain if self.region is None else advance)(*context, self.rng, *rest)  # type: ignore[arg-type]

    def _learn_metric(self, first: int, last: int) -> None:
        positions, gradients = self.flow.visited[:, first:last]
        moving = (np.abs(np.diff(positions.T)) > 1e-9).any(axis=0).mean()
        if last == max(self._windows) and moving < _STUCK:
            self.setup = self.setup._replace(schedule=self.setup.schedule._replace(gibbs_every=1))
        if last > min(self._windows):
            self._tune_knees(positions, gradients)
        probe = None if self.flow.ridge else self.gradients
        root = metric.learnt(positions, gradients, probe, len(self.flow.warps) > 0)
        if np.isfinite(root).all():
            self.flow.metric[:, : len(root), : len(root)] = root, root.T
            self.state.moves[HAMILTONIAN_MOVE] = (len(root) ** -0.25, 0, 0.0)

    def _tune_knees(self, positions: np.ndarray, gradients: np.ndarray) -> None:
        """These draws are changed to match."""
        model = self.setup.unknowns.structure
        own = knees.tunable(model)
        places = model.moving + own
        with np.errstate(all="ignore"):
            tuned = knees.tuned(self.flow.knees[own], positions[:, places], gradients[:, places])
        if all(np.isfinite(each).all() for each in tuned):
            self.flow.knees[own], positions[:, places], gradients[:, places] = tuned
            self.flow.known[0] = np.nan


def new_state(unknowns: Unknowns, data: Observations, start: Matrices) -> State:
    """A chain at these parameter values, with missing values and factor scores at zero."""
    model, size = unknowns.structure, len(start.cov)
    equations = np.column_stack([start.intercepts, start.paths])
    exact = np.diagonal(start.cov) == 0
    values = np.zeros((1 + size, len(data.rows) + size - model.p))
    values[: 1 + model.p, : len(data.rows)] = data.rows.T
    moves = np.zeros(FIRST_THRESHOLD_MOVE + model.p, MOVE).view(np.recarray)
    moves["step"] = 1.0 / np.sqrt(1.0 + data.n)
    moves["step"][SCORES_MOVE] = 2.4 / np.sqrt(max(size - model.p, 1))
    return State(
        coefficients=unknowns.coefficients_in(equations),
        equations=equations,
        cov=start.cov.copy(),
        precision=np.linalg.inv(start.cov + np.diag(exact / EXACT_PRECISION)),
        thresholds=start.thresholds.copy(),
        penalty=np.ones(1),
        inverse_scales=np.ones((len(model.lasso_items),) * 2),
        values=values,
        products=padded(1 + size, 1 + size),
        joint=padded(1 + size, 1 + size),
        moves=moves,
    )


def new_work(state: State, data: Observations) -> Work:
    width, boundaries = len(state.values), state.thresholds.shape[1]
    return Work(
        squares=padded(7, width, width),
        vectors=padded(LANES, width),
        column=np.zeros(len(data.rows)),
        cuts=np.zeros(boundaries),
        reading=np.zeros((6, width)),
        scales=np.zeros((8, width)),
        multipliers=np.ones(len(state.coefficients)),
        pulls=np.zeros(len(state.coefficients)),
    )
