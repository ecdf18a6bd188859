"""Factorisations on scaled columns, so that units never decide what is singular.

Importing scipy.linalg would cost more time than most analyses take, so only large matrices use it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .arrays import EPSILON, Floats
from .errors import StatsError
from .text import listed

# A column counts as dependent when the others leave less than this share of its length unexplained.
# Covariance matrices with condition numbers up to about 1e16 pass.
DEPENDENT = 1e-9
# From this many columns, triangular solves and estimates save more time than importing them costs.
_LARGE = 500
# A block of so many numbers stays in the processor's cache while it is factorised.
_BLOCK = 32_768


def qr_root(rows: Floats) -> Floats:
    """The square upper-triangular R with R'R = rows'rows and no negative diagonal."""
    p = rows.shape[1]
    step = max(_BLOCK // max(p, 1), 20 * p)
    if len(rows) > 4 * step:
        return qr_root(np.vstack([qr_root(rows[at : at + step]) for at in range(0, len(rows), step)]))
    root = np.zeros((p, p))
    upper = np.linalg.qr(rows, mode="r")
    root[: len(upper)] = upper
    return root * np.where(np.diag(root) < 0, -1.0, 1.0)[:, None]


def cholesky_root(matrix: Floats, what: str = "the covariance matrix") -> Floats:
    """The upper-triangular R with R'R = matrix, which must be positive definite."""
    variances = np.diag(matrix)
    if (variances > 0).all():
        scale = np.sqrt(variances)
        try:
            root = np.linalg.cholesky(matrix / np.outer(scale, scale)).T
        except np.linalg.LinAlgError:
            pass
        else:
            # A squared pivot at the level of rounding error is a zero that came out positive.
            if np.diag(root).min() ** 2 > 16 * len(root) * EPSILON:
                return root * scale
    raise StatsError(f"{what} is not positive definite.")


def whiten(root: Floats, vectors: Floats) -> Floats:
    """Solve R'z = v for a vector, or for each column of a matrix, so that z'z = v'(R'R)⁻¹v."""
    if len(root) >= _LARGE:
        return _substitute(root, vectors, "T")
    # Reversed, R' is upper triangular, which LAPACK solves by plain substitution with no pivoting.
    return np.asarray(np.linalg.solve(root.T[::-1, ::-1], vectors[::-1]))[::-1]


def solve(root: Floats, vectors: Floats) -> Floats:
    """(R'R)⁻¹v by two triangular solves."""
    if len(root) >= _LARGE:
        return _substitute(root, whiten(root, vectors), "N")
    return np.asarray(np.linalg.solve(root, whiten(root, vectors)))


def _substitute(root: Floats, vectors: Floats, transposed: str) -> Floats:
    from scipy.linalg import solve_triangular

    return np.asarray(solve_triangular(root, vectors, trans=transposed, check_finite=False))


def log_det(root: Floats) -> float:
    """log |R'R|."""
    return 2 * float(np.log(np.abs(np.diag(root))).sum())


def condition(root: Floats) -> float:
    """The condition number of R with columns of unit length: the root of the correlation matrix's."""
    scaled = root / np.linalg.norm(root, axis=0)
    if (
        len(root) < _LARGE
        or root.shape[0] != root.shape[1]
        or np.tril(root, -1).any()
        or not np.diag(root).all()
    ):
        return float(np.linalg.cond(scaled))
    # The power method on R'R and on its inverse comes within a few per cent, which is enough to count digits.
    large = small = np.random.default_rng(0).standard_normal(len(root))
    for _ in range(20):
        large = scaled.T @ (scaled @ (large / np.linalg.norm(large)))
        small = solve(scaled, small / np.linalg.norm(small))
    return math.sqrt(np.linalg.norm(large) * np.linalg.norm(small))


def trusted_digits(amplification: float) -> float:
    """The significant digits left when rounding errors grow by this factor, with a margin of 20."""
    return float(min(14, max(0, math.floor(-math.log10(20 * EPSILON * max(amplification, 1.0))))))


def require_independent(root: Floats, names: Sequence[str], within: str = "") -> None:
    """Refuse constant or collinear columns by name. ``within`` qualifies it, as in " in group a"."""
    lengths = np.linalg.norm(root, axis=0)
    constant = [f"'{name}'" for name, length in zip(names, lengths, strict=True) if length == 0]
    if constant:
        subject, it = ("column {} is", "it") if len(constant) == 1 else ("columns {} are", "them")
        raise StatsError(f"{subject.format(listed(constant))} constant{within}. Leave {it} out.")
    scaled = root / lengths
    dependent = np.flatnonzero(np.abs(np.diag(scaled)) < DEPENDENT)
    if dependent.size:
        first = dependent[0]
        weights = np.abs(np.linalg.solve(scaled[:first, :first], scaled[:first, first]))
        others = [f"'{names[j]}'" for j in np.flatnonzero(weights > 1e-6 * weights.max()).tolist()]
        raise StatsError(
            f"column '{names[first]}' is a linear function of {listed(others)}{within}, so the covariance "
            "matrix is singular. Leave one of these collinear columns out."
        )
