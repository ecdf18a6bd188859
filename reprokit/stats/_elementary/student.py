"""Student's t distribution for vectors of statistics, and intervals for its noncentrality."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._tails import t_quantile, t_tail

Direction: TypeAlias = Literal["two-sided", "less", "greater"]

# Beyond this, scipy's noncentral t is slow and no longer sure.
_LARGEST_T = 5_000


def define_t_test(steps: Steps, alternative: Direction = "two-sided") -> None:
    """The p-values of ``t`` on ``df`` degrees of freedom, and the decisions at ``alpha``."""
    formulas = {
        "two-sided": "2 P(t({df}) > |{t}|)",
        "less": "P(t({df}) < {t})",
        "greater": "P(t({df}) > {t})",
    }
    steps.define("_tails", lambda s: t_tails(s["t"], s["df"], alternative))
    steps.define("p_value", lambda s: s["_tails"][0], formulas[alternative])
    steps.define("log10_p", lambda s: s["_tails"][1])
    steps.define("reject", lambda s: s["p_value"] < s["alpha"])


def t_tails(t: Floats, df: Any, alternative: Direction) -> tuple[Floats, Floats]:
    """P-values and their base-10 logarithms."""
    x = {"two-sided": np.abs(t), "less": -t, "greater": t}[alternative]
    df = np.broadcast_to(df, x.shape)
    tails = 2 if alternative == "two-sided" else 1
    p = tails * special.stdtr(df, -x)
    log10 = np.log10(np.maximum(p, 1e-300))
    for i in np.flatnonzero(p < 1e-100):
        log10[i] = t_tail(x[i], float(df[i])).log10 + np.log10(tails)
        p[i] = 10.0 ** log10[i]
    return p, log10


def t_points(alpha: float, df: Any) -> Floats:
    """The point with upper tail area ``alpha``, for each cell of ``df``."""
    distinct, which = np.unique(df, return_inverse=True)
    return np.array([t_quantile(alpha, float(each)) for each in distinct])[which].reshape(np.shape(df))


def noncentrality_interval(t: Floats, df: Any, alpha: float) -> Floats | None:
    """The δ at which t is the upper, and the lower, α/2 point of t(df, δ): Steiger and Fouladi (1997).

    None if a limit is beyond reach. The normal score of the tail area is nearly linear in δ, so the
    secant method needs few steps.
    """
    if not (np.abs(t) < _LARGEST_T).all():
        return None
    # The lower limit for t is minus the upper limit for −t, so only small lower tails are needed.
    x, df = np.stack([-t, t], axis=-1), np.asarray(df, dtype=np.float64)[..., None]
    z = -special.ndtri(alpha / 2)

    def miss(delta: Floats) -> Floats:
        return special.ndtri(special.nctdtr(df, delta, x)) + z

    spread = np.sqrt(1 + x**2 / (2 * df))
    before = x * np.sqrt(special.chdtri(df, np.where(x > 0, alpha / 2, 1 - alpha / 2)) / df) + z / spread
    missed = miss(before)
    delta = before + 0.1 * np.sign(missed)
    for _ in range(40):
        now = miss(delta)
        if not np.isfinite(now).all():
            return None
        moving = (np.abs(now) > 1e-12) & (np.abs(delta - before) > 1e-12 * spread) & (now != missed)
        if not moving.any():
            return delta * [-1, 1] if (np.abs(now) < 1e-8).all() else None
        step = np.divide(now * (delta - before), now - missed, out=np.zeros_like(now), where=moving)
        before, missed, delta = delta, now, delta - np.clip(step, -spread, spread)
    return None
