"""Compiling the sampler, or loading it from the cache, once a process and in the background."""

import threading
from concurrent.futures import Future

import numpy as np

from semlab import arviz_adapter
from semlab.sampler import inputs
from semlab.sampler.kernels.compiling import is_cached
from semlab.sampler.kernels.state import Structure
from semlab.sampler.kernels.sweep import advance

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
    """Types are all that matter here, so a model of two items will do."""
    rng = np.random.default_rng(0)
    data = inputs.observations(rng.normal(size=(5, 2)))
    state = inputs.new_state(data, np.zeros(2), np.ones((2, 1)), np.eye(1), np.eye(2))
    priors = dict.fromkeys(Structure._fields[5:], 1.0)
    model = Structure(np.zeros((2, 1), dtype=bool), np.zeros((2, 1)), False, False, False, **priors)
    region = inputs.everywhere()
    advance(state, data, model, region, rng, region.watched, 0, 0, 1, np.empty((1, 1)), np.empty(1))
