"""Shapiro and Wilk's test of normality, for each column of a matrix.

The weights and the p-value follow Royston (1992), Approximating the Shapiro-Wilk W-test for
non-normality, as R's do. scipy.stats.shapiro has only 8 of R's digits of W and 6 of p, which is less
than ``verify`` asks for, and importing it would add two thirds to the time of a small audit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from .._core.arrays import Floats
from .._core.steps import Steps

# The sample sizes to which Royston's approximation applies.
FEWEST_ROWS, MOST_ROWS = 3, 5000

# Corrections to the two outermost weights, as polynomials in 1/√n.
_OUTERMOST = (
    (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def define_shapiro(steps: Steps, values: Floats | None, prefix: str = "shapiro.") -> tuple[str, ...]:
    """Add ``w``, ``p_value`` and ``log10_p`` under ``prefix``, with an entry for each column.

    Where the test does not apply, add nothing and return a note that says why. ``values`` is None
    when there were too many rows to keep.
    """
    if values is None or not FEWEST_ROWS <= len(values) <= MOST_ROWS:
        return (f"Shapiro and Wilk's test is not given: it is for {FEWEST_ROWS} to {MOST_ROWS:,} rows.",)
    if not np.ptp(values, axis=0).all():
        return ("Shapiro and Wilk's test is not given, because a variable is constant.",)
    n = len(values)
    _define(steps, prefix, shapiro_w(values), lambda w: log_tail(w, n))
    return ()


def define_shapiro_by_group(steps: Steps, groups: Mapping[str, Floats]) -> tuple[str, ...]:
    """Add the same under ``shapiro.groups.``, with a row for each testable group, and name those."""
    usable = {name: x for name, x in groups.items() if len(x) >= FEWEST_ROWS and np.ptp(x, axis=0).all()}
    if usable:
        w, sizes = np.array([shapiro_w(x) for x in usable.values()]), [len(x) for x in usable.values()]
        _define(steps, "shapiro.groups.", w, lambda w: np.array(list(map(log_tail, w, sizes))))
    return tuple(usable)


def _define(steps: Steps, prefix: str, w: Floats, log_p: Callable[[Floats], Floats]) -> None:
    steps.give(f"{prefix}w", w)
    steps.define(f"{prefix}p_value", lambda s: np.exp(log_p(s[f"{prefix}w"])))
    steps.define(f"{prefix}log10_p", lambda s: log_p(s[f"{prefix}w"]) / math.log(10))


def shapiro_w(values: Floats) -> Floats:
    """The squared correlation of each ordered column with the weights."""
    ordered = np.sort(values, axis=0)
    ordered = (ordered - ordered[len(ordered) // 2]) / (ordered[-1] - ordered[0])
    ordered -= ordered.mean(axis=0)
    return np.minimum((_weights(len(values)) @ ordered) ** 2 / np.sum(ordered**2, axis=0), 1.0)


def log_tail(w: Floats, n: int) -> Floats:
    """The natural logarithm of P(W < w) in normal samples of n."""
    with np.errstate(divide="ignore"):
        if n == 3:
            # The exact distribution. W cannot be below 3/4, where the area is zero but for rounding.
            area = 6 / np.pi * (np.arcsin(np.sqrt(w)) - np.pi / 3)
            return np.log(np.clip(area, np.finfo(float).eps, 1))
        y = np.log1p(-w)
    if n < 12:
        y = -np.log(0.459 * n - 2.273 - y)
        mean = polyval(n, (0.544, -0.39978, 0.025054, -0.0006714))
        log_sd = polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = polyval(math.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(math.log(n), (-0.4803, -0.082676, 0.0030302))
    return special.log_ndtr((mean - y) / math.exp(log_sd))


def _weights(n: int) -> Floats:
    scores = special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    scores /= np.linalg.norm(scores)
    if n == 3:
        return scores
    k = 1 if n < 6 else 2
    ends = np.array([scores[-1 - i] + polyval(n**-0.5, _OUTERMOST[i]) for i in range(k)])
    middle = scores[k:-k] * math.sqrt((1 - 2 * ends @ ends) / (scores[k:-k] @ scores[k:-k]))
    return np.concatenate([-ends, middle, ends[::-1]])
