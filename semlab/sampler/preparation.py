"""Compiling the sampler, or loading it from the cache, once a process and in the background."""

import contextlib
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import Future
from pathlib import Path

import numpy as np

from semlab.model.model import Model
from semlab.model.problem import pose_without_data
from semlab.sampler import inputs
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.kernels.compiling import can_cache, is_cached
from semlab.sampler.kernels.saturated import maximize, replicate
from semlab.sampler.kernels.state import Method
from semlab.sampler.kernels.sweep import advance, advance_plain
from semlab.sampler.starts import dispersed_start

_lock = threading.Lock()
_ready: dict[bool, Future[None]] = {}


def prepare(plain: bool) -> Future[None]:
    """Start on the plain or the full sampler, unless that is done or under way."""
    with _lock:
        ready = _ready.get(plain)
        if ready is None or (ready.done() and ready.exception()):
            ready = _ready[plain] = Future()
            threading.Thread(target=_load, args=[plain, ready], name="prepare", daemon=True).start()
        return ready


def await_kernels(plain: bool, give_up: Callable[[], bool]) -> bool:
    """Wait until the sampler is ready; or return False, if `give_up` says so before that."""
    ready = prepare(plain)
    while not futures.wait([ready], timeout=0.05).done:
        if give_up():
            return False
    ready.result()
    return True


def compile_ahead() -> None:
    """On a first start, have another process fill the cache with all but the plain sampler.

    That leaves this one free to serve its pages.
    """
    with _lock:
        if False not in _ready and can_cache(advance) and not is_cached(advance):
            _ready[False] = Future()
            threading.Thread(target=_await_helper, name="prepare", daemon=True).start()


def _await_helper() -> None:
    code = "from semlab.sampler.preparation import fill_cache; fill_cache()"
    with contextlib.suppress(OSError):  # whatever it has not done is then done here
        subprocess.run(
            [sys.executable, "-c", code], cwd=Path(__file__).parents[2], capture_output=True
        )
    _load(False, _ready[False])


def fill_cache() -> None:
    data = inputs.observations(np.eye(3, 2))
    maximize(data, np.zeros(2), np.eye(2), 0)
    replicate(data, np.eye(2), np.random.default_rng(0))
    prepare(plain=False).result()


def waiting_message(plain: bool) -> str:
    if is_cached(advance_plain if plain else advance):
        return "Loading the sampler"
    return "Compiling the sampler for such models: two or three minutes, the first time only"


def _load(plain: bool, ready: Future[None]) -> None:
    """Types are all that matter here, so a small model with no data will do."""
    try:
        problem, rng = pose_without_data(Model("f =~ a + b")), np.random.default_rng(0)
        setup = Setup.of(problem, Method.GIBBS if plain else Method.GIBBS_MH, 0)
        chain = Chain(setup, dispersed_start(problem, setup.unknowns, rng), rng)
        stored = len(problem.table.stored)
        chain.advance(0, 0, 1, np.empty((1, stored)), np.empty(stored))
    except Exception as error:
        ready.set_exception(error)
    else:
        ready.set_result(None)
