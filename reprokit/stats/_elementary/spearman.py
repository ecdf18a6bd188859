"""The null distribution of Spearman's correlation without ties."""

from __future__ import annotations

import math
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np
from scipy import special

from ..._core.arrays import Ints

_ENUMERATED = 9


def spearman_p(r: float, n: int) -> float:
    """The two-sided p-value of Best and Roberts (1975): exact up to n = 9, then an Edgeworth series."""
    largest = n * (n * n - 1) / 3
    # The sum of the squared differences of the ranks, reflected into the upper tail.
    total = round((1 + abs(r)) * largest / 2)
    if n <= _ENUMERATED:
        return min(1.0, 2 * float(_counts(n)[total:].sum()) / math.factorial(n))
    x = (2 * (total - 1) / largest - 1) * math.sqrt(n - 1)
    y, b = x * x, 1 / n
    series = 0.2274 + b * (0.2531 + 0.1745 * b)
    series += y * (-0.0758 + b * (0.1033 + 0.3932 * b))
    series -= y**2 * b * (0.0879 + 0.0151 * b - y * (0.0072 - 0.0831 * b + y * b * (0.0131 - 0.00046 * y)))
    tail = float(special.ndtr(-x)) + x * b * series * math.exp(-y / 2)
    return min(1.0, max(0.0, 2 * tail))


@cache
def _counts(n: int) -> Ints:
    """How many orders of n ranks have each sum of squared differences."""
    orders: Any = np.fromiter(permutations(range(n)), np.dtype((np.int8, n)), math.factorial(n))
    return np.bincount(((orders - np.arange(n, dtype=np.int8)) ** 2).sum(axis=1))
