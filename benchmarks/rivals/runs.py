"""Running each sampler, and timing it by the processor time of all its threads."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from rivals.densities import Density, Library

import semlab
from semlab.model.parameters import Kind
from semlab.model.problem import Problem, pose

CHAINS = 4


class Result(NamedTuple):
    draws: dict[str, np.ndarray]  # (chain, draw) of what is compared
    measured: np.ndarray  # (parameter, chain, draw) of every free parameter
    seconds: float
    compiling: float = 0.0


def with_semlab(model: semlab.Model, data: pd.DataFrame, draws: int, seed: int) -> Result:
    """All of `semlab.fit` is timed, from checking the model on."""
    semlab.fit(model, data, draws=1, warmup=1, progress=False)  # loads the sampler
    began = time.process_time()
    fit = semlab.fit(model, data, chains=CHAINS, draws=draws, seed=seed, progress=False)
    seconds, table = time.process_time() - began, fit._problem.table
    free = {each.name: fit.draws(each.name) for each in table.free}
    loadings = {f"standardized {t.name}": fit.draws(t.name, True) for t in table.loadings}
    return Result(free | loadings, np.array(list(free.values())), seconds)


def _result(problem: Problem, values: np.ndarray, seconds: float, compiling: float) -> Result:
    """From draws (chain, draw, parameter) in the sampling units."""
    units, draws = problem.units, {}
    for at, each in enumerate(problem.table.free):
        origin = units.origins[each.row] if each.kind == Kind.INTERCEPT else 0.0
        draws[each.name] = origin + units.scale(each) * values[..., at]
    return Result(draws, np.array(list(draws.values())), seconds, compiling)


def _in_jax(problem: Problem) -> Density:
    import jax

    jax.config.update("jax_enable_x64", True)
    xp, linalg = jax.numpy, jax.scipy.linalg
    library = Library(
        xp,
        xp.linalg.cholesky,
        lambda root, sides: linalg.solve_triangular(root, sides, lower=True),
        jax.scipy.special.ndtr,
        lambda array, places, values: array.at[places].set(values),
    )
    return Density(problem, library)


def _parameters(problem: Problem, positions: np.ndarray) -> np.ndarray:
    """Worked out after the timing, so that the peer need not store them."""
    import jax

    density = _in_jax(problem)
    return np.asarray(jax.jit(jax.vmap(jax.vmap(lambda vector: density(vector)[1])))(positions))


def with_nutpie(
    model: semlab.Model, data: pd.DataFrame, draws: int, seed: int, **options: Any
) -> Result:
    import nutpie
    import pymc
    import pytensor.tensor as pt

    library = Library(
        pt,
        lambda matrix: pt.linalg.cholesky(matrix, on_error="nan"),
        lambda root, sides: pt.linalg.solve_triangular(root, sides, lower=True, check_finite=False),
        lambda z: 0.5 * pt.erfc(-z * np.sqrt(0.5)),
        lambda array, places, values: pt.set_subtensor(array[places], values),
    )
    problem, began = pose(model, data), time.process_time()
    density = Density(problem, library)
    start = density.start + np.random.default_rng(seed).normal(0, 0.01, len(density.start))
    with pymc.Model() as stated:
        vector = pymc.Flat("vector", shape=len(density.start))
        pymc.Potential("density", density(vector)[0])
    compiled = nutpie.compile_pymc_model(stated, initial_points={vector: start}, jitter_rvs=set())
    settings = {"chains": CHAINS, "cores": 1, "progress_bar": False, "save_warmup": False} | options
    nutpie.sample(compiled, draws=10, tune=20, seed=seed, **settings)
    compiling, began = time.process_time() - began, time.process_time()
    trace = nutpie.sample(compiled, draws=draws, seed=seed, **settings)
    seconds = time.process_time() - began
    return _result(
        problem, _parameters(problem, trace.posterior["vector"].values), seconds, compiling
    )


def with_numpyro(model: semlab.Model, data: pd.DataFrame, draws: int, seed: int) -> Result:
    import jax
    from numpyro.infer.hmc import hmc

    problem, warmup = pose(model, data), 500
    density = _in_jax(problem)
    begin, move = hmc(lambda vector: -density(vector)[0], algo="NUTS")

    def chain(key: Any) -> Any:
        dense = len(density.start) < 100
        first = begin(jax.numpy.array(density.start), warmup, dense_mass=dense, rng_key=key)
        return jax.lax.scan(lambda state, _: (move(state), state.z), first, length=warmup + draws)[
            1
        ]

    keys, began = jax.random.split(jax.random.PRNGKey(seed), CHAINS), time.process_time()
    compiled = jax.jit(chain).lower(keys[0]).compile()
    compiling, began = time.process_time() - began, time.process_time()
    positions = np.array([compiled(key)[warmup:] for key in keys])
    seconds = time.process_time() - began
    return _result(problem, _parameters(problem, positions), seconds, compiling)


def _in_r(
    script: str, values: np.ndarray, settings: dict[str, Any]
) -> tuple[pd.DataFrame, dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [
            Path(folder) / name for name in ("data.csv", "settings.json", "draws.csv", "times.json")
        ]
        pd.DataFrame(values).add_prefix("y").to_csv(paths[0], index=False)
        paths[1].write_text(json.dumps(settings | {"chains": CHAINS}))
        subprocess.run(
            ["Rscript", Path(__file__).parent / script, *paths], check=True, capture_output=True
        )
        return pd.read_csv(paths[2]), json.loads(paths[3].read_text())


def with_jags(model: semlab.Model, data: pd.DataFrame, draws: int, seed: int) -> Result:
    """For three factors of three items each."""
    problem = pose(model, data)
    found, times = _in_r(
        "jags.R", problem.data.scores, problem.priors | {"draws": draws, "seed": seed}
    )
    columns = {
        Kind.LOADING: "lambda[{row}]",
        Kind.FACTOR_COV: "phi[{factor},{other}]",
        Kind.RESIDUAL_COV: "psi[{row}]",
        Kind.INTERCEPT: "mu[{row}]",
    }
    names = [
        columns[each.kind].format(row=each.row + 1, factor=each.row - 8, other=each.column - 8)
        for each in problem.table.free
    ]
    return _result(problem, found[names].to_numpy().reshape(CHAINS, draws, -1), **times)


def with_mcmcpack(model: semlab.Model, data: pd.DataFrame, draws: int, seed: int) -> Result:
    """For one factor. Its priors are others, so only the standardized loadings are compared."""
    items = pose(model, data).table.items
    found, times = _in_r("mcmcpack.R", data[list(items)].to_numpy(), {"draws": draws, "seed": seed})
    compared = {}
    for at, item in enumerate(items):
        loading = found[f"Lambday{at}.2"].to_numpy().reshape(CHAINS, draws)
        compared[f"standardized f=~{item}"] = loading / np.hypot(1, loading)
    return Result(compared, found.to_numpy().T.reshape(-1, CHAINS, draws), **times)
