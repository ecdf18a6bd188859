"""Rows in groups, and statistics of all groups at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core.arrays import Floats, Ints
from .table import Column

# The median absolute deviation times this estimates a normal distribution's SD. The digits are R's.
_MAD_SCALE = 1.4826


def joint_codes(codes: Sequence[Ints]) -> tuple[Ints, Ints]:
    """A number for each row's combination of codes, in order of appearance, and the first row of each."""
    size = len(codes[0])
    joined = np.zeros(size, dtype=np.int64)
    for each in codes:
        joined = joined * (each.max(initial=0) + 2) + each + 1
        # Sorting is slow, and needed only to keep the table of first rows small.
        if joined.max(initial=0) > 4 * size:
            joined = np.unique(joined, return_inverse=True)[1]
    first_rows = np.full(joined.max(initial=0) + 1, size)
    np.minimum.at(first_rows, joined, np.arange(size))
    firsts = np.sort(first_rows[first_rows < size])
    first_rows[joined[firsts]] = np.arange(len(firsts))
    return first_rows[joined], firsts


def cell_codes(column: Column) -> Ints:
    """A number for each cell, which equal cells share. A missing cell has −1."""
    if column.numbers is None or column.levels or column.unreadable:
        return column.factor().codes
    return value_codes(column.numbers.values)


def value_codes(values: Floats) -> Ints:
    return np.where(np.isnan(values), -1, np.searchsorted(np.unique(values), values))


@dataclass(frozen=True, eq=False)
class Groups:
    """``codes`` has each row's group, from 0 to ``count`` − 1. Statistics leave missing values out, and
    are missing for a group that has too few others."""

    codes: Ints
    count: int

    @classmethod
    def whole(cls, size: int) -> Groups:
        return cls(np.zeros(size, dtype=np.int64), 1)

    @classmethod
    def by(cls, columns: Sequence[Column], size: int) -> Groups:
        """The groups come in the order of their first rows. Missing cells make a group of their own."""
        if not columns:
            return cls.whole(size)
        codes, firsts = joint_codes([cell_codes(column) for column in columns])
        return cls(codes, len(firsts))

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.codes, minlength=self.count)

    @cached_property
    def order(self) -> Ints:
        """The rows of the first group, then those of the second, and so on."""
        return np.argsort(self._narrow_codes, kind="stable")

    @cached_property
    def starts(self) -> Ints:
        """Where each group starts in ``order``."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def positions(self) -> Ints:
        """Each row's place in its group, from 0."""
        return self._places(self.order)

    @cached_property
    def _narrow_codes(self) -> np.ndarray:
        # numpy sorts 16-bit integers by radix, in linear time.
        return self.codes.astype(np.min_scalar_type(self.count))

    def _regrouped(self, rows: Ints) -> Ints:
        return rows[np.argsort(self._narrow_codes[rows], kind="stable")]

    def _places(self, order: Ints) -> Ints:
        places = np.empty(len(order), dtype=np.int64)
        places[order] = np.arange(len(order)) - np.repeat(self.starts, self.sizes)
        return places

    def present(self, x: Floats) -> Ints:
        return self.sizes - np.bincount(self.codes[np.isnan(x)], minlength=self.count)

    def _reduce(self, operation: np.ufunc, x: Floats, empty: float, dtype: type = np.float64) -> np.ndarray:
        found: np.ndarray = np.full(self.count, empty, dtype=dtype)
        filled = self.sizes > 0
        found[filled] = operation.reduceat(x[self.order], self.starts[filled], dtype=dtype)
        return found

    def _total(self, x: Floats) -> np.ndarray:
        # R adds in extended precision too, so that x > mean(x) keeps the same rows where x is the mean.
        return self._reduce(np.add, np.where(np.isnan(x), 0.0, x), 0.0, np.longdouble)

    def sum(self, x: Floats) -> Floats:
        return self._total(x).astype(np.float64)

    def mean(self, x: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return (self._total(x) / self.present(x)).astype(np.float64)

    def var(self, x: Floats) -> Floats:
        df = self.present(x) - 1
        return self.sum((x - self.mean(x)[self.codes]) ** 2) / np.where(df > 0, df, np.nan)

    def sd(self, x: Floats) -> Floats:
        return np.sqrt(self.var(x))

    def min(self, x: Floats) -> Floats:
        return self._reduce(np.fmin, x, np.nan)

    def max(self, x: Floats) -> Floats:
        return self._reduce(np.fmax, x, np.nan)

    def quantile(self, x: Floats, p: float) -> Floats:
        """Definition 7 of Hyndman and Fan (1996), which is R's default."""
        ranked = np.append(x[self._regrouped(np.argsort(x))], np.nan)
        present = self.present(x)
        index = 1 + (present - 1) * p
        below, above = (
            ranked[np.where(present > 0, self.starts + rounded(index).astype(np.int64) - 1, -1)]
            for rounded in (np.floor, np.ceil)
        )
        share = index - np.floor(index)
        return np.where(below == above, below, (1 - share) * below + share * above)

    def median(self, x: Floats) -> Floats:
        return self.quantile(x, 0.5)

    def iqr(self, x: Floats) -> Floats:
        return self.quantile(x, 0.75) - self.quantile(x, 0.25)

    def mad(self, x: Floats) -> Floats:
        return _MAD_SCALE * self.median(np.abs(x - self.median(x)[self.codes]))

    def distinct(self, x: Floats) -> Floats:
        firsts = joint_codes([self.codes, value_codes(x)])[1]
        return Groups(self.codes[firsts], self.count).present(x[firsts]).astype(np.float64)

    def first(self, x: Floats) -> Floats:
        return self._at(x, self.min)

    def last(self, x: Floats) -> Floats:
        return self._at(x, self.max)

    def _at(self, x: Floats, choose: Callable[[Floats], Floats]) -> Floats:
        rows = choose(np.where(np.isnan(x), np.nan, np.arange(len(x))))
        return np.append(x, np.nan)[np.nan_to_num(rows, nan=-1).astype(np.int64)]

    def earlier(self, by: int) -> Ints:
        """For each row, the row so many places before it in its group, or −1 if there is none."""
        place = self.positions - by
        inside = (place >= 0) & (place < self.sizes[self.codes])
        return np.where(inside, self.order[np.where(inside, self.starts[self.codes] + place, 0)], -1)

    def rank(self, x: Floats, ties: str) -> Floats:
        """``ties`` is one of average, min, max and first. A missing value has no rank."""
        ranks = self._places(self._regrouped(np.argsort(x, kind="stable"))).astype(np.float64) + 1
        if ties != "first":
            codes, firsts = joint_codes([self.codes, value_codes(x)])
            equal = Groups(codes, len(firsts))
            ranks = {"average": equal.mean, "min": equal.min, "max": equal.max}[ties](ranks)[codes]
        return np.where(np.isnan(x), np.nan, ranks)

    def cumsum(self, x: Floats) -> Floats:
        """Missing from a group's first missing value onwards, as in R."""
        sums = np.empty(len(x))
        # Groups of one size are the rows of a matrix, so that no group's total enters another's.
        for size in np.unique(self.sizes).tolist():
            rows = self.order[self.starts[self.sizes == size, None] + np.arange(size)]
            sums[rows] = np.cumsum(x[rows], axis=1, dtype=np.longdouble)
        return sums
