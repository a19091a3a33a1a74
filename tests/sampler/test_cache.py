"""What we say of the cache must be what Numba then finds, or a compile passes for a hang."""

import importlib
import sys
from pathlib import Path

import numba
import pytest

from semlab.sampler.kernels.compiling import is_cached, kernel


@pytest.fixture
def double(tmp_path, monkeypatch):
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n", encoding="ascii")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("doubling").double
    del sys.modules["doubling"]


def foretold_and_loaded(compiled):
    foretold = is_cached(compiled)
    assert compiled(2) == 4
    return foretold, bool(compiled.stats.cache_hits)


def test_a_kernel_is_compiled_once_and_then_loaded(double):
    assert foretold_and_loaded(kernel(double)) == (False, False)
    assert foretold_and_loaded(kernel(double)) == (True, True)


@pytest.mark.parametrize(
    ("module", "name", "other"),
    [(sys, "version_info", (3, 99, 0)), (numba, "__version__", "99.0")],
    ids=["Python", "Numba"],
)
def test_the_cache_of_another_version_does_not_count(double, monkeypatch, module, name, other):
    with monkeypatch.context() as patched:
        patched.setattr(module, name, other)
        foreign = kernel(double)
    foreign(2)
    assert foretold_and_loaded(kernel(double)) == (False, False)


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("share_kept", [0, 0.5])
def test_a_file_that_is_cut_short_is_compiled_afresh_and_replaced(double, suffix, share_kept):
    first = kernel(double)
    first(2)
    (path,) = Path(first.stats.cache_path).glob(f"doubling.*{suffix}")
    path.write_bytes(path.read_bytes()[: int(share_kept * path.stat().st_size)])
    assert not foretold_and_loaded(kernel(double))[1]
    assert foretold_and_loaded(kernel(double)) == (True, True)
