"""The parameter table: the one description of a model that everything else is a view of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from semlab.errors import SemlabError
from semlab.model.syntax import Loading
from semlab.wording import suggestion


class Kind(IntEnum):
    """The matrix that holds a parameter, in y = μ + Λω + ε with ω ~ N(0, Φ), ε ~ N(0, Ψ)."""

    LOADING = 0
    FACTOR_COV = 1
    RESIDUAL_COV = 2
    INTERCEPT = 3
    PENALTY = 4  # the lasso's λ: sampled and stored, but part of the prior and not of the table


@dataclass(frozen=True)
class Parameter:
    """Entry (row, column) of a matrix: fixed at `value`, or free if that is None."""

    kind: Kind
    lhs: str
    op: str
    rhs: str
    row: int
    column: int
    value: float | None = None

    @property
    def name(self) -> str:
        return f"{self.lhs}{self.op}{self.rhs}"


PENALTY = Parameter(Kind.PENALTY, "lasso_penalty", "", "", 0, 0)


class Matrices(NamedTuple):
    """The model's matrices, in the order of `Kind`, after any leading axes of draws."""

    loadings: np.ndarray
    factor_cov: np.ndarray
    residual_cov: np.ndarray
    intercepts: np.ndarray  # a single column

    def implied_cov(self) -> np.ndarray:
        """ΛΦΛ' + Ψ."""
        return self.loadings @ self.factor_cov @ self.loadings.mT + self.residual_cov


@dataclass(frozen=True)
class ParameterTable:
    """The loadings that were declared, and the parameters that follow from them by default."""

    loadings: tuple[Loading, ...]
    lasso: bool = False
    standardized: bool = False  # Peeters' model: factor variances of 1, and anchors for markers

    @cached_property
    def items(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(loading.item for loading in self.loadings))

    @cached_property
    def factors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(loading.factor for loading in self.loadings))

    @cached_property
    def markers(self) -> dict[str, Loading]:
        """Each factor's marker (its first loading fixed at other than zero) or anchor."""
        found: dict[str, Loading] = {}
        for loading in self.loadings:
            if loading.sign if self.standardized else loading.value:
                found.setdefault(loading.factor, loading)
        return found

    @property
    def marker_word(self) -> str:
        return "anchor" if self.standardized else "marker"

    @cached_property
    def fixed_loadings(self) -> np.ndarray:
        """The loading matrix with zeros for its free cells."""
        return self.matrices(np.zeros(len(self.free))).loadings

    @cached_property
    def free_loadings(self) -> np.ndarray:
        """The loading matrix, true where free."""
        return self.matrices(np.ones(len(self.free))).loadings != self.fixed_loadings

    @cached_property
    def signs(self) -> np.ndarray:
        """The loading matrix with 1 or -1 at the anchors, and otherwise 0."""
        result = np.zeros(self.fixed_loadings.shape)
        for each in self.loadings:
            result[self.items.index(each.item), self.factors.index(each.factor)] = each.sign
        return result

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(self._parameters())

    @cached_property
    def free(self) -> tuple[Parameter, ...]:
        return tuple(parameter for parameter in self.parameters if parameter.value is None)

    @cached_property
    def stored(self) -> tuple[Parameter, ...]:
        """What a draw holds: the free parameters, then the lasso's penalty."""
        return (*self.free, PENALTY) if self.lasso else self.free

    def items_of(self, factor: str) -> list[str]:
        """The items whose loading on `factor` is not zero."""
        return [each.item for each in self.loadings if each.factor == factor and each.value != 0]

    def factors_of(self, item: str) -> list[str]:
        """The factors on which `item` has a loading that is not zero."""
        return [each.factor for each in self.loadings if each.item == item and each.value != 0]

    def find(self, name: str) -> Parameter:
        """The parameter with this label or lavaan name, whatever its spaces or order around ~~."""
        tidied = re.sub(r"\s*(=~|~~|~)\s*", r"\1", str(name).strip()).replace("`", "")
        found = self._by_name.get(str(name)) or self._by_name.get(tidied)
        if found is None:
            labels = [each.label for each in self.loadings if each.label]
            hint = suggestion(tidied, [*(each.name for each in self.stored), *labels])
            raise SemlabError(f"The model has no parameter called {name}. {hint}")
        return found

    def matrices(self, values: np.ndarray) -> Matrices:
        """Fill the matrices from `values`, whose last axis begins with the free parameters."""
        items, factors = len(self.items), len(self.factors)
        shapes = [(items, factors), (factors, factors), (items, items), (items, 1)]
        result = Matrices(*(np.zeros(values.shape[:-1] + shape) for shape in shapes))
        columns = iter(np.moveaxis(values, -1, 0))
        for parameter in self.parameters:
            value = next(columns) if parameter.value is None else parameter.value
            result[parameter.kind][..., parameter.row, parameter.column] = value
            if parameter.op == "~~":
                result[parameter.kind][..., parameter.column, parameter.row] = value
        return result

    @cached_property
    def _by_name(self) -> dict[str, Parameter]:
        mirrored = {f"{each.rhs}~~{each.lhs}": each for each in self.parameters if each.op == "~~"}
        pairs = zip(self.loadings, self.parameters, strict=False)
        labelled = {loading.label: parameter for loading, parameter in pairs if loading.label}
        return labelled | mirrored | {each.name: each for each in (*self.parameters, *self.stored)}

    def _parameters(self) -> Iterator[Parameter]:
        for each in self.loadings:
            row, column = self.items.index(each.item), self.factors.index(each.factor)
            yield Parameter(Kind.LOADING, each.factor, "=~", each.item, row, column, each.value)
        for kind, names, full in [
            (Kind.FACTOR_COV, self.factors, True),
            (Kind.RESIDUAL_COV, self.items, self.lasso),
        ]:
            for row, name in enumerate(names):
                for column in range(row, len(names) if full else row + 1):
                    unit = self.standardized and kind == Kind.FACTOR_COV and row == column
                    value = 1.0 if unit else None
                    yield Parameter(kind, name, "~~", names[column], row, column, value)
        for row, item in enumerate(self.items):
            yield Parameter(Kind.INTERCEPT, item, "~", "1", row, 0)
