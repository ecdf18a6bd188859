"""Least squares for many responses at once, each on the rows where it has a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np

from ..._core.arrays import Floats
from ..._declare.search import Variables


class Responses:
    """Columns that are to be fitted by many models. Those that lack the same rows share their work."""

    def __init__(self, values: Floats) -> None:
        present = ~np.isnan(values)
        keys = [column.tobytes() for column in np.packbits(present, axis=0).T]
        numbers = {key: k for k, key in enumerate(dict.fromkeys(keys))}
        self.pattern = np.array([numbers[key] for key in keys], dtype=int)
        self.present = present[:, np.unique(self.pattern, return_index=True)[1]].astype(float)
        # Sums of squares are differences here, so they are taken about the means.
        self.values = np.where(present, values, 0)
        self.means = self.values.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
        np.subtract(self.values, self.means, out=self.values, where=present)
        self._squares = self.values**2
        self._counts: dict[bytes, Floats] = {}
        self._sums: dict[bytes, Floats] = {}

    def counts(self, rows: np.ndarray) -> Floats:
        """How many of these rows each pattern has. Most models have the same rows."""
        if (key := rows.tobytes()) not in self._counts:
            self._counts[key] = rows @ self.present
        return self._counts[key]

    def _sums_of_squares(self, rows: np.ndarray) -> Floats:
        if (key := rows.tobytes()) not in self._sums:
            self._sums[key] = rows @ self._squares
        return self._sums[key]

    def fit(self, x: Floats, which: np.ndarray, members: Floats | None = None) -> Fits:
        """The columns at the rising positions ``which``, on a design ``x`` that starts with the intercept.

        Its incomplete rows are left out. If it has a row for each cell and not for each case, then
        ``members`` marks each cell's cases.
        """
        complete = np.asarray(~np.isnan(x).any(axis=1))
        x = np.where(complete[:, None], x, 0)
        patterns, own = np.unique(self.pattern[which], return_inverse=True)
        present = self.present if len(patterns) == self.present.shape[1] else self.present[:, patterns]
        y = self.values if len(which) == len(self.pattern) else self.values[:, which]
        rows = complete if members is None else complete @ members > 0
        if members is not None:
            present, y = members @ present, members @ y
        squares = _cross_products(x, present)
        scale = np.sqrt(np.diagonal(squares, axis1=1, axis2=2))
        regular = np.linalg.det(squares / (scale[:, :, None] * scale[:, None, :])) > 1e-11
        inverse = np.linalg.inv(np.where(regular[:, None, None], squares, np.eye(x.shape[1])))
        inverse[~regular] = np.nan
        products, n, whole = y.T @ x, squares[own, 0, 0], self._sums_of_squares(rows)[which]
        inverse = inverse[own]
        coefficients = np.einsum("rij,rj->ri", inverse, products)
        total, error = whole - products[:, 0] ** 2 / n, whole - (coefficients * products).sum(axis=1)
        coefficients[:, 0] += self.means[which]
        return Fits(coefficients, inverse, np.where(error > 1e-9 * total, error, np.nan), total, n)


def hotelling(x: Floats, y: Floats) -> Floats:
    """For each coefficient of the design, the Hotelling-Lawley trace of its being 0 in all the responses."""
    rows = ~np.isnan(np.hstack([x, y])).any(axis=1)
    x, y = x[rows], y[rows]
    inverse = np.linalg.pinv(x.T @ x)
    coefficients = inverse @ x.T @ y
    residuals = y - x @ coefficients
    error = residuals.T @ residuals
    if np.linalg.matrix_rank(x) < x.shape[1] or np.linalg.matrix_rank(error) < len(error):
        return np.full(x.shape[1], np.nan)
    return np.asarray(
        (coefficients * np.linalg.solve(error, coefficients.T).T).sum(axis=1) / np.diag(inverse)
    )


def _cross_products(x: Floats, weights: Floats) -> Floats:
    """X′WX for each column of weights, by the route that has the smaller array on its way."""
    width = x.shape[1]
    if weights.shape[1] <= width:
        return (x.T * weights.T[:, None, :]) @ x
    return ((x.T[:, None] * x.T).reshape(width**2, -1) @ weights).T.reshape(-1, width, width)


@dataclass(frozen=True)
class Fits:
    """For each response: its coefficients, (X′X)⁻¹, its error and total sums of squares, and its cases."""

    coefficients: Floats
    inverse: Floats
    error: Floats
    total: Floats
    n: Floats

    def sum_of_squares(self, term: slice) -> Floats:
        """That of these coefficients after all the others, which is of type III."""
        b, block = self.coefficients[:, term], self.inverse[:, term, term]
        if b.shape[1] == 1:
            return b[:, 0] ** 2 / block[:, 0, 0]
        known = np.where(np.isnan(block), np.eye(b.shape[1]), block)
        return (b * np.linalg.solve(known, b[..., None])[..., 0]).sum(axis=1)


def columns_of(
    variables: Variables, term: Sequence[str], groups: Sequence[str], rows: np.ndarray | slice = slice(None)
) -> Floats:
    """A term's columns of the design, in some ``rows``. The contrasts of the ``groups`` sum to zero."""

    def one(name: str) -> Floats:
        if name not in groups:
            return variables.values[rows, variables.positions[name], None]
        factor = variables.factors[name]
        return _sum_coding(len(factor.levels))[factor.codes[rows]]

    if not term:
        return np.ones((len(variables.values[rows, :0]), 1))
    return reduce(lambda a, b: (a[:, :, None] * b[:, None, :]).reshape(len(a), -1), map(one, term))


@cache
def _sum_coding(levels: int) -> Floats:
    """A row of contrasts for each level, and a last row for a missing one."""
    return np.vstack([np.eye(levels - 1), -np.ones(levels - 1), np.full(levels - 1, np.nan)])
