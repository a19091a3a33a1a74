"""Several fits of the same data, side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from semlab.data import moments
from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.wording import listing


def compare_fits(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """By name: each fit's LOO estimate, its distance from the best, its PPP and its fit indices."""
    named = isinstance(fits, Mapping) and all(isinstance(fit, Fit) for fit in fits.values())
    if not named or not fits:
        raise SemlabError('Give the fits by name, as in {"one factor": first, "two": second}.')
    (first_name, first), *others = fits.items()
    for name, fit in others:
        if reason := difference(first, fit):
            raise SemlabError(f"“{name}” and “{first_name}” are fits of different data: {reason}")
    rows = {
        name: {"ppp": fit.ppp, **fit.indices()["mean"], "parameters": fit._problem.table.count}
        for name, fit in fits.items()
    }
    if not moments.sample_size(first._problem.frame):
        loos = {name: fit.loo() for name, fit in fits.items()}
        best = max(loos.values(), key=lambda loo: loo.elpd).pointwise.elpd.to_numpy()
        for name, loo in loos.items():
            gaps = loo.pointwise.elpd.to_numpy() - best
            rows[name] = {
                "elpd": loo.elpd,
                "elpd_se": loo.se,
                "elpd_diff": gaps.sum(),
                "elpd_diff_se": np.sqrt(len(gaps) * gaps.var()),
                "p_loo": loo.p_loo,
                "pareto_k": loo.pointwise.pareto_k.max(),
            } | rows[name]
    table = pd.DataFrame(rows.values(), index=pd.Index(list(rows), name="fit"))
    table = table.reindex(columns=list(dict.fromkeys([*_LOO, *table.columns])))
    return table.assign(converged=[fit.converged for fit in fits.values()])


_LOO = ["elpd", "elpd_se", "elpd_diff", "elpd_diff_se", "p_loo", "pareto_k"]


def difference(first: Fit, second: Fit) -> str:
    """In what the two fits' data differ, if they do."""
    one, other = first._problem.data, second._problem.data
    if apart := sorted(set(one.items) ^ set(other.items)):
        return (
            f"only one of them has {listing(apart)}. To drop a variable's path, keep it in the "
            "model with a value of 0, as in 0*x."
        )
    if apart := sorted(set(one.ordinal) ^ set(other.ordinal)):
        return (
            f"only one treats {listing(apart)} as ordinal, and the probability of an answer cannot "
            "be compared with the density of a number."
        )
    if len(one.scores) != len(other.scores):
        return f"one has {len(one.scores):,} rows, and the other {len(other.scores):,}."
    order = [other.items.index(item) for item in one.items]
    matrices = [moments.sample_size(fit._problem.frame) is not None for fit in (first, second)]
    if any(matrices) != all(matrices):
        return "one is of a covariance matrix, and the other of rows."
    if all(matrices):  # their made-up rows depend on the items' order
        same = np.isclose(one.correlations, other.correlations[np.ix_(order, order)]).all(axis=0)
    else:
        same = np.isclose(one.scores, other.scores[:, order], equal_nan=True).all(axis=0)
    same &= np.isclose(one.sds, other.sds[order], atol=0)
    same &= np.abs(one.means - other.means[order]) < 1e-6 * one.sds
    changed = [item for item, equal in zip(one.items, same, strict=True) if not equal]
    return f"the values of {listing(changed)} differ, or stand in another order." if changed else ""
