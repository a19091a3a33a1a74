"""Compiling the sampler, or loading it from the cache, once a process and in the background."""

import threading
from concurrent.futures import Future

import numpy as np

from semlab.model.model import Model
from semlab.model.problem import pose_without_data
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.kernels.compiling import is_cached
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


def waiting_message(plain: bool) -> str:
    if is_cached(advance_plain if plain else advance):
        return "Loading the sampler"
    return "Compiling the sampler for such models: under a minute, the first time only"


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
