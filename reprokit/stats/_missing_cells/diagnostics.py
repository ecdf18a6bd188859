"""Convergence diagnostics of Markov chains, for draws of shape (parameters, chains, draws).

They follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Rank-normalization, folding, and
localization: an improved R̂ for assessing convergence of MCMC.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from .._distances import PIECE_CELLS


class Diagnostics(NamedTuple):
    """R̂, bulk and tail effective sample sizes, and the Monte Carlo error of each parameter's mean."""

    rhat: Floats
    bulk: Floats
    tail: Floats
    error: Floats


def diagnose(draws: Floats) -> Diagnostics:
    size = max(1, PIECE_CELLS // draws[0].size)
    parts = [_diagnose(draws[start : start + size]) for start in range(0, len(draws), size)]
    return Diagnostics(*np.concatenate(parts, axis=1))


def quantile_error(draws: Floats, probability: float) -> Floats:
    """The Monte Carlo error of a quantile: half the range that a standard error of its rank spans."""
    flat = draws.reshape(len(draws), -1)
    below = draws <= np.quantile(flat, probability, axis=1)[:, None, None]
    steps = np.sqrt(probability * (1 - probability) / _effective_size(_split(below.astype(float))))
    bounds = np.clip(probability + np.outer(steps, [-1, 1]), 0, 1)
    return np.array([np.ptp(np.quantile(row, pair)) / 2 for row, pair in zip(flat, bounds, strict=True)])


def _diagnose(draws: Floats) -> Floats:
    halves = _split(draws)
    low, median, high = np.quantile(draws, [0.05, 0.5, 0.95], axis=(1, 2))[..., None, None]
    scores = _normal_scores(halves)
    rhat = np.maximum(_rhat(scores), _rhat(_normal_scores(np.abs(halves - median))))
    tail = np.minimum(*(_effective_size((halves <= point).astype(float)) for point in (low, high)))
    error = draws.std(axis=(1, 2), ddof=1) / np.sqrt(_effective_size(halves))
    return np.array([rhat, _effective_size(scores), tail, error])


def _split(draws: Floats) -> Floats:
    half = draws.shape[2] // 2
    return np.concatenate([draws[:, :, :half], draws[:, :, -half:]], axis=1)


def _normal_scores(draws: Floats) -> Floats:
    """The draws are continuous, so ties need no rule."""
    flat = draws.reshape(len(draws), -1)
    count = flat.shape[1]
    scores = np.empty_like(flat)
    normal = special.ndtri((np.arange(1, count + 1) - 3 / 8) / (count + 1 / 4))
    np.put_along_axis(scores, np.argsort(flat, axis=1), normal, axis=1)
    return scores.reshape(draws.shape)


def _variances(draws: Floats) -> tuple[Floats, Floats]:
    """The variance within chains, and an estimate of the total that errs high until they mix."""
    within = draws.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / draws.shape[2]) + draws.mean(axis=2).var(axis=1, ddof=1)


def _rhat(draws: Floats) -> Floats:
    within, total = _variances(draws)
    return np.sqrt(total / within)


def _effective_size(draws: Floats) -> Floats:
    """Autocorrelations are summed in pairs while those are positive, and made to fall (Geyer 1992)."""
    count, length = draws[0].size, draws.shape[2]
    within, total = _variances(draws)
    spectrum = np.fft.rfft(draws - draws.mean(axis=2, keepdims=True), 2 * length)
    autocovariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=1))[:, : length - length % 2] / length
    rho = 1 - (within[:, None] - autocovariance) / np.maximum(total, 1e-300)[:, None]
    rho[:, 0] = 1
    pairs = np.minimum.accumulate(np.maximum(rho[:, ::2] + rho[:, 1::2], 0), axis=1)
    return count / np.maximum(2 * pairs.sum(axis=1) - 1, 1 / np.log10(count))
