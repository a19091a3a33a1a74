"""A model joined to its data: checked, standardized and ready to be sampled."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from semlab.data import moments
from semlab.data.categories import Categories, categories_of, states_its_order
from semlab.data.columns import column_names, column_of
from semlab.data.predictors import check_predictors
from semlab.data.screening import ItemData, screen, unobserved
from semlab.errors import SemlabError
from semlab.model.cautions import cautions, unsuitable_items
from semlab.model.consistency import check_options
from semlab.model.factor_sets import FactorSet, factor_sets
from semlab.model.identification import Unidentified, check_identified, check_scales
from semlab.model.keying import keys_of
from semlab.model.model import Model, copy_of, table_of
from semlab.model.parameters import Matrices, Parameter
from semlab.model.priors import resolve
from semlab.model.rescaling import Freedom, freedom_of
from semlab.model.strength import rough_loadings, structure_warnings
from semlab.model.table import Keys, ParameterTable
from semlab.model.terms import INTERCEPT
from semlab.model.units import Units
from semlab.wording import listing, suggestion

_LARGEST_FIXED = 1e6  # in the sampler's units
_COPIES_MUST_BE_DEEP = pd.__version__.startswith("2.")  # later ones copy on write
_THIRDS = (-0.43, 0.43)  # the thresholds of an ordinal item of which there are no data


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    table: ParameterTable
    priors: dict[str, float]
    data: ItemData
    notes: tuple[str, ...] = ()  # on how the model was read
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)  # the user's, as it was
    unidentified: bool = False
    orthogonal: bool = False  # hold Φ at I, as Peeters' definition of complexity does

    def without_rows(self) -> "Problem":
        """The same model and units with nothing observed, so that its posterior is the prior."""
        return replace(self, data=replace(self.data, scores=self.data.scores[:0]))

    def keyed(self, standardized: Callable[[Parameter], float]) -> "Problem":
        """The same, with each factor's direction fixed by the signs of these loadings."""
        return self.with_keys(keys_of(self.units, standardized, len(self.data.scores)))

    def with_keys(self, keys: Keys) -> "Problem":
        if keys == self.table.keys:
            return self
        problem = replace(self, table=self.table.with_keys(keys))
        if "rough_loadings" in vars(self):  # which are slow to find, and do not depend on them
            vars(problem)["rough_loadings"] = self.rough_loadings
        return problem

    @cached_property
    def factor_sets(self) -> list[FactorSet]:
        return factor_sets(self.table)

    @cached_property
    def freedom(self) -> Freedom:
        return freedom_of(self.factor_sets, self.units, self.priors)

    @cached_property
    def rough_loadings(self) -> np.ndarray:
        return rough_loadings(self.table, self.data.correlations)

    def rough_loading(self, loading: Parameter) -> float:
        return self.rough_loadings[loading.row, loading.column - len(self.table.items)]

    @cached_property
    def warnings(self) -> list[tuple[str, str]]:
        """(item, sentence) for what looks wrong but does not stop a fit."""
        return structure_warnings(self.table, self.rough_loadings)

    @cached_property
    def units(self) -> Units:
        """Peeters' model is reported for z-scores, so its units are the sampler's."""
        data = unobserved(self.table.items) if self.table.standardized else self.data
        return Units(self.table, data.means, data.sds)

    @cached_property
    def exact(self) -> list[str]:
        """The variables that have no residual variance."""
        return [name for name in self.table.variables if self.table.variance_of(name).value == 0]

    def as_sampled(self, draw: np.ndarray) -> Matrices:
        """One draw's matrices in the sampler's units, where a binary item's residual has sd 1."""
        table = self.table
        intercepts, paths, cov, thresholds = self.units.as_sampled(table.matrices(draw))
        for at in map(table.items.index, table.binary if table.standardized else ()):
            stretch, cut = (1 - paths[at] @ cov @ paths[at]) ** -0.5, thresholds[at, 1]
            intercepts[at] = cut + stretch * (intercepts[at] - cut)
            for part in (paths[at], cov[at], cov[:, at]):
                part *= stretch
        return Matrices(intercepts, paths, cov, thresholds)


def pose(model: Model, data: pd.DataFrame, forced: bool = False) -> Problem:
    """Check a model and its data against each other. Later changes to either have no effect.

    A `forced` model need not be identified. That is for showing students what then happens.
    """
    table, columns = _table(model), column_names(data)
    _check_columns(model, table, columns)
    declared = _declared_ordinal(model, table)
    _check_suits_matrix(table, data, declared)
    ordinal = ordinal_items(table, data, declared)
    table = with_thresholds(table, ordinal)
    check_options(table)
    unidentified = False
    try:
        notes = check_identified(table)
    except Unidentified as error:
        if not forced or not all(map(table.items_of, table.factors)):
            raise
        notes, unidentified = [f"{error} It was fitted anyway, so do not report it."], True
    notes += check_predictors(data, table.roles.covariates)
    screened = screen(data, table.items, ordinal)
    if not screened.pair_counts.all() and not unidentified:
        check_identified(table, screened.pair_counts > 0)
    if found := [item for item in ordinal if item not in declared]:
        notes.append(
            f"Treated as ordinal, because they are ordered categoricals: {listing(found)}."
        )
    notes += cautions(table, screened)
    if not moments.sample_size(data):  # whose rows are made up
        notes += unsuitable_items(table, screened)
    priors, frame = resolve(model.priors, table), data.copy(deep=_COPIES_MUST_BE_DEEP)
    problem = Problem(copy_of(model), table, priors, screened, tuple(notes), frame, unidentified)
    for term, each in zip(table.completed, table.parameters, strict=False):
        if each.value and each.rhs != "1":
            size = abs(each.value / problem.units.scale(each))
            if not (1e-12 if each.is_variance else 0) <= size < _LARGEST_FIXED:
                raise term.error(
                    f"{each.name} is fixed at {each.value:g}, which is far too "
                    f"{'large' if size > 1 else 'small'} for the spread of "
                    f"{table.variables[each.row]}. Fixed values are in the data's units."
                )
    return problem.keyed(problem.rough_loading)


def pose_without_data(model: Model) -> Problem:
    """The model's prior alone, for items with mean 0 and sd 1. It need not be identified."""
    table = _table(model)
    table = replace(table, cuts=tuple((i, _THIRDS) for i in _declared_ordinal(model, table)))
    check_options(table)
    check_scales(table)
    problem = Problem(copy_of(model), table, resolve(model.priors, table), unobserved(table.items))
    return problem.keyed(lambda loading: -1.0 if (loading.value or 1) < 0 else 1.0)


def ordinal_items(
    table: ParameterTable, data: pd.DataFrame, declared: list[str]
) -> dict[str, Categories]:
    """The items that are declared ordinal or, as in lavaan, whose column states an order."""
    return {
        item: categories_of(data, item)
        for item in table.items
        if item not in table.roles.covariates
        and (item in declared or states_its_order(column_of(data, item)))
    }


def with_thresholds(table: ParameterTable, ordinal: dict[str, Categories]) -> ParameterTable:
    return replace(table, cuts=tuple((item, each.cuts) for item, each in ordinal.items()))


def _declared_ordinal(model: Model, table: ParameterTable) -> list[str]:
    covariates = table.roles.covariates
    if isinstance(model.ordered, bool):
        return [item for item in table.items if model.ordered and item not in covariates]
    for name in model.ordered:
        if name in covariates:
            raise SemlabError(
                f"{name} only predicts, so it enters as the numbers in its column and cannot be "
                "ordinal. Leave it out of the ordered items; code its categories as columns of 0 "
                "and 1 if their steps are unequal.",
                items=[name],
            )
        if name in table.factors:
            raise SemlabError(f"{name} is a factor, and only items can be ordinal.", factors=[name])
    return [item for item in table.items if item in model.ordered]


def _check_suits_matrix(table: ParameterTable, data: pd.DataFrame, ordinal: list[str]) -> None:
    if moments.sample_size(data) and ordinal:
        raise SemlabError(
            f"Ordinal items need each person's answers, and these data are a matrix. Treat "
            f"{listing(ordinal)} as continuous.",
            items=ordinal,
        )
    for term in () if moments.has_means(data) else table.terms:
        if term.op == INTERCEPT:
            raise term.error(
                f"The model speaks of the mean of {term.lhs}, but the matrix came without means. "
                'Add a line of them to the file, beginning with "Mean".'
            )


def _check_columns(model: Model, table: ParameterTable, columns: list[str]) -> None:
    for term in table.terms:
        for name in (term.lhs, term.rhs):
            if name in table.items and name not in columns:
                unused = [column for column in columns if column not in table.items_of(term.lhs)]
                hint = suggestion(name, [*(unused or columns), *table.factors * (term.op != "=~")])
                error = term.error(f"The data have no column called {name}. {hint}")
                error.items = (name,)
                raise error
            if name in table.factors and name in columns and (term.op, term.lhs) != ("=~", name):
                raise term.error(
                    f"{name} is a factor and also a column of the data, so it is not clear which "
                    "is meant here. Give the factor another name."
                )
    for name in [] if isinstance(model.ordered, bool) else model.ordered:
        if name not in (*columns, *table.factors):
            raise SemlabError(
                f"{name} is listed as ordered, but the data have no such column. "
                f"{suggestion(name, table.items)}",
                items=[name],
            )


def _table(model: Model) -> ParameterTable:
    if not isinstance(model, Model):
        raise SemlabError(
            f"The model must be a semlab.Model, not a {type(model).__name__}. "
            'Make one as in semlab.Model("visual =~ x1 + x2 + x3").'
        )
    return table_of(model)
