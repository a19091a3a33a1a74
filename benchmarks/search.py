"""What the search for modes adds to a fit with default settings: `python benchmarks/search.py`."""

import statistics
import time

import pandas as pd

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.problem import pose
from semlab.sampler.chain import is_plain
from semlab.sampler.kernels.state import Method
from semlab.sampler.modes import find_modes

REPEATS = 9


def seconds(model: semlab.Model, data: pd.DataFrame) -> tuple[float, float]:
    """The medians of the search alone, and of the whole fit until it has converged."""
    semlab.fit(model, data, draws=1, warmup=1, progress=False)  # loads the sampler
    problem, searches, fits = pose(model, data), [], []
    for seed in range(REPEATS):
        began = time.perf_counter()
        find_modes(problem, is_plain(problem.table, Method.AUTO))
        searched = time.perf_counter()
        semlab.fit(model, data, seed=seed, progress=False)
        searches.append(searched - began)
        fits.append(time.perf_counter() - searched)
    return statistics.median(searches), statistics.median(fits)


def main() -> None:
    names = ("holzinger_swineford", "political_democracy", "bfi")
    nine, democracy, five = (EXAMPLES[name].syntax for name in names)
    tests, countries, answers = map(semlab.example_data, names)
    cases = [
        ("9 tests, 301 rows", semlab.Model(nine), tests),
        ("The same, lasso", semlab.Model(nine, residuals="lasso"), tests),
        ("Political Democracy", semlab.Model(democracy), countries),
        ("25 items, 2,800 rows with gaps", semlab.Model(five), answers),
        ("300 of these rows, ordinal", semlab.Model(five, ordered=True), answers.head(300)),
    ]
    print("| Until converged | The whole fit | The search | What it adds |\n|---|---|---|---|")
    for label, model, data in cases:
        search, fit = seconds(model, data)
        added = search / (fit - search)
        print(f"| {label} | {fit:.2f} s | {search:.3f} s | {added:.0%} |", flush=True)


if __name__ == "__main__":
    main()
