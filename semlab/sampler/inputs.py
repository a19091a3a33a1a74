"""Turning data, and the parameters to be read, into the arrays that the kernels work on."""

from collections.abc import Sequence

import numpy as np

from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.sampler.kernels.state import INSTRUCTION, PLACE, Observations, Region
from semlab.sampler.structuring import as_records


def observations(
    values: np.ndarray, answers: np.ndarray | None = None, reduce: bool = True
) -> Observations:
    """From data (row, item) with NaN for missing values, and the like of ordinal `answers`."""
    missing = np.isnan(values)
    if answers is None:
        answers = np.full(values.shape, -1)
    order = looped_rows(values, reduce and not (answers >= 0).any())
    rows = np.column_stack([np.ones(len(values)), np.where(missing, 0.0, values)])
    root = np.asarray(np.linalg.qr(np.delete(rows, order, axis=0), mode="r"))
    root *= np.where(np.diagonal(root) < 0, -1.0, 1.0)[:, None]  # unique, whatever the rows' order
    rows = np.ascontiguousarray(np.vstack([root, rows[order]]))
    gaps = np.pad(missing[order], [(len(root), 0), (0, 0)])
    answers = np.pad(answers[order], [(len(root), 0), (0, 0)], constant_values=-1)
    categories = range(answers.max(initial=0) + 1)
    return Observations(
        n=len(values),
        n_root=len(root),
        n_spare=len(values) - len(rows),
        rows=rows,
        gap_start=np.concatenate([[0], np.cumsum(gaps.sum(axis=1))]),
        gap_items=np.nonzero(gaps)[1].copy(),
        new_pattern=np.concatenate([[True], (gaps[1:] != gaps[:-1]).any(axis=1)]),
        answers=np.ascontiguousarray(answers.T, dtype=np.int8),
        counts=np.column_stack([(answers == each).sum(axis=0) for each in categories]).astype(
            float
        ),
    )


def observations_with(correlations: np.ndarray, n: int) -> Observations:
    """n complete rows of items with mean 0, sd 1 and these correlations."""
    p = len(correlations)
    root = np.zeros((1 + p, 1 + p))
    root[0, 0], root[1:, 1:] = np.sqrt(n), np.linalg.cholesky((n - 1) * correlations).T
    return observations(np.zeros((1 + p, p)))._replace(n=n, n_spare=n - len(root), rows=root)


def looped_rows(values: np.ndarray, reduce: bool) -> np.ndarray:
    """The rows that stay as they are, in their order: if `reduce`, only the incomplete ones."""
    missing = np.isnan(values)
    chosen = np.flatnonzero(missing.any(axis=1) | (not reduce))
    return chosen[np.lexsort(missing[chosen].T)]


def observations_of(problem: Problem, reduce: bool = True) -> Observations:
    data = problem.data
    answers = np.full(data.scores.shape, -1)
    for item, categories in data.ordinal.items() if len(answers) else ():
        answers[:, data.items.index(item)] = categories.codes[data.kept.to_numpy()]
    return observations(data.scores, answers, reduce)


def places(problem: Problem, parameters: Sequence[Parameter]) -> np.ndarray:
    units, rows = problem.units, []
    for each in parameters:
        offset = units.origins[each.row] if each.kind == Kind.INTERCEPT else 0.0
        place = {"kind": each.kind, "row": each.row, "column": each.column}
        rows.append(place | {"scale": units.scale(each), "offset": offset})
    return as_records(PLACE, rows)


def stored_places(problem: Problem) -> np.ndarray:
    """Parameters that are held equal are read from one place, so that they are equal exactly."""
    return places(problem, list(map(problem.table.first_equal, problem.table.stored)))


def everywhere() -> Region:
    """The region of an ordinary run."""
    whole, real = np.zeros(0, dtype=np.int64), np.zeros(0)
    watched, instructions = as_records(PLACE, []), as_records(INSTRUCTION, [])
    return Region(
        watched,
        False,
        np.zeros((0, 0), dtype=bool),
        instructions,
        0,
        real,
        whole,
        whole,
        real,
        real,
        np.zeros((0, 0, 0)),
    )
