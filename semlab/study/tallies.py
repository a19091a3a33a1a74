"""A design's outcomes as tables."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from semlab.study.replication import CONVERGED, FAILED, UNCONVERGED, Outcome, Protocol, seed_of
from semlab.wording import counted

NONE = "no theory"
RESERVED = (NONE, UNCONVERGED, FAILED, "replications")
_ESTIMATES = ["truth", "bias", "bias_mcse", "rmse", "coverage", "width", "power", "replications"]


def winner(outcome: Outcome, weights: Mapping[str, float]) -> str:
    """The most probable of the theories that beat no constraints; or why there is none."""
    if outcome.status != CONVERGED:
        return outcome.status
    ahead = [name for name, log_bf in outcome.log_bfs.items() if log_bf > 0]
    return max(
        ahead, key=lambda name: outcome.log_bfs[name] + math.log(weights[name]), default=NONE
    )


def replications(
    outcomes: Sequence[Outcome], protocol: Protocol, weights: Mapping[str, float]
) -> pd.DataFrame:
    rows = [
        [
            each.n,
            each.number,
            seed_of(protocol, each.n, each.number),
            each.status,
            each.message,
            winner(each, weights),
        ]
        + [math.exp(min(each.log_bfs.get(name, math.nan), 700)) for name in weights]
        for each in outcomes
    ]
    columns = ["n", "replication", "seed", "status", "message", "winner"]
    return pd.DataFrame(rows, columns=[*columns, *(f"bf {name}" for name in weights)])


def wins(
    outcomes: Sequence[Outcome], sizes: Sequence[int], weights: Mapping[str, float]
) -> pd.DataFrame:
    """Shares of all replications, so that a row adds up to 1 with those that gave no answer."""
    counts = Counter((each.n, winner(each, weights)) for each in outcomes)
    kinds = [*weights, NONE, UNCONVERGED, FAILED]
    table = pd.DataFrame(
        [[counts[n, kind] for kind in kinds] for n in sizes], pd.Index(sizes, name="n"), kinds
    )
    totals = table.sum(axis=1)
    shares = table.div(totals.where(totals > 0), axis=0).assign(replications=totals)
    return shares if weights else shares.rename(columns={NONE: CONVERGED})


def estimates(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """From the converged replications."""
    tables = [each.estimates.assign(n=each.n) for each in outcomes if each.estimates is not None]
    if not tables:
        return pd.DataFrame(columns=["n", "parameter", *_ESTIMATES]).set_index(["n", "parameter"])
    every = pd.concat(tables).reset_index()
    low, high, truth = every.hpd_low, every.hpd_high, every.truth
    groups = every.assign(
        error=every["mean"] - truth,
        squared=(every["mean"] - truth) ** 2,
        coverage=((low <= truth) & (truth <= high)).astype(float).where(truth.notna()),
        width=high - low,
        power=(low > 0) | (high < 0),
    ).groupby(["n", "parameter"], sort=False)
    means = groups[["truth", "error", "squared", "coverage", "width", "power"]].mean()
    more = {"bias": means.error, "bias_mcse": groups.error.sem(), "rmse": np.sqrt(means.squared)}
    return means.assign(**more, replications=groups.size())[_ESTIMATES]


def notes(outcomes: Sequence[Outcome], total: int, done: bool) -> list[str]:
    found, ended = [], f"of {len(outcomes):,}"
    if done and len(outcomes) < total:
        found.append(f"Stopped after {len(outcomes):,} of {total:,} replications.")
    if unsettled := sum(each.status == UNCONVERGED for each in outcomes):
        found.append(
            f"{unsettled:,} {ended} replications did not converge. They are counted apart, and are "
            "left out of the estimates, which may therefore look better than they are."
        )
    failures = Counter(each.message for each in outcomes if each.status == FAILED)
    if failures:
        message, count = failures.most_common(1)[0]
        found.append(
            f"{failures.total():,} {ended} replications failed, and are left out of the estimates. "
            f"The commonest cause ({counted(count, 'time')}): {message}"
        )
    known = [each.estimates.truth.notna().any() for each in outcomes if each.estimates is not None]
    if known and not any(known):
        found.append(
            "The fitted model has other factors, markers or ordinal items than the population, so "
            "its parameters have no true values, and no bias or coverage."
        )
    return found
