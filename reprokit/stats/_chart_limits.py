"""Control limits, and the prediction ellipsoid."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from .._core import linalg
from .._core.arrays import Floats
from .._core.errors import StatsError
from .._core.steps import Steps
from ._t2_steps import principal_axes
from ._tails import f_quantile

_SMOOTH_DF = 2000
_DEGREE = 16


def f_points(alpha: float, p: int, df2: Any) -> Any:
    """The upper point of F(p, df2), for one value of df2 or for millions."""
    if np.ndim(df2) == 0:
        return f_quantile(alpha, p, df2)
    points = np.empty(len(df2))
    smooth = df2 > max(_SMOOTH_DF, 20 * p)
    if smooth.sum() > _SMOOTH_DF:
        # The point is so smooth in 1/df2 that a short Chebyshev series gives it to rounding error.
        inverse = 1 / df2[smooth]
        series = np.polynomial.Chebyshev.interpolate(
            lambda x: _f_points(alpha, p, 1 / x), _DEGREE, [inverse.min(), inverse.max()]
        )
        points[smooth] = series(inverse)
    else:
        smooth[:] = False
    points[~smooth] = _f_points(alpha, p, df2[~smooth])
    return points


def _f_points(alpha: float, p: int, df2: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return (
            df2 / p * special.betainccinv(p / 2, df2 / 2, alpha) / special.betaincinv(df2 / 2, p / 2, alpha)
        )


def t2_point(alpha: float, p: int, df: Any) -> Any:
    """The upper point of Hotelling's T² when the covariance matrix has ``df`` degrees of freedom."""
    return df * p / (df - p + 1) * f_points(alpha, p, df - p + 1)


def require_finite(limit: Any) -> None:
    if not np.isfinite(limit).all():
        raise StatsError("alpha is so small that the limit cannot be computed. Raise it.", option="alpha")


def define_spread(steps: Steps) -> None:
    """The standard deviations and the determinant of ``cov``."""

    def determinant(s: Steps) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(linalg.log_det(s["_root"])))

    steps.define("sd", lambda s: np.sqrt(np.diag(s["cov"])), "√diag({cov})")
    steps.define("det_cov", determinant)


def define_f_critical(steps: Steps) -> None:
    steps.define(
        "f_critical",
        lambda s: f_quantile(s["alpha"], s["p"], s["df_error"] - s["p"] + 1),
        "F({p}, {df_error} − {p} + 1; {alpha})",
    )
    steps.define(
        "f_scale",
        lambda s: s["df_error"] * s["p"] / (s["df_error"] - s["p"] + 1),
        "{df_error} × {p} / ({df_error} − {p} + 1)",
    )


def define_ellipsoid(steps: Steps, bound: str) -> None:
    """The axes of (x − x̄)′S⁻¹(x − x̄) ≤ the step named ``bound``."""
    steps.define("_axes", lambda s: principal_axes(s["_root"]))
    steps.define("eigenvalues", lambda s: s["_axes"][0])
    steps.define("eigenvectors", lambda s: s["_axes"][1])
    steps.define("radius", lambda s: np.sqrt(s[bound]), f"√{{{bound}}}")
    steps.define(
        "half_lengths", lambda s: s["radius"] * np.sqrt(s["eigenvalues"]), "{radius} × √{eigenvalues}"
    )


def around(centre: Floats, half: Floats) -> Floats:
    return np.stack([centre - half, centre + half], axis=-1)
