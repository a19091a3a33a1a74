"""How often the lasso flags a residual correlation of 0.4, by the number of items in a factor.

python tests/calibration/lasso_power.py [--samples 40]
"""

import argparse
import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from everyday_designs import Design, measured

import semlab
from semlab.sampler.cores import CORES

ROWS, LOADING, CORRELATION = 500, 0.7, 0.4
ITEMS = (3, 4, 5, 6, 8, 10)


def flagged(items, seed):
    """Two factors of so many items: whether a pair within one is flagged, and a pair across."""
    syntax, truth = measured(f=[LOADING] * items, g=[LOADING] * items)
    pairs = ["x1~~x2", f"x3~~x{items + 3}"]
    truth |= {"f~~g": 0.3} | dict.fromkeys(pairs, CORRELATION * (1 - LOADING**2))
    data = Design(syntax, truth, {}).sample(ROWS, seed)
    fit = semlab.fit(semlab.Model(syntax, residuals="lasso"), data, seed=seed)
    return fit.residual_pairs().flagged[pairs].to_numpy()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=40)
    seeds = range(parser.parse_args().samples)
    print("| Items in each factor | Flagged within a factor | Flagged across |\n|---|---|---|")
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        for items in ITEMS:
            within, across = np.mean(
                list(pool.map(flagged, itertools.repeat(items), seeds)), axis=0
            )
            print(f"| {items} | {within:.0%} | {across:.0%} |", flush=True)


if __name__ == "__main__":
    main()
