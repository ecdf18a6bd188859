"""Mergeable moments of incomplete rows, in which each pair of variables has the rows that hold both."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from .._core.arrays import EPSILON, Floats, Ints
from .._core.errors import beyond_range
from .._core.moments import Moments
from .._core.rows import Sample
from ._sources import Source, read_rows


@dataclass(frozen=True, eq=False)
class Pairwise:
    """Cell (i, j) of each matrix is about variable i, in the rows that have both i and j.

    ``n`` counts those rows, and the mean of i in them is ``origin[i] + shift[i, j]``. ``squares`` and
    ``products`` are sums about these means. ``a + b`` merges two samples.
    """

    rows: int
    n: Ints
    origin: Floats
    shift: Floats
    squares: Floats
    products: Floats

    @classmethod
    def of(cls, sample: Sample) -> Pairwise:
        present = ~np.isnan(sample.values)
        origin = np.nan_to_num(sample.values[present.argmax(axis=0), np.arange(present.shape[1])])
        with np.errstate(over="ignore", invalid="ignore"):
            deviations = np.where(present, sample.values - origin, 0)
            if sample.low is not None:
                deviations += np.where(present, sample.low, 0)
            # A constant column must come out as exactly constant, whatever its low part.
            first = deviations[present.argmax(axis=0), np.arange(present.shape[1])]
            deviations = np.where(present, deviations - first, 0)
            centre = deviations.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
            deviations = np.where(present, deviations - centre, 0)
            products = deviations.T @ deviations
        if not (np.abs(products) < 1e280).all():
            raise beyond_range("large")
        if deviations[:, np.diag(products) < 1e-280].any():
            raise beyond_range("small")
        if present.all():
            return cls.complete(len(present), origin, first + centre, products)
        weights = present.astype(np.float64)
        n = (weights.T @ weights).astype(np.int64)
        shift = deviations.T @ weights / np.maximum(n, 1)
        raw = (deviations**2).T @ weights
        squares = raw - n * shift**2
        squares[squares <= 64 * np.sqrt(n) * EPSILON * raw] = 0
        products = np.where((squares > 0) & (squares.T > 0), products - n * (shift * shift.T), 0)
        return cls(len(present), n, origin, shift + (first + centre)[:, None], squares, products)

    @classmethod
    def from_moments(cls, moments: Moments) -> Pairwise:
        return cls.complete(moments.n, moments.mean, moments.mean_low, moments.cross_products)

    @classmethod
    def complete(cls, n: int, origin: Floats, shift: Floats, products: Floats) -> Pairwise:
        def across(column: Any) -> Any:
            return np.broadcast_to(np.reshape(column, (-1, 1)), products.shape)

        return cls(
            n, across(np.full(len(origin), n)), origin, across(shift), across(np.diag(products)), products
        )

    def __add__(self, other: Pairwise) -> Pairwise:
        """Chan, Golub and LeVeque (1979), for each pair."""
        origin = np.where(self.sizes > 0, self.origin, other.origin)
        n = self.n + other.n
        share = other.n / np.maximum(n, 1)
        theirs = other.shift + (other.origin - origin)[:, None]
        gap = np.where((self.n > 0) & (other.n > 0), theirs - self.shift, 0)
        return Pairwise(
            self.rows + other.rows,
            n,
            origin,
            np.where(self.n > 0, self.shift + gap * share, theirs),
            self.squares + other.squares + gap**2 * self.n * share,
            self.products + other.products + gap * gap.T * self.n * share,
        )

    @property
    def sizes(self) -> Ints:
        return np.diag(self.n)

    @property
    def mean(self) -> Floats:
        """This and the three that follow have NaN where they are undefined."""
        return np.where(self.sizes > 0, self.origin + np.diag(self.shift), np.nan)

    @property
    def sd(self) -> Floats:
        return np.sqrt(_ratio(np.diag(self.squares), self.sizes - 1))

    @property
    def cov(self) -> Floats:
        return _ratio(self.products, self.n - 1)

    @property
    def cor(self) -> Floats:
        lengths = np.sqrt(self.squares)
        cor = np.clip(_ratio(self.products, lengths * lengths.T), -1, 1)
        np.fill_diagonal(cor, np.sign(np.diag(cor)))
        return cor


def pairwise_moments(source: Source, names: tuple[str, ...]) -> Pairwise:
    if source.pairwise:
        return reduce(add, (Pairwise.of(sample) for sample, _ in read_rows(source, names)))
    return Pairwise.from_moments(source.moments(names))


def defined_square(undefined: np.ndarray) -> Ints:
    """The variables to keep so that a symmetric matrix has no undefined cell. The worst go first."""
    keep = np.flatnonzero(~np.diag(undefined))
    faults = undefined[np.ix_(keep, keep)].sum(axis=1)
    while faults.any():
        worst = len(faults) - 1 - faults[::-1].argmax()
        faults = np.delete(faults - undefined[keep, keep[worst]], worst)
        keep = np.delete(keep, worst)
    return keep


def defined_block(undefined: np.ndarray) -> tuple[Ints, Ints]:
    """The rows and columns to keep so that a table has no undefined cell. The emptiest go first."""
    rows, columns = (np.flatnonzero(~undefined.all(axis=axis)) for axis in (1, 0))
    while (left := undefined[np.ix_(rows, columns)]).any():
        by_row, by_column = left.mean(axis=1), left.mean(axis=0)
        if by_row.max() >= by_column.max():
            rows = np.delete(rows, by_row.argmax())
        else:
            columns = np.delete(columns, by_column.argmax())
    return rows, columns


def _ratio(top: Floats, bottom: Any) -> Floats:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
