"""A model joined to its data: checked, standardized and ready to be sampled."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from semlab.data.screening import ItemData, column_names, screen, unobserved
from semlab.errors import SemlabError
from semlab.model.identification import check_identified, check_scales
from semlab.model.model import Model, copy_of, table_of
from semlab.model.priors import resolve
from semlab.model.strength import rough_loadings, structure_warnings
from semlab.model.table import Kind, Matrices, Parameter, ParameterTable
from semlab.wording import suggestion

_LARGEST_FIXED = 1e6  # in sds of the item for each sd of the marker


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    table: ParameterTable
    priors: dict[str, float]
    data: ItemData
    orthogonal: bool = False  # hold Φ at I, as Peeters' definition of complexity does

    def without_rows(self) -> "Problem":
        """The same model and units with nothing observed, so that its posterior is the prior."""
        return replace(self, data=replace(self.data, scores=self.data.scores[:0]))

    @cached_property
    def rough_loadings(self) -> np.ndarray:
        return rough_loadings(self.table, self.data.correlations)

    @cached_property
    def warnings(self) -> list[tuple[str, str]]:
        """(item, sentence) for what looks wrong but does not stop a fit."""
        return structure_warnings(self.table, self.rough_loadings)

    @cached_property
    def factor_units(self) -> np.ndarray:
        """How much of each factor moves its marker by one sd.

        In these units every marker's loading is 1 or -1, so the size at which a marker is fixed
        has no effect on the standardized solution.
        """
        markers = [self.table.markers[factor] for factor in self.table.factors]
        sds = dict(zip(self.table.items, self.data.sds, strict=True))
        return np.array([sds[marker.item] / abs(marker.value or 1.0) for marker in markers])

    def as_sampled(self, draws: np.ndarray) -> Matrices:
        """The matrices of these draws, turned from the data's units back to the sampler's."""
        matrices = self.table.matrices(draws)
        if self.table.standardized:
            return matrices
        sds, units = self.data.sds[:, None], self.factor_units
        return Matrices(
            matrices.loadings * units / sds,
            matrices.factor_cov / np.outer(units, units),
            matrices.residual_cov / (sds * sds.T),
            (matrices.intercepts - self.data.means[:, None]) / sds,
        )

    def unit(self, parameter: Parameter) -> tuple[float, float]:
        """(scale, offset): in the data's units a parameter is offset + scale × its draw."""
        if self.table.standardized:
            return 1.0, 0.0
        sds, row, column = self.data.sds, parameter.row, parameter.column
        match parameter.kind:
            case Kind.LOADING:
                return sds[row] / self.factor_units[column], 0.0
            case Kind.FACTOR_COV:
                return self.factor_units[row] * self.factor_units[column], 0.0
            case Kind.RESIDUAL_COV:
                return sds[row] * sds[column], 0.0
            case Kind.INTERCEPT:
                return sds[row], self.data.means[row]
            case Kind.PENALTY:
                return 1.0, 0.0


def pose(model: Model, data: pd.DataFrame) -> Problem:
    """Check a model and its data against each other. Later changes to either have no effect."""
    table, columns = _table(model), column_names(data)
    for loading in table.loadings:
        if loading.item not in columns:
            unused = [column for column in columns if column not in table.items_of(loading.factor)]
            hint = suggestion(loading.item, unused or columns)
            raise loading.error(f"The data have no column called {loading.item}. {hint}")
    check_identified(table)
    screened = screen(data, table.items)
    if not screened.pair_counts.all():
        check_identified(table, screened.pair_counts > 0)
    problem = Problem(copy_of(model), table, resolve(model.priors, table), screened)
    fixed = problem.as_sampled(np.zeros(len(table.free))).loadings
    for loading, parameter in zip(table.loadings, table.parameters, strict=False):
        if not abs(fixed[parameter.row, parameter.column]) < _LARGEST_FIXED:
            raise loading.error(
                f"{parameter.name} is fixed at {loading.value:g}, which is far too large for the "
                f"spread of {loading.item}. Fixed values are in the data's units."
            )
    return problem


def pose_without_data(model: Model) -> Problem:
    """The model's prior alone, for items with mean 0 and sd 1. It need not be identified."""
    table = _table(model)
    check_scales(table)
    return Problem(copy_of(model), table, resolve(model.priors, table), unobserved(table.items))


def _table(model: Model) -> ParameterTable:
    if not isinstance(model, Model):
        raise SemlabError(
            f"The model must be a semlab.Model, not a {type(model).__name__}. "
            'Make one as in semlab.Model("visual =~ x1 + x2 + x3").'
        )
    return table_of(model)
