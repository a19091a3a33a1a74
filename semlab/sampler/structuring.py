"""From a problem to the `Structure` that the steps work on."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from semlab.model.factor_sets import LASSO_LKJ_SHAPE, FactorSet, Unit, sd_df
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.model.units import rounded
from semlab.sampler.factor_scales import FactorScales, Strength
from semlab.sampler.kernels import structure as records
from semlab.sampler.kernels.structure import Draw, Structure
from semlab.sampler.prior_terms import (
    has_wishart_prior,
    normal_prior,
    variance_prior,
    wishart_prior,
)


def as_records(dtype: np.dtype, rows: Iterable[dict[str, Any]]) -> np.ndarray:
    fields = dtype.names or ()
    return np.array([tuple(row[name] for name in fields) for row in rows], dtype).view(np.recarray)


class Unknowns:
    """The `structure`, and for each of its unknowns the first parameter that it stands for.

    Under the symmetric priors the fixed paths that set a factor's scale are a coefficient too.
    """

    def __init__(self, problem: Problem, strength: Strength | None = None) -> None:
        self._scales = scales = FactorScales(problem, strength or problem.rough_loading)
        self._problem, self._units = problem, problem.units
        self._table = table = problem.table
        self._slots: list[dict[str, Any]] = []
        self._members: list[int] = []
        self._equal: dict[Parameter, list[Parameter]] = {}
        for each in table.free:
            self._equal.setdefault(table.first_equal(each), []).append(each)
        self._equal |= {each.fixed[0]: list(each.fixed) for each in scales.sets if each.fixed}
        self._lasso = [table.items.index(item) for item in table.lasso_items]
        self._anchors = {table.first_equal(each.loading): each for each in problem.freedom.anchors}
        self._turns: list[np.ndarray] = []

        pairs = [each for each in self._equal if each.op == "~~" and self._is_drawn(each)]
        self.covariances = sorted(pairs, key=lambda each: each.is_covariance)
        self._blocks = self._covarying()
        # Factors with no causes, whose variance and loadings trade against each other.
        free = {each.row for each in pairs if each.is_variance and each.kind == Kind.FACTOR_COV}
        self._sources = free & {each.column for each in table.paths if each.value is None}
        groups: dict[Hashable, list[Parameter]] = {}
        # The held coefficients come last. Gibbs steps draw those that they can bring back to 1.
        held = list(dict.fromkeys(scales.held(each) for each in scales.sets if each.fixed))
        for each in sorted(self._equal, key=lambda each: each.is_path):
            if each not in held and (each.is_path or each.kind == Kind.INTERCEPT):
                groups.setdefault(self._group(each), []).append(each)
        moving = sum(map(len, groups.values()))
        groups |= {each: [each] for each in map(scales.held, problem.freedom.rescalable)}
        self.coefficients = [each for group in groups.values() for each in group]
        self.coefficients += [each for each in held if each not in groups]
        self._coupled = {
            each for group in groups.values() if self._is_coupled(group) for each in group
        }

        blocks = as_records(records.BLOCK, (self._block(each, moving) for each in self._blocks))
        coefficients = as_records(records.COEFFICIENT, map(self._coefficient, self.coefficients))
        covariances = [self._covariance(each, blocks) for each in self.covariances]
        variables, lineage = self._variables(covariances)
        factor_sets = as_records(records.FACTOR_SET, map(self._factor_set, scales.sets))
        upward = map(table.variables.index, reversed(table.roles.causal_order))
        factors = [at for at in upward if at >= len(table.items) and scales.sets]
        self.structure = Structure(
            p=len(table.items),
            variables=variables,
            paths=as_records(
                records.PATH, ({"effect": e.row, "cause": e.column} for e in table.paths)
            ),
            lineage=np.array(lineage, dtype=np.int64),
            slots=as_records(records.SLOT, self._slots),
            coefficients=coefficients,
            moving=moving,
            groups=np.cumsum([0, *map(len, groups.values())]),
            turns=np.array(self._turns).reshape(-1, len(table.variables)),
            covariances=as_records(records.COVARIANCE, covariances),
            blocks=blocks,
            members=np.array(self._members, dtype=np.int64),
            entries=self._entries(),
            factors=np.array(factors, dtype=np.int64),
            factor_sets=factor_sets,
            sd_precision=problem.priors["sd_scale"] ** -2,
            lasso_coupled=any(scales.is_coupled(table.variance_of(i)) for i in table.lasso_items),
            lasso_items=np.array(self._lasso, dtype=np.int64),
            lasso_shape=problem.priors["lasso_shape"],
            lasso_rate=problem.priors["lasso_rate"],
            standardized=table.standardized,
            conjugate=table.conjugate,
        )

    def coefficients_in(self, equations: np.ndarray) -> np.ndarray:
        """Each from its first slot of B; an intercept's once the paths have had their part."""
        model, left = self.structure, equations.copy()
        values, all_slots = np.zeros(len(self.coefficients)), model.slots.tolist()
        ranges = model.coefficients[["first", "last"]].tolist()
        for at in sorted(range(len(values)), key=lambda at: not self.coefficients[at].is_path):
            slots = all_slots[slice(*ranges[at])]
            row, column, weight = slots[0]
            values[at] = left[row, column] / weight
            for row, column, weight in slots:
                left[row, column] -= weight * values[at]
        return values

    def _is_coupled(self, group: list[Parameter]) -> bool:
        """Whether the symmetric prior leaves this group without a normal conditional."""
        parameters = (equal for each in group for equal in self._equal[each])
        lengthened = any(map(self._scales.set_with_extra_df, group))
        return lengthened or any(map(self._scales.is_coupled, parameters))

    def _is_drawn(self, entry: Parameter) -> bool:
        """Not so for the lasso's entries of Ω, a binary item's variance, or a Φ held at I."""
        binary = entry.is_variance and entry.lhs in self._table.binary
        held = self._problem.orthogonal and entry.kind == Kind.FACTOR_COV
        return not (entry.row in self._lasso or binary or held)

    def _covarying(self) -> list[list[int]]:
        """The sets of several variables that covariances, or equal variances, tie together."""
        table, p = self._table, len(self._table.items)
        linked = np.zeros((len(table.variables),) * 2, dtype=bool)
        for each in table.parameters:
            if each.op == "~~" and each.value != 0 and self._is_drawn(each):
                linked[each.row, [each.column, table.first_equal(each).row]] = True
        linked[p:, p:] |= table.standardized and not self._problem.orthogonal
        count, labels = connected_components(linked, directed=False)
        sets = [np.flatnonzero(labels == label).tolist() for label in range(count)]
        return [members for members in sets if len(members) > 1]

    def _entries(self) -> np.ndarray:
        table = self._table
        others = [each for each in table.parameters if each.op == "~~" and each.value != 0]
        pairs = dict.fromkeys((a, b) for a in self._lasso for b in self._lasso)
        pairs |= dict.fromkeys(
            ends for e in others for ends in [(e.row, e.column), (e.column, e.row)]
        )
        return as_records(records.SLOT, ({"row": a, "column": b, "weight": 1.0} for a, b in pairs))

    def _group(self, coefficient: Parameter) -> Hashable:
        """An equation's paths are drawn together, and so are intercepts whose residuals covary."""
        if coefficient.value:  # a marker that has been freed
            return coefficient
        if coefficient.is_path:
            return coefficient.row
        sets = (each for each in (self._lasso, *self._blocks) if coefficient.row in each)
        return tuple(next(sets, [coefficient.row]))

    def _block(self, members: list[int], moving: int) -> dict[str, Any]:
        entries = [each for each in self.covariances if each.row in members]
        kinds = {each.kind for each in entries}
        whole = len(entries) == len(members) * (len(members) + 1) // 2
        correlations = self._table.standardized and members[0] >= len(self._table.items)
        scale, df = 0.0, 0.0
        if correlations:
            scale, df = wishart_prior(self._problem, Kind.FACTOR_COV, len(members))
        elif whole and len(kinds) == 1 and has_wishart_prior(self._problem, entries[0].kind):
            scale, df = wishart_prior(self._problem, kinds.pop(), len(members))
        first, last = self._add(self._members, members)
        first_pair, shrunk = -1, self._table.lasso and self._table.has_symmetric_loadings
        if whole and not df and len(members) > 2 and not any(each.tie for each in entries):
            place = {frozenset((e.row, e.column)): at for at, e in enumerate(self.covariances)}
            pairs = [frozenset((a, b)) for at, a in enumerate(members) for b in members[:at]]
            first_pair, _ = self._add(self._members, [moving + place[pair] for pair in pairs])
        return {
            "first_pair": first_pair,
            "lkj_shape": LASSO_LKJ_SHAPE if kinds == {Kind.FACTOR_COV} and shrunk else 1.0,
            "first": first,
            "last": last,
            "scale": scale,
            "df": df,
            "correlations": correlations,
            "coupled": any(map(self._scales.is_coupled, entries)),
        }

    def _factor_set(self, factors: FactorSet) -> dict[str, Any]:
        first, last = self._add(self._members, factors.members)
        marker = held = -1
        if factors in self._problem.freedom.rescalable:
            marker = self.coefficients.index(factors.fixed[0])
            held = self.coefficients.index(self._scales.held(factors))
        return {
            "first": first,
            "last": last,
            "extra_df": self._scales.extra_df(factors),
            "keyed": any(map(self._table.has_key, factors.loadings)),
            "turnable": factors in self._problem.freedom.turnable,
            "marker": marker,
            "held": held,
        }

    def _covariance(self, entry: Parameter, blocks: np.ndarray) -> dict[str, Any]:
        scale, equal = self._units.scale, self._equal[entry]
        block = next((at for at, each in enumerate(self._blocks) if entry.row in each), -1)
        slots = [
            {"row": e.row, "column": e.column, "weight": scale(entry) / scale(e)} for e in equal
        ]
        touched = sorted({end for each in equal for end in (each.row, each.column)})
        shape, rate, precision = variance_prior(self._problem, self._scales, equal)
        coupled = any(map(self._scales.is_coupled, equal))
        if block >= 0:
            draw = Draw.WISHART if blocks[block].df else Draw.SLICE
        else:
            draw = Draw.LONE_SLICE if coupled or precision else Draw.GAMMA
        return (
            dict(zip(("first", "last"), self._add(self._slots, slots), strict=True))
            | dict(
                zip(
                    ("first_touched", "last_touched"),
                    self._add(self._members, touched),
                    strict=True,
                )
            )
            | {"row": entry.row, "column": entry.column, "block": block}
            | {"as_sd": entry.is_variance and entry.row in self._sources}
            | {"as_partial": block >= 0 and blocks[block].first_pair >= 0}
            | {"draw": draw, "coupled": coupled}
            | {"prior_shape": shape, "prior_rate": rate, "prior_precision": precision}
        )

    def _coefficient(self, coefficient: Parameter) -> dict[str, Any]:
        table, units, slots = self._table, self._units, []
        for each in self._equal[coefficient]:
            weight = units.scale(coefficient) / units.scale(each)
            if each.value:
                weight = rounded(each.value / units.scale(each))
            slots.append(
                {"row": each.row, "column": (1 + each.column) * each.is_path, "weight": weight}
            )
            if each.is_path and not each.value and not units.centred[each.row]:
                origin = units.origins[each.column] / units.sizes[each.column]
                slots.append({"row": each.row, "column": 0, "weight": weight * origin})
        first, last = self._add(self._slots, slots)
        mean, precision = normal_prior(self._problem, self._scales, self._equal[coefficient])
        scaled = table.conjugate and coefficient.is_path and precision and not coefficient.prior
        scaled = scaled and table.variables[coefficient.row] not in self._problem.exact
        stretched = coefficient.is_path and coefficient.column in self._sources
        stretched = stretched and len(self._equal[coefficient]) == 1 and not coefficient.prior
        stretched = stretched and not self._scales.has_time_scores(coefficient)
        factors = self._scales.set_with_extra_df(coefficient)
        anchor, turn = self._anchors.get(coefficient), -1
        if anchor and anchor.turned and self._is_symmetric(anchor.turned):
            turn = len(self._turns)
            self._turns.append(
                np.array([1.0 - 2 * (at in anchor.turned) for at in range(len(units.sizes))])
            )
        return {
            "first": first,
            "last": last,
            "prior_mean": mean,
            "prior_precision": precision,
            "scaling": self._scales.scaling(self._equal[coefficient]),
            "factor_set": self._scales.sets.index(factors) if factors else -1,
            "coupled": coefficient in self._coupled,
            "scaled_by": coefficient.row if scaled else -1,
            "times_sd_of": coefficient.column if stretched else -1,
            "sign": anchor.sign if anchor else 0,
            "turn": turn,
        }

    def _is_symmetric(self, turned: frozenset[int]) -> bool:
        """Whether turning these factors around leaves the prior as it is."""
        paths = [each for each in self._equal if each.is_path and each.value is None]
        changed = [each for each in paths if (each.row in turned) != (each.column in turned)]
        means = (normal_prior(self._problem, self._scales, self._equal[e])[0] for e in changed)
        centred = not any(means)
        return centred and all(self._units.floats[at] for at in turned)

    def _variables(self, covariances: list[dict[str, Any]]) -> tuple[np.ndarray, list[int]]:
        table, units, lineage, rows = self._table, self._units, list[int](), []
        uniform = [c for c in covariances if c["draw"] == Draw.SLICE and c["row"] != c["column"]]
        for at, name in enumerate(table.variables):
            mates = next((each for each in (self._lasso, *self._blocks) if at in each), [at])
            paths, sources = table.lineage(at)
            first, middle = self._add(lineage, paths)
            loadings = [
                {"row": each.row, "column": 1 + at, "weight": key}
                for each, key in self._scales.loadings(at)
            ]
            first_loading, last_loading = self._add(self._slots, loadings)
            rows.append(
                {
                    "origin": units.origins[at] / units.sizes[at],
                    "floats": units.floats[at],
                    "binary": name in table.binary,
                    "categories": len(table.ordinal[name]) + 1 if name in table.ordinal else 0,
                    "free_paths": sum(
                        each.row == at and each.value is None for each in table.paths
                    ),
                    "correlations": sum(at in (each["row"], each["column"]) for each in uniform),
                    "first_mate": min(mates),
                    "last_mate": max(mates) + 1,
                    "first": first,
                    "middle": middle,
                    "last": self._add(lineage, sources)[1],
                    "unit": self._scales.unit(at),
                    "size": self._scales.size(at),
                    "share": self._scales.share(at),
                    "sd_df": sd_df(table, at) if self._scales.unit(at) == Unit.LOADINGS else 0.0,
                    "first_loading": first_loading,
                    "last_loading": last_loading,
                }
            )
        return as_records(records.VARIABLE, rows), lineage

    @staticmethod
    def _add(pool: list[Any], more: Sequence[Any]) -> tuple[int, int]:
        pool.extend(more)
        return len(pool) - len(more), len(pool)
