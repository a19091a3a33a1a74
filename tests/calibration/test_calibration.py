"""A quick, seeded part of what calibrate.py does in full."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rank_bands
import trials
from calibrate import SAMPLERS, Z_LIMIT, calibrate

ROOT = Path(__file__).parents[2]
QUICK = 40


def test_the_band_is_left_as_often_as_it_says():
    rng = np.random.default_rng(0)
    ranks = rng.integers(20, size=(4000, 200, 5))
    left = np.mean([rank_bands.reach(each, 20, 0.1).max() > 1 for each in ranks])
    assert 0.075 < left < 0.11
    narrow = np.where(rng.random((200, 1)) < 0.3, 10, ranks[0])
    assert rank_bands.reach(narrow, 20, 0.1).min() > 1


@pytest.mark.slow
@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("name", trials.MODELS)
def test_ranks_are_uniform_and_posterior_masses_average_to_prior_ones(name, sampler):
    result = calibrate(name, sampler, QUICK)
    assert result.passes, result.worst
    assert np.abs(result.mass_errors()[1]).max() < Z_LIMIT


@pytest.mark.slow
def test_the_manuals_command_fails_the_broken_step_and_checks_the_ppp():
    manual = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    script = re.search(r"^python (.*)", manual, re.MULTILINE)[1]
    command = [sys.executable, script, "--models=diagonal", "--replications=100"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="ascii")
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(re.findall(r"broken.*outside", done.stdout)) == len(SAMPLERS)
    assert len(re.findall(r"% \|.*% \|", done.stdout)) == 3
