"""The parameter table: the one description of a model that everything else is a view of."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from semlab.errors import SemlabError
from semlab.model.defaults import completed, parameters_of
from semlab.model.formulas import Definition, names_in
from semlab.model.parameters import PENALTY, Kind, Matrices, Parameter
from semlab.model.roles import Names, Roles
from semlab.model.terms import COVARIES, LOADS, REGRESSED, Term
from semlab.model.tokens import tidied
from semlab.wording import suggestion

Keys = tuple[tuple[str, float], ...]  # loadings by name, with their weights in keying.py's sum


@dataclass(frozen=True)
class ParameterTable:
    """The terms that were declared, and the parameters that follow from them by default."""

    terms: tuple[Term, ...]
    definitions: tuple[Definition, ...] = ()
    lasso: bool = False
    standardized: bool = False  # Peeters' model: factor variances of 1, and anchors for markers
    conjugate: bool = False
    symmetric: bool = False  # the family of priors
    keys: Keys = ()
    cuts: tuple[tuple[str, tuple[float, ...]], ...] = ()  # ordinal items, and normal quantiles

    @cached_property
    def roles(self) -> Roles:
        return Roles(self.terms)

    @property
    def items(self) -> Names:
        return self.roles.items

    @property
    def factors(self) -> Names:
        return self.roles.factors

    @property
    def has_symmetric_loadings(self) -> bool:
        """Peeters' model keeps its own prior for them, in either family."""
        return self.symmetric and not self.standardized

    @cached_property
    def variables(self) -> Names:
        return *self.items, *self.factors

    @cached_property
    def ordinal(self) -> dict[str, tuple[float, ...]]:
        return dict(self.cuts)

    @cached_property
    def binary(self) -> Names:
        return tuple(item for item, cuts in self.cuts if len(cuts) == 1)

    @cached_property
    def loadings(self) -> tuple[Term, ...]:
        return tuple(term for term in self.terms if term.op == LOADS)

    @cached_property
    def regressions(self) -> tuple[Term, ...]:
        return tuple(term for term in self.terms if term.op == REGRESSED)

    @cached_property
    def lasso_items(self) -> Names:
        """The items whose residuals the lasso ties: the indicators with a free variance."""
        roles, own = self.roles, [t for t in self.terms if t.op == COVARIES and t.lhs == t.rhs]
        exact = set() if self.standardized else roles.single_indicators - {t.lhs for t in own}
        fixed = exact | {term.lhs for term in own if term.value is not None}
        chosen = [name for name in roles.indicators if name in self.items and name not in fixed]
        return tuple(chosen) if self.lasso else ()

    @cached_property
    def markers(self) -> dict[str, Term]:
        """Each factor's marker (its first loading fixed at other than zero) or anchor."""
        found: dict[str, Term] = {}
        for loading in self.loadings:
            if loading.sign if self.standardized else loading.value:
                found.setdefault(loading.lhs, loading)
        return found

    @property
    def marker_word(self) -> str:
        return "anchor" if self.standardized else "marker"

    @cached_property
    def completed(self) -> tuple[Term, ...]:
        """The term, declared or by default, of each parameter but the thresholds."""
        return tuple(completed(self.roles, self.lasso_items, self.ordinal, self.standardized))

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(parameters_of(self.completed, self.roles, self.ordinal))

    @cached_property
    def free(self) -> tuple[Parameter, ...]:
        """Those that are held equal are all listed."""
        return tuple(parameter for parameter in self.parameters if parameter.value is None)

    @cached_property
    def count(self) -> int:
        """How many free parameters there are, with equal ones as one."""
        return len(set(map(self.first_equal, self.free)))

    @cached_property
    def stored(self) -> tuple[Parameter, ...]:
        """What a draw holds: the free parameters, then the lasso's penalty."""
        return (*self.free, PENALTY) if self.lasso else self.free

    @cached_property
    def defined(self) -> tuple[Parameter, ...]:
        names = (definition.name for definition in self.definitions)
        return tuple(Parameter(Kind.DEFINED, name, "", "", at, 0) for at, name in enumerate(names))

    @cached_property
    def paths(self) -> tuple[Parameter, ...]:
        """Those that are not zero, each after all that lead to its cause."""
        rank = {self.variables.index(name): at for at, name in enumerate(self.roles.causal_order)}
        present = (each for each in self.parameters if each.is_path and each.value != 0)
        return tuple(sorted(present, key=lambda path: rank[path.row]))

    @cached_property
    def fixed_loadings(self) -> np.ndarray:
        """The loading matrix (item, factor) with zeros for its free cells."""
        p = len(self.items)
        return self.matrices(np.zeros(len(self.free))).paths[:p, p:]

    @cached_property
    def free_loadings(self) -> np.ndarray:
        """The loading matrix, true where free."""
        p = len(self.items)
        return self.matrices(np.ones(len(self.free))).paths[:p, p:] != self.fixed_loadings

    def items_of(self, factor: str) -> list[str]:
        """The indicators whose loading on `factor` is not zero."""
        return [each.rhs for each in self.loadings if each.lhs == factor and each.value != 0]

    def factors_of(self, item: str) -> list[str]:
        """The factors on which `item` has a loading that is not zero."""
        return [each.lhs for each in self.loadings if each.rhs == item and each.value != 0]

    def has_key(self, loading: Parameter) -> bool:
        return loading.name in self.key_of

    @cached_property
    def key_of(self) -> dict[str, float]:
        return dict(self.keys)

    def with_keys(self, keys: Keys) -> "ParameterTable":
        """A copy that keeps what has been worked out, none of which depends on the keys."""
        table = replace(self, keys=keys)
        vars(table).update(vars(self), keys=keys, key_of=dict(keys))
        return table

    def causes_of(self, variable: int) -> int:
        """How many paths lead to this variable."""
        return self._causes[variable]

    def lineage(self, variable: int) -> tuple[list[int], list[int]]:
        """Which `paths` lead to a variable, the nearest first; and the variables on them."""
        paths, sources = [], {variable}
        for at in reversed(range(len(self.paths))):
            if self.paths[at].row in sources:
                paths.append(at)
                sources.add(self.paths[at].column)
        return paths, sorted(sources)

    def variance_of(self, name: str) -> Parameter:
        return self._by_name[f"{name}~~{name}"]

    def first_equal(self, parameter: Parameter) -> Parameter:
        """The first of the parameters that this one is held equal to, or itself."""
        return self._by_name[parameter.tie] if parameter.tie else parameter

    def inputs(self, parameter: Parameter) -> list[Parameter]:
        """The parameters that a defined one is computed from; for any other, itself."""
        return self._inputs.get(parameter, [parameter])

    def find(self, name: str) -> Parameter:
        """The parameter with this label or lavaan name, whatever its spaces or order around ~~."""
        found = self._by_name.get(str(name)) or self._by_name.get(tidied(str(name)))
        if found is None:
            labels = [term.label for term in self.terms if term.label]
            names = [each.name for each in (*self.stored, *self.defined)]
            hint = suggestion(tidied(str(name)), [*names, *labels])
            raise SemlabError(f"The model has no parameter called {name}. {hint}")
        return found

    def matrices(self, values: np.ndarray) -> Matrices:
        """Fill the matrices from `values`, whose last axis begins with the free parameters."""
        size, draws = len(self.variables), values.shape[:-1]
        boundaries = 2 + max(map(len, self.ordinal.values()), default=0)
        result = Matrices(
            np.zeros((*draws, size)),
            np.zeros((*draws, size, size)),
            np.zeros((*draws, size, size)),
            np.full((*draws, len(self.items), boundaries), np.inf),
        )
        result.thresholds[..., 0] = -np.inf
        columns = iter(np.moveaxis(values, -1, 0))
        for each in self.parameters:
            value = next(columns) if each.value is None else each.value
            if each.is_path:
                result.paths[..., each.row, each.column] = value
            elif each.kind == Kind.INTERCEPT:
                result.intercepts[..., each.row] = value
            elif each.kind == Kind.THRESHOLD:
                result.thresholds[..., each.row, each.column] = value
            else:
                result.cov[..., each.row, each.column] = value
                result.cov[..., each.column, each.row] = value
        return result

    @cached_property
    def _causes(self) -> Counter[int]:
        return Counter(path.row for path in self.paths)

    @cached_property
    def _inputs(self) -> dict[Parameter, list[Parameter]]:
        found: dict[Parameter, list[Parameter]] = {}
        for parameter, definition in zip(self.defined, self.definitions, strict=True):
            named = map(self.find, names_in(definition.formula))
            found[parameter] = list(dict.fromkeys(i for n in named for i in found.get(n, [n])))
        return found

    @cached_property
    def _by_name(self) -> dict[str, Parameter]:
        mirrored = {f"{each.rhs}~~{each.lhs}": each for each in self.parameters if each.op == "~~"}
        pairs = reversed(list(zip(self.completed, self.parameters, strict=False)))
        labelled = {term.label: parameter for term, parameter in pairs if term.label}
        named = {each.name: each for each in (*self.parameters, *self.stored, *self.defined)}
        return labelled | mirrored | named
