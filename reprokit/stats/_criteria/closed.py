"""Closed forms, for one or two non-zero roots."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from .._tails import log_beta, log_beta_tail
from .base import NullDistribution


class OneRoot(NullDistribution):
    """With one root θ of H(E + H)⁻¹, every criterion is a function of θ, a beta variable."""

    route = "exact: an F distribution"
    digits = 12.0

    def _log_tail(self, x: float) -> float:
        _, h, e = self.shape
        if self.criterion == "pillai":
            theta, rest = x, 1 - x
        elif self.criterion == "wilks":
            theta, rest = 1 - x, x
        else:
            theta, rest = x / (1 + x), 1 / (1 + x)
        return log_beta_tail(theta, rest, h / 2, e / 2)


class TwoRootWilks(NullDistribution):
    """√Λ is Beta(e − 1, h) (Wilks 1932)."""

    route = "exact: an F distribution"
    digits = 12.0

    def _log_tail(self, x: float) -> float:
        _, h, e = self.shape
        return log_beta_tail(-math.expm1(math.log(x) / 2), math.sqrt(x), h, e - 1)


class TwoRootHotelling(NullDistribution):
    """Hotelling (1951), A generalized T test and measure of multivariate dispersion.

    With w = x/(2 + x), the tail is 1 − I(w; h − 1, e) + c (1 + x)^(−(e − 1)/2) I(w²; (h − 1)/2, (e + 1)/2),
    where c = √π Γ((h + e − 1)/2) / (Γ(h/2) Γ(e/2)).
    """

    route = "exact: Hotelling's (1951) form for two roots"
    digits = 11.0

    def _log_tail(self, x: float) -> float:
        _, h, e = self.shape
        if x < 1e-100:  # w² would underflow
            return 0.0
        w, rest = x / (2 + x), 2 / (2 + x)
        log_c = log_beta((h - 1) / 2, 1 / 2) - log_beta((h - 1) / 2, e / 2)
        below = log_beta_tail(rest * (1 + w), w * w, (e + 1) / 2, (h - 1) / 2)
        second = log_c - (e - 1) / 2 * math.log1p(x) + below
        return float(np.logaddexp(log_beta_tail(w, rest, h - 1, e), second))


class TwoRootPillai(NullDistribution):
    """The sum V and the product r² of two roots have density ∝ r^(h − 3) (1 − V + r²)^((e − 3)/2).

    Integrating out V leaves 1 − I(x/2; h − 1, e) + ∫ r^(h − 2) (1 − x + r²)^((e − 1)/2) dr / B(h − 1, e),
    over √max(0, x − 1) < r < x/2.
    """

    route = "exact: a single integral for two roots"
    digits = 10.0

    def _log_tail(self, x: float) -> float:
        _, h, e = self.shape
        half, rest = x / 2, 1 - x / 2
        low = math.sqrt(max(0.0, x - 1))
        width = rest**2 / (half + low) if low else half
        # The tanh-sinh rule, in logarithms: the integrand can be singular at one end and peak at the other.
        step = 1 / 128
        t = np.arange(-5, 30, step)
        log_near, log_far = special.log_expit(np.pi * np.sinh(t)), special.log_expit(-np.pi * np.sinh(t))
        log_weights = np.log(np.pi * step * np.cosh(t))
        if low:
            log_r = np.log(low + width * np.exp(log_far))
            # 1 − x + r² = (r − low)(r + low), and these are its factors' ratios to their values at x/2.
            shrink = log_far + np.log1p(-np.exp(log_near) * width / (half + low))
            terms = (h - 2) * log_r + math.log(width) + log_far
        else:
            drop = (half / rest) ** 2 * -np.expm1(2 * log_far)
            shrink = np.log1p(-np.minimum(drop, math.nextafter(1, 0)))
            terms = (h - 1) * (math.log(half) + log_far)
        log_sum = special.logsumexp(terms + (e - 1) / 2 * shrink + log_near + log_weights)
        second = log_sum + (e - 1) * math.log1p(-half) - log_beta(h - 1, e)
        return float(np.logaddexp(log_beta_tail(half, rest, h - 1, e), second))
