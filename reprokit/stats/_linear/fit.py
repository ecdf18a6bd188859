"""Least squares for Y = Xβ + ε by QR, on rows that the cells' moments have compressed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._core import linalg
from ..._core.arrays import EPSILON, Floats, Ints
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.text import counted, listed
from .cells import Cell, Cells
from .design import Design
from .formula import Term

_BLOCK = 2_000_000
_ESTIMABLE = 1e-8
# A robust standard error below this share of the classical one is zero but for rounding.
VANISHING = 1e-6
_CANCELLED = 256 * EPSILON


@dataclass(frozen=True, eq=False)
class Linear:
    """Linear functions Lβ, as ``weights`` on the shifted coefficients and the ``constant`` in each.

    The constant is how much of the responses' origin a function holds: 1 for a mean, 0 for a contrast.
    """

    weights: Floats
    constant: Floats

    def combine(self, matrix: Floats) -> Linear:
        return Linear(_product(matrix, self.weights), _product(matrix, self.constant))


@dataclass(frozen=True, eq=False)
class Fit:
    """``rows`` has the cross-products of [1, X − shift, Y − origin] in few rows.

    Where the model holds the constant, covariates and responses are measured from a point among the
    data, so that a large common offset costs no digits. ``absorbed`` counts the parameters whose effects
    were taken out of the rows. With a robust covariance, ``meat`` is M, where M′M is the covariance matrix
    of R β̂ in units of the mean square of the error.
    """

    design: Design
    n: int
    rows: Floats
    shift: Floats
    origin: Floats
    absorbed: int = 0
    meat: Floats | None = None

    @classmethod
    def of(cls, design: Design, cells: Cells) -> Fit:
        """The fit to the observed rows."""
        shift, origin = shift_and_origin(design, cells)
        rows = np.zeros((0, 1 + len(shift) + len(design.responses)))
        for block in model_rows(design, cells, list(cells.observed.items())):
            rows = linalg.qr_root(np.vstack([rows, block]))
        return cls(design, cells.n, rows, shift, origin)

    def extended(self, x: Floats, y: Floats) -> Fit:
        """The fit with more rows, given as X − shift and Y − origin."""
        rows = linalg.qr_root(np.vstack([self.rows, np.column_stack([np.ones(len(x)), x, y])]))
        return Fit(self.design, self.n + len(x), rows, self.shift, self.origin)

    @property
    def one(self) -> Floats:
        return self.rows[:, 0]

    @property
    def x(self) -> Floats:
        return self.rows[:, 1 : 1 + len(self.shift)]

    @property
    def y(self) -> Floats:
        return self.rows[:, 1 + len(self.shift) :]

    @cached_property
    def kept(self) -> list[int]:
        """The columns of X that are not aliased with earlier ones."""
        return independent_columns(self.x)

    @property
    def rank(self) -> int:
        return len(self.kept)

    @property
    def df_error(self) -> int:
        return self.n - self.rank - self.absorbed

    @cached_property
    def _triangle(self) -> Floats:
        return linalg.qr_root(np.hstack([self.x[:, self.kept], self.y]))

    @property
    def root(self) -> Floats:
        """R′R = X′X for the kept columns."""
        return self._triangle[: self.rank, : self.rank]

    @property
    def error_root(self) -> Floats:
        """R′R = E."""
        return self._triangle[self.rank :, self.rank :]

    @cached_property
    def _beta(self) -> Floats:
        return np.asarray(np.linalg.solve(self.root, self._triangle[: self.rank, self.rank :]), np.float64)

    def linear(self, matrix: Floats) -> Linear:
        """The functions whose weights on the coefficients are the rows of ``matrix``."""
        ones = np.zeros(len(self.shift))
        ones[: self.design.width(self.design.terms[0])] = self.design.leads_with_constant
        constant = _product(matrix, ones)
        return Linear(matrix - np.outer(constant, self.shift), constant)

    def matrix(self, linear: Linear) -> Floats:
        """The inverse of ``linear``."""
        return linear.weights + np.outer(linear.constant, self.shift)

    def deviations(self, linear: Linear) -> Floats:
        """Lβ̂, less the origin."""
        return linear.weights[:, self.kept] @ self._beta

    def estimate(self, linear: Linear) -> Floats:
        return self.deviations(linear) + np.outer(linear.constant, self.origin)

    def plain_spread(self, linear: Linear) -> Floats:
        """W with W′W = L(X′X)⁻L′."""
        return linalg.whiten(self.root, linear.weights[:, self.kept].T)

    def spread(self, linear: Linear) -> Floats:
        """W with W′W the covariance matrix of Lβ̂, in units of Σ."""
        return self.plain_spread(linear) if self.meat is None else self.meat @ self.plain_spread(linear)

    def has_error(self, linear: Linear) -> np.ndarray:
        """Which functions have a standard error. A robust one is zero if it rests on one row or cluster."""
        own, plain = (np.linalg.norm(each(linear), axis=0) for each in (self.spread, self.plain_spread))
        return own > VANISHING * plain

    def coefficients(self) -> tuple[Floats, Floats]:
        """β̂, and the root of each row's variance in units of Σ. Aliased rows are NaN, as in R."""
        each = self.linear(np.eye(len(self.shift)))
        aliased = np.full(len(self.shift), np.nan)
        aliased[self.kept] = 0.0
        return self.estimate(each) + aliased[:, None], np.linalg.norm(self.spread(each), axis=0) + aliased

    def estimable(self, linear: Linear) -> np.ndarray:
        """Which functions lie in the row space of X, judged on columns of unit length."""
        lengths = np.linalg.norm(self.x, axis=0)
        size = np.abs(self.matrix(linear)).max(axis=1, keepdims=True)
        on_empty = np.abs(linear.weights[:, lengths == 0]) > _CANCELLED * size
        aliased = np.setdiff1d(np.flatnonzero(lengths), self.kept)
        if not aliased.size:
            return ~on_empty.any(axis=1)
        scale = np.where(lengths == 0, 1.0, lengths)
        x, weights = self.x / scale, linear.weights / scale
        basis, root = np.linalg.qr(x[:, self.kept])
        aliases = np.linalg.solve(root, basis.T @ x[:, aliased])
        gap = np.abs(weights[:, self.kept] @ aliases - weights[:, aliased])
        allowed = _ESTIMABLE * np.outer(np.linalg.norm(weights, axis=1), np.linalg.norm(aliases, axis=0))
        return ~on_empty.any(axis=1) & (gap <= allowed).all(axis=1)

    def testable(self, linear: Linear) -> np.ndarray:
        """Which functions are estimable and, under a robust covariance, have a standard error."""
        return (
            self.estimable(linear) if self.meat is None else self.estimable(linear) & self.has_error(linear)
        )

    def independent(self, linear: Linear) -> Linear:
        """The same hypothesis with no redundant function."""
        rows = independent_columns(self.plain_spread(linear))
        return Linear(linear.weights[rows], linear.constant[rows])

    def effects(self, linear: Linear) -> Floats:
        """Z with Z′Z = H = (Lβ̂)′[L(X′X)⁻L′]⁻¹(Lβ̂), for independent functions."""
        return linalg.whiten(linalg.qr_root(self.spread(linear)), self.estimate(linear))

    def extra(self, terms: Sequence[Term], given: Sequence[Term]) -> tuple[Floats, Linear]:
        """What ``terms`` add to a model of ``given``: Z with Z′Z = H, and the functions that H tests."""
        first, then = ([j for term in side for j in self.design.spans[term]] for side in (given, terms))
        shifted = self.design.leads_with_constant and self.design.terms[0] in given
        # With the constant among the terms and nothing given, the shifted columns span the same space.
        same_span = shifted or (
            self.design.leads_with_constant and not given and self.design.terms[0] in terms
        )
        x = (self.x if same_span else self.x + np.outer(self.one, self.shift))[:, first + then]
        kept = independent_columns(x)
        basis = np.linalg.qr(x[:, kept])[0][:, np.searchsorted(kept, len(first)) :]
        constant = np.zeros(basis.shape[1]) if shifted else basis.T @ self.one
        weights = basis.T @ self.x
        if shifted:
            weights[:, first] = 0.0
        return basis.T @ self.y + np.outer(constant, self.origin), Linear(weights, constant)

    def added(self, terms: Sequence[Term], given: Sequence[Term]) -> Floats:
        """The Z of ``extra``. For terms that come next or last, the fit's own factor gives it."""
        spans = self.design.spans
        if self.rank == len(self.shift) and self.design.leads_with_constant and self.design.terms[0] in given:
            columns = sorted(j for term in terms for j in spans[term])
            rotated = self._triangle[: self.rank, self.rank :]
            if len(terms) + len(given) == len(spans):
                return np.linalg.qr(self._inverse_root[:, columns])[0].T @ rotated
            before = sorted(j for term in given for j in spans[term])
            if before + columns == list(range(columns[-1] + 1)):
                return rotated[columns]
        return self.extra(terms, given)[0]

    @cached_property
    def _inverse_root(self) -> Floats:
        return linalg.whiten(self.root, np.eye(self.rank))

    @cached_property
    def explained(self) -> Floats:
        """Z with Z′Z = H of all the terms but the intercept."""
        intercept = self.design.terms[: self.design.intercept]
        return (
            self.added(self.design.terms[len(intercept) :], intercept)
            if self.design.terms[len(intercept) :]
            else self.y[:0]
        )

    def combined(self, matrix: Floats) -> Fit:
        """The fit of the combinations of responses in the rows of ``matrix``."""
        rows = np.column_stack([self.one, self.x, self.y @ matrix.T])
        return Fit(self.design, self.n, rows, self.shift, _product(matrix, self.origin))

    def residuals(self, cells: Cells) -> list[Floats]:
        """The residuals of each cell's rows, which ``cells`` must have kept."""
        point, low = _point(self.design, cells)
        parts = [cells.deviations(cell) + each.minus(point, low) for cell, each in cells.observed.items()]
        sizes = [len(part) for part in parts]
        codes = np.repeat(self.design.codes(cells.factors, list(cells.observed)), sizes, axis=0)
        rows = np.column_stack([np.ones(self.n), np.vstack(parts)])
        x, y = np.split(_expanded(self.design, cells, point, rows, codes)[:, 1:], [len(self.shift)], axis=1)
        return np.split(y - x[:, self.kept] @ self._beta, np.cumsum(sizes)[:-1])

    def total(self) -> Floats:
        """The responses' sums of squares and products: about their means if there is an intercept."""
        y = self.y[1:] if self.design.intercept else self.y + np.outer(self.one, self.origin)
        return y.T @ y

    @cached_property
    def exact(self) -> np.ndarray:
        """Which responses have no residual variation, as a baseline that the others are divided by."""
        return np.linalg.norm(self.error_root, axis=0) <= 1e-13 * np.linalg.norm(self.y, axis=0)

    def require_usable(self, *, jointly: bool = True) -> None:
        """Refuse a fit whose error matrix has no inverse or, unless ``jointly``, is zero throughout."""
        names, rank = self.design.responses, self.rank + self.absorbed
        if not self.rank:
            raise StatsError("every column of the model is zero.", option="formula")
        if not jointly and self.df_error < 1:
            raise StatsError(
                f"too few rows: n = {self.n} leaves no degree of freedom for error. At least "
                f"{self.rank + 1} rows are needed; add rows, or leave out terms.",
                option="formula",
            )
        if jointly and self.df_error < len(names):
            raise StatsError(
                f"too few rows: n = {self.n} with a model of rank {rank} leaves "
                f"{counted(self.df_error, 'degree')} of freedom for error, and p = "
                f"{counted(len(names), 'response')}. At least {rank + len(names)} rows are needed; add "
                "rows, or leave out terms or responses.",
                option="formula",
            )
        if self.exact.any() if jointly else self.exact.all():
            fitted = listed(f"'{name}'" for name, flag in zip(names, self.exact, strict=True) if flag)
            raise StatsError(
                f"there is no residual variation in {fitted}: the response is constant, or the model fits it "
                "exactly. Leave it out, or simplify the model.",
                option="formula",
            )
        if jointly:
            linalg.require_independent(self.error_root, names, " once the model is fitted")

    def digits(self, *, jointly: bool = True) -> float:
        """Rounding errors grow with the conditioning of X and E, and with the share that X explains.

        They also grow with √n, as an effect near the size of the noise is that much smaller than Y.
        The conditioning of E counts only if the responses are tested ``jointly``.
        """
        y, residuals = (np.linalg.norm(each, axis=0)[~self.exact] for each in (self.y, self.error_root))
        explained = (y / residuals).max(initial=1.0)
        errors = linalg.condition(self.error_root) if jointly else 1.0
        return linalg.trusted_digits(linalg.condition(self.root) + errors * float(explained) + self.n**0.5)


def shift_and_origin(design: Design, cells: Cells) -> tuple[Floats, Floats]:
    """The points from which the columns of X, and the responses, are measured."""
    point = _point(design, cells)[0]
    shift = np.zeros(len(design.coefficients))
    for term, span in design.spans.items():
        if term.variables and not design.factors(term):
            shift[span.start] = point[cells.products.index(term.variables)]
    return shift, point[len(cells.products) :]


def expanded_rows(design: Design, cells: Cells, start: Floats, values: Floats, codes: Ints) -> Floats:
    """[1, X − shift, Y − origin] of single rows, with covariates and responses ``start`` + ``values``."""
    point, low = _point(design, cells)
    rows = np.column_stack([np.ones(len(values)), values + (start - point - low)])
    return _expanded(design, cells, point, rows, codes)


def model_rows(design: Design, cells: Cells, groups: Sequence[tuple[Cell, Moments]]) -> Iterator[Floats]:
    """Blocks of rows with the cross-products of [1, X − shift, Y − origin] in these cells.

    A cell gives √n times its mean, and then the root of its centred cross-products.
    """
    point, low = _point(design, cells)
    ends = np.cumsum([min(moments.n, 1 + len(point)) for _, moments in groups])
    size = max(1, _BLOCK // (1 + len(design.coefficients) + len(point)))
    for _, batch in itertools.groupby(zip(ends // size, groups, strict=True), key=lambda pair: pair[0]):
        parts, own, sizes = [], [], []
        for _, (cell, moments) in batch:
            mean = np.sqrt(moments.n) * np.concatenate([[1.0], moments.minus(point, low)])
            within = moments.root[moments.root.any(axis=1)]
            parts += [mean[None], np.column_stack([np.zeros(len(within)), within])]
            own.append(cell)
            sizes.append(1 + len(within))
        codes = np.repeat(design.codes(cells.factors, own), sizes, axis=0)
        yield _expanded(design, cells, point, np.vstack(parts), codes)


def _expanded(design: Design, cells: Cells, point: Floats, rows: Floats, codes: Ints) -> Floats:
    """[1, X − shift, Y − origin] from rows of [1, covariates, responses], measured from ``point``."""
    coded = dict(zip(cells.factors, codes.T, strict=True))
    blocks = []
    for term in design.terms:
        covariates, scale = design.covariates(term), rows[:, 0]
        if covariates:
            j = cells.products.index(covariates)
            # Only a term without factors can take its shift from the constant.
            scale = rows[:, 1 + j] + (scale * point[j] if design.factors(term) else 0.0)
        blocks.append(design.block(term, coded, scale))
    return np.column_stack([rows[:, 0], *blocks, rows[:, 1 + len(cells.products) :]])


def independent_columns(matrix: Floats) -> list[int]:
    """The columns that are not linear functions of earlier ones, whatever their units."""
    lengths = np.linalg.norm(matrix, axis=0)
    if (np.diag(linalg.qr_root(matrix)) > linalg.DEPENDENT * lengths).all():
        return list(range(len(lengths)))
    kept: list[int] = []
    basis = np.zeros((min(matrix.shape), len(matrix)))
    for j, column in enumerate(matrix.T):
        # Gram-Schmidt keeps the basis orthogonal only if each projection is made twice.
        for _ in range(2):
            column = column - (basis[: len(kept)] @ column) @ basis[: len(kept)]
        length = np.linalg.norm(column)
        if length > linalg.DEPENDENT * lengths[j]:
            basis[len(kept)] = column / length
            kept.append(j)
    return kept


def _point(design: Design, cells: Cells) -> tuple[Floats, Floats]:
    """The origin of the covariates and responses: a cell's mean, so that a constant becomes exactly 0."""
    largest = max(cells.observed.values(), key=lambda moments: moments.n)
    return largest.mean * design.leads_with_constant, largest.mean_low * design.leads_with_constant


def _product(matrix: Floats, other: Floats) -> Floats:
    """A matrix product in which weights that cancel, such as thirds, give exactly zero."""
    product = matrix @ other
    return np.where(np.abs(product) <= _CANCELLED * (np.abs(matrix) @ np.abs(other)), 0.0, product)
