"""One replication of a planned study. Its task and outcome can travel to another process."""

import math
import threading
from collections.abc import Mapping
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from semlab.errors import SemlabError
from semlab.fitting import fit_unless
from semlab.model.model import Model
from semlab.model.problem import pose
from semlab.results.fit import Fit
from semlab.sampler.settings import checked_settings
from semlab.study.population import Population, true_values
from semlab.theories.estimate import Estimate
from semlab.theories.language import forms_of
from semlab.theories.space import Space
from semlab.theories.weighing import posterior_of, read_theory

CONVERGED, UNCONVERGED, FAILED = "converged", "not converged", "failed"

_HOPELESS = math.log(1 / 3)  # a Bayes factor below this cannot win, so it need not be precise


@dataclass(frozen=True)
class Protocol:
    """What all replications share."""

    population: Population
    model: Model
    theories: Mapping[str, str]
    standardized: bool
    prob: float
    settings: Mapping[str, Any]
    seed: int
    complexities: Mapping[str, Estimate] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    n: int
    number: int
    status: str
    message: str = ""
    log_bfs: Mapping[str, float] = field(default_factory=dict)
    estimates: pd.DataFrame | None = None  # truth, mean, hpd_low and hpd_high by parameter


def seed_of(protocol: Protocol, n: int, number: int) -> int:
    """Of the sample and of its chains. It does not depend on which other replications there are."""
    return int(np.random.SeedSequence(protocol.seed, spawn_key=[n, number]).generate_state(1)[0])


def replicate(
    protocol: Protocol, n: int, number: int, cancel: threading.Event | None = None
) -> Outcome:
    seed, cancel = seed_of(protocol, n, number), cancel or threading.Event()
    try:
        data = protocol.population.simulate(n, seed)
        fit = fit_unless(
            cancel, pose(protocol.model, data), checked_settings(**protocol.settings, seed=seed)
        )
        if not fit.converged:
            missed = ", another mode" if fit._missed else ""
            return Outcome(n, number, UNCONVERGED, f"{fit._diagnostics}{missed}")
        summary = fit.summary(protocol.standardized, protocol.prob)[["mean", "hpd_low", "hpd_high"]]
        truth = true_values(data, fit._problem.table, protocol.standardized)
        # With an unused category, a sample's thresholds are not the population's.
        own, true = fit._problem.table.ordinal, protocol.population._table.ordinal
        short = tuple(f"{item}|" for item in own if len(own[item]) != len(true.get(item, ())))
        truth = {name: value for name, value in truth.items() if not name.startswith(short)}
        estimates = summary.assign(truth=pd.Series(truth, dtype=float))
        return Outcome(n, number, CONVERGED, "", _log_bfs(protocol, fit, cancel), estimates)
    except CancelledError:
        raise
    except Exception as error:
        return failure(n, number, error)


def failure(n: int, number: int, error: BaseException) -> Outcome:
    message = str(error) if isinstance(error, SemlabError) else f"{type(error).__name__}: {error}"
    return Outcome(n, number, FAILED, message)


def _log_bfs(protocol: Protocol, fit: Fit, cancel: threading.Event) -> dict[str, float]:
    space = Space.of(fit._problem.table, protocol.standardized)
    posterior, found = posterior_of(fit, space), {}
    for name, text in protocol.theories.items():
        forms, complexity = forms_of(read_theory(text, space)), protocol.complexities[name]
        mass = posterior.mass(forms).estimate
        if (mass.bound or mass.error > 0.25) and mass.log - complexity.log > _HOPELESS:
            mass = posterior.mass(forms, cancel, floor=complexity.log + _HOPELESS).estimate
        found[name] = mass.log - complexity.log
    return found
