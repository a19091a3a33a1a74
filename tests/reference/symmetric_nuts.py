"""Posteriors under the symmetric priors, by NumPyro's NUTS. Run this file to remake them.

It needs the `peers` extra. Each model is written as docs/priors.md states it, for standardized
variables, and uses nothing of semlab's but its data. The raw parameters are worked out afterwards.
"""

import json
import sys
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
from jax import random
from jax.scipy.special import logsumexp, ndtr, ndtri
from numpyro.diagnostics import effective_sample_size

from semlab import example_data

numpyro.enable_x64()
FOLDER = Path(__file__).parent
PRIORS = {"loading_var": 0.75, "regression_var": 4, "intercept_var": 4, "sd_scale": 2}
LOADING, REGRESSION, INTERCEPT = (dist.Normal(0, PRIORS[name] ** 0.5) for name in list(PRIORS)[:3])
CHAINS, DRAWS = 4, 5000


def draw(name, prior, *shape):
    return numpyro.sample(name, prior.expand(shape))


def loadings_of(name, count):
    """The marker comes first. Turning the factor round changes nothing, so it is kept positive."""
    marker = draw(f"{name} marker", dist.HalfNormal(LOADING.scale), 1)
    return jnp.concatenate([marker, draw(f"{name} others", LOADING, count - 1)])


def observe(data, means, cov):
    """The columns, standardized, are normal."""
    scores = ((data - data.mean()) / data.std()).to_numpy()
    scatter = scores.T @ scores + len(scores) * jnp.outer(means, means)
    misfit = len(scores) * jnp.linalg.slogdet(cov)[1] + jnp.trace(jnp.linalg.solve(cov, scatter))
    numpyro.factor("likelihood", -misfit / 2)


def report(values):
    for name, value in values.items():
        numpyro.deterministic(f"raw {name}", value)


def measurement(data, factors, correlations):
    """Factors with sd 1 and these correlations. Returns the items' common covariance matrix,
    residual sds and means, and each factor's sd in its marker's unit."""
    items, sds = list(data.columns), data.std()
    loadings, units = jnp.zeros((len(items), len(factors))), []
    for column, (factor, own) in enumerate(factors.items()):
        values = loadings_of(factor, len(own))
        loadings = loadings.at[np.array([items.index(item) for item in own]), column].set(values)
        raw = values * sds[own].to_numpy()
        report({f"{factor}=~{item}": raw[at] / raw[0] for at, item in enumerate(own) if at})
        units.append(raw[0])
    residuals = draw("residual sds", dist.HalfNormal(PRIORS["sd_scale"]), len(items))
    means = draw("intercepts", INTERCEPT, len(items))
    for at, item in enumerate(items):
        report({f"{item}~~{item}": (residuals[at] * sds[item]) ** 2})
        report({f"{item}~1": data[item].mean() + means[at] * sds[item]})
    return loadings @ correlations @ loadings.T, residuals, means, units


def cfa(data):
    factors = {"visual": ["x2", "x1", "x3"], "textual": ["x4", "x5", "x6"]}
    factors["speed"] = ["x7", "x8", "x9"]
    data = data[[item for own in factors.values() for item in own]]
    correlations = numpyro.sample("correlations", dist.LKJ(3, 1.0))
    common, residuals, means, units = measurement(data, factors, correlations)
    observe(data, means, common + jnp.diag(residuals**2))
    for a, first in enumerate(factors):
        for b, second in list(enumerate(factors))[a:]:
            report({f"{first}~~{second}": correlations[a, b] * units[a] * units[b]})


def sem(data):
    factors = {"ind60": ["x1", "x2", "x3"], "dem60": ["y1", "y2", "y3", "y4"]}
    factors["dem65"] = ["y5", "y6", "y7", "y8"]
    data = data[[item for own in factors.values() for item in own]]
    # The standardized regressions are normal, where they leave the disturbances some variance. They
    # are reached through values within ±1 that always do, with the Jacobian of that.
    a, early, partial = draw("structure", dist.Uniform(-1, 1), 3)
    spare = jnp.sqrt((1 - early**2) / (1 - a**2))
    b = partial * spare
    c = early - a * b
    numpyro.factor("regressions", REGRESSION.log_prob(jnp.array([a, b, c])).sum() + jnp.log(spare))
    late = b + a * c
    correlations = jnp.array([[1, a, early], [a, 1, late], [early, late, 1]])
    common, residuals, means, (u, v, w) = measurement(data, factors, correlations)
    psi, sds = jnp.diag(residuals**2), data.std()
    for first, second in [("y1", "y5"), ("y2", "y6")]:
        j, k = map(list(data.columns).index, (first, second))
        correlation = draw(f"{first} with {second}", dist.Uniform(-1, 1))
        covariance = correlation * residuals[j] * residuals[k]
        psi = psi.at[j, k].set(covariance).at[k, j].set(covariance)
        report({f"{first}~~{second}": covariance * sds[first] * sds[second]})
    observe(data, means, common + psi)
    report({"dem60~ind60": a * v / u, "dem65~ind60": c * w / u, "dem65~dem60": b * w / v})
    report({"ind60~~ind60": u**2, "dem60~~dem60": (1 - a**2) * v**2})
    report({"dem65~~dem65": (1 - b**2 - c**2 - 2 * a * b * c) * w**2})


def growth(data):
    """Each factor is in the unit in which its loadings have a root mean square of 1."""
    sds, waves = data.std().to_numpy(), len(data.columns)
    level = 1 / sds / np.sqrt(np.mean(sds**-2.0))
    direction = loadings_of("time", waves - 1)  # that of normal values is uniform
    slope = jnp.concatenate([jnp.zeros(1), direction / jnp.sqrt(jnp.mean(direction**2))])
    spreads = PRIORS["sd_scale"] * jnp.sqrt(draw("variances", dist.Chi2(2.0), 2))
    r = draw("correlation", dist.Uniform(-1, 1))
    phi = jnp.outer(spreads, spreads) * jnp.array([[1, r], [r, 1]])
    residuals = draw("residual sds", dist.HalfNormal(PRIORS["sd_scale"]), waves)
    # The level is counted from the mean of the first wave, and the slope from zero.
    units = jnp.array([level[0] * sds[0], slope[1] * sds[1]])
    means = draw("means", INTERCEPT, 2) + jnp.array([data.y1.mean() / units[0], 0])
    loadings = jnp.column_stack([level, slope])
    implied = loadings @ means - data.mean().to_numpy() / sds
    observe(data, implied, loadings @ phi @ loadings.T + jnp.diag(residuals**2))
    raw = phi * jnp.outer(units, units)
    report({"i~~i": raw[0, 0], "i~~s": raw[0, 1], "s~~s": raw[1, 1]})
    report({"i~1": means[0] * units[0], "s~1": means[1] * units[1]})
    for at, wave in enumerate(data.columns):
        report({f"{wave}~~{wave}": (residuals[at] * sds[at]) ** 2})
        report({f"s=~{wave}": slope[at] * sds[at] / units[1]} if at > 1 else {})


def ordinal(answers):
    """One factor, integrated out by quadrature. N4 is binary, and N1 to N3 have four answers."""
    patterns, counts = np.unique(answers.to_numpy(), axis=0, return_counts=True)
    nodes, weights = np.polynomial.hermite_e.hermegauss(41)
    loadings = loadings_of("f", 4) * jnp.array([1, 1, 1, 1.5])  # what a binary item's sd counts as
    residuals = jnp.append(draw("residual sds", dist.HalfNormal(PRIORS["sd_scale"]), 3), 1.0)
    means, log_chances = draw("intercepts", INTERCEPT, 4), jnp.log(weights / weights.sum())
    for at, item in enumerate(answers.columns):
        cuts = ndtri(np.bincount(answers[item]).cumsum()[:-1] / len(answers))
        if len(cuts) == 3:
            cuts = cuts.at[1].set(draw(f"{item} threshold", dist.Uniform(cuts[0], cuts[2])))
            report({f"{item}|t2": cuts[1], f"{item}~~{item}": residuals[at] ** 2})
        below = ndtr((cuts[:, None] - means[at] - loadings[at] * nodes) / residuals[at])
        chances = jnp.diff(below, axis=0, prepend=0.0, append=1.0)
        chosen = np.eye(len(chances))[patterns[:, at]]
        log_chances = log_chances + chosen @ jnp.log(chances.clip(1e-30))
        report({f"{item}~1": means[at]})
        report({f"f=~{item}": loadings[at] / loadings[0]} if at else {"f~~f": loadings[0] ** 2})
    numpyro.factor("likelihood", counts @ logsumexp(log_chances, axis=1))


def coarsened(data):
    three = {item: np.digitize(data[item], [1.5, 3.5, 4.5]) for item in ("N1", "N2", "N3")}
    return pd.DataFrame(three | {"N4": (data.N4 > 3).astype(int)})


def simulated_waves():
    rng = np.random.default_rng(2026)
    level, slope = rng.multivariate_normal([10, 1], [[4, -0.2], [-0.2, 0.15]], 200).T
    values = level[:, None] + slope[:, None] * [0, 1, 1.6, 2, 2.2] + rng.normal(size=(200, 5))
    return pd.DataFrame(values.round(2), columns=[f"y{wave}" for wave in range(1, 6)])


CASES = {
    "cfa": (
        cfa,
        "holzinger_swineford",
        {"syntax": "visual =~ x2 + x1 + x3\ntextual =~ x4 + x5 + x6\nspeed =~ x7 + x8 + x9"},
    ),
    "sem": (
        sem,
        "political_democracy",
        {
            "syntax": "ind60 =~ x1 + x2 + x3\ndem60 =~ y1 + y2 + y3 + y4\n"
            "dem65 =~ y5 + y6 + y7 + y8\ndem60 ~ ind60\ndem65 ~ ind60 + dem60\ny1 ~~ y5\ny2 ~~ y6"
        },
    ),
    "growth": (
        growth,
        "simulated_waves",
        {
            "syntax": "i =~ 1*y1 + 1*y2 + 1*y3 + 1*y4 + 1*y5\ns =~ 0*y1 + 1*y2 + y3 + y4 + y5\n"
            "y1 + y2 + y3 + y4 + y5 ~ 0*1\ni + s ~ 1"
        },
    ),
    "ordinal": (ordinal, "bfi_300_coarse", {"syntax": "f =~ N1 + N2 + N3 + N4", "ordered": True}),
}


def remake(name):
    model, source, stated = CASES[name]
    file = FOLDER / f"{source}.csv"
    data = pd.read_csv(file) if file.exists() else example_data(source)
    start = numpyro.infer.init_to_median(num_samples=101)
    costly = name == "ordinal"
    kernel = numpyro.infer.NUTS(
        model, target_accept_prob=0.85 if costly else 0.95, init_strategy=start
    )
    sampler = numpyro.infer.MCMC(
        kernel, num_warmup=1000, num_samples=DRAWS, num_chains=CHAINS, progress_bar=False,
        chain_method="sequential" if costly else "vectorized",
    )  # fmt: skip
    sampler.run(random.key(1), data, extra_fields=["diverging"])
    posterior = {}
    for site, draws in sampler.get_samples(group_by_chain=True).items():
        if site.startswith("raw "):
            draws = np.asarray(draws)
            figures = draws.mean(), draws.std(), draws.std() / effective_sample_size(draws) ** 0.5
            rounded = (float(f"{figure:.6g}") for figure in figures)
            posterior[site[4:]] = dict(zip(("mean", "sd", "mcse"), rounded, strict=True))
    diverged = int(sampler.get_extra_fields()["diverging"].sum())
    case = {"data": f"{source}.csv", "model": stated, "priors": {"family": "symmetric"} | PRIORS}
    case["method"] = f"NUTS, {CHAINS} chains of {DRAWS:,} draws, of which {diverged} diverged"
    text = json.dumps(case | {"posterior": posterior}, indent=1)
    (FOLDER / f"symmetric_{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    simulated_waves().to_csv(FOLDER / "simulated_waves.csv", index=False)
    coarse = coarsened(pd.read_csv(FOLDER / "bfi_300.csv").dropna())
    coarse.to_csv(FOLDER / "bfi_300_coarse.csv", index=False)
    for each in sys.argv[1:] or CASES:
        remake(each)
