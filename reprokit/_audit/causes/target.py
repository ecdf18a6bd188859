"""A claim as the search sees it: the values that would reproduce it, and how easily they do by chance."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..._spec.numbers import Printed
from ...stats._result import Result
from ..check import Check, as_stated, is_exact, logarithm_of
from ..compare import EXACT, decimal_of, show

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TIE = 1e-13
_UNDERFLOW = -300
# The chance that an arbitrary wrong value reproduces a bound or a decision, and a list of rows.
_EVEN = 0.5
_ROWS = 0.05


class Target:
    """The values from ``low`` to ``high`` reproduce the claim. Doubles will do for a search.

    A p-value printed below the range of doubles is sought as its logarithm, which ``cell`` then names.
    ``span`` is the width of the region in which a wrong value of this size could as well have fallen.
    """

    def __init__(self, check: Check, result: Result) -> None:
        self.check = check
        self.claim = claim = check.claim
        self.cell = claim.cell
        self.agrees = check.ruling is not None
        self.numeric = isinstance(claim.stated, Printed)
        self.is_point = self.numeric and claim.printed.relation == "="
        self.exact = self.numeric and is_exact(claim, check.computed)
        self.logarithmic = False
        self.odds = _ROWS if claim.quantity.role == "rows" and claim.stated else _EVEN
        index = tuple(sorted(self.cell.index)) if claim.quantity.symmetric else self.cell.index
        self.identity: Hashable = (self.cell.name, index)
        if self.numeric:
            self._measure(result)

    def _measure(self, result: Result) -> None:
        printed = self.claim.printed
        half = EXACT.divide(printed.unit, 2) if self.is_point else Decimal(0)
        ends = [EXACT.subtract(printed.value, half), printed.value, EXACT.add(printed.value, half)]
        logarithm = logarithm_of(self.claim, result)
        if logarithm and printed.value > 0 and printed.value.adjusted() < _UNDERFLOW:
            self.cell, self.logarithmic = logarithm, True
            ends = [end.log10(EXACT) for end in ends]
        low, self.printed, high = map(float, ends)
        self.computed = self.of(result[self.cell.name])
        # A count that is printed as 2.0000 is no more telling than one printed as 2.
        self.unit = (
            max(high - low, 1.0)
            if self.exact and printed.value == printed.value.to_integral_value()
            else high - low
        )
        self.gap = abs(self.printed - self.computed)
        slack = _TIE * abs(self.printed)
        self.low = -math.inf if printed.relation.startswith("<") else low - slack
        self.high = math.inf if printed.relation.startswith(">") else high + slack
        self.span = max(min(4 * abs(self.printed), 2 * self.gap), 2 * self.unit)
        if self.is_point and 0 < self.span < math.inf:
            self.odds = self.unit / self.span

    def of(self, whole: Any) -> Any:
        """This cell of a quantity's value, or None if that has no such cell."""
        if whole is None:
            return None
        try:
            value = np.asarray(whole)[self.cell.index] if self.cell.index else whole
            return self.check.sign * float(value) if self.numeric else as_stated(self.claim, value)
        except (IndexError, TypeError, ValueError):
            return None

    def fits(self, value: Any) -> bool:
        if value is None or not self.numeric:
            return bool(value == self.claim.stated)
        return bool(self.low <= value <= self.high) and math.isfinite(value)

    def is_moved_to(self, value: Any) -> bool:
        """Whether a cause that gives this value bears on the claim at all."""
        if value is None or not self.numeric:
            return self.fits(value)
        return bool(abs(value - self.computed) > 10 * _TIE * abs(self.computed))

    def is_within(self, units: float) -> bool:
        return self.is_point and self.gap < units * self.unit

    def rivals(self, values: Iterable[Any]) -> int:
        """How many different wrong numbers near the printed one these values would have reproduced."""
        if not (self.is_point and 0 < self.unit < math.inf):
            return 1
        reach, half = self.span / 2, self.unit / 2
        near = (v for v in values if v is not None and abs(v - self.printed) <= reach)
        return max(
            1, len({round((v - self.printed) / self.unit) for v in near if abs(v - self.computed) > half})
        )

    def show(self, value: float | Decimal, more: int = 2) -> str:
        """A value for a sentence, to ``more`` digits beyond those printed."""
        if not isinstance(value, Decimal):
            value = decimal_of(0.0, value) if self.logarithmic else decimal_of(value)
        if self.claim.quantity.role == "count" and value == value.to_integral_value():
            return f"{value:.0f}"
        mantissa, _, exponent = show(value, self.claim.printed, more).partition("e")
        power = f" × 10{str(int(exponent)).translate(_RAISED)}" if exponent else ""
        return mantissa.replace("-", "−") + power


def with_cells(whole: Any, cells: Sequence[Target], shift: float = 0.0) -> Any:
    """A quantity's value with these printed cells in it, each moved by ``shift`` units of its last digit."""
    value = np.array(whole, dtype=float)
    for target in cells:
        printed = target.check.sign * target.printed + (0 if target.exact else shift * target.unit)
        value[target.cell.index] = printed
        if target.claim.quantity.symmetric:
            value[target.cell.index[::-1]] = printed
    if value.ndim:
        return value
    return int(value) if cells[0].exact and float(value).is_integer() else float(value)


def chance(target: Target, rivals: int, explained: Collection[Target], suspects: int) -> float:
    """How likely a cause is to reproduce this target, and the others that it does, by accident.

    ``rivals`` counts the candidates tried so far that came as near. Each further number is one of
    ``suspects`` that the cause moves and could have hit, and a number printed twice counts once.
    """
    others = {other.identity: other.odds for other in explained if other.identity != target.identity}
    total = rivals * target.odds
    for found, odds in enumerate(sorted(others.values())[:20], 1):
        total *= min(1.0, odds * max(suspects - found, 1) / found)
    return total
