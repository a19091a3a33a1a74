"""semlab's posteriors written for general samplers, as an expert would write them.

The factors are integrated out and the data reduced to their moments wherever that is possible. Each
density takes one unconstrained vector and an array library (PyTensor or JAX), and gives the log
density with the parameters in semlab's sampling units, in the order of `table.free`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from semlab.model.parameters import Kind
from semlab.model.problem import Problem


class Library(NamedTuple):
    xp: Any
    cholesky: Callable[[Any], Any]
    solve_lower: Callable[[Any, Any], Any]
    normal_cdf: Callable[[Any], Any]
    put: Callable[[Any, Any, Any], Any]  # a copy of an array, with these places set to these values


class Density:
    """`start` is a point in the posterior's main mode, with the signs that the markers imply."""

    def __init__(self, problem: Problem, library: Library) -> None:
        self._problem, self._table, self._priors = problem, problem.table, problem.priors
        self._library, self._xp = library, library.xp
        self._p, self._m = len(problem.table.items), len(problem.table.factors)
        self._fixed = problem.as_sampled(np.zeros(len(problem.table.free)))
        self.start = np.zeros(0)
        self(library.xp.zeros(10_000))

    def __call__(self, vector: Any) -> tuple[Any, Any]:
        self._vector, self._starts, self._total = vector, [], 0.0
        table, p, xp = self._table, self._p, self._xp
        residual_cov, variances = self._lasso() if table.lasso else self._residuals()
        factor_cov, factor_root = self._factors()
        intercepts = self._take(np.zeros(p))
        self._total -= 0.5 * xp.sum(intercepts**2) / self._priors["intercept_var"]
        paths = self._paths(xp.concatenate([variances, xp.diag(factor_cov)]))
        loadings, among = paths[:p], paths[p:]
        reach = factor_root
        for _ in table.roles.outcomes:
            reach = factor_root + among @ reach
        thresholds = {}
        if table.ordinal:
            thresholds = self._ordinal_likelihood(intercepts, loadings @ reach, variances)
        else:
            self._likelihood(intercepts, loadings @ reach, residual_cov)
        self.start = np.concatenate(self._starts)

        def value(row: int, column: int, kind: Kind) -> Any:
            if kind in (Kind.LOADING, Kind.REGRESSION):
                return paths[row, column - p]
            if kind in (Kind.INTERCEPT, Kind.THRESHOLD):
                return intercepts[row] if kind == Kind.INTERCEPT else thresholds[row][column]
            return residual_cov[row, column] if row < p else factor_cov[row - p, column - p]

        if table.lasso:  # too many to pick one by one
            order = [e for e in table.free if e.kind == Kind.RESIDUAL_COV]
            pairs = residual_cov[tuple(np.array([(e.row, e.column) for e in order]).T)]
            before = [
                value(e.row, e.column, e.kind) for e in table.free if e.kind < Kind.RESIDUAL_COV
            ]
            return self._total, xp.concatenate([xp.stack(before), pairs, intercepts])
        return self._total, xp.stack([value(e.row, e.column, e.kind) for e in table.free])

    def _take(self, start: np.ndarray) -> Any:
        first = sum(map(len, self._starts))
        self._starts.append(start)
        return self._vector[first : first + len(start)]

    def _variances(self, count: int) -> Any:
        logs, xp = self._take(np.full(count, -0.7)), self._xp
        shape, rate = self._priors["residual_shape"], self._priors["residual_rate"]
        self._total -= xp.sum(shape * logs + rate * xp.exp(-logs))
        return xp.exp(logs)

    def _residuals(self) -> tuple[Any, Any]:
        variances, xp, put = self._variances(self._p), self._xp, self._library.put
        cov = xp.diag(variances)
        if pairs := [e for e in self._table.free if e.is_covariance and e.row < self._p]:
            rows, columns = np.array([(each.row, each.column) for each in pairs]).T
            correlations = xp.tanh(self._take(np.zeros(len(pairs))))
            self._total += xp.sum(xp.log1p(-(correlations**2)))
            values = correlations * xp.sqrt(variances[rows] * variances[columns])
            cov = put(put(cov, (rows, columns), values), (columns, rows), values)
        return cov, variances

    def _root(self, size: int, log_diagonal: float) -> tuple[Any, Any]:
        """A Cholesky root and its log diagonal, with the Jacobian of the matrix that it makes."""
        logs, below = self._take(np.full(size, log_diagonal)), np.tril_indices(size, -1)
        self._total += self._xp.sum((size + 1 - np.arange(size)) * logs)
        root = self._xp.diag(self._xp.exp(logs))
        if size > 1:
            root = self._library.put(root, below, self._take(np.zeros(len(below[0]))))
        return root, logs

    def _lasso(self) -> tuple[Any, Any]:
        """With the penalty integrated out."""
        p, xp, (root, _) = self._p, self._xp, self._root(self._p, 0.3)
        rate = self._priors["lasso_rate"] + 0.5 * xp.sum(xp.abs(root @ root.T))
        self._total -= (self._priors["lasso_shape"] + p * (p + 1) / 2) * xp.log(rate)
        inverse = self._library.solve_lower(root, np.eye(p))
        cov = inverse.T @ inverse
        return cov, xp.diag(cov)

    def _factors(self) -> tuple[Any, Any]:
        """The covariance matrix of the exogenous factors, then the disturbances; and its root."""
        xp, df, k = self._xp, self._priors["factor_df"], len(self._table.roles.exogenous_factors)
        if self._table.standardized:  # two factors, whose correlation has a scaled beta prior
            r = xp.tanh(self._take(np.zeros(1))[0])
            self._total += (df - 1) / 2 * xp.log1p(-(r**2))
            root = xp.stack([np.array([1.0, 0.0]), xp.stack([r, xp.sqrt(1 - r**2)])])
            return root @ root.T, root
        root, logs = self._root(k, -0.35)
        inverse = self._library.solve_lower(root, np.eye(k))
        self._total -= (df + k + 1) * xp.sum(logs)
        self._total -= 0.5 * self._priors["factor_scale"] * xp.sum(inverse**2)
        if k < self._m:
            sds = xp.concatenate([np.zeros(k), xp.sqrt(self._variances(self._m - k))])
            root = self._library.put(xp.diag(sds), (slice(k), slice(k)), root)
        return root @ root.T, root

    def _paths(self, variances: Any) -> Any:
        table, xp, p = self._table, self._xp, self._p
        free = [each for each in table.free if each.is_path]
        rows, columns = np.array([(each.row, each.column - p) for each in free]).T
        values = self._take(self._problem.rough_loadings[rows, columns])
        if table.standardized:  # the bound on the communalities is far from this posterior
            anchors = np.array([table.markers[each.lhs].rhs == each.rhs for each in free])
            values = xp.tanh(values)
            self._total += xp.sum(xp.log1p(-(values**2)))
            values = xp.where(anchors, xp.abs(values), values)
        else:
            spreads = np.array([self._priors[f"{each.kind.name.lower()}_var"] for each in free])
            if table.conjugate:
                spreads = spreads * variances[rows]
                self._total -= 0.5 * xp.sum(xp.log(spreads))
            self._total -= 0.5 * xp.sum(values**2 / spreads)
        fixed = self._fixed.paths[:, p:] + xp.zeros((p + self._m, self._m))
        return self._library.put(fixed, (rows, columns), values)

    def _likelihood(self, intercepts: Any, common: Any, residual_cov: Any) -> None:
        scores, xp = self._problem.data.scores, self._xp
        n, mean = len(scores), scores.mean(axis=0)
        spread = np.linalg.cholesky((scores - mean).T @ (scores - mean))
        root = self._library.cholesky(common @ common.T + residual_cov)
        sides = xp.concatenate([spread, np.sqrt(n) * (mean - intercepts)[:, None]], axis=1)
        whitened = self._library.solve_lower(root, sides)
        self._total -= n * xp.sum(xp.log(xp.diag(root))) + 0.5 * xp.sum(whitened**2)

    def _ordinal_likelihood(self, intercepts: Any, common: Any, variances: Any) -> dict[int, Any]:
        """Given standard normal scores, with the underlying values integrated out."""
        data, xp, cdf = self._problem.data, self._xp, self._library.normal_cdf
        scores = self._take(np.zeros(len(data.scores) * self._m)).reshape((self._m, -1))
        self._total -= 0.5 * xp.sum(scores**2)
        means, sds, thresholds = intercepts[:, None] + common @ scores, xp.sqrt(variances), {}
        for at, item in enumerate(data.items):
            seen = ~np.isnan(data.scores[:, at])
            if item not in data.ordinal:
                errors = (np.nan_to_num(data.scores[:, at]) - means[at]) / sds[at]
                self._total -= 0.5 * xp.sum(seen * errors**2) + seen.sum() * xp.log(sds[at])
                continue
            cuts = np.array(data.ordinal[item].cuts)
            gaps = np.diff(cuts)
            shares = xp.exp(xp.concatenate([np.zeros(1), self._take(np.log(gaps[1:] / gaps[0]))]))
            shares = shares / xp.sum(shares)
            self._total += xp.sum(xp.log(shares))
            interior = cuts[0] + np.ptp(cuts) * xp.cumsum(shares)
            thresholds[at] = bounds = xp.concatenate(
                [np.array([-30, cuts[0]]), interior, np.array([30.0])]
            )
            codes = data.ordinal[item].codes[data.kept.to_numpy()]
            low, high = bounds[np.where(seen, codes, 0)], bounds[np.where(seen, codes + 1, -1)]
            side = np.where(codes >= len(cuts) / 2, -1.0, 1.0)  # the tail that does not cancel
            upper, lower = (cdf(side * (end - means[at]) / sds[at]) for end in (high, low))
            self._total += xp.sum(xp.log(side * (upper - lower)))
        return thresholds
