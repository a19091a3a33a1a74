"""Small models that between them have every feature, posed below the layer that standardizes."""

import functools
from dataclasses import dataclass, field, replace

import numpy as np

import semlab
from semlab.model.problem import pose_without_data
from semlab.sampler import inputs
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.preparation import prepare

PRIORS = {
    "intercept_mean": 0.3,
    "intercept_var": 0.2,
    "loading_mean": 0.4,
    "loading_var": 0.3,
    "regression_mean": -0.2,
    "regression_var": 0.4,
    "factor_scale": 4.0,
    "factor_df": 8.0,
    "residual_shape": 4.0,
    "residual_rate": 3.0,
    "lasso_shape": 12.0,
    "lasso_rate": 6.0,
}
# With means of zero, the sampler may rescale and turn the factors.
SYMMETRIC_PRIORS = {
    "family": "symmetric",
    "intercept_var": 0.2,
    "loading_var": 0.5,
    "regression_var": 0.4,
    "sd_scale": 1.2,
    "lasso_shape": 12.0,
    "lasso_rate": 6.0,
}
# Markers of both signs, a fixed and a free cross-loading, and a row with two free loadings.
FACTORS = "f =~ a + b + c + d\ng =~ -1*c + 0.4*b + d"
# Anchors of both signs, one of them in a row with two free loadings.
PEETERS = "f =~ a + b + c + d\ng =~ upper(0)*c + 0.4*b + d"
BOTH = ((("f", "g"), 4.0, 8.0),)
ONE = ((("f",), 4.0, 8.0),)
ANCHORS = {"f=~a": 1, "g=~c": -1}
CUTS = (("a", (-0.8, 0.0, 0.4, 1.1)), ("b", (-0.3, 0.7)), ("d", (0.2,)))


@dataclass(frozen=True)
class Case:
    syntax: str
    wisharts: tuple  # (names, scale, df)
    options: dict = field(default_factory=dict)
    priors: dict = field(default_factory=dict)
    anchors: dict = field(default_factory=dict)
    cuts: tuple = ()
    complete: int = 9
    incomplete: int = 0
    grouped: bool = False
    symmetric: bool = False
    curves: tuple = ()  # see symmetric_by_hand.py
    linked: tuple = ()
    strongest: tuple = ()  # the loadings that the sampler is to hold, in place of the markers

    @functools.cached_property
    def problem(self):
        priors = semlab.Priors(**(SYMMETRIC_PRIORS if self.symmetric else PRIORS) | self.priors)
        problem = pose_without_data(semlab.Model(self.syntax, priors=priors, **self.options))
        problem = replace(problem, table=replace(problem.table, cuts=self.cuts))
        return problem.keyed(lambda loading: np.sign(loading.value or 1))

    def gaps(self, items):
        patterns = np.array([[1, 0, 0, 0], [0, 1, 0, 1], [1, 0, 0, 0], [0, 1, 1, 1]], dtype=bool)
        patterns = np.pad(patterns[: self.incomplete], [(self.complete, 0), (0, items - 4)])
        return patterns[np.lexsort(patterns.T)]


LASSO, STANDARDIZED = {"residuals": "lasso"}, {"scale": "standardized"}
CASES = {
    "diagonal": Case(FACTORS, BOTH),
    "gaps, singular Wishart part": Case(FACTORS, BOTH, complete=6, incomplete=4),
    "gaps by pattern": Case(FACTORS, BOTH, complete=3, incomplete=4, grouped=True),
    "lasso": Case(FACTORS, BOTH, LASSO),
    "lasso, gaps, conjugate": Case(
        FACTORS, BOTH, LASSO, {"conjugate": True}, complete=2, incomplete=4
    ),
    "Peeters": Case(PEETERS, BOTH, STANDARDIZED, anchors=ANCHORS),
    "Peeters, lasso, gaps": Case(
        PEETERS, BOTH, LASSO | STANDARDIZED, anchors=ANCHORS, complete=6, incomplete=4
    ),
    "regressions, covariates, declared covariances": Case(
        'f =~ a + b\ng =~ c + d + prior("normal(0.2, 0.3)")*b\ng ~ f + x\nf ~ x + z\n'
        "a ~~ c + d\nc ~~ d",
        ((("x", "z"), 1.0, 4.0),),
        priors={"conjugate": True},
        complete=5,
        incomplete=3,
    ),
    "equal parameters, a factor mean": Case(
        "f =~ a + k*b + k*c + d\na ~ 0*1\nb + c ~ m*1\nf ~ 1\na ~~ v*a + w*b\nb ~~ v*b\nc ~~ w*d",
        ONE,
        complete=5,
    ),
    "second order, signs turned": Case(
        "f =~ NA*a + b\ng =~ c + d\nh =~ NA*f + g\nf ~~ 1*f\nh ~~ 1*h",
        (),
        priors={"loading_mean": 0.0},
        anchors={"f=~a": 1, "h=~f": 1},
        complete=5,
    ),
    "signs bounded, a fixed covariance": Case(
        "f =~ NA*a + b\ng =~ NA*c + d\nf ~~ 1*f\ng ~~ 1*g\na ~~ 0.3*c",
        (),
        anchors={"f=~a": 1, "g=~c": 1},
        complete=5,
    ),
    "ordinal, regressions": Case(
        "f =~ a + b\ng =~ c + d\ng ~ f\nb ~~ d",
        ONE,
        priors={"conjugate": True},
        cuts=CUTS,
        complete=6,
        incomplete=3,
    ),
    "ordinal, lasso": Case(FACTORS, BOTH, LASSO, cuts=CUTS[:2], complete=6, incomplete=2),
    "ordinal and binary, lasso": Case(FACTORS, BOTH, LASSO, cuts=CUTS, complete=6, incomplete=2),
    "ordinal and binary, Peeters": Case(
        PEETERS + "\na ~~ d", BOTH, STANDARDIZED, anchors=ANCHORS, cuts=CUTS, complete=6
    ),
    "no residual": Case(
        "f =~ a\ng =~ b + c + d\ng ~ f\ng ~~ 0*g", ONE, cuts=CUTS[:1], complete=4, incomplete=2
    ),
}


def symmetric(syntax, wisharts=(), *rest, complete=4, **named):
    return Case(syntax, wisharts, *rest, complete=complete, symmetric=True, **named)


GROWTH = "i =~ 1*a + 1*b + 1*c + 1*d\na + b + c + d ~ 0*1\ni + s ~ 1\n"
CASES |= {
    "symmetric, markers moved": symmetric(FACTORS, strongest=("f=~b", "g=~d")),
    "symmetric, means that are not zero": symmetric(
        FACTORS, priors={"loading_mean": 0.4, "intercept_mean": 0.3}, complete=2, incomplete=3
    ),
    "symmetric, regressions, covariates, declared covariances": symmetric(
        'f =~ a + b\ng =~ c + d + prior("normal(0.2, 0.3)")*b\ng ~ f + x\nf ~ x + z\na ~~ c',
        ((("x", "z"), 1.0, 4.0),),
        strongest=("f=~b",),
    ),
    "symmetric, second order": symmetric(
        "f =~ a + b\ng =~ c + d\nh =~ f + g", strongest=("f=~b", "h=~g")
    ),
    "symmetric, no markers": symmetric(
        "f =~ NA*a + b\ng =~ c + d\nh =~ NA*f + g\nf ~~ 1*f\nh ~~ 1*h", strongest=("g=~d",)
    ),
    "symmetric, equal loadings, a factor mean": symmetric(
        "f =~ a + k*b\ng =~ c + k*d\na + c ~ m*1\ng ~ 1\nb ~~ v*b\nd ~~ v*d",
        linked=(("f", "g"),),
        strongest=("f=~b", "g=~d"),
    ),
    "symmetric, growth with a covariate": symmetric(
        GROWTH + "s =~ 0*a + 1*b + 2*c + 3*d\ni + s ~ x", ((("x",), 1.0, 3.0),), curves=("i", "s")
    ),
    "symmetric, free time scores": symmetric(
        GROWTH + "s =~ 0*a + 1*b + c + d", curves=("i", "s"), strongest=("s=~d",), complete=3
    ),
    "symmetric, a quadratic curve": symmetric(
        GROWTH + "s =~ 0*a + 1*b + 2*c + 3*d\nq =~ 0*a + 1*b + 4*c + 9*d",
        curves=("i", "s", "q"),
        complete=3,
    ),
    "symmetric, lasso": symmetric(FACTORS, (), LASSO, strongest=("f=~b",)),
    "symmetric, lasso, an item causes a factor": symmetric(
        "f =~ a + b\ng =~ c + d\ng ~ b", (), LASSO
    ),
    "symmetric, ordinal and binary": symmetric(
        "f =~ a + b\ng =~ c + d\ng ~ f", cuts=CUTS, strongest=("g=~d",), incomplete=2
    ),
    "symmetric, Peeters": symmetric(
        PEETERS, ((("f", "g"), 0.5, 4.0),), STANDARDIZED, anchors=ANCHORS
    ),
}


def simulate(matrices, rows, rng):
    """All variables (row, variable), after any leading axes of draws."""
    intercepts, paths, cov, _ = matrices
    identity = np.eye(cov.shape[-1])
    noise = rng.normal(size=(*intercepts.shape[:-1], rows, len(identity)))
    residuals = noise @ np.linalg.cholesky(cov + 1e-30 * identity).mT
    return (intercepts[..., None, :] + residuals) @ np.linalg.inv(identity - paths).mT


def answers_of(values, thresholds, table, gaps):
    answers = (values[:, :, None] > thresholds[:, 1:]).sum(axis=2)
    return np.where([item in table.ordinal for item in table.items] & ~gaps, answers, -1)


def chain_for(case, method, draw, rng):
    """A chain at this draw, with data simulated from it. Its proposals are not tuned."""
    problem = case.problem
    table, start = problem.table, problem.as_sampled(draw)
    gaps = case.gaps(len(table.items))
    values = simulate(start, len(gaps), rng)[:, : len(table.items)]
    answers = answers_of(values, start.thresholds, table, gaps)
    data = inputs.observations(np.where(gaps, np.nan, values), answers, method.name != "GIBBS_MH")
    counts = [(answers == each).sum(axis=0) for each in range(start.thresholds.shape[1])]
    data = data._replace(counts=np.column_stack(counts).astype(float))
    setup = Setup.of(problem, method, 1000, lambda loading: float(loading.name in case.strongest))
    grouped = case.grouped and method.name == "AUTO"
    schedule = setup.schedule._replace(tune_until=0, gibbs_until=0, grouped=grouped)
    chain = Chain(setup._replace(data=data, schedule=schedule), start, rng)
    chain.end_tuning()
    prepare(setup.is_plain).result()
    chain.state.moves["step"] = 0.4
    return chain
