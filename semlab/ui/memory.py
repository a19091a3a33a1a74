"""How a server, which lives long and sees pages come and go, looks after its memory."""

import asyncio
import ctypes
import functools
import gc
import os
import sys

_TIDY_AFTER = 12.0  # seconds from a page's end, by when Panel has collected its garbage
_M_ARENA_MAX = -8

_libc = ctypes.CDLL(None) if sys.platform == "linux" else None
_glibc = _libc if hasattr(_libc, "malloc_trim") else None
_tidying: asyncio.TimerHandle | None = None


def restart_for_tidiness() -> None:
    """Begin this process anew with the system's allocator, unless its user has chosen one.

    Python's own gives back only a megabyte that is wholly free, and closed pages leave few such.
    """
    if _glibc is not None and "PYTHONMALLOC" not in os.environ:
        command = [sys.executable, *sys.orig_argv[1:]]
        os.execve(sys.executable, command, os.environ | {"PYTHONMALLOC": "malloc"})


@functools.cache
def prepare() -> None:
    # A collection stalls all pages, so have fewer, and leave the libraries out of them.
    gc.freeze()
    gc.set_threshold(20_000)
    # Linux's usual allocator gives each thread a heap, and can shrink only the first.
    if _glibc is not None:
        _glibc.mallopt(_M_ARENA_MAX, 1)


def tidy_soon() -> None:
    """Hand back to the system what closed pages have freed."""
    global _tidying
    if _tidying is not None:
        _tidying.cancel()
    if _glibc is not None:
        _tidying = asyncio.get_running_loop().call_later(_TIDY_AFTER, _glibc.malloc_trim, 0)
