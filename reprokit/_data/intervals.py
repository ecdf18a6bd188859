"""Numbers sorted into intervals, as by R's ``cut``."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._core.arrays import Floats


def equal_breaks(low: Floats, high: Floats, count: int) -> list[Floats]:
    """The breaks of equal intervals, the outer two moved out by a thousandth of the range."""
    width = np.where(high > low, high - low, np.nan)
    inner = [low + i * (width / count) for i in range(1, count)]
    return [low - width / 1000, *inner, high + width / 1000]


def interval_of(x: Floats, breaks: Sequence[Floats], *, right: bool, include_lowest: bool) -> Floats:
    """Each number's interval, from 0, and NaN outside all of them. Each row has its own rising breaks."""
    passed = sum((x > each if right else x >= each for each in breaks), np.zeros(len(x)))
    if include_lowest:
        passed += x == breaks[0] if right else -1.0 * (x == breaks[-1])
    known = ~np.isnan(breaks).any(axis=0)
    return np.where(known & (passed > 0) & (passed < len(breaks)), passed - 1, np.nan)


def interval_names(breaks: Sequence[float], *, right: bool, include_lowest: bool) -> list[str]:
    """Such as (0,10], to three digits or as many more as tell the breaks apart."""
    for digits in range(3, 18):
        ends = [f"{each + 0.0:.{digits}g}".replace("inf", "Inf") for each in breaks]
        if len(set(ends)) == len(ends):
            break
    count = len(ends) - 1
    names = []
    for i in range(count):
        opening = "(" if right and not (include_lowest and i == 0) else "["
        closing = "]" if right or (include_lowest and i == count - 1) else ")"
        names.append(f"{opening}{ends[i]},{ends[i + 1]}{closing}")
    return names
