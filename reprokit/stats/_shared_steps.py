"""Steps that tests and charts of a mean vector share. They read ``mean``, ``cov`` and ``_root``."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._core import linalg
from .._core.arrays import Floats
from .._core.errors import StatsError
from .._core.steps import Steps
from ._tails import define_p_value, f_quantile, f_tail

BOUNDS = ("lower", "upper")


def define_root(steps: Steps, exact: Floats) -> None:
    """``exact`` is the root as taken from the rows, which serves until the audit replaces cov."""
    steps.define("_root", lambda s: linalg.cholesky_root(s["cov"]) if s.changed("cov") else exact)


def cumulative(shares: Floats) -> Floats:
    """The shares of a whole end at exactly 1, whatever rounding does to their sum."""
    sums = np.cumsum(shares)
    return np.where(np.abs(sums - 1) < 1e-14, 1.0, sums)


def correlations(products: Floats) -> Floats:
    """From covariances, or sums of squares and products. The diagonal is exactly 1."""
    lengths = np.sqrt(np.diag(products))
    scaled = np.clip(products / lengths / lengths[:, None], -1, 1)
    np.fill_diagonal(scaled, 1.0)
    return scaled


def define_sd(steps: Steps) -> None:
    steps.define("sd", lambda s: np.sqrt(np.diag(s["cov"])), "√diag({cov})")


def define_departure(steps: Steps, exact: Floats) -> None:
    """``exact`` is mean − mu0, computed without the loss of a shared offset."""
    require_comparable(exact, np.linalg.norm(steps["_root"], axis=0))
    steps.define(
        "_departure", lambda s: s["mean"] - s["mu0"] if s.changed("mean") | s.changed("mu0") else exact
    )


def require_comparable(departure: Floats, sd: Floats) -> None:
    """Refuse a μ₀ whose squared distance from the mean would overflow."""
    if (np.abs(departure) / 1e100 > sd).any():
        raise StatsError(
            "mu0 is too far from the data: too many standard deviations to compute with. Check its units.",
            option="mu0",
        )


def define_f_scale(steps: Steps) -> None:
    """T² is f_scale × F(p, df_error − p + 1) when cov has ``df_error`` degrees of freedom."""
    steps.define(
        "f_scale",
        lambda s: s["df_error"] * s["p"] / (s["df_error"] - s["p"] + 1),
        "{df_error} × {p} / ({df_error} − {p} + 1)",
    )


def define_f_tail(steps: Steps) -> None:
    """The p-value of ``f`` on ``df1`` and ``df2`` degrees of freedom, and its critical value."""
    define_p_value(steps, "", lambda s: f_tail(s["f"], s["df1"], s["df2"]), "P(F({df1}, {df2}) > {f})")
    steps.define(
        "f_critical", lambda s: f_quantile(s["alpha"], s["df1"], s["df2"]), "F({df1}, {df2}; {alpha})"
    )


def define_axes(steps: Steps, radius: Callable[[Steps], float], formula: str) -> None:
    """The axes of the ellipsoid (x − x̄)′S⁻¹(x − x̄) ≤ radius²."""
    steps.define("_axes", lambda s: principal_axes(s["_root"]))
    steps.define("eigenvalues", lambda s: s["_axes"][0])
    steps.define("eigenvectors", lambda s: s["_axes"][1])
    steps.define("radius", radius, formula)
    steps.define(
        "half_lengths", lambda s: s["radius"] * np.sqrt(s["eigenvalues"]), "{radius} × √{eigenvalues}"
    )


def determinant(steps: Steps, factor: float = 1) -> float:
    """|factor × cov|."""
    with np.errstate(over="ignore"):
        return float(np.exp(linalg.log_det(steps["_root"]) + steps["p"] * np.log(factor)))


def around(centre: Floats, half: Floats) -> Floats:
    """Intervals, as a [lower, upper] row for each centre."""
    return np.stack([centre - half, centre + half], axis=-1)


def principal_axes(root: Floats) -> tuple[Floats, Floats]:
    """Falling eigenvalues of R'R, and eigenvectors as columns, each with its largest entry positive."""
    # Sorting the columns by length keeps the small eigenvalues accurate when units differ widely.
    order = np.argsort(-np.linalg.norm(root, axis=0), kind="stable")
    _, singular, rows = np.linalg.svd(linalg.qr_root(root[:, order]))
    vectors = rows.T[np.argsort(order)]
    largest = vectors[np.abs(vectors).round(12).argmax(axis=0), np.arange(len(vectors))]
    return singular**2, vectors * np.sign(largest)
