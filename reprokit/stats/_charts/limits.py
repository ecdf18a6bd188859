"""Control limits, and the prediction ellipsoid."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import percent
from .._shared_steps import (
    define_axes,
    define_f_scale,
    define_sd,
    determinant,
)
from .._tails import LIBERAL, f_quantile, f_tail, rate


def require_finite(limit: Any) -> None:
    if not np.isfinite(limit).all():
        raise StatsError("alpha is so small that the limit cannot be computed. Raise it.", option="alpha")


def too_many_signals(steps: Steps, f: float) -> tuple[str, ...]:
    """A warning if a χ² limit, which amounts to this point of F, gives false signals well above α."""
    real = f_tail(f, steps["p"], steps["df_error"] - steps["p"] + 1).p
    if real <= LIBERAL * steps["alpha"]:
        return ()
    return (
        "The χ² limit takes the mean and covariance matrix as known. As they are estimated from "
        f"{steps['n']:,} rows, {rate(real)} of points would signal falsely, not {percent(steps['alpha'])}. "
        "'limits: exact' holds the rate.",
    )


def define_spread(steps: Steps) -> None:
    """The standard deviations and the determinant of ``cov``."""
    define_sd(steps)
    steps.define("det_cov", determinant)


def define_f_critical(steps: Steps) -> None:
    steps.define(
        "f_critical",
        lambda s: f_quantile(s["alpha"], s["p"], s["df_error"] - s["p"] + 1),
        "F({p}, {df_error} − {p} + 1; {alpha})",
    )
    define_f_scale(steps)


def define_ellipsoid(steps: Steps, bound: str) -> None:
    """The axes of (x − x̄)′S⁻¹(x − x̄) ≤ the step named ``bound``."""
    define_axes(steps, lambda s: np.sqrt(s[bound]), f"√{{{bound}}}")
