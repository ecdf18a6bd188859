"""Wilks' lambda for any number of roots, by inverting its Mellin transform."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._tails import stirling_remainder
from .base import CONTINUED, NullDistribution, Shape, rising_zero

# The contour leans this far from the vertical. Under π/4 keeps a nearly normal transform decaying.
_LEAN = 0.35
_STEP = 0.05


class BetaProduct(NullDistribution):
    """Λ is a product of independent Beta((e − i + 1)/2, h/2), i = 1, ..., p (Anderson 2003, chapter 8).

    That holds a meaning for every h > 0. The tail of −log Λ is the integral of E[Λ^(−z)] Λ^z / z along a
    hyperbola through the saddle point, where nothing cancels however small the tail is.
    """

    route = "exact: a product of beta variables, by Mellin inversion"
    digits = 10.0

    def __init__(self, criterion: str, shape: Shape) -> None:
        super().__init__(criterion, shape)
        if not shape.exists:
            self.route += CONTINUED

    def _log_tail(self, x: float) -> float:
        p, h, e = self.shape
        w, half = -math.log(x), h / 2
        pole = (e - p + 1) / 2
        offsets = np.arange(p)[:, None] / 2

        def slope(gap: float) -> float:
            return float(np.sum(_digamma_rise(gap + offsets, half)))

        # The saddle is on the right of 0 for the upper tail, and on the left for the lower.
        upper = w > slope(pole)

        def point(u: float) -> tuple[float, float]:
            if upper:
                return pole * float(special.expit(u)), pole * float(special.expit(-u))
            return -math.exp(-u), pole + math.exp(-u)

        c, gap = point(rising_zero(lambda u: (slope(point(u)[1]) - 1 / point(u)[0]) / w - 1, 0, 1, 1e-8))
        curvature = np.sum(half / (gap + offsets) / (gap + offsets + half)) + 1 / c**2
        radius = min(curvature**-0.5, gap)
        u = np.arange(_STEP / 2, 8, _STEP)
        dz = radius * (math.sin(_LEAN) * (np.cosh(u) - 1) + 1j * math.cos(_LEAN) * np.sinh(u))
        speed = radius * (math.sin(_LEAN) * np.sinh(u) + 1j * math.cos(_LEAN) * np.cosh(u))
        rises = _log_gamma_rise(pole + offsets + 0j, half) - _log_gamma_rise(gap + offsets - dz, half)
        logs = rises.sum(axis=0) - dz * w
        scale = logs[0].real
        area = np.sum(np.exp(logs - scale) * speed / (c + dz)).imag * _STEP / math.pi
        log_area = scale - c * w + math.log(abs(area))
        return log_area if upper else math.log1p(-math.exp(log_area))


def _log_gamma_rise(z: NDArray[Any], step: float) -> NDArray[Any]:
    """log Γ(z + step) − log Γ(z), without the loss of a subtraction when z is large."""
    large = (z.real > 100) | (np.abs(z.imag) > 100)
    far = np.where(large, z, 100)
    stirling = (far - 0.5) * special.log1p(step / far) + step * (np.log(far + step) - 1)
    stirling += stirling_remainder(far + step) - stirling_remainder(far)
    return np.where(large, stirling, special.loggamma(z + step) - special.loggamma(z))


def _digamma_rise(x: Any, step: float) -> Any:
    return np.where(x > 1e4, np.log1p(step / np.maximum(x - 0.5, 1)), special.psi(x + step) - special.psi(x))
