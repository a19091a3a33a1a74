"""The benchmark of the defaults: semlab beside maximum likelihood, on the same simulated samples.

python tests/calibration/everyday.py [--samples 200] [--prior loading_var=2] [--keep FOLDER]

It needs R with lavaan and jsonlite, and prints the tables of docs/calibration.md.
"""

import argparse
import functools
import json
import multiprocessing
import subprocess
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from everyday_designs import DESIGNS

import semlab
from semlab.diagnostics import hpd
from semlab.model.cautions import unsuitable_items
from semlab.sampler.cores import CORES

SIZES = (100, 300, 1000)


def fitted(name, n, priors, seed):
    """(mean, low, high) of each target, and whether the fit converged and had a doubt."""
    design = DESIGNS[name]
    model = semlab.Model(design.syntax, ordered=list(design.cuts), priors=semlab.Priors(**priors))
    with warnings.catch_warnings(action="ignore"):
        fit = semlab.fit(model, design.sample(n, seed), seed=seed)
    found = np.full((len(design.targets), 3), np.nan)
    for at, (_, target, standardized, *_) in enumerate(design.targets):
        item, _, threshold = target.partition("|")
        if not threshold or len(fit._problem.table.ordinal[item]) == len(design.cuts[item]):
            draws = fit.draws(target, standardized)
            found[at] = draws.mean(), *hpd(draws, 0.95)
    doubts = fit._doubts + unsuitable_items(fit._problem.table, fit._problem.data)
    return found, fit.converged, bool(doubts)


def by_semlab(name, n, samples, priors=None, mapped=map):
    """Estimates (sample, target, figure), and for each sample its two verdicts."""
    ended = list(mapped(functools.partial(fitted, name, n, priors or {}), range(samples)))
    return np.array([each[0] for each in ended]), np.array([each[1:] for each in ended], float)


def by_lavaan(name, n, samples):
    design = DESIGNS[name]
    _, names, standardized, *_ = zip(*design.targets, strict=True)
    task = {"syntax": design.syntax, "ordered": list(design.cuts)}
    task |= {"names": names, "standardized": standardized}
    stacked = pd.concat({seed: design.sample(n, seed) for seed in range(samples)}, names=["sample"])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "task.json").write_text(json.dumps(task), encoding="utf-8")
        stacked.droplevel(1).to_csv(Path(folder, "samples.csv"))
        script = Path(__file__).with_name("everyday_lavaan.R")
        subprocess.run(["Rscript", script, folder], check=True, capture_output=True)
        return pd.read_csv(Path(folder, "lavaan.csv")).to_numpy(float).reshape(samples, -1, 3)


def figures(name, estimates):
    """By kind of parameter: coverage, RMSE and bias. Bias is positive away from zero."""
    kinds, _, _, truth, yearly = map(np.array, zip(*DESIGNS[name].targets, strict=True))
    means, low, high = np.moveaxis(estimates * yearly[:, None], -1, 0)
    covered = np.where(np.isnan(means), np.nan, (low <= truth) & (truth <= high))
    errors = (means - truth) * np.where(truth < 0, -1, 1)
    return {
        kind: (
            np.nanmean(covered[:, kinds == kind]),
            np.sqrt(np.nanmean(errors[:, kinds == kind] ** 2)),
            np.nanmean(errors[:, kinds == kind]),
        )
        for kind in dict.fromkeys(kinds.tolist())
    }


def failures(estimates):
    return np.isnan(estimates).all(axis=(1, 2)).sum()


def usable(name, estimates):
    """lavaan's figures, or none if they would rest on under half of the samples."""
    return figures(name, estimates) if 2 * failures(estimates) <= len(estimates) else {}


def kept(folder, label, compute):
    """The arrays that `compute` gives, read from the folder if they are there."""
    path = folder and folder / f"{label}.npz"
    if path and path.exists():
        return tuple(np.load(path).values())
    arrays = compute()
    if path:
        np.savez(path, *arrays)
    return arrays


def lavaan_cell(folder, samples, cell):
    label = f"lavaan {cell} {samples}"
    return kept(folder, label, lambda: (by_lavaan(*cell, samples),))[0]


def cells(ours, theirs):
    """Coverage, RMSE and bias, each with lavaan's in brackets; bold where a goal is missed.

    `theirs` is None where lavaan failed in most samples.
    """

    def short(value):
        return f"{value:z.3f}".replace("0.", ".") if abs(value) < 1 else f"{value:.1f}"

    coverage, error = f"{100 * ours[0]:.0f}", short(ours[1])
    coverage = f"**{coverage}**" if round(100 * ours[0]) < 93 else coverage
    if theirs is None:
        return [coverage, error, short(ours[2])]
    error = f"**{error}**" if ours[1] > 1.05 * theirs[1] else error
    return [
        f"{coverage} ({100 * theirs[0]:.0f})",
        f"{error} ({short(theirs[1])})",
        f"{short(ours[2])} ({short(theirs[2])})",
    ]


def print_row(entries):
    print("|", " | ".join(map(str, entries)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--designs", nargs="+", choices=DESIGNS, default=list(DESIGNS))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument("--prior", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--keep", type=Path, help="a folder for results, to go on from later")
    given = parser.parse_args()
    priors = {name: float(value) for name, value in (each.split("=") for each in given.prior)}
    plan = [(name, n) for name in given.designs for n in given.sizes]
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        cell = functools.partial(lavaan_cell, given.keep, given.samples)
        theirs, ours = dict(zip(plan, pool.map(cell, plan), strict=True)), {}
        for each in plan:
            compute = functools.partial(by_semlab, *each, given.samples, priors, pool.map)
            ours[each] = kept(given.keep, f"semlab {each} {given.samples} {priors}", compute)

    words = [f"{word}, n = {n:,}" for n in given.sizes for word in ("Cover", "RMSE", "Bias")]
    print_row(["Design", "Parameters", *words])
    print_row(["---"] * (2 + len(words)))
    for name in given.designs:
        both = [
            (figures(name, ours[name, n][0]), usable(name, theirs[name, n])) for n in given.sizes
        ]
        for at, kind in enumerate(DESIGNS[name].kinds):
            entries = [entry for a, b in both for entry in cells(a[kind], b.get(kind))]
            print_row(["" if at else name, kind, *entries])
    print()
    print_row(["Design", "n", "Not converged", "lavaan failed", "Fits with a doubt"])
    print_row(["---"] * 5)
    for each in plan:
        converged, doubted = ours[each][1].T
        failed = failures(theirs[each])
        if not converged.all() or failed or doubted.any():
            print_row([*each, int((1 - converged).sum()), failed, int(doubted.sum())])
    doubted = np.concatenate([ours[each][1][:, 1] for each in plan])
    print(f"\n{doubted.sum():.0f} of {len(doubted):,} fits had a doubt.")


if __name__ == "__main__":
    main()
