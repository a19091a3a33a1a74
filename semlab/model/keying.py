"""The direction of a factor under the symmetric priors, by a rule that treats its items alike.

A factor points the way in which the sum of its loadings is positive. The sum is over indicators in
units of their sd, and those that are keyed against the factor count negatively.
"""

import math
from collections.abc import Callable

from semlab.model.factor_sets import BINARY_SD, FactorSet, factor_sets, orders
from semlab.model.parameters import Parameter
from semlab.model.table import Keys, ParameterTable
from semlab.model.units import Units

# A standardized loading is clearly against the others beyond this, or beyond two standard errors.
_CLEARLY_REVERSED = 0.2


def keyed_sets(table: ParameterTable) -> list[FactorSet]:
    """Those that the rule is for: not where fixed values or a prior() state the direction."""
    order = orders(table)
    return [
        each
        for each in factor_sets(table)
        if each.free_loadings
        and not any(loading.prior and loading.prior.mean for loading in each.loadings)
        and len({order[at] for at in each.members}) == 1
    ]


def keys_of(units: Units, standardized: Callable[[Parameter], float], n: int) -> Keys:
    """The keys that these standardized loadings, from n rows, show.

    An indicator is keyed as most are, unless it is clearly against them. The factor then points as
    its marker is keyed or, if it has none, as its first indicator is.
    """
    table, p = units.table, len(units.table.items)
    least = min(_CLEARLY_REVERSED, 2 / math.sqrt(n + 1))
    directions = [1] * len(table.variables)  # against those of the `standardized` loadings
    keys = []
    for factors in keyed_sets(table):
        values = {each: standardized(each) * directions[each.row] for each in factors.loadings}
        most = 1 if sum(value * abs(value) for value in values.values()) >= 0 else -1
        signs = {each: -most if value * most < -least else most for each, value in values.items()}
        lead = _lead(factors)
        direction = signs[lead] * (-1 if (lead.value or 1) < 0 else 1)
        for at in factors.members:
            directions[at] = direction
        for each, sign in signs.items():
            sd = float(units.sizes[each.row]) if each.row < p else 1.0
            sd = BINARY_SD if each.rhs in table.binary else sd
            keys.append((each.name, sign * direction / sd))
    return tuple(keys)


def _lead(factors: FactorSet) -> Parameter:
    markers = [each for each in factors.loadings if each.value]
    return min(markers or factors.loadings, key=lambda each: each.prior is not None)
