"""A machine with an ASCII locale, a read-only install folder, no fork and no POSIX extras."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import semlab

SCRIPT = """
import locale, multiprocessing, os, sys
from concurrent.futures import ProcessPoolExecutor

import dask, numba, panel  # libraries choose by the real platform, so they come first
for name in ("fork", "sched_getaffinity", "register_at_fork"):
    vars(os).pop(name, None)

import semlab
from semlab.cli.main import main
from semlab.sampler.kernels import compiling, sweep
from semlab.ui.workbench import Workbench

if __name__ == "__main__":
    assert "utf" not in locale.getpreferredencoding().lower()
    assert compiling.can_cache(sweep.advance_plain)
    assert main(["fit", "my data.csv", "my model.txt", "--out-dir", "my results"]) == 0
    fit = semlab.load(os.path.join("my results", "project.semlab"))
    bench = Workbench()
    root = panel.panel(bench).get_root()
    for name in bench.tabs:
        bench.show_tab(name)
    bench.sampling.close()
    if sys.argv[1] == "writable":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            study = semlab.study.design(semlab.study.Population(fit), 100, 2, executor=pool, seed=1)
        assert list(study.replications.status) == ["converged"] * 2
"""


@pytest.mark.skipif(os.name == "nt", reason="it uses POSIX means to take things away")
@pytest.mark.parametrize("install", ["writable", pytest.param("read-only", marks=pytest.mark.slow)])
def test_a_bare_machine(install, scores, tmp_path):
    home = Path(semlab.__file__).parents[1]
    bare = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    if install == "read-only":  # a file where each folder would be stops even root
        home = tmp_path / "installed"
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(semlab.__file__).parent, home / "semlab", ignore=ignored)
        for package in [*home.rglob("__init__.py")]:
            (package.parent / "__pycache__").touch()
        bare["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    scores[["x1", "x2", "x3"]].set_axis(["Größe", "分数", "x"], axis=1).to_csv(
        tmp_path / "my data.csv", index=False
    )
    (tmp_path / "my model.txt").write_text("été =~ Größe + 分数 + x", encoding="utf-8")
    (tmp_path / "script.py").write_text(SCRIPT, encoding="ascii")
    environment = os.environ | bare | {"PYTHONPATH": str(home)}
    done = subprocess.run(
        [sys.executable, "script.py", install], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode("ascii", "replace")
    assert "été=~分数" in (tmp_path / "my results" / "report.html").read_text(encoding="utf-8")
