"""What the symmetric priors need to know of factors: which share a scale, and what sets it."""

from dataclasses import dataclass
from enum import IntEnum

from semlab.model.parameters import Kind, Parameter
from semlab.model.table import ParameterTable

# A binary item's residual has variance 1, so its total sd is not known beforehand. It counts as
# this: that of an item with a standardized loading of 0.75.
BINARY_SD = 1.5
# Under the lasso only the priors keep Ψ from taking a factor's place. Pan et al. (2017) do that
# with an informative inverse Wishart. These do it with no marker: the length of a factor's loadings
# has this many more degrees of freedom, and the factors' correlations have this LKJ shape.
LASSO_EXTRA_DF, LASSO_LKJ_SHAPE = 32.0, 4.0


class Unit(IntEnum):
    """What a variable is divided by, where a prior speaks of it as standardized."""

    CONSTANT = 0  # a column's observed sd; also for a factor whose scale no parameter fixes
    TOTAL_SD = 1  # a factor's sd, with the part that its causes explain
    LOADINGS = 2  # what gives its loadings on standardized indicators a root mean square of 1


@dataclass(frozen=True, eq=False)
class FactorSet:
    """Factors that equal loadings put on one scale. Most factors are a set of their own."""

    members: tuple[int, ...]
    loadings: tuple[Parameter, ...]  # those that are not zero
    fixed: tuple[Parameter, ...]  # the fixed paths that set the scale: as a rule, the markers
    unit: Unit

    @property
    def free_loadings(self) -> list[Parameter]:
        return [each for each in self.loadings if each.value is None]


def factor_sets(table: ParameterTable) -> list[FactorSet]:
    """Each after the sets of its indicators. There are none unless the loadings are symmetric."""
    if not table.has_symmetric_loadings:
        return []
    linked: dict[int, tuple[int, ...]] = {
        at: (at,) for at in range(len(table.items), len(table.variables))
    }
    for each in table.free:
        first = table.first_equal(each)
        if each.tie and each.kind == first.kind == Kind.LOADING:
            members = tuple(sorted({*linked[each.column], *linked[first.column]}))
            linked |= dict.fromkeys(members, members)
    order = orders(table)
    sets = sorted(dict.fromkeys(linked.values()), key=lambda each: max(order[at] for at in each))
    return [_factor_set(table, members) for members in sets]


def orders(table: ParameterTable) -> list[int]:
    """Of each variable: 0 for a column, 1 for a factor of columns, 2 for a factor of those."""
    result = [0] * len(table.items) + [1] * len(table.factors)
    for path in reversed(table.paths):
        if path.kind == Kind.LOADING:
            result[path.column] = max(result[path.column], result[path.row] + 1)
    return result


def sd_df(table: ParameterTable, factor: int) -> float:
    """The degrees of freedom of the chi prior of a sd that is measured by the factor's loadings.

    It is half-normal, with 1, if the factor covaries with nothing. Each uniform correlation pulls a
    poorly determined sd towards zero, and more degrees make up for that. Too many would rule small
    variances out. docs/priors.md has the figures by which these were chosen.
    """
    covariances = sum(e.is_covariance and factor in (e.row, e.column) for e in table.free)
    return {0: 1.0, 1: 2.0}.get(covariances, 3.5)


def _factor_set(table: ParameterTable, members: tuple[int, ...]) -> FactorSet:
    loadings = [
        each
        for each in table.parameters
        if each.kind == Kind.LOADING and each.column in members and each.value != 0
    ]
    has_fixed_variance = any(table.variance_of(table.variables[at]).value for at in members)
    fixed = [each for each in loadings if each.value]
    if not fixed:
        fixed = [each for each in table.paths if each.value and each.column in members]
    if not fixed and not has_fixed_variance:
        fixed = [each for each in table.paths if each.value and each.row in members]

    all_fixed = bool(loadings) and all(each.value for each in loadings)
    if all_fixed or _has_time_scores(table, members, loadings):
        unit = Unit.LOADINGS
    elif fixed or has_fixed_variance:
        unit = Unit.TOTAL_SD
    else:
        unit = Unit.CONSTANT
    return FactorSet(members, tuple(loadings), tuple(fixed), unit)


def _has_time_scores(
    table: ParameterTable, members: tuple[int, ...], loadings: list[Parameter]
) -> bool:
    """Whether this is a latent-basis slope: it has a mean, and its indicators also have a level.

    The means then determine its loadings, however small its variance is.
    """
    has_mean = any(table.find(f"{table.variables[at]}~1").value is None for at in members)
    with_level = {
        each.row
        for each in table.paths
        if each.kind == Kind.LOADING and each.value and each.column not in members
    }
    return has_mean and bool(loadings) and all(each.row in with_level for each in loadings)
