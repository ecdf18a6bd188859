"""Mergeable moments: the one type at which rows, summaries, streams and clusters arrive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import linalg
from .arrays import EPSILON, Floats, is_number, split_decimals, two_sum
from .convert import text_labels, to_sample
from .errors import StatsError, beyond_range
from .rows import Sample, default_names
from .text import listed, unknown

# Above this many cells, well-conditioned rows take the Cholesky shortcut, which is ten times faster.
_QR_CELLS = 20_000
_WELL_CONDITIONED = 30.0


@dataclass(frozen=True, eq=False)
class Moments:
    """The size, mean and centred cross-products of a sample. ``a + b`` merges two samples.

    The mean is ``mean + mean_low``, to twice the precision of a double. ``root`` is the upper
    triangular R with R'R = ``cross_products``. Taken from rows, it keeps the digits that forming the
    cross-products of nearly collinear columns would lose.
    """

    names: tuple[str, ...]
    n: int
    mean: Floats
    mean_low: Floats
    cross_products: Floats
    root: Floats
    from_rows: bool = True

    @classmethod
    def of(cls, data: Any) -> Moments:
        """The moments of one or more complete rows, in a DataFrame, a mapping of columns or an array."""
        sample = data if isinstance(data, Sample) else to_sample(data)
        deviations, mean, low = sample.centred()
        with np.errstate(over="ignore", invalid="ignore"):
            products = deviations.T @ deviations
        if not (np.abs(products) < 1e280).all():
            raise beyond_range("large")
        if any(deviations[:, j].any() for j in np.flatnonzero(np.diag(products) < 1e-280)):
            raise beyond_range("small")
        return cls(sample.names, len(deviations), mean, low, products, _root(deviations, products))

    @classmethod
    def from_summary(cls, n: int, mean: Any, cov: Any, names: Sequence[str] | None = None) -> Moments:
        """The moments behind a published n, mean vector and covariance matrix (divisor n − 1).

        A Series or DataFrame with named variables is matched by name, and gives the default ``names``.
        """
        given = None if names is None else [str(name) for name in np.ravel(np.asarray(names, object))]
        mean, cov, names = _in_one_order(mean, cov, given)
        try:
            centre, low = split_decimals(mean)
            matrix = np.array(cov, dtype=np.float64)
        except (TypeError, ValueError):
            raise StatsError("mean must be a list of numbers, and cov rows of equal length.") from None
        p = centre.size
        names = default_names(p) if names is None else tuple(names)
        if centre.ndim != 1 or p == 0 or matrix.shape != (p, p):
            raise StatsError(f"mean has {p} values, so cov must have {p} rows of {p}.", option="cov")
        if len(names) != p or len(set(names)) != p:
            raise StatsError(f"names must be {p} different names, one for each mean.", option="names")
        if not (np.isfinite(centre).all() and np.isfinite(matrix).all()):
            raise StatsError("mean and cov must be finite.", option="cov")
        if not (is_number(n) and n >= 2 and n % 1 == 0):
            raise StatsError(f"n is {n}, but a covariance needs a whole number of at least 2.", option="n")
        scale = np.sqrt(np.abs(np.diag(matrix)))
        for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-12 * np.outer(scale, scale))[:1]:
            raise StatsError(
                f"cov is not symmetric: cov[{i + 1}, {j + 1}] is {matrix[i, j]} but "
                f"cov[{j + 1}, {i + 1}] is {matrix[j, i]}. Correct one of them.",
                option="cov",
            )
        products = (n - 1) * matrix
        try:
            root = linalg.cholesky_root(products)
        except StatsError:
            raise StatsError(
                "cov is not positive definite, so no data can have it as their covariance matrix. "
                "Look for a mistyped cell or a variable that is a linear function of the others.",
                option="cov",
            ) from None
        return cls(names, int(n), centre, low, products, root, from_rows=False)

    @property
    def p(self) -> int:
        return len(self.names)

    @property
    def cov(self) -> Floats:
        """The sample covariance matrix, with divisor n − 1."""
        return self.cross_products / (self.n - 1)

    def __add__(self, other: Moments) -> Moments:
        """Chan, Golub and LeVeque (1979), with the roots merged by one small QR."""
        if not isinstance(other, Moments):
            return NotImplemented
        if set(other.names) != set(self.names):
            raise StatsError(
                f"the samples have different variables: {listed(self.names)} against {listed(other.names)}."
            )
        other = other.select(self.names)
        n = self.n + other.n
        gap = other.minus(self.mean, self.mean_low)
        between = gap * np.sqrt(self.n * other.n / n)
        return Moments(
            self.names,
            n,
            *two_sum(self.mean, self.mean_low + gap * (other.n / n)),
            self.cross_products + other.cross_products + np.outer(between, between),
            linalg.qr_root(np.vstack([self.root, other.root, between])),
            self.from_rows and other.from_rows,
        )

    def minus(self, point: Floats, low: Floats) -> Floats:
        """The mean less ``point + low``, with no digits lost to an offset that the two share."""
        return (self.mean - point) + (self.mean_low - low)

    def select(self, names: Sequence[str]) -> Moments:
        """The moments of these variables, in this order."""
        if tuple(names) == self.names:
            return self
        for name in (name for name in names if name not in self.names):
            raise StatsError(unknown("variable", str(name), self.names))
        return self.transform(np.eye(self.p)[[self.names.index(name) for name in names]], names)

    def transform(self, matrix: Floats, names: Sequence[str]) -> Moments:
        """The moments of the linear combinations in the rows of ``matrix``."""
        mean, low = np.zeros(len(matrix)), matrix @ self.mean_low
        for term in (matrix * self.mean).T:
            mean, error = two_sum(mean, term)
            low += error
        columns = self.root @ matrix.T
        # What is left when columns cancel is rounding error, and would pass for variation once scaled.
        noise = 64 * EPSILON * (np.abs(matrix) @ np.linalg.norm(self.root, axis=0))
        columns[:, np.linalg.norm(columns, axis=0) <= noise] = 0.0
        root = linalg.qr_root(columns)
        return Moments(tuple(names), self.n, *two_sum(mean, low), columns.T @ columns, root, self.from_rows)


def _in_one_order(mean: Any, cov: Any, names: list[str] | None) -> tuple[Any, Any, list[str] | None]:
    """Put a labelled mean and cov in the order of ``names``, or else of the first that has labels."""
    of_mean, of_cov = text_labels(mean), text_labels(cov)
    if of_mean and of_cov and set(of_mean) != set(of_cov):
        raise StatsError(f"mean is of {listed(of_mean)}, but cov is of {listed(of_cov)}.", option="cov")
    order = of_mean or of_cov
    if order and (names is None or set(names) == set(order)):
        names = order = names or order
    if of_cov and cov.shape == (len(order), len(order)):
        cov = (cov if set(cov.index) == set(order) else cov.set_axis(of_cov)).loc[order, order]
    return mean[order] if of_mean else mean, cov, names


def _root(deviations: Floats, products: Floats) -> Floats:
    if deviations.size > _QR_CELLS:
        try:
            root = linalg.cholesky_root(products)
        except StatsError:
            return linalg.qr_root(deviations)
        if linalg.condition(root) < _WELL_CONDITIONED:
            return root
    return linalg.qr_root(deviations)
