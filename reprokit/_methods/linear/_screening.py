"""Least squares for many responses at once, each on the rows where it has a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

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
        self.means = np.nansum(values, axis=0) / np.maximum(present.sum(axis=0), 1)
        self.values = np.where(present, values - self.means, 0)
        self._squares: dict[bytes, Floats] = {}

    def _sums_of_squares(self, rows: np.ndarray) -> Floats:
        """Each column's over these rows, which many models have in common."""
        if (key := np.packbits(rows).tobytes()) not in self._squares:
            self._squares[key] = np.einsum("i,ij,ij->j", rows.astype(float), self.values, self.values)
        return self._squares[key]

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
        width = x.shape[1]
        squares = (present.T @ (x[:, :, None] * x[:, None, :]).reshape(-1, width**2)).reshape(
            -1, width, width
        )
        scale = np.sqrt(np.diagonal(squares, axis1=1, axis2=2))
        regular = np.linalg.det(squares / (scale[:, :, None] * scale[:, None, :])) > 1e-11
        inverse = np.linalg.inv(np.where(regular[:, None, None], squares, np.eye(width)))
        inverse[~regular] = np.nan
        products, n, whole = y.T @ x, squares[own, 0, 0], self._sums_of_squares(rows)[which]
        inverse = inverse[own]
        coefficients = np.einsum("rij,rj->ri", inverse, products)
        total, error = whole - products[:, 0] ** 2 / n, whole - (coefficients * products).sum(axis=1)
        coefficients[:, 0] += self.means[which]
        return Fits(coefficients, inverse, np.where(error > 1e-9 * total, error, np.nan), total, n)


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


def columns_of(variables: Variables, term: Sequence[str], groups: Sequence[str]) -> Floats:
    """A term's columns of the design. The contrasts of the factors in ``groups`` sum to zero."""

    def one(name: str) -> Floats:
        if name not in groups:
            return variables.values[:, [variables.positions[name]]]
        factor = variables.factors[name]
        size = len(factor.levels) - 1
        return np.vstack([np.eye(size), -np.ones(size), np.full(size, np.nan)])[factor.codes]

    ones = np.ones((len(variables.values), 1))
    return reduce(lambda a, b: (a[:, :, None] * b[:, None, :]).reshape(len(a), -1), map(one, term), ones)
