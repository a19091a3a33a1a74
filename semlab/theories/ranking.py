"""Theories against each other: posterior probabilities, and one sentence on what they show."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from semlab.theories.estimate import ONE, Estimate
from semlab.theories.weighing import Evidence

_SLIGHT = 3  # a Bayes factor below this is hardly worth a mention
_NEAR_CEILING, _DOUBTFUL = 0.8, 0.05  # of the fit


def ratio(first: Evidence, second: Evidence) -> Estimate:
    """One theory's Bayes factor against another. They share draws, so errors are taken to add."""
    if first is second:
        return ONE
    return replace(first.bf / second.bf, error=first.bf.error + second.bf.error)


def probabilities(
    evidence: Mapping[str, Evidence], weights: Mapping[str, float]
) -> dict[str, Estimate]:
    """Given that one of these theories is true. A Bayes factor that is a bound is taken at it."""
    factors = [each.bf for each in evidence.values()]
    if len(factors) == 1:
        return dict.fromkeys(evidence, ONE)
    logs = np.array([math.log(weights[name]) + each.bf.log for name, each in evidence.items()])
    logs -= logsumexp(logs)
    shares, errors = np.exp(logs), np.array([each.error for each in factors])
    total_errors = (1 - 2 * shares) * errors + shares @ errors
    # The figures mean little if a theory whose Bayes factor is only a bound takes much of them.
    vague = sum(share for share, bf in zip(shares, factors, strict=True) if bf.bound) > 0.05
    return {
        name: Estimate(float(log), float(max(error, 0.0)), "?" if vague else bf.bound)
        for name, log, error, bf in zip(evidence, logs, total_errors, factors, strict=True)
    }


def ranked(evidence: Mapping[str, Evidence]) -> list[str]:
    """Best first. A Bayes factor that is only known to be below something comes after the rest."""

    def merit(name: str) -> tuple[bool, float]:
        return evidence[name].bf.bound in ("", ">"), evidence[name].bf.log

    return sorted(evidence, key=merit, reverse=True)


def interpretation(evidence: Mapping[str, Evidence]) -> str:
    name, *others = ranked(evidence)
    best = evidence[name]
    if best.bf.bound in ("<", "?"):
        subject = "any of these theories" if others else f"“{name}”"
        if all(each.bf.bound == "<" and each.bf.log < 0 for each in evidence.values()):
            loser = "every theory" if others else subject
            return f"The data speak against {loser}: no constraints at all predict them better."
        return f"Too little is known of the mass of {subject} to give a verdict."
    if not others:
        return f"“{name}” {_against_no_constraints(best)}."
    rival, lead = others[0], ratio(best, evidence[others[0]])
    if lead.bound == "?" or (lead.bound and lead.log < math.log(_SLIGHT)):
        verdict = f"“{name}” cannot yet be ranked against “{rival}”, whose mass is only bounded"
    elif lead.log <= 2 * lead.error:
        verdict = f"“{name}” and “{rival}” are level within Monte Carlo error"
    elif lead.log - 2 * lead.error < math.log(_SLIGHT):
        verdict = f"The data lean only slightly to “{name}” over “{rival}” ({_times(lead)})"
    else:
        verdict = f"The data favour “{name}” over “{rival}” ({_times(lead)})"
    return f"{verdict}; “{name}” {_against_no_constraints(best)}."


def _against_no_constraints(evidence: Evidence) -> str:
    bf, ceiling = evidence.bf, ONE / evidence.complexity
    if abs(bf.log) <= 2 * bf.error:
        return f"does as well as no constraints, within Monte Carlo error (ceiling {ceiling})"
    if bf.log < 0:
        return f"does worse than no constraints at all (Bayes factor {bf})"
    if evidence.fit.value < _DOUBTFUL:
        return (
            f"beats no constraints by {_times(bf)}, but far under its ceiling of {ceiling}: "
            "some of its constraints are probably false"
        )
    where = "near" if evidence.fit.value >= _NEAR_CEILING else "under"
    return f"beats no constraints by {_times(bf)}, {where} its ceiling of {ceiling}"


def _times(factor: Estimate) -> str:
    words = "more than" if factor.bound else "about"
    return f"{words} {replace(factor, bound='', error=1.0)} to 1"
