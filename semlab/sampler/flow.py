"""Choosing the form of a chain's Hamiltonian step, and making its arrays."""

import numpy as np

from semlab.sampler.kernels.lanes import LANES, padded
from semlab.sampler.kernels.products import CHUNK
from semlab.sampler.kernels.state import WARP, Hamiltonian, Method, Observations, Schedule
from semlab.sampler.kernels.structure import Structure
from semlab.sampler.knees import first_knee
from semlab.sampler.structuring import as_records

# The data would have Ψ make up for all of a change in the common part, and its prior for none.
# With this many rows for each item, a half mixes best (measured with 9 and with 25 items).
_ROWS_PER_ITEM = 12


def new_flow(model: Structure, data: Observations, schedule: Schedule) -> Hamiltonian:
    auto, variables = schedule.method == Method.AUTO, model.variables
    warps = [
        {"variable": item, "threshold": z, "start": 0.0, "moved": 0.0}
        for item, count in enumerate(variables["categories"])
        for z in ([0] if count == 2 else range(2, count - 1))
    ]
    size = auto * (model.moving + len(model.covariances) + len(warps))
    columns, width = auto * (1 + model.p + len(warps)), 1 + len(variables)
    # Ψ can make up for any change only if it is wholly free, and belongs to the items alone.
    ridge = len(model.lasso_items) == model.p and not variables["binary"].any()
    ridge = bool(ridge and (model.paths["cause"] >= model.p).all())
    variances = (model.covariances["row"] == model.covariances["column"]).sum()
    patterns, seen = by_pattern(data, schedule.grouped)
    flow = Hamiltonian(
        ridge=ridge,
        compensation=data.n / (data.n + _ROWS_PER_ITEM * model.p),
        # In a normal posterior a path of length π/2 ends at an independent point. The ridge has
        # kinks, which cost acceptance at any step, and long tails.
        acceptance=0.7 if ridge else 0.88,
        kick=0.25 if ridge else 0.21,
        length=2.4 if ridge else 1.9,
        knees=np.full(variances, first_knee(data.n)),
        warps=as_records(WARP, warps),
        metric=padded(2, size, size),
        vectors=padded(LANES, size),
        known=np.full(1, np.nan),
        gram=padded(columns, columns + LANES),
        patterns=patterns,
        seen=seen,
        hats=padded(columns, CHUNK)[:columns],
        warped=padded(1 + model.p, columns + LANES),
        held=padded(6, width, width),
        roots=np.zeros((2, width, width)),
        visited=np.zeros((2, schedule.tune_until, size)),
        probes=np.zeros((0, 0)),
        climbing=np.zeros((0, 0)),
    )
    flow.metric[:, :size, :size] = np.eye(size) / np.sqrt(1.0 + data.n)
    return flow


def grouping_wins(data: Observations) -> bool:
    """Whether a likelihood for each pattern of gaps gives more draws a second than imputing.

    The costs are microseconds a sweep, as measured. Imputing also slows the mixing, the more so
    the more of an item is missing.
    """
    p, rows, gaps = len(data.answers), len(data.rows) - data.n_root, len(data.gap_items)
    if not gaps:
        return False
    pattern = 2.0 + p**2 / 40 + p**3 / 5000
    grouped = pattern * (2 + data.new_pattern.sum())
    imputed = 3 * pattern + rows * (0.03 + p**2 / 20_000) + gaps * (0.03 + p / 1000)
    most_missing = np.bincount(data.gap_items).max() / data.n
    return bool(grouped * (1 - most_missing) ** 2 < imputed)


def by_pattern(data: Observations, grouped: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each pattern's cross-products of (1, y), and its items as ones; or none, and all items."""
    p, firsts = len(data.answers), np.flatnonzero(data.new_pattern & grouped)
    products, seen = padded(len(firsts), 1 + p, 1 + p + LANES), padded(1 + len(firsts), p)
    seen[:, :p] = 1.0
    for at, rows in enumerate(np.split(data.rows, firsts)[1:]):
        products[at, : 1 + p, : 1 + p] = rows.T @ rows
        seen[at, data.gap_items[data.gap_start[firsts[at]] : data.gap_start[firsts[at] + 1]]] = 0.0
    return products, seen
