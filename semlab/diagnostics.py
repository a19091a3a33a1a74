"""R-hat, bulk ESS and HPD intervals, for many parameters at once.

These are the rank-normalized diagnostics of Vehtari et al. (2021), and a test holds them equal to
ArviZ's. ArviZ takes seconds to import and milliseconds for each parameter, which is longer than
most runs take.
"""

import math

import numpy as np
from scipy import fft
from scipy.special import ndtri

FEWEST_DRAWS = 8


def r_hat_and_ess(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From draws (parameter, chain, draw). NaN for too few draws, a constant or a missing value."""
    r_hat, ess = np.full((2, len(draws)), np.nan)
    usable = np.isfinite(draws).all(axis=(1, 2)) & (draws != draws[:, :1, :1]).any(axis=(1, 2))
    if draws.shape[2] >= FEWEST_DRAWS and usable.any():
        with np.errstate(invalid="ignore"):
            halves = _halved(draws[usable])
            scores = _normal_scores(halves)
            ess[usable] = _ess(scores)
            if draws.shape[1] == 1:  # a lone chain is compared with itself, quarter by quarter
                halves = _halved(halves)
                scores = _normal_scores(halves)
            folded = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
            r_hat[usable] = np.fmax(_r_hat(scores), _r_hat(_normal_scores(folded)))
    return r_hat, ess


def ess_bulk(draws: np.ndarray) -> float:
    """Of one parameter's draws (chain, draw)."""
    if draws.shape[1] < FEWEST_DRAWS:
        return math.nan
    halves = _halved(draws[None])  # without the middle draw, if their number is odd
    return float(_ess(_normal_scores(halves))[0]) if np.ptp(halves) > 0 else math.nan


def hpd(draws: np.ndarray, prob: float) -> tuple[float, float]:
    """The shortest interval that holds the share `prob` of all chains' draws."""
    if draws.size < 2:
        return math.nan, math.nan
    ordered, span = np.sort(draws, axis=None), int(prob * draws.size)
    first = int(np.argmin(ordered[span:] - ordered[: draws.size - span]))
    return float(ordered[first]), float(ordered[first + span])


def _halved(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[2] // 2
    return np.concatenate([draws[:, :, :half], draws[:, :, -half:]], axis=1)


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """The normal quantile of each draw's rank among all chains'. Ties share their mean rank."""
    count = draws.shape[1] * draws.shape[2]
    by_half_rank = ndtri((np.arange(2 * count) / 2 + 5 / 8) / (count + 1 / 4))
    scores = np.empty((len(draws), count))
    for values, result in zip(draws.reshape(-1, count), scores, strict=True):
        order = np.argsort(values)
        edges = np.flatnonzero(np.diff(values[order], prepend=-np.inf, append=np.inf))
        result[order] = np.repeat(by_half_rank[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(draws.shape)


def _r_hat(scores: np.ndarray) -> np.ndarray:
    within, length = scores.var(axis=2, ddof=1).mean(axis=1), scores.shape[2]
    with np.errstate(divide="ignore"):
        return np.sqrt(scores.mean(axis=2).var(axis=1, ddof=1) / within + (length - 1) / length)


def _ess(scores: np.ndarray) -> np.ndarray:
    """Autocorrelations are summed in pairs while those are positive and falling (Geyer)."""
    _, chains, length = scores.shape
    means, size = scores.mean(axis=2, keepdims=True), fft.next_fast_len(2 * length, real=True)
    waves = fft.rfft(scores - means, size)
    covariances = fft.irfft((waves.real**2 + waves.imag**2).mean(axis=1), size)[:, :length] / length
    within = covariances[:, :1] * length / (length - 1)
    correlations = 1 - (within - covariances) / (covariances[:, :1] + means.var(axis=1, ddof=1))
    correlations[:, 0] = 1.0
    count = max((length - 1) // 2, 1)
    evens = correlations[:, : 2 * count : 2]
    pairs = evens + correlations[:, 1 : 2 * count : 2]
    last = np.argmax((pairs <= 0) | (np.arange(count) == count - 1), axis=1)
    kept = np.where(np.arange(count) < last[:, None], np.minimum.accumulate(pairs, axis=1), 0.0)
    rest, final_pair = (each[np.arange(len(last)), last] for each in (evens, pairs))
    time = 2 * kept.sum(axis=1) - 1 + np.where(final_pair >= 0, rest, rest.clip(0))
    return chains * length / np.maximum(time, 1 / math.log10(chains * length))
