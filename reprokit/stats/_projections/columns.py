"""Signs and labels for columns of weights, and the rows that a plot of their scores shows."""

from __future__ import annotations

import numpy as np

from ..._core.arrays import Floats

MOST_POINTS = 2000
# The cells up to which the rows' own scores are given.
MAX_SCORES = 100_000


def positive_signs(weights: Floats) -> Floats:
    """For each column, the sign that makes its sum positive, or where that is 0 its first large entry."""
    sums, sizes = weights.sum(axis=0), np.abs(weights)
    large = weights[(sizes >= 0.5 * sizes.max(axis=0)).argmax(axis=0), np.arange(weights.shape[1])]
    return np.where(np.where(np.abs(sums) > 1e-9 * sizes.sum(axis=0), sums, large) < 0, -1.0, 1.0)


def numbered(count: int) -> tuple[str, ...]:
    return tuple(str(i + 1) for i in range(count))


def plotted(size: int, total: int) -> slice:
    """Every so many of ``size`` rows, such that at most about ``MOST_POINTS`` of ``total`` are shown."""
    return slice(0, size, -(-total // MOST_POINTS))
