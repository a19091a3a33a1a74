"""Numba's cache on disk, made to survive damage."""

import contextlib
from typing import Any


class ForgivingCache:
    """Stands in for a dispatcher's cache. What cannot be loaded is compiled afresh.

    Numba itself lets a file that was cut short, as by a full disk, end every later call.
    """

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:  # unpickling can raise anything
            with contextlib.suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):  # the next start then compiles again
            self._cache.save_overload(*arguments)
