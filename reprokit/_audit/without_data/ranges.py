"""Arithmetic on printed numbers, each of which stands for the whole range that rounds to it."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from ..._document.reported import ReportedNumber

# Stands for the open end of a bound. Its square and its reciprocal are still ordinary doubles.
HUGE = 1e100
_SLACK = 1e-9


class Range(NamedTuple):
    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def meets(self, other: Range) -> bool:
        """Whether some value lies in both."""
        return self.low <= other.high + _SLACK * abs(other.high) and other.low <= self.high + _SLACK * abs(
            self.high
        )

    def times(self, factor: float) -> Range:
        return over(lambda x: factor * x, self)

    @property
    def size(self) -> Range:
        """The absolute values."""
        low = 0.0 if self.low < 0 < self.high else min(abs(self.low), abs(self.high))
        return Range(low, max(abs(self.low), abs(self.high)))

    @property
    def positive(self) -> Range:
        """The absolute values, kept off zero so that one can divide by them."""
        return Range(*(max(end, 1 / HUGE) for end in self.size))


def exactly(value: float) -> Range:
    return Range(value, value)


def range_of(number: ReportedNumber) -> Range:
    """The values that round to a number, or that meet its bound."""
    value = min(max(number.value, -HUGE), HUGE)
    if number.relation == "=":
        half = min(number.step, HUGE) / 2
        return Range(value - half, value + half)
    return Range(-HUGE, value) if number.relation[0] == "<" else Range(value, HUGE)


def size_of(number: ReportedNumber) -> Range:
    """The absolute values that round to a number. A bound such as t < 1 is on the size too."""
    if number.relation == "=":
        return range_of(number).size
    size = min(abs(number.value), HUGE)
    return Range(0.0, size) if (number.relation[0] == "<") == (number.value >= 0) else Range(size, HUGE)


def over(formula: Callable[..., float], *ranges: Range) -> Range:
    """The values of a formula that rises or falls with each of its arguments."""
    values = [formula(*corner) for corner in product(*map(set, ranges))]
    return Range(min(values), max(values))


def spanning(*ranges: Range) -> Range:
    return Range(min(each.low for each in ranges), max(each.high for each in ranges))
