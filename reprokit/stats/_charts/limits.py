"""Control limits, and the prediction ellipsoid."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._core.errors import StatsError
from ..._core.steps import Steps
from .._shared_steps import (
    define_axes,
    define_f_scale,
    define_sd,
    determinant,
)
from .._tails import f_quantile


def require_finite(limit: Any) -> None:
    if not np.isfinite(limit).all():
        raise StatsError("alpha is so small that the limit cannot be computed. Raise it.", option="alpha")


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
