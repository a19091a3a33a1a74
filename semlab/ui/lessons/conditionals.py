"""One Gibbs chain, moved one conditional at a time by the sampler's own steps, uncompiled."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from semlab.errors import SemlabError
from semlab.model.parameters import Kind, Parameter
from semlab.model.priors import PAPERS, Priors, resolve
from semlab.model.problem import Problem
from semlab.plots.palette import BLUE, ORANGE
from semlab.sampler import inputs
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.kernels.coefficients import draw_coefficients
from semlab.sampler.kernels.covariances import draw_variances, draw_wishart_blocks
from semlab.sampler.kernels.factors import draw_factor_scores, update_joint
from semlab.sampler.kernels.products import residual_products, update_products
from semlab.sampler.kernels.state import Method
from semlab.sampler.kernels.structure import Draw
from semlab.sampler.preparation import prepare
from semlab.sampler.starts import dispersed_start
from semlab.ui.sketch import Sketch, padded

_MOST_VALUES = 20_000
_MOST_POINTS = 1000


class Conditional(NamedTuple):
    name: str
    equation: str
    words: str


CONDITIONALS = [
    Conditional(
        "Factor scores",
        "ωᵢ ~ N( S Λ′Ψ⁻¹(yᵢ − μ), S ),  S = (Φ⁻¹ + Λ′Ψ⁻¹Λ)⁻¹",
        "If the loadings Λ, residual variances Ψ and factor covariances Φ were known, person i's "
        "factor scores ω would be a weighted sum of how far their answers y lie from the means μ, "
        "give or take some uncertainty S. So draw them from that normal distribution, N.",
    ),
    Conditional(
        "Intercepts",
        "μₖ ~ N( v Σᵢ (yᵢₖ − λₖωᵢ) / ψₖ + v m₀ / v₀, v ),  v = (n / ψₖ + 1 / v₀)⁻¹",
        "With the scores in hand, an item's intercept μ is the mean of what the factors leave "
        "over, pulled a little towards the prior's mean m₀. The prior's variance is v₀, and Σᵢ "
        "sums over the n people.",
    ),
    Conditional(
        "Loadings",
        "λₖ ~ N( v Σᵢ ωᵢ (yᵢₖ − μₖ) / ψₖ + v m₀ / v₀, v ),  v = (Σᵢ ωᵢ² / ψₖ + 1 / v₀)⁻¹",
        "Now the scores look like data, so a loading λ is the slope of an ordinary regression of "
        "item k on its factor. With several factors it is a multiple regression.",
    ),
    Conditional(
        "Factor covariances",
        "Φ ~ inverse Wishart( Σᵢ ωᵢωᵢ′ + scale · I, n + df )",
        "The factors' variances and covariances Φ are drawn from around those of the scores. Scale "
        "and df are the prior's.",
    ),
    Conditional(
        "Residual variances",
        "ψₖ ~ inverse gamma( shape + n / 2, rate + ½ Σᵢ (yᵢₖ − μₖ − λₖωᵢ)² )",
        "An item's residual variance ψ is drawn from around its mean squared error; shape and rate "
        "are the prior's. That ends the sweep, and the next begins from these values.",
    ),
]


class Walk:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        if problem.table.symmetric:  # the exhibit shows the conditionals of the papers' priors
            table = replace(problem.table, symmetric=False, keys=())
            problem = replace(problem, table=table, priors=resolve(Priors(family=PAPERS), table))
        table = problem.table
        setup = Setup.of(problem, Method.GIBBS, 0)
        loadings = [each for each in table.free if each.kind == Kind.LOADING]
        simple = (
            table.terms == table.loadings
            and loadings
            and not set(table.factors) & table.roles.endogenous
        )
        if (
            not (simple and setup.is_plain and not table.conjugate and not problem.exact)
            or np.isnan(problem.data.scores).any()
            or problem.data.scores.size > _MOST_VALUES
        ):
            raise SemlabError(
                "This exhibit is for a small factor model with markers, of continuous items with "
                "no missing values, regressions, residual covariances or lasso. The "
                "Holzinger-Swineford example is one."
            )
        prepare(plain=True).result()
        rng = np.random.default_rng(seed)
        setup = setup._replace(data=inputs.observations_of(problem, reduce=False))
        self._chain = Chain(setup, dispersed_start(problem, setup.unknowns, rng), rng)
        loading = loadings[0]
        self._factor = table.variables.index(loading.lhs)
        self._watched = [
            table.find(f"{loading.rhs}~1"),
            loading,
            table.variance_of(loading.lhs),
            table.variance_of(loading.rhs),
        ]
        self.count, self.path = 0, [self._values()]

    def advance(self, conditionals: int) -> None:
        for _ in range(conditionals):
            self._moves()[self.count % len(CONDITIONALS)]()
            self.count += 1
            self.path = [*self.path[-_MOST_POINTS:], self._values()]

    def described(self) -> dict[str, Any]:
        path, place = np.array(self.path), (self.count - 1) % len(CONDITIONALS)
        names = [
            f"{self._watched[1].lhs} of the first person",
            *(each.name for each in self._watched),
        ]
        sketch = Sketch(
            "The chain's path", padded(path[:, 2]), padded(path[:, 3]), 400, 230, names[2], names[3]
        )
        sketch.line(path[:, 2], path[:, 3], BLUE).dots(path[:1, 2], path[:1, 3], BLUE)
        sketch.dots(path[-1:, 2], path[-1:, 3], ORANGE, 5)
        rows = zip(CONDITIONALS, names, path[max(len(path) - 2, 0)], path[-1], strict=True)
        sweep = -(-self.count // len(CONDITIONALS))
        return {
            "rows": list(rows),
            "place": place if self.count else None,
            "sweep": sweep,
            "sketch": sketch,
        }

    def _moves(self) -> list[Callable[[], None]]:
        chain = self._chain
        state, work, rng, data = chain.state, chain.work, chain.rng, chain.setup.data
        unknowns = chain.setup.unknowns
        model = unknowns.structure
        # The structure lists the intercepts' groups first, and then the loadings'.
        split = list(model.groups).index(sum(not each.is_path for each in unknowns.coefficients))

        def scores() -> None:
            update_joint(state, model, work)
            draw_factor_scores(state, data, work, rng)
            update_products(state)

        def coefficients(groups: np.ndarray) -> None:
            draw_coefficients(state, model._replace(groups=groups), None, work, rng)

        def covariances(of_factors: bool) -> None:
            own = model.covariances[(model.covariances["row"] >= model.p) == of_factors]
            residual_products(state, work.squares[0])
            if of_factors:
                draw_wishart_blocks(state, model, None, work, data.n, rng)
            alone = own[own["draw"] == Draw.GAMMA]
            draw_variances(state, model._replace(covariances=alone), None, work, data.n, rng)

        return [
            scores,
            lambda: coefficients(model.groups[: split + 1]),
            lambda: coefficients(model.groups[split:]),
            lambda: covariances(True),
            lambda: covariances(False),
        ]

    def _values(self) -> list[float]:
        """One of each conditional's unknowns, in the data's units."""
        stored: list[Parameter] = list(self.problem.table.stored)
        latest = np.empty(len(stored))
        self._chain.advance(0, 0, 1, np.empty((1, len(stored))), latest)
        score = (
            self._chain.state.values[1 + self._factor, 0] * self.problem.units.sizes[self._factor]
        )
        return [score, *(latest[stored.index(each)] for each in self._watched)]
