"""The units in which priors are stated and the sampler works.

There a variable is (v − origin) / size. A continuous item has its mean and sd for these, and an
ordinal item's underlying variable is left as it is.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from semlab.model.parameters import Kind, Matrices, Parameter
from semlab.model.table import ParameterTable


def rounded(values: Any, bits: int = 32) -> Any:
    """To nine digits. Hamiltonian paths magnify the last bit of a number, and with that bit gone,
    a change of a column's unit leaves the very same draws."""
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.round(fractions * 2**bits), exponents - bits)


@dataclass(frozen=True, eq=False)
class Units:
    table: ParameterTable
    item_means: np.ndarray
    item_sds: np.ndarray

    @cached_property
    def sizes(self) -> np.ndarray:
        """For a factor: what moves its marker by one unit or, without a marker, its fixed sd.

        So every marker's loading becomes 1 or -1, and the size at which it is fixed has no effect
        on the standardized solution.
        """
        table = self.table
        sizes = dict(zip(table.items, self.item_sds, strict=True))
        for factor in reversed(table.roles.causal_order):
            if factor in sizes:
                continue
            fixed = [t for t in table.completed if t.lhs == factor and t.op == "=~" and t.value]
            variance = table.variance_of(factor).value
            if fixed and not table.standardized:
                marker = table.markers.get(factor, fixed[0])
                sizes[factor] = sizes[marker.rhs] / abs(marker.value or 1.0)
            else:
                first = next(iter(table.items_of(factor)), "")
                sizes[factor] = math.sqrt(variance) if variance else sizes.get(first, 1.0)
        return np.array([sizes[name] for name in table.variables])

    @cached_property
    def intercepts(self) -> list[Parameter]:
        return [each for each in self.table.parameters if each.kind == Kind.INTERCEPT]

    @cached_property
    def centred(self) -> np.ndarray:
        """Which equations may be written for centred predictors, at no change to the model.

        Those with an intercept of their own may. So may a factor with a fixed intercept, if every
        equation that it enters is centred: it then `floats`, with its implied mean as its origin.
        """
        table = self.table
        result = np.array([each.value is None and not each.tie for each in self.intercepts])
        for name in reversed(table.roles.causal_order):
            at = table.variables.index(name)
            if name in table.factors and self.intercepts[at].value is not None:
                result[at] = all(result[path.row] for path in table.paths if path.column == at)
        return result

    @cached_property
    def floats(self) -> np.ndarray:
        return self.centred & [each.value is not None for each in self.intercepts]

    @cached_property
    def origins(self) -> np.ndarray:
        """For a factor that floats: its fixed intercept, to which its causes' part is added.

        Other factors have the means that best reproduce the items' through the fixed intercepts
        and paths. But a slope, whose items all belong to a level, is counted from zero: its prior
        must not favour the direction in which the data happen to grow.
        """
        table, p = self.table, len(self.table.items)
        fixed = table.matrices(np.zeros(len(table.free)))
        result = np.where(self.floats, fixed.intercepts, 0.0)
        result[:p] = self.item_means
        unknown = np.flatnonzero(~self.floats)[p:]
        loose = {path.row for path in table.paths if path.value is None and path.column >= p}
        stated = {each.row for each in self.intercepts if each.value is not None}
        rows = sorted(stated - loose - set(np.flatnonzero(self.floats)))
        if rows and len(unknown):
            equations = ((np.eye(len(result)) - fixed.paths) / self.sizes[:, None])[rows]
            wanted = (fixed.intercepts / self.sizes)[rows] - equations @ result
            solved = np.linalg.lstsq(equations[:, unknown] * self.sizes[unknown], wanted)[0]
            result[unknown] = solved * self.sizes[unknown]
        for level in unknown:
            own = fixed.paths[:, level] != 0
            if own.sum() > 1 and np.ptp(fixed.paths[own, level]) == 0:
                others = [at for at in unknown if at != level and fixed.paths[own, at].any()]
                result[[at for at in others if not fixed.paths[~own, at].any()]] = 0.0
        return result

    def scale(self, parameter: Parameter) -> float:
        """What 1 in the sampler's units is in the data's."""
        if parameter.kind > Kind.INTERCEPT:
            return 1.0
        row, column = self.sizes[parameter.row], self.sizes[parameter.column]
        if parameter.kind == Kind.INTERCEPT:
            return row
        return row / column if parameter.is_path else row * column

    def as_sampled(self, matrices: Matrices) -> Matrices:
        """One draw's matrices, from the data's units to the sampler's."""
        sizes = self.sizes
        origins = self.origins.copy()
        for path in self.table.paths:
            if self.floats[path.row]:
                origins[path.row] += matrices.paths[path.row, path.column] * origins[path.column]
        intercepts = matrices.intercepts + matrices.paths @ origins - origins
        return Matrices(
            intercepts / sizes,
            matrices.paths * sizes / sizes[:, None],
            matrices.cov / np.outer(sizes, sizes),
            matrices.thresholds,
        )
