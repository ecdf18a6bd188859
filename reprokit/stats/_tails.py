"""Upper tails and upper quantiles of t, χ², F, beta and T².

They come from scipy.special, which imports in a third of the time of scipy.stats.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy import special

from .._core.steps import Steps

_TINY = 1e-290


class Tail(NamedTuple):
    """An upper tail area, and its logarithm, which stays meaningful where the area underflows."""

    p: float
    log10: float


def define_p_value(steps: Steps, prefix: str, rule: Callable[[Steps], Tail], formula: str = "") -> None:
    """Add the steps ``PREFIXp_value`` and ``PREFIXlog10_p``."""
    steps.define(f"{prefix}p_value", lambda s: rule(s).p, formula)
    steps.define(f"{prefix}log10_p", lambda s: rule(s).log10)


def f_tail(x: float, df1: float, df2: float) -> Tail:
    if math.isinf(df2):
        return chi2_tail(x * df1, df1)
    if x <= 0:
        return Tail(1.0, 0.0)
    p = float(special.fdtrc(df1, df2, x))
    return _tail(p, lambda: _log_beta_cdf(df2 / 2, df1 / 2, df2 / (df2 + df1 * x)), x)


def chi2_tail(x: float, df: float) -> Tail:
    if x <= 0:
        return Tail(1.0, 0.0)
    return _tail(float(special.chdtrc(df, x)), lambda: _log_gamma_sf(df / 2, x / 2), x)


def two_sided_t_tail(x: float, df: float) -> Tail:
    return f_tail(x * x, 1, df)


def t_quantile(alpha: float, df: float) -> float:
    """The point with upper tail area ``alpha``; infinite df give the normal's."""
    return -float(special.ndtri(alpha) if math.isinf(df) else special.stdtrit(df, alpha))


def chi2_quantile(alpha: float, df: float) -> float:
    return float(special.chdtri(df, alpha))


def beta_quantile(alpha: float, a: float, b: float) -> float:
    return float(special.betainccinv(a, b, alpha))


def f_quantile(alpha: float, df1: float, df2: float) -> float:
    if math.isinf(df2):
        return chi2_quantile(alpha, df1) / df1
    # Both x and 1 − x are found directly, so that neither is lost to a subtraction.
    rest = float(special.betaincinv(df2 / 2, df1 / 2, alpha))
    return df2 / df1 * beta_quantile(alpha, df1 / 2, df2 / 2) / rest if rest else math.inf


def _tail(p: float, log_tail: Callable[[], float], x: float) -> Tail:
    if math.isnan(p):
        return Tail(math.nan, math.nan)
    if p > _TINY:
        return Tail(p, math.log10(p))
    log_p = -math.inf if math.isinf(x) else log_tail()
    return Tail(math.exp(log_p), log_p / math.log(10))


def _log_beta_cdf(a: float, b: float, x: float) -> float:
    """log Iₓ(a, b) far in the lower tail, by the continued fraction of DLMF 8.17.22."""
    if x == 0:
        return -math.inf

    def term(k: int) -> tuple[float, float]:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top * x / ((a + k - 1) * (a + k)), 1.0

    front = a * math.log(x) + b * math.log1p(-x) - math.log(a) - float(special.betaln(a, b))
    return front - math.log(_continued_fraction(1.0, term))


def _log_gamma_sf(a: float, x: float) -> float:
    """log Q(a, x) far in the upper tail, by the even part of Legendre's fraction (DLMF 8.9.2)."""
    fraction = _continued_fraction(x + 1 - a, lambda k: (-k * (k - a), x + 2 * k + 1 - a))
    return a * math.log(x) - x - math.lgamma(a) - math.log(fraction)


def _continued_fraction(start: float, term: Callable[[int], tuple[float, float]]) -> float:
    """start + a₁/(b₁ + a₂/(b₂ + ...)), by Lentz's method."""
    value, c, d = start, start, 0.0
    for k in range(1, 10_000):
        a, b = term(k)
        c, d = b + a / c, 1 / (b + a * d)
        value *= c * d
        if k > 2 and abs(c * d - 1) < 1e-15 and k % 2:
            break
    return value
