"""How the sampler's time and memory grow: `python benchmarks/scaling.py`."""

import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.problem import pose
from semlab.sampler.chains import Chains
from semlab.sampler.cores import Turn
from semlab.sampler.preparation import prepare
from semlab.sampler.settings import checked_settings

REPEATS = 9


def microseconds_per_sweep(
    model: semlab.Model, data: pd.DataFrame, sweeps: int, sampler: str = "auto", chains: int = 1
) -> float:
    """Of each chain after warm-up: the median over batches, storing every draw as a run does."""
    settings = checked_settings(
        chains=chains, draws=sweeps * REPEATS, warmup=200, sampler=sampler, seed=1
    )
    running, times = Chains(pose(model, data), settings), []
    prepare(running.plain).result()
    running.start()
    with Turn(chains) as turn:
        turn.take(timeout=1)
        running.advance(200, turn)
        for _ in range(REPEATS):
            began = time.perf_counter()
            running.advance(sweeps, turn)
            times.append(time.perf_counter() - began)
    return 1e6 * statistics.median(times) / sweeps


def simulated(
    rows: int, items: int, factors: int, ordinal: bool
) -> tuple[semlab.Model, pd.DataFrame]:
    rng, own = np.random.default_rng(1), np.arange(items) % factors
    scores = 0.5 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, factors))
    values = 0.7 * scores[:, own] + 0.7 * rng.normal(size=(rows, items))
    data = pd.DataFrame(np.digitize(values, [-1.2, -0.4, 0.4, 1.2]) if ordinal else values)
    lines = [
        f"f{f} =~ " + " + ".join(f"y{at}" for at in np.flatnonzero(own == f))
        for f in range(factors)
    ]
    return semlab.Model("\n".join(lines), ordered=ordinal), data.add_prefix("y")


def whole_fit(
    rows: int, items: int, factors: int, ordinal: bool, draws: int | None
) -> tuple[float, float]:
    """Seconds, and the process's peak memory in MB. Needs Linux."""
    model, data = simulated(rows, items, factors, ordinal)
    began = time.perf_counter()
    fit = semlab.fit(model, data, draws=draws, warmup=draws, seed=1, progress=False)
    assert draws or (fit.converged and len(fit.summary()) and fit.ppp >= 0)
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return time.perf_counter() - began, int(peak) / 1024


def main() -> None:
    tests, answers = semlab.example_data("holzinger_swineford"), semlab.example_data("bfi")
    nine, five = EXAMPLES["holzinger_swineford"].syntax, EXAMPLES["bfi"].syntax
    cases = [
        ("9 tests, 301 rows", semlab.Model(nine), tests, 5000),
        ("The same rows 100 times", semlab.Model(nine), pd.concat([tests] * 100), 5000),
        ("9 tests, lasso", semlab.Model(nine, residuals="lasso"), tests, 2000),
        ("25 items, 2,800 rows with gaps", semlab.Model(five), answers, 1000),
        ("The same, lasso", semlab.Model(five, residuals="lasso"), answers, 400),
        ("The same, ordinal", semlab.Model(five, ordered=True), answers, 32),
    ]
    print('| One sweep | `"gibbs"` | `"auto"` | Two chains against one |\n|---|---|---|---|')
    for label, model, data, sweeps in cases:
        gibbs, one, two = (
            microseconds_per_sweep(model, data, sweeps, *how)
            for how in [("gibbs",), (), ("auto", 2)]
        )
        print(f"| {label} | {gibbs:,.0f} µs | {one:,.0f} µs | {2 * one / two:.2f}× |", flush=True)

    print("\n| Simulated data, in a new process | Time | Peak memory |\n|---|---|---|")
    sizes = {
        f"25 ordinal items, {rows:,} rows, 100 sweeps": (rows, 25, 5, True, 50)
        for rows in (5000, 20_000, 80_000)
    }
    sizes["100 items, 10 factors, 2,000 rows: converged, summary and PPP"] = (
        2000,
        100,
        10,
        False,
        None,
    )
    sizes["The same, ordinal"] = (2000, 100, 10, True, None)
    for label, size in sizes.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, memory = pool.submit(whole_fit, *size).result()
        print(f"| {label} | {seconds:.1f} s | {memory:,.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
