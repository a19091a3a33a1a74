"""How kernels are compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from semlab.sampler.kernels.caching import ForgivingCache

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_SOURCE = b"".join(path.read_bytes() for path in _SOURCES)
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},  # lets sums be vectorized, and keeps NaN and infinity
    "no_cfunc_wrapper": True,
}


def kernel(function: Function, variant: str = "") -> Function:
    """Compile a function that Python can call, without the GIL and cached on disk.

    Give each set of argument types a `variant` of its own: two processes that add different
    types to one cache at the same time can mix them up.
    """
    own: Any = FunctionType(function.__code__, function.__globals__)
    # Numba notices a change to a function's own file, but not to a file that it calls into. The
    # cache is filed under this name, so a change to any kernel now retires all of it. The versions
    # are in the name so that `is_cached` counts only what Numba will load.
    versions = f"{sys.version_info[:2]} {numba.__version__}".encode()
    digest = hashlib.sha256(_SOURCE + versions).hexdigest()[:10]
    own.__qualname__ = f"{function.__qualname__}{variant}_{digest}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(own)
    except RuntimeError:  # Numba found no folder that it can write to
        return numba.njit(**_OPTIONS)(own)
    if hasattr(compiled, "_cache"):  # not with NUMBA_DISABLE_JIT
        compiled._cache = ForgivingCache(compiled._cache)
    return compiled


def step(function: Function) -> Function:
    """Compile a function as part of the kernels that call it. Python still runs it uncompiled.

    A step cannot allocate, and so spends no time counting references to its many arrays.
    """
    return register_jitable(_nrt=False, **_OPTIONS)(function)


# Numba compiles a step once more for each literal that is passed to it, but not for these.
ZERO: Any = np.int64(0)
NO: Any = np.bool_(False)


def can_cache(function: Any) -> bool:
    return function.stats.cache_path is not None


def is_cached(function: Any) -> bool:
    """Whether this kernel can be loaded from disk, or has yet to be compiled."""
    folder = function.stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*.{function.__qualname__}-*.nbi"))
