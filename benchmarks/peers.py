"""semlab against other samplers: `python benchmarks/peers.py [words in a case's name]`.

Needs the `peers` extra, and R with rjags, MCMCpack and jsonlite. The measure is the smallest bulk
ESS of any free parameter for each second of processor time, warm-up included and compiling not.
"""

import os

# One thread each: idle ones would count as processor time. This must come before the imports.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"

import functools
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from rivals import runs
from rivals.runs import Result

import semlab
from semlab.data.examples import EXAMPLES
from semlab.diagnostics import ess_bulk

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
DRAWS = 2000  # a chain, for semlab and for NUTS
PEERS: dict[str, Callable[..., Result]] = {
    "nutpie": runs.with_nutpie,
    "nutpie, low rank": functools.partial(runs.with_nutpie, low_rank_modified_mass_matrix=True),
    "NumPyro": runs.with_numpyro,
    "JAGS": runs.with_jags,
    "MCMCpack": runs.with_mcmcpack,
}
RESIDUALS = ("diagonal", "lasso")
NUTPIE = ("nutpie", "nutpie, low rank")


class Case(NamedTuple):
    model: semlab.Model
    data: pd.DataFrame
    peers: tuple[str, ...]  # the fastest of these is the one to beat
    target: int
    peer_draws: int = DRAWS


def stated(name: str) -> semlab.Model:
    case = json.loads((REFERENCE / f"{name}.json").read_text(encoding="utf-8"))
    return semlab.Model(**case["model"], priors=semlab.Priors(**case["priors"]))


def cases() -> dict[str, Case]:
    tests, countries = map(semlab.example_data, ("holzinger_swineford", "political_democracy"))
    answers, five = semlab.example_data("bfi").iloc[:, :25].dropna(), EXAMPLES["bfi"].syntax
    papers, some = semlab.Priors(family="papers"), pd.read_csv(REFERENCE / "bfi_300.csv")
    plain, lasso = (semlab.Model(five, residuals=each, priors=papers) for each in RESIDUALS)
    one = semlab.Model("f =~ N1 + N2 + N3 + N4 + N5", ordered=True, priors=papers)
    return {
        "9 tests, 301 rows": Case(stated("cfa"), tests, NUTPIE, 10),
        "9 tests, Gibbs peer": Case(stated("cfa"), tests, ("JAGS",), 1000, 5000),
        "Political Democracy": Case(stated("sem"), countries, NUTPIE, 10),
        "bfi, 2,436 complete rows": Case(plain, answers, NUTPIE, 10),
        "Lasso, 9 tests": Case(stated("lasso"), tests, NUTPIE, 5),
        "Lasso, bfi, 175 rows": Case(lasso, answers.head(175), NUTPIE, 5, 1000),
        "Lasso, bfi, 2,436 rows": Case(lasso, answers, NUTPIE, 5, 1000),
        "Peeters' model": Case(stated("theories"), tests, (*NUTPIE, "NumPyro"), 10),
        "Ordinal SEM, 300 rows": Case(stated("ordinal_sem"), some, ("nutpie", "NumPyro"), 5),
        "One ordinal factor, 500 rows": Case(one, answers.head(500), ("MCMCpack",), 20, 10_000),
    }


def rate(result: Result) -> float:
    return min(map(ess_bulk, result.measured)) / result.seconds


def disagreement(ours: Result, theirs: Result) -> tuple[float, float]:
    """The largest difference of means: in combined Monte Carlo errors, and in posterior sds."""
    found = []
    for name, other in theirs.draws.items():
        own = ours.draws[name]
        error = np.sqrt(sum(each.var() / ess_bulk(each) for each in (own, other)))
        found.append(abs(own.mean() - other.mean()) / np.array([error, own.std()]))
    return tuple(np.max(found, axis=0))


def default_rate(case: Case) -> float:
    """semlab's with its default priors. The peers are written for the papers'."""
    model = case.model
    options = {"ordered": model.ordered, "residuals": model.residuals, "scale": model.scale}
    default = semlab.Model(model.syntax, **options)
    repeats = [runs.with_semlab(default, case.data, DRAWS, seed) for seed in range(5)]
    return float(np.median(list(map(rate, repeats))))


def main(words: list[str]) -> bool:
    print(
        "| Case | Peer | Its compiling | Its ESS/s | semlab's ESS/s | Ratio | Target | Largest z "
        "| With default priors |"
    )
    print("|---" * 9 + "|")
    agreed = True
    for name, case in cases().items():
        if words and not any(word in name for word in words):
            continue
        # A shared machine's speed drifts, so semlab runs both before and after its peers.
        repeats = [runs.with_semlab(case.model, case.data, DRAWS, seed) for seed in range(2)]
        results = {
            peer: PEERS[peer](case.model, case.data, case.peer_draws, 1) for peer in case.peers
        }
        repeats += [runs.with_semlab(case.model, case.data, DRAWS, seed) for seed in range(2, 5)]
        ours = sorted(repeats, key=rate)[2]
        for peer, result in results.items():
            print(f"{name}, {peer}: {rate(result):,.1f} ESS/s", file=sys.stderr)
        peer = max(results, key=lambda peer: rate(results[peer]))
        theirs = results[peer]
        z, sds = disagreement(ours, theirs)
        agrees = sds < 0.5 if peer == "MCMCpack" else z < 4.5
        agreed &= agrees
        gap = f"{sds:.2f} sd" if peer == "MCMCpack" else f"{z:.1f}"
        print(
            f"| {name} | {peer} | {theirs.compiling:.0f} s | {rate(theirs):,.1f} "
            f"| {rate(ours):,.0f} | {rate(ours) / rate(theirs):,.1f}× | {case.target:,}× "
            f"| {gap}{'' if agrees else ', DISAGREES'} | {default_rate(case):,.0f} |",
            flush=True,
        )
    return agreed


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
