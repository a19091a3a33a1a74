"""The standard normal distribution between two bounds, accurate far into the tails."""

import math

from numpy.random import Generator

from semlab.sampler.kernels.compiling import step

_ROOT_HALF = math.sqrt(0.5)
_ASYMPTOTIC = 30.0  # erfc underflows a little beyond this
_MOST_TRIES = 1000  # each is accepted with a chance above a third, unless a bound is NaN


@step
def log_mass(low: float, high: float) -> float:
    """log(Φ(high) − Φ(low)), from the tail in which the two do not cancel."""
    if low + high < 0.0:
        low, high = -high, -low
    if low < _ASYMPTOTIC:
        return math.log(0.5 * (math.erfc(low * _ROOT_HALF) - math.erfc(high * _ROOT_HALF)))
    near = _log_far_tail(low)
    far = _log_far_tail(high) if high < math.inf else -math.inf
    return near + math.log(-math.expm1(far - near))


@step
def _log_far_tail(x: float) -> float:
    """log(1 − Φ(x)), by the asymptotic series of Mills' ratio."""
    t = 1.0 / (x * x)
    series = 1.0 - t * (1.0 - 3.0 * t * (1.0 - 5.0 * t * (1.0 - 7.0 * t)))
    return -0.5 * x * x + math.log(series / (x * math.sqrt(2.0 * math.pi)))


@step
def draw_between(low: float, high: float, rng: Generator) -> float:
    """A standard normal value in (low, high), by the rejection methods of Robert (1995)."""
    side = -1.0 if low + high < 0.0 else 1.0
    low, high = min(side * low, side * high), max(side * low, side * high)
    mode, width = max(low, 0.0), high - low
    if high * high - mode * mode < 3.2:  # the density is nearly flat: propose uniformly
        for _ in range(_MOST_TRIES):
            x = low + width * rng.random()
            drop, height = 0.5 * (x * x - mode * mode), rng.random()
            if height < 1.0 - drop or height < math.exp(-drop):
                return side * x
    elif low < -0.3:  # the interval holds much of the mass: propose from the normal
        for _ in range(_MOST_TRIES):
            x = rng.standard_normal()
            if low < x < high:
                return side * x
    else:  # a tail: propose from the best exponential
        rate = 0.5 * (low + math.sqrt(low * low + 4.0))
        for _ in range(_MOST_TRIES):
            x = low + rng.standard_exponential() / rate
            if x < high and rng.standard_exponential() > 0.5 * (x - rate) * (x - rate):
                return side * x
    return math.nan
