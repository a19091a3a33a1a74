"""What pyproject.toml declares is true."""

import ast
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PLATFORMS = [
    "x86_64-unknown-linux-gnu",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
]


def python(*words, folder=ROOT):
    done = subprocess.run(
        [sys.executable, "-m", *words], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def normalized(name):
    return name.lower().replace("_", "-")


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    declared = {normalized(re.match(r"[\w-]+", each)[0]) for each in requirements}
    modules = set()
    for path in (ROOT / "semlab").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules.update(each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    foreign = {name.split(".")[0] for name in modules} - sys.stdlib_module_names - {"semlab"}
    providers = packages_distributions()
    assert "numpy" in foreign
    assert [m for m in foreign if declared.isdisjoint(map(normalized, providers.get(m, [m])))] == []


@pytest.mark.slow
@pytest.mark.parametrize("version", ["3.11", "3.13"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_what_an_installer_picks_has_wheels(platform, version):
    command = ["uv", "pip", "compile", "pyproject.toml", "--no-header", "--no-annotate"]
    command += ["--python-platform", platform, "--python-version", version]
    assert python(*command) == python(*command, "--only-binary", ":all:") != ""


@pytest.mark.slow
def test_the_source_distribution_has_the_app_and_tests_that_run(tmp_path):
    ignored = shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build")
    shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
    python("uv", "build", "--sdist", "--out-dir", str(tmp_path), folder=tmp_path / "source")
    (path,) = tmp_path.glob("*.tar.gz")
    with tarfile.open(path) as archive:
        archive.extractall(tmp_path, filter="data")
    unpacked = tmp_path / path.name.removesuffix(".tar.gz")

    def files(root):
        folders = ["apps", "benchmarks", "docs", "notebooks", "semlab", "tests"]
        return {p.relative_to(root) for f in folders for p in (root / f).rglob("*") if p.is_file()}

    assert files(unpacked) == files(tmp_path / "source")
    # Without the conftest.py at the top, which would first compile the sampler.
    assert " passed" in python(
        "pytest", "-n0", "--noconftest", "tests/data/test_cautions.py", folder=unpacked
    )
