"""Whether input just inside each stated limit runs in 4 GB: `python benchmarks/sizes.py [NAME…]`.

Each case's simulated input is written by one process. Another, whose address space is capped,
reads it, checks its columns as the window does, and fits a model. It needs Linux.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyreadstat
import xlsxwriter

import semlab
from semlab import limits
from semlab.data.dataset import DataFile, Dataset

CAP = 4 * 10**9  # bytes
SMALL_MODEL = "f =~ x0 + x1 + x2 + x3"
BRIEFLY = {"draws": 20, "warmup": 20, "seed": 1}


class Case(NamedTuple):
    write: Callable[[Path], object]
    use: Callable[[Path], str]


def table(rows: int, columns: int, decimals: int, factors: int = 1) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    values = rng.normal(5, 0.7, (rows, columns))
    values += 0.7 * rng.normal(size=(rows, factors))[:, np.arange(columns) % factors]
    values = values.clip(0, 9.4).round(decimals)
    return pd.DataFrame(values, columns=[f"x{at}" for at in range(columns)])


def csv(rows: int, columns: int, decimals: int) -> Callable[[Path], object]:
    return lambda path: table(rows, columns, decimals).to_csv(path, index=False)


def workbook(rows: int, columns: int, decimals: int) -> Callable[[Path], object]:
    def write(path: Path) -> None:
        data = table(rows, columns, decimals)
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, data.columns)
            for at, row in enumerate(data.to_numpy(), start=1):
                sheet.write_row(at, 0, row.tolist())

    return write


def stata(path: Path) -> None:
    data = table(limits.CELLS // 500, 500, 0).astype("float32")
    data.iloc[::10] = data.iloc[::10].mask(data.iloc[::10] > 5)
    data.to_stata(path, write_index=False)


def spss(path: Path) -> None:
    data = table(limits.CELLS // 500, 500, 0)
    pyreadstat.write_sav(data.mask(data == 3), path, row_compress=True)


def words(path: Path) -> None:
    rows = limits.CELLS // 500
    answers = np.array(["no", "yes", "一些"])[np.random.default_rng(0).integers(0, 3, (rows, 496))]
    table(rows, 4, 1).join(pd.DataFrame(answers).add_prefix("w")).to_csv(path, index=False)


def project(path: Path) -> None:
    """Of numbers that hardly pack, so that the file is nearly as large as its content."""
    data = table(limits.ROWS, limits.UNPACKED_BYTES // (8 * limits.ROWS) - 1, 15)
    semlab.fit(semlab.Model(SMALL_MODEL), data, **BRIEFLY).save(path)


def open_and_fit(path: Path) -> str:
    start = time.perf_counter()
    dataset = Dataset.of_file(DataFile(path.name, path.read_bytes()))
    words = f"{dataset.frame.shape}, read in {time.perf_counter() - start:.0f} s and {peak():,} MB"
    assert not dataset.outliers
    semlab.fit(semlab.Model(SMALL_MODEL), dataset.frame, **BRIEFLY).summary()
    return words


def load(path: Path) -> str:
    return f"{len(semlab.load(path).summary())} estimates"


def model(items: int, factors: int, **options: str) -> Case:
    def fit(path: Path) -> str:
        names = [[f"x{at}" for at in range(first, items, factors)] for first in range(factors)]
        syntax = "\n".join(f"f{at} =~ {' + '.join(each)}" for at, each in enumerate(names))
        padded = f"{syntax}\n#".ljust(limits.TEXT_CHARACTERS, "#")
        found = semlab.fit(semlab.Model(padded, **options), semlab.read_data(path), **BRIEFLY)
        return f"{len(found.summary()):,} estimates, {len(found.notes)} notes"

    return Case(lambda path: table(items + 700, items, 3, factors).to_csv(path, index=False), fit)


CASES = {
    "cells": Case(csv(limits.CELLS // 500, 500, 1), open_and_fit),
    "rows": Case(csv(limits.ROWS, limits.CELLS // limits.ROWS, 1), open_and_fit),
    "columns": Case(csv(limits.CELLS // limits.COLUMNS, limits.COLUMNS, 1), open_and_fit),
    "bytes": Case(csv(limits.FILE_BYTES // (300 * 17), 300, 14), open_and_fit),
    "words": Case(words, open_and_fit),
    "decimals": Case(csv(30_000, 300, 6), open_and_fit),
    "decimals.xlsx": Case(workbook(30_000, 300, 6), open_and_fit),
    "workbook": Case(workbook(limits.WORKBOOK_CELLS // 500, 500, 6), open_and_fit),
    "stata": Case(stata, open_and_fit),
    "spss": Case(spss, open_and_fit),
    "project": Case(project, load),
    "model": model(limits.FITTED_VARIABLES - 69, 69),  # 3,939 free parameters
    "lasso": model(limits.LASSO_ITEMS, 5, residuals="lasso"),
}


def peak() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000


def run_capped(name: str, path: Path) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    start, words = time.perf_counter(), CASES[name].use(path)
    print(json.dumps(f"{words}; in all {time.perf_counter() - start:.0f} s and {peak():,} MB"))


def main(names: list[str]) -> bool:
    """Whether all of them ran."""
    ran = True
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            path, command = Path(folder) / "input", [sys.executable, __file__]
            subprocess.run([*command, "--write", name, path], check=True)
            done = subprocess.run([*command, "--use", name, path], capture_output=True, text=True)
            words = f"FAILED {done.stderr[-1500:]}" if done.returncode else json.loads(done.stdout)
            print(f"{name} ({path.stat().st_size / 1e6:,.0f} MB): {words}", flush=True)
            ran &= not done.returncode
    return ran


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The run has not converged")
    match sys.argv[1:]:
        case ["--write", name, path]:
            CASES[name].write(Path(path))
        case ["--use", name, path]:
            run_capped(name, Path(path))
        case names:
            sys.exit(not main(names or list(CASES)))
