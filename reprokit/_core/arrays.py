"""Array types, and decimals that a double cannot hold."""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

EPSILON = float(np.finfo(np.float64).eps)


def is_number(value: Any) -> bool:
    """Whether this is one finite number, of any numeric type."""
    return isinstance(value, Real | Decimal) and math.isfinite(value)


def split_decimals(values: Any) -> tuple[Floats, Floats]:
    """The nearest doubles, and what they lose of any ``Decimal`` among the values.

    10000000.1 is not a double, and the part lost in conversion is what costs other tools half their
    digits once the common offset is taken out. Adding it back after centring restores them.
    """
    array = np.asarray(values)
    high = np.array(array, dtype=np.float64)
    low = np.zeros_like(high)
    if array.dtype == object:
        for index, value in np.ndenumerate(array):
            if isinstance(value, Decimal) and math.isfinite(high[index]):
                low[index] = float(value - Decimal(float(high[index])))
    return high, low


def two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum and its exact error (Knuth, The Art of Computer Programming, 4.2.2)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)
