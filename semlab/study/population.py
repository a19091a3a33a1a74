"""A population with known true values, and samples from it."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data import codebook
from semlab.data.columns import MOST_CATEGORIES
from semlab.errors import SemlabError
from semlab.model.model import Model, copy_of
from semlab.model.parameters import Kind
from semlab.model.problem import pose_without_data
from semlab.model.standardizing import Solution, standardized_parameters
from semlab.model.table import ParameterTable
from semlab.results.fit import Fit
from semlab.sampler.settings import whole
from semlab.study import truth
from semlab.templating import card
from semlab.wording import suggestion


class Population:
    """A model whose parameters have true values.

    Args:
        source: A Model; or a Fit, whose posterior means and missing shares are then the defaults.
        values: True values by parameter name or label. With a Model, the rest get standardized
            loadings of 0.7 (cross-loadings 0), regressions and correlations of 0.3, means of 0,
            and residual variances that bring each item's variance to 1.
        categories: How many each ordinal item has, or such numbers by item. By default 5.
        missing: The share of values that are missing completely at random, or such shares by item.
    """

    def __init__(
        self,
        source: Model | Fit,
        values: Mapping[str, float] | pd.Series | None = None,
        *,
        categories: int | Mapping[str, int] | None = None,
        missing: float | Mapping[str, float] | None = None,
    ) -> None:
        fit = source if isinstance(source, Fit) else None
        if fit and not fit._sample.draws.size:
            raise SemlabError("This fit has no draws after warm-up to take true values from.")
        problem = fit._problem if fit else pose_without_data(source)  # type: ignore[arg-type]
        table, known, shares = problem.table, {}, dict.fromkeys(problem.table.items, 0.0)
        if fit:
            known = {
                table.first_equal(p): fit._solution.raw(p).mean() for p in truth.settable(table)
            }
            shares = dict(zip(table.items, np.isnan(problem.data.scores).mean(axis=0), strict=True))
        counts = {item: len(cuts) + 1 if fit else 5 for item, cuts in table.cuts}
        counts |= _by_item("categories", categories, list(counts))
        if not all(isinstance(k, Integral) and 2 <= k <= MOST_CATEGORIES for k in counts.values()):
            raise SemlabError(f"categories must be whole numbers from 2 to {MOST_CATEGORIES}.")
        kept = {item for item, cuts in table.cuts if fit and len(cuts) + 1 == counts[item]}
        cuts = ((i, own if i in kept else truth.even_cuts(counts[i])) for i, own in table.cuts)
        self._table = table = replace(table, cuts=tuple(cuts))
        known = {p: v for p, v in known.items() if p.kind != Kind.THRESHOLD or p.lhs in kept}

        self._missing = shares | _by_item("missing", missing, list(table.items))
        if not all(isinstance(s, Real) and 0 <= float(s) < 1 for s in self._missing.values()):
            raise SemlabError("missing must be a share from 0 to below 1, such as 0.1.")
        given = (
            values.to_dict() if isinstance(values, pd.Series) else {} if values is None else values
        )
        self._matrices = truth.completed_matrices(table, known | truth.checked_values(table, given))
        self._model = copy_of(problem.model)
        self._model.ordered = list(table.ordinal)

    @property
    def model(self) -> Model:
        """A copy of the model, to fit to the samples."""
        return copy_of(self._model)

    @property
    def values(self) -> pd.Series:
        """The true values as given or filled in, by name."""
        found = {p.name: truth.read_off(p, self._matrices) for p in truth.settable(self._table)}
        return pd.Series(found, name="truth").rename_axis("parameter")

    def truth(self, standardized: bool = False) -> pd.Series:
        """What `fit.summary(standardized)` estimates: the values in the units of a fit."""
        matrices, table = truth.as_fitted(self._table, self._matrices), self._table
        cuts = [
            (i, matrices.thresholds[table.items.index(i), 1 : 1 + len(c)]) for i, c in table.cuts
        ]
        table = replace(table, cuts=tuple((item, tuple(each.tolist())) for item, each in cuts))
        solution = Solution(table, np.array([[truth.read_off(p, matrices) for p in table.free]]))
        read = solution.standardized if standardized else solution.raw
        listed = standardized_parameters(table) if standardized else table.free
        found = {each.name: float(read(each)[0]) for each in (*listed, *table.defined)}
        return pd.Series(found, name="truth").rename_axis("parameter")

    def simulate(self, n: int, seed: int | None = None) -> pd.DataFrame:
        """n rows, with ordinal answers coded from 1."""
        table, p = self._table, len(self._table.items)
        n = whole("n", n, 1)
        if n > limits.ROWS or n * p > limits.CELLS:
            raise SemlabError(f"n may be at most {min(limits.ROWS, limits.CELLS // p):,}.")
        rng = np.random.default_rng(None if seed is None else whole("seed", seed, 0))
        means, cov = self._matrices.moments()
        sds = np.sqrt(np.diagonal(cov)[:p])
        try:
            root = np.linalg.cholesky(cov[:p, :p] / np.outer(sds, sds))
        except np.linalg.LinAlgError:
            raise SemlabError(
                "With these true values some items follow exactly from others."
            ) from None
        values = means[:p] + sds * (rng.standard_normal((n, p)) @ root.T)
        for at in map(table.items.index, table.ordinal):
            values[:, at] = np.searchsorted(self._matrices.thresholds[at], values[:, at])
        values[rng.random((n, p)) < [self._missing[item] for item in table.items]] = np.nan
        known = {
            "scaling": scaling(table),
            "raw": self.truth().dropna().to_dict(),
            "standardized": self.truth(True).dropna().to_dict(),
        }
        frame = pd.DataFrame(values, columns=list(table.items))
        return codebook.annotated(frame, notes=["These data are simulated."], truth=known)

    def __repr__(self) -> str:
        return f"Population\n{self.values.rename_axis(None).round(3).to_string()}"

    def _repr_html_(self) -> str:
        both = {"true value": self.values, "standardized": self.truth(True)}
        return card("Population", pd.concat(both, axis=1))


def scaling(table: ParameterTable) -> dict[str, Any]:
    """What two models must share for their parameters to mean the same."""
    units = [
        f"{table.markers.get(f) and table.markers[f].name} {table.variance_of(f).value}"
        for f in table.factors
    ]
    signs = {f: table.markers[f].direction for f in table.markers}
    return {
        "variables": sorted([*table.factors, *(f"{item}|" for item in table.ordinal)]),
        "units": sorted([*units, str(sorted(signs.items())), str(table.standardized)]),
    }


def true_values(frame: pd.DataFrame, table: ParameterTable, standardized: bool) -> dict[str, float]:
    """For a model of simulated data, by name; none if its factors are not the population's.

    A path or covariance that the population lacks is 0 there.
    """
    if not (known := codebook.truth(frame)):
        return {}
    own = scaling(table)
    aspects = ["variables"] if standardized else ["variables", "units"]
    if any(known["scaling"][aspect] != own[aspect] for aspect in aspects):
        return {}
    values, found = known["standardized" if standardized else "raw"], {}
    for each in (*(standardized_parameters(table) if standardized else table.free), *table.defined):
        names = [each.name, f"{each.rhs}~~{each.lhs}" if each.is_covariance else ""]
        default = 0.0 if each.is_path or each.is_covariance else None
        if (value := next((values[name] for name in names if name in values), default)) is not None:
            found[each.name] = value
    return found


def _by_item(option: str, given: Any, items: list[str]) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(items, given)
    for name in given:
        if name not in items:
            raise SemlabError(
                f"{option} names {name}, which is no such item. {suggestion(str(name), items)}"
            )
    return dict(given)
