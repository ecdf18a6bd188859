"""The confidence interval of η², from the noncentral F distribution (Steiger, 2004)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from ..._core.steps import Steps

# Beyond this noncentrality, scipy's noncentral F is slow and no longer sure.
_LARGEST = 1e6


@dataclass(frozen=True)
class EtaInterval:
    """The choices on which programs differ.

    ``tails`` has the shares of α below and above the interval. A noncentrality λ stands for λ/(λ + df₂),
    as in R's effectsize, or with ``whole_sample`` for λ/(λ + df₁ + df₂ + 1), as in Smithson (2001).
    """

    tails: tuple[float, float] = (0.5, 0.5)
    whole_sample: bool = False


def define_eta_interval(steps: Steps, name: str, df1: str, df2: str) -> None:
    """The interval of the step ``name``, taken as the partial η² of an F on these degrees of freedom."""

    def interval(s: Steps) -> Floats:
        way, q, v = s["_eta_interval"], s[df1], s[df2]
        f = s[name] / (1 - s[name]) * v / q
        below, above = (share * s["alpha"] for share in way.tails)
        size = v + (q + 1 if way.whole_sample else 0)
        limits = _noncentrality(f, q, v, 1 - below), _noncentrality(f, q, v, above) if above else math.inf
        return np.array([1 - size / (limit + size) for limit in limits])

    if steps[name] * steps[df2] < _LARGEST * (1 - steps[name]) and 1e-6 < steps["alpha"] < 0.5:
        steps.define(f"{name}.interval", interval)


def _noncentrality(f: float, df1: float, df2: float, area: float) -> float:
    """The λ at which P(F ≤ f) is ``area``, or zero if even λ = 0 gives less.

    The normal score of that area is nearly linear in √λ, so the Illinois method needs few steps.
    """

    def miss(root: float) -> float:
        # scipy gives NaN where the area underflows.
        found = special.ncfdtr(df1, df2, root * root, f)
        return float(special.ndtri(min(found, 1 - 1e-15) if found > 1e-300 else 1e-300) - special.ndtri(area))

    if not 0 < f * df1 < 100 * _LARGEST or (at_low := miss(0.0)) <= 0:
        return math.inf if f * df1 >= 100 * _LARGEST else 0.0
    low, high = 0.0, math.sqrt(f * df1) + 3
    while (at_high := miss(high)) > 0:
        low, at_low, high = high, at_high, 1.5 * high
    for _ in range(100):
        root = (low * at_high - high * at_low) / (at_high - at_low)
        if abs(now := miss(root)) < 1e-11:
            break
        low, at_low = (high, at_high) if now * at_high < 0 else (low, at_low / 2)
        high, at_high = root, now
    return root * root
