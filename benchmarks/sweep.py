"""Time one Gibbs sweep of one chain, and whole fits: `python benchmarks/sweep.py`."""

import platform
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.problem import pose
from semlab.sampler.chains import Chains
from semlab.sampler.settings import checked_settings

REPEATS = 9


def microseconds_per_sweep(model: semlab.Model, data: pd.DataFrame, sweeps: int) -> float:
    """The median over batches, storing every draw as a run does."""
    settings = checked_settings(chains=1, draws=sweeps * REPEATS, warmup=0, seed=1)
    chains, times = Chains(pose(model, data), settings), []
    with ThreadPoolExecutor(1) as pool:
        chains.advance(0, pool)
        for _ in range(REPEATS):
            began = time.perf_counter()
            chains.advance(sweeps, pool)
            times.append(time.perf_counter() - began)
    return 1e6 * statistics.median(times) / sweeps


def seconds_to_converge(model: semlab.Model, data: pd.DataFrame) -> float:
    """The median over five seeds."""
    times = []
    for seed in range(5):
        began = time.perf_counter()
        assert semlab.fit(model, data, seed=seed, progress=False).converged
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def simulated_like(data: pd.DataFrame, rows: int) -> pd.DataFrame:
    values = np.random.default_rng(1).multivariate_normal(data.mean(), data.cov(), rows)
    return pd.DataFrame(values, columns=data.columns)


def main() -> None:
    tests = semlab.example_data("holzinger_swineford").filter(regex="^x")
    answers = semlab.example_data("bfi").iloc[:, :25]
    nine, five = EXAMPLES["holzinger_swineford"].syntax, EXAMPLES["bfi"].syntax
    cases = [
        ("9 tests, 301 rows", nine, tests, 20_000),
        ("9 tests, 30,100 simulated rows", nine, simulated_like(tests, 30_100), 20_000),
        ("9 tests, 3,010,000 simulated rows", nine, simulated_like(tests, 3_010_000), 20_000),
        ("25 items, 2,436 complete rows", five, answers.dropna(), 2000),
        ("25 items, 2,800 rows, 364 incomplete", five, answers, 2000),
    ]
    print(f"{platform.machine()}, Python {platform.python_version()}\n")
    print("| One sweep | Diagonal | Lasso |\n|---|---|---|")
    for label, syntax, data, sweeps in cases:
        models = [semlab.Model(syntax, residuals=kind) for kind in ("diagonal", "lasso")]
        times = [f"{microseconds_per_sweep(model, data, sweeps):.1f} µs" for model in models]
        print(f"| {label} | {' | '.join(times)} |")

    print("\n| `semlab.fit` until converged | Time |\n|---|---|")
    for label, model, data in [
        ("9 tests", semlab.Model(nine), tests),
        ("9 tests, lasso", semlab.Model(nine, residuals="lasso"), tests),
        ("25 items, 2,800 rows", semlab.Model(five), answers),
    ]:
        print(f"| {label} | {seconds_to_converge(model, data):.1f} s |")


if __name__ == "__main__":
    main()
