"""Compiling the sampler, or loading it from the cache, once a process and in the background."""

import threading
from concurrent.futures import Future

import numpy as np

from semlab import arviz_adapter
from semlab.model.model import Model
from semlab.model.problem import pose_without_data
from semlab.sampler.chain import Chain, Setup
from semlab.sampler.kernels.compiling import is_cached
from semlab.sampler.kernels.state import Method
from semlab.sampler.kernels.sweep import advance
from semlab.sampler.starts import dispersed_start

_lock = threading.Lock()
_ready: Future[None] | None = None


def prepare() -> Future[None]:
    """Start preparing, unless that is done or under way. The future tells when it is over."""
    global _ready
    with _lock:
        if _ready is None or (_ready.done() and _ready.exception()):
            _ready = Future()
            threading.Thread(target=_load, args=[_ready], name="prepare", daemon=True).start()
        return _ready


def waiting_message() -> str:
    if is_cached(advance):
        return "Loading the sampler"
    return "Compiling the sampler: about half a minute, on the first start only"


def _load(ready: Future[None]) -> None:
    try:
        _call_sampler()
        draws = np.arange(20.0).reshape(2, 10)
        arviz_adapter.ess_bulk(draws)  # ArviZ has its own imports and compiling to do
    except Exception as error:
        ready.set_exception(error)
    else:
        ready.set_result(None)


def _call_sampler() -> None:
    """Types are all that matter here, so a small model with no data will do."""
    problem, rng = pose_without_data(Model("f =~ a + b")), np.random.default_rng(0)
    setup = Setup.of(problem, Method.GIBBS, 0)
    chain = Chain(setup, dispersed_start(problem, setup.unknowns, rng), rng)
    stored = len(problem.table.stored)
    chain.advance(0, 0, 1, np.empty((1, stored)), np.empty(stored))
