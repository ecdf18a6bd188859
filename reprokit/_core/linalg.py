"""Factorisations on scaled columns, so that units never decide what is singular.

Only numpy is used: importing scipy.linalg would cost more time than most analyses take.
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


def qr_root(rows: Floats) -> Floats:
    """The square upper-triangular R with R'R = rows'rows and no negative diagonal."""
    p = rows.shape[1]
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
    # Reversed, R' is upper triangular, which LAPACK solves by plain substitution with no pivoting.
    return np.asarray(np.linalg.solve(root.T[::-1, ::-1], vectors[::-1]))[::-1]


def solve(root: Floats, vectors: Floats) -> Floats:
    """(R'R)⁻¹v by two triangular solves."""
    return np.asarray(np.linalg.solve(root, whiten(root, vectors)))


def log_det(root: Floats) -> float:
    """log |R'R|."""
    return 2 * float(np.log(np.abs(np.diag(root))).sum())


def condition(root: Floats) -> float:
    """The condition number of R with columns of unit length: the root of the correlation matrix's."""
    return float(np.linalg.cond(root / np.linalg.norm(root, axis=0)))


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
