"""The numbers that a part of an expression gives, with the digits that doubles lose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._core.arrays import EPSILON, Floats, two_sum
from ..._core.rows import Factor
from ..table import recode

Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Value:
    """``precise`` says that ``low`` comes from a column. A constant's own is used only beside such a
    column: taken from a double that was read as 0.1, an exact 0.1 would not leave zero. ``typed`` marks a
    constant."""

    values: Floats
    low: Floats | None = None
    precise: bool = False
    logical: bool = False
    typed: bool = False

    @property
    def exact(self) -> bool:
        return self.precise or self.typed


def logical_value(true: Mask, missing: Mask | bool = False) -> Value:
    return Value(np.where(missing, np.nan, true.astype(np.float64)), logical=True)


def negated(x: Value) -> Value:
    return Value(-x.values, None if x.low is None else -x.low, x.precise, typed=x.typed)


def added(a: Value, b: Value) -> Value:
    if not (a.precise or b.precise):
        return Value(a.values + b.values)
    total, error = two_sum(a.values, b.values)
    total, low = two_sum(total, error + sum(x.low for x in (a, b) if x.low is not None))
    # Decimals that cancel exactly leave only the rounding error of their low parts.
    zero = np.abs(total) < 4 * EPSILON**2 * np.abs(a.values)
    if not (a.exact and b.exact):
        # A computed double, such as a mean, cannot tell itself from the decimal that it is nearest to.
        zero |= a.values == -b.values
    return Value(np.where(zero, 0.0, total), np.where(zero | np.isnan(low), 0.0, low), precise=True)


def shifted(x: Value, rows: np.ndarray) -> Value:
    """The values in these rows, of which −1 is missing."""
    low = None if x.low is None else np.append(x.low, 0.0)[rows]
    return Value(np.append(x.values, np.nan)[rows], low, x.precise, x.logical)


def codes_of(x: Factor) -> Floats:
    return np.where(x.codes < 0, np.nan, x.codes)


def levels_of(codes: Floats, names: Sequence[str], *, ordered: bool) -> Factor:
    return recode(np.nan_to_num(codes, nan=-1).astype(np.int64), names, ordered=ordered)
