"""Calibrate the samplers, the Bayes factors and the PPP, and print the tables of the manual.

python tests/calibration/calibrate.py [--replications 500] [--figure docs/calibration.png]
"""

import argparse
import functools
import multiprocessing
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "sampler"))

import numpy as np
import predictive_trials
import rank_bands
import trials
from matplotlib.figure import Figure

from semlab.sampler.cores import CORES
from semlab.theories.prior import PriorMasses

SAMPLERS = ("auto", "gibbs")
FALSE_ALARM = 0.003  # of one model under one sampler, which makes 7% for all twenty-four
# The 48 checks of masses add 2% to that.
Z_LIMIT = 3.5


@dataclass(frozen=True)
class Calibration:
    name: str
    sampler: str
    broken: bool
    ranks: np.ndarray  # (replication, quantity)
    masses: np.ndarray  # (replication, theory)
    unconverged: int  # their ranks count like any others

    @functools.cached_property
    def reach(self):
        return rank_bands.reach(self.ranks, trials.LEVELS, FALSE_ALARM)

    @property
    def passes(self):
        return self.reach.max() <= 1

    @property
    def worst(self):
        names = [each.name for each in trials.problem_of(self.name).table.stored]
        return [*names, "misfit"][self.reach.argmax()]

    def mass_errors(self):
        """For each theory: the mean posterior mass, and its z against the prior mass."""
        means, (prior, error) = self.masses.mean(axis=0), prior_masses(self.name, len(self.masses))
        return means, (means - prior) / np.sqrt(
            self.masses.var(axis=0) / len(self.masses) + error**2
        )


def calibrate(name, sampler, replications, seed=1, broken=False, mapped=map):
    """Both samplers get the same truths and data, so they share their luck."""
    run = functools.partial(trials.run, name, sampler, broken)
    seeds = range(seed * replications, (seed + 1) * replications)
    ended = list(mapped(run, trials.studies(name, replications, seed), seeds))
    ranks, masses = np.array([t.ranks for t in ended]), np.array([t.masses for t in ended])
    return Calibration(name, sampler, broken, ranks, masses, sum(not t.converged for t in ended))


@functools.cache
def complexities(name):
    """As semlab reports them."""
    space, constraints = trials.theories(name)
    prior = PriorMasses(trials.problem_of(name), space)
    return [prior.complexity(forms, threading.Event())[0] for forms in constraints]


@functools.cache
def prior_masses(name, replications):
    """And their errors. They are the complexities, unless Peeters' definition holds Φ at I, or
    studies with an unused category are left out."""
    space, constraints = trials.theories(name)
    if not (space.table.standardized or space.table.ordinal):
        found = complexities(name)
        return np.array([c.value for c in found]), np.array([c.value * c.error for c in found])
    values = space.values(
        np.array([truth for truth, *_ in trials.studies(name, 10 * replications, seed=0)])
    )
    inside = np.array([np.all([f.at(values) > 0 for f in forms], axis=0) for forms in constraints])
    return inside.mean(axis=1), inside.std(axis=1) / np.sqrt(inside.shape[1])


def rejections(kind, wrong, replications, mapped=map):
    """The share of PPPs below 0.05, and their median."""
    found = np.array(
        list(mapped(functools.partial(predictive_trials.ppp, kind, wrong), range(replications)))
    )
    return (found < 0.05).mean(), np.median(found)


def figure(results):
    """Each quantity's distribution function of ranks, less the uniform one."""
    drawing = Figure(figsize=(11, 1.75 * -(-len(results) // 4)), layout="constrained")
    panels = drawing.subplots(-(-len(results) // 4), 4, sharex=True, sharey=True).flat
    shares = np.arange(1, trials.LEVELS) / trials.LEVELS
    for result, axes in zip(results, panels, strict=False):
        count, quantities = result.ranks.shape
        low, high = rank_bands.band(count, trials.LEVELS, FALSE_ALARM / quantities)
        axes.fill_between(shares, low / count - shares, high / count - shares, color="0.88")
        curves = rank_bands.counts_below(result.ranks, trials.LEVELS) / count - shares[:, None]
        axes.plot(shares, curves, color="#d55e00" if result.broken else "#0072b2", lw=0.5)
        axes.set_title(f"{result.name}; {result.sampler}" + ", broken" * result.broken, size=8)
        axes.set(ylim=(-0.16, 0.16))
        axes.tick_params(labelsize=7)
    for axes in panels:
        axes.remove()
    return drawing


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--models", nargs="+", choices=trials.MODELS, default=trials.MODELS)
    parser.add_argument("--figure", type=Path)
    given, results, sound = parser.parse_args(), [], True
    plan = [(name, sampler, False) for name in given.models for sampler in SAMPLERS]
    plan += [("diagonal", sampler, True) for sampler in SAMPLERS]
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        print(
            "| Model | Sampler | Quantities | Farthest | Reach | Verdict | Unconverged |\n"
            + "|---" * 7
            + "|"
        )
        for name, sampler, broken in plan:
            each = calibrate(name, sampler, given.replications, given.seed, broken, pool.map)
            results.append(each)
            sound &= each.passes != broken
            cells = (
                name + ", **broken**" * broken, sampler, len(each.reach), f"`{each.worst}`",
                f"{each.reach.max():.2f}", "inside" if each.passes else "outside", each.unconverged,
            )  # fmt: skip
            print("|", " | ".join(map(str, cells)), "|", flush=True)
        print(
            "\n| Model | Theory | Complexity | Prior mass | auto (z) | gibbs (z) |\n"
            + "|---" * 6
            + "|"
        )
        for name in given.models:
            found = [
                each.mass_errors() for each in results if each.name == name and not each.broken
            ]
            sound &= all(np.abs(z).max() < Z_LIMIT for _, z in found)
            for at, prior in enumerate(prior_masses(name, given.replications)[0]):
                means = " | ".join(f"{mean[at]:.3f} ({z[at]:+.1f})" for mean, z in found)
                known = f"{complexities(name)[at].value:.3f} | {prior:.3f}"
                print(f"| {name} | {at + 1} | {known} | {means} |", flush=True)
        print(
            "\n| Data | Right: rejected | Median PPP | Wrong: rejected | Median PPP |\n"
            + "|---" * 5
            + "|"
        )
        for kind in predictive_trials.KINDS:
            count = max(20, given.replications // 5)
            right, wrong = (rejections(kind, each, count, pool.map) for each in (False, True))
            sound &= right[0] <= 0.05 and wrong[0] >= 0.5
            print(f"| {kind} | {right[0]:.0%} | {right[1]:.2f} | {wrong[0]:.0%} | {wrong[1]:.3f} |")
    if given.figure:
        figure(results).savefig(given.figure, dpi=110)
    print("\nAll is as it should be." if sound else "\nCalibration FAILED.")
    return not sound


if __name__ == "__main__":
    sys.exit(main())
