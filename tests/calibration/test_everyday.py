"""A quick, seeded part of the benchmark of the defaults. It needs no R."""

import numpy as np
import pytest
from everyday import by_semlab, figures
from everyday_designs import DESIGNS
from scipy.stats import binom

SAMPLES, GOAL = 20, 0.93


@pytest.mark.parametrize("name", DESIGNS)
def test_each_design_is_a_population_whose_kinds_all_have_members(name):
    design = DESIGNS[name]
    assert np.linalg.eigvalsh(design.moments[2])[0] > -1e-12
    assert {kind for kind, *_ in design.targets} == set(design.kinds)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in DESIGNS if "years" not in name])
def test_the_defaults_cover_the_truth_and_raise_few_doubts(name):
    """A kind may have one parameter a sample, so the bound is that for so many intervals."""
    estimates, verdicts = by_semlab(name, 300, SAMPLES)
    coverage = {kind: each[0] for kind, each in figures(name, estimates).items()}
    assert min(coverage.values()) >= binom.ppf(0.001, SAMPLES, GOAL) / SAMPLES, coverage
    converged, doubted = verdicts.sum(axis=0)
    assert converged >= SAMPLES - 1
    assert doubted <= binom.ppf(0.999, SAMPLES, 0.05)
