"""R must fit the columns that semlab fitted, whatever they are called."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from surveys import survey

import semlab
from semlab.model.tokens import quoted

# The file's columns, and those of them that the model uses, in its order.
CASES = {
    "clash in another order": (["a-b", "a b", "c", "d"], ["a b", "a-b", "c", "d"]),
    "clash with an unused column": (["a b", "a.b", "c", "d", "e"], ["a b", "c", "d", "e"]),
    "signs and scripts": (["m²", "m.", "चिंता", "नींद", "größe"], ["चिंता", "m²", "größe", "नींद"]),
    "reserved": (
        ["if", "1st", 'say "no"', "_x", "NA.", "焦虑"],
        ["_x", "if", "1st", 'say "no"', "焦虑"],
    ),
}


def exported(columns, items, folder):
    """Each column has a mean of its own, by which its intercept tells it."""
    data = (survey(200, len(columns), top=None) + 100 * np.arange(len(columns))).set_axis(
        columns, axis=1
    )
    data.to_csv(folder / "own.csv", index=False)
    model = semlab.Model(f"`a.b f` =~ {' + '.join(map(quoted, items))}")
    fit = semlab.fit(model, semlab.read_data(folder / "own.csv"), draws=5, warmup=0)
    for name in ("model.lav", "lavaan_data.csv"):
        semlab.export(fit, folder / name)
    return data, (folder / "model.lav").read_text(encoding="utf-8")


def test_names_follow_the_whole_file_in_its_order(tmp_path):
    assert "=~ a.b.1 + a.b + c + d" in exported(*CASES["clash in another order"], tmp_path)[1]
    assert "=~ a.b.1 + c + d + e" in exported(*CASES["clash with an unused column"], tmp_path)[1]


def test_the_data_for_lavaan_are_those_that_were_fitted(scores, tmp_path):
    words = pd.cut(scores.x3, 3, labels=["low", "mid", "high"])
    data = scores.assign(x3=words, x1=scores.x1.mask(scores.x1 > 7))
    fit = semlab.fit(semlab.Model("f =~ x1 + x2 + x3"), data, draws=5, warmup=0)
    semlab.export(fit, tmp_path / "lavaan_data.csv")
    expected = data[["x1", "x2"]].assign(x3=words.cat.codes + 1.0)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "lavaan_data.csv"), expected)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_r_fits_the_right_columns(case, tmp_path):
    if not shutil.which("Rscript"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("R with lavaan is not installed.")
    data, syntax = exported(*CASES[case], tmp_path)
    call, renaming = (
        re.search(rf"(?m)^# {each}$", syntax)[1] for each in ("In R: (.*)", "(data <- .*)")
    )
    readings = [
        'data <- read.csv("lavaan_data.csv")',
        f'data <- read.csv("own.csv", check.names = FALSE); {renaming}',
    ]
    if case != "signs and scripts":  # which are refused, since no column has those names
        readings.append('data <- read.csv("own.csv")')
    lines = ['model <- paste(readLines("model.lav"), collapse = "\\n")']
    for reading in readings:
        lines += [reading, f'cat(lavaan::lavInspect({call}, "est")$nu, "\\n")']
    (tmp_path / "check.R").write_text("\n".join(lines), encoding="utf-8")
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    done = subprocess.run(
        ["Rscript", "check.R"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    means = np.array([line.split() for line in done.stdout.splitlines()], dtype=float)
    np.testing.assert_allclose(means, [data[CASES[case][1]].mean()] * len(readings), atol=0.01)
