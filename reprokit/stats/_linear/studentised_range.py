"""The upper tail of the studentised range, as a multiple of the tail of one pair's t.

The largest of the k(k − 1)/2 differences among k means passes a point between 1 and k(k − 1)/2 times as often
as a single difference does. That factor is smooth, so the trapezoidal rule gives it to about ten digits, and
the p-value keeps them however small it is. scipy.stats finds 1 − cdf, which is noise below 10⁻¹¹, and takes a
hundred times as long.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from .._tails import Tail, t_quantile, two_sided_t_tail

# Beyond this range of normal variables, two pairs as good as never pass it together.
_WIDEST = 24.0
_DEGREE = 160


def tukey_tail(t: float, k: float, df: float) -> Tail:
    """The chance that any pair among k equal means has a t beyond ±``t``: the range's tail at √2 |t|."""
    single = two_sided_t_tail(t, df)
    factor = _factor(abs(t), int(k), df)
    return Tail(min(1.0, single.p * factor), min(0.0, single.log10 + math.log10(factor)))


@lru_cache(maxsize=256)
def tukey_point(alpha: float, k: int, df: float) -> float:
    """The t whose ``tukey_tail`` is α. It lies between the points of one pair and of Bonferroni."""
    low, high = t_quantile(alpha / 2, df), t_quantile(alpha / (k * (k - 1)), df)
    while high - low > 1e-12 * high:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if tukey_tail(middle, k, df).p > alpha else (low, middle)
    return high


def _factor(t: float, k: int, df: float) -> float:
    """The factor for a known σ, averaged over u = log(s/σ) given that one pair passes t."""
    spread = 1 / math.sqrt(2 * df)
    # The density of u falls only exponentially to the left, which matters when df is small.
    u = -math.log(math.hypot(1, t / math.sqrt(df))) + spread * np.arange(-10 - 60 * spread, 9, 0.1)
    z = t * np.exp(u)
    log_weights = df * (u - np.expm1(2 * u) / 2) + special.log_ndtr(-z)
    weights = np.exp(log_weights - log_weights.max())
    return float(weights @ np.exp(_log_known(k)(np.minimum(math.sqrt(2) * z, _WIDEST))) / weights.sum())


@lru_cache(maxsize=32)
def _log_known(k: int) -> np.polynomial.Chebyshev:
    """The logarithm of the factor for a known σ, as a function of the range w."""

    def log_factor(w: Floats) -> Floats:
        # The largest of the k is z, and at least one of the others is below z − w.
        step = 0.1
        z = w[:, None] / 2 + np.arange(-10, 10, step)
        below = special.log_ndtr(z)
        some = -np.expm1((k - 1) * np.log1p(-np.exp(special.log_ndtr(z - w[:, None]) - below)))
        tail = k * step * np.sum(np.exp((k - 1) * below - z**2 / 2) * some, axis=1) / math.sqrt(2 * math.pi)
        return np.log(tail / special.erfc(w / 2))

    with np.errstate(divide="ignore"):
        return np.polynomial.Chebyshev.interpolate(log_factor, _DEGREE, [0, _WIDEST])
