"""How a server, which lives long and sees pages come and go, looks after its memory."""

import asyncio
import ctypes
import gc
import sys

_TIDY_AFTER = 12.0  # seconds from a page's end, by when Panel has collected its garbage
_M_ARENA_MAX = -8

_libc = ctypes.CDLL(None) if sys.platform == "linux" else None
_tidying: asyncio.TimerHandle | None = None


def prepare() -> None:
    # A collection stalls all pages, so have fewer, and leave the libraries out of them.
    gc.freeze()
    gc.set_threshold(20_000)
    # Linux's usual allocator gives each thread a heap, and can shrink only the first.
    if _libc is not None and hasattr(_libc, "malloc_trim"):
        _libc.mallopt(_M_ARENA_MAX, 1)


def tidy_soon() -> None:
    """Hand back to the system what closed pages have freed."""
    global _tidying
    if _tidying is not None:
        _tidying.cancel()
    if _libc is not None and hasattr(_libc, "malloc_trim"):
        _tidying = asyncio.get_running_loop().call_later(_TIDY_AFTER, _libc.malloc_trim, 0)
