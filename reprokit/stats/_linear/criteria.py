"""The four criteria as functions of the eigenvalues of E⁻¹H, and their F approximations."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..._core import linalg
from ..._core.arrays import EPSILON, Floats
from ..._core.steps import Steps
from .._criteria import NullDistribution

FORMULAS = {
    "pillai": "Σ λ / (1 + λ) over λ = {}",
    "wilks": "Π 1 / (1 + λ) over λ = {}",
    "hotelling_lawley": "Σ λ over λ = {}",
    "roy": "the largest of {}",
}


def criterion_of(name: str, eigenvalues: Floats) -> float:
    match name:
        case "pillai":
            return float(np.sum(eigenvalues / (1 + eigenvalues)))
        case "wilks":
            return math.exp(-np.log1p(eigenvalues).sum())
        case "hotelling_lawley":
            return float(eigenvalues.sum())
    return float(eigenvalues.max())


def eigenvalues_rule(e: str, h: str, error_root: Floats, effects: Floats) -> Callable[[Steps], Floats]:
    """The rule for the p falling eigenvalues of E⁻¹H, where the steps ``e`` and ``h`` hold R′R and Z′Z.

    It keeps to R and Z, which have twice the digits, unless the audit has replaced either matrix.
    """

    def eigenvalues(s: Steps) -> Floats:
        root = linalg.cholesky_root(s[e], "E") if s.changed(e) else error_root
        if s.changed(h):
            whitened = linalg.whiten(root, linalg.whiten(root, s[h]).T)
            return np.maximum(np.linalg.eigvalsh(whitened)[::-1], EPSILON - 1)
        singular = np.linalg.svd(linalg.whiten(root, effects.T), compute_uv=False)
        return np.pad(singular**2, (0, len(root) - len(singular)))

    return eigenvalues


def eigenvalues_digits(eigenvalues: Floats, df: int) -> float:
    """A huge eigenvalue takes digits from the small ones."""
    return linalg.trusted_digits(math.sqrt((1 + eigenvalues[0]) / (1 + eigenvalues[:df].min())))


def route_digits(distribution: NullDistribution) -> float:
    """The limit that a distribution sets on a result's digits.

    A result has one figure for all its quantities. A simulated or interpolated route, which says so
    itself, must not make the audit lenient on E and H.
    """
    return distribution.digits if distribution.digits >= 6 else math.inf


def rao_exponent(p: float, q: float) -> float:
    return math.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1.0


def f_form(criterion: str, p: float, q: float, v: float, *, sas: bool) -> tuple[float, float, float]:
    """df1, df2 and c such that c × odds is about F(df1, df2), on q hypothesis and v error df.

    Pillai's trace follows Pillai (1955), Wilks' lambda Rao (1951), and Roy's root the F that bounds it
    from above. The Lawley-Hotelling trace follows Pillai and Samson (1959), or with ``sas`` McKeon
    (1974) where v > p + 1. All are exact when p or q is 1.
    """
    s, r, n = min(p, q), max(p, q), (v - p - 1) / 2
    if criterion == "pillai":
        df1, df2 = p * q, s * (v - p + s)
    elif criterion == "wilks":
        df1, df2 = p * q, (v - (p - q + 1) / 2) * rao_exponent(p, q) - (p * q - 2) / 2
    elif criterion == "roy":
        df1, df2 = r, v - r + q
    elif sas and s > 1 and n > 0:
        # 1/b, as b is infinite at n = 1.
        inverse = 2 * (2 * n + 1) * (n - 1) / ((p + 2 * n) * (q + 2 * n))
        df1, df2 = p * q, 4 + (p * q + 2) * inverse / (1 - inverse)
        return df1, df2, df2 / df1 * 2 * n / (df2 - 2)
    else:
        df1, df2 = p * q, 2 * (s * n + 1)
        return (df1, df2, df2 / (s * df1)) if df2 > 0 else (df1, math.nan, math.nan)
    return df1, df2, df2 / df1


def odds_of_value(criterion: str, value: float, p: int, q: int) -> float:
    """V/(s − V) for Pillai's trace, Λ^(−1/t) − 1 for Wilks' lambda, and otherwise the criterion."""
    if criterion == "pillai":
        return value / (min(p, q) - value) if value < min(p, q) else math.inf
    if criterion == "wilks":
        return value ** (-1 / rao_exponent(p, q)) - 1 if value > 0 else math.inf
    return value


def odds_of(criterion: str, eigenvalues: Floats, q: int) -> float:
    """The same from the eigenvalues, which loses nothing when V is near s or Λ near 0 or 1."""
    if criterion == "pillai":
        return criterion_of(criterion, eigenvalues) / float(np.sum(1 / (1 + eigenvalues[:q])))
    if criterion == "wilks":
        return math.expm1(np.log1p(eigenvalues).sum() / rao_exponent(len(eigenvalues), q))
    return criterion_of(criterion, eigenvalues)


def simulation_errors(
    distribution: NullDistribution, p_value: float, alpha: float | None = None
) -> dict[str, float]:
    """The standard errors of a simulated ``p_value``, its ``log10_p`` and the ``critical`` value."""
    error = distribution.standard_error(p_value)
    if error is None:
        return {}
    errors = {"p_value": error, "log10_p": error / (p_value * math.log(10)) if p_value else 0.0}
    if alpha is not None:
        moved = alpha + min(distribution.standard_error(alpha) or 0.0, (1 - alpha) / 2)
        errors["critical"] = abs(distribution.critical(moved) - distribution.critical(alpha))
    return errors
