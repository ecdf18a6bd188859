"""Upper tails and upper quantiles of t, χ², F and beta.

They come from scipy.special, which imports in a third of the time of scipy.stats.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._core.arrays import Floats
from .._core.steps import Steps
from .._core.text import percent

# A test holds its level while it rejects no more than this many times α: 7% at a nominal 5%.
LIBERAL = 1.4

# Below this, scipy's incomplete beta function can lose digits to underflow in its working.
_TINY = 1e-200
_SMOOTH_DF = 2000
_DEGREE = 16
_LN10 = math.log(10)


class Tail(NamedTuple):
    """An upper tail area, and its logarithm, which stays meaningful where the area underflows."""

    p: float
    log10: float


def define_p_value(steps: Steps, prefix: str, rule: Callable[[Steps], Tail], formula: str = "") -> None:
    """Add the steps ``PREFIXp_value`` and ``PREFIXlog10_p``.

    Parameters
    ----------
    steps : Steps
        The steps of an analysis, which gain the two.
    prefix : str
        The start of both names, such as ``"chi2."``. It is empty for the main test.
    rule : callable
        Gives the tail area from earlier steps, as ``f_tail`` and its kin return it.
    formula : str, optional
        The formula that reports show, with the names of steps in braces.

    Returns
    -------
    None

    Examples
    --------
    >>> from reprokit.plugin import Steps, chi2_tail, define_p_value
    >>> steps = Steps({"chi2": 3.841459, "df": 1})
    >>> define_p_value(steps, "", lambda s: chi2_tail(s["chi2"], s["df"]))
    >>> round(steps["p_value"], 6)
    0.05
    """
    steps.define(f"{prefix}p_value", lambda s: rule(s).p, formula)
    steps.define(f"{prefix}log10_p", lambda s: rule(s).log10)


def tail_from_log(log_p: float) -> Tail:
    """The tail whose natural logarithm this is. Rounding may have put it just above 0."""
    log_p = min(float(log_p), 0.0)
    return Tail(math.exp(log_p), log_p / _LN10)


def rate(level: float) -> str:
    """A test's real level in per cent, to two digits."""
    return percent(float(f"{level:.2g}"))


def share_error(share: float, draws: int) -> float:
    """The standard error of a simulated tail area."""
    return math.sqrt(share * (1 - share) / draws)


def f_tail(x: float, df1: float, df2: float) -> Tail:
    """P(F > x).

    Parameters
    ----------
    x : float
        The statistic.
    df1, df2 : float
        The degrees of freedom, the numerator's first.

    Returns
    -------
    Tail
        The area ``p``, and its logarithm ``log10``.

    Examples
    --------
    >>> round(f_tail(3.197, 3, 17).p, 4)
    0.05
    """
    if math.isinf(df2):
        return chi2_tail(x * df1, df1)
    if x <= 0 or math.isinf(x):
        return tail_from_log(0.0 if x <= 0 else -math.inf)
    ratio = df2 / df1
    return tail_from_log(log_beta_tail(x / (x + ratio), ratio / (x + ratio), df1 / 2, df2 / 2))


def chi2_tail(x: float, df: float) -> Tail:
    """P(χ² > x).

    Parameters
    ----------
    x : float
        The statistic.
    df : float
        The degrees of freedom.

    Returns
    -------
    Tail
        The area ``p``, and its logarithm ``log10``.

    Examples
    --------
    >>> round(chi2_tail(7.815, 3).p, 4)
    0.05
    """
    if x <= 0 or math.isinf(x):
        return tail_from_log(0.0 if x <= 0 else -math.inf)
    p = float(special.chdtrc(df, x))
    return tail_from_log(_log_gamma_sf(df / 2, x / 2)) if p < _TINY else Tail(p, math.log10(p))


def two_sided_t_tail(x: float, df: float) -> Tail:
    """P(|t| > |x|).

    Parameters
    ----------
    x : float
        The statistic.
    df : float
        The degrees of freedom.

    Returns
    -------
    Tail
        The area ``p``, and its logarithm ``log10``.

    Examples
    --------
    >>> round(two_sided_t_tail(2.093, 19).p, 4)
    0.05
    """
    x = float(x)
    if math.isfinite(x) and math.isfinite(df) and abs(x) > 1e150:
        # x² would overflow, and the first term of the expansion in df/x² is exact.
        power = df * (math.log(df) / 2 - math.log(abs(x)))
        return tail_from_log(power - math.log(df / 2) - log_beta(df / 2, 1 / 2))
    return f_tail(x * x, 1, df)


def t_tail(x: float, df: float) -> Tail:
    """P(t > x).

    Parameters
    ----------
    x : float
        The statistic.
    df : float
        The degrees of freedom.

    Returns
    -------
    Tail
        The area ``p``, and its logarithm ``log10``.

    Examples
    --------
    >>> round(t_tail(2.093, 19).p, 4)
    0.025
    """
    both = two_sided_t_tail(x, df)
    if x < 0:
        return tail_from_log(math.log1p(-both.p / 2))
    return Tail(both.p / 2, both.log10 - math.log10(2))


def log_beta_tail(x: float, rest: float, a: float, b: float) -> float:
    """log P(Beta(a, b) > x). ``rest`` is 1 − x, which the caller can find without a subtraction."""
    p = float(special.betaincc(a, b, x) if x < rest else special.betainc(b, a, rest))
    if p > 0.5:
        return math.log1p(-float(special.betainc(a, b, x) if x < rest else special.betaincc(b, a, rest)))
    if not p < _TINY:
        return math.log(p)
    return _log_beta_cdf(b, a, rest, x) if rest else -math.inf


def log_beta(a: float, b: float) -> float:
    """log B(a, b). scipy's betaln loses up to six digits when one argument is far the larger."""
    small, large = sorted((a, b))
    if large < 100:
        return float(special.betaln(a, b))
    total = large + small
    rise = (large - 0.5) * math.log1p(small / large) + small * (math.log(total) - 1)
    return math.lgamma(small) - rise - stirling_remainder(total) + stirling_remainder(large)


def stirling_remainder(z: Any) -> Any:
    """log Γ(z) − (z − ½) log z + z − ½ log 2π, to full precision for |z| ≥ 100 (DLMF 5.11.1)."""
    inverse = 1 / z
    return inverse * (1 / 12 - inverse**2 * (1 / 360 - inverse**2 / 1260))


def t_quantile(alpha: float, df: float) -> float:
    """The point with upper tail area ``alpha``; infinite df give the normal's."""
    if math.isinf(df):
        return -float(special.ndtri(alpha))
    return _polished(-float(special.stdtrit(df, alpha)), alpha, lambda x: t_tail(x, df))


def chi2_quantile(alpha: float, df: float) -> float:
    return float(special.chdtri(df, alpha))


def beta_quantile(alpha: float, a: float, b: float) -> float:
    return float(special.betainccinv(a, b, alpha))


def f_quantile(alpha: float, df1: float, df2: float) -> float:
    if math.isinf(df2):
        return chi2_quantile(alpha, df1) / df1
    # Both x and 1 − x are found directly, so that neither is lost to a subtraction.
    rest = float(special.betaincinv(df2 / 2, df1 / 2, alpha))
    rough = df2 / df1 * beta_quantile(alpha, df1 / 2, df2 / 2) / rest if rest else math.inf
    return _polished(rough, alpha, lambda x: f_tail(x, df1, df2))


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


def _polished(x: float, alpha: float, tail: Callable[[float], Tail]) -> float:
    """Newton's method on logarithms. scipy's inverses lose digits at large df, and fail far in the tail."""
    if not 0 < alpha < 0.25 or (math.isnan(x) and math.isnan(tail(1).p)):
        return x
    x = x if 0 < x < 1e300 else 1e100
    for _ in range(20):
        here = tail(x).log10
        miss = here - math.log10(alpha)
        if abs(miss) < 2e-15 * max(1, -here):
            break
        move = 1e-7 * miss / (here - tail(x * (1 + 1e-7)).log10)
        if math.log(x) + move > 709:
            return math.inf
        x *= math.exp(min(move, 700))
        if abs(move) < 1e-12:
            break
    return x


def _log_beta_cdf(a: float, b: float, x: float, rest: float) -> float:
    """log Iₓ(a, b) far in the lower tail, by the continued fraction of DLMF 8.17.22."""

    def term(k: int) -> tuple[float, float]:
        m = k // 2
        top = -(a + m) * (a + b + m) if k % 2 else m * (b - m)
        return top * x / ((a + k - 1) * (a + k)), 1.0

    log_x, log_rest = (math.log(x), math.log1p(-x)) if x < rest else (math.log1p(-rest), math.log(rest))
    front = a * log_x + b * log_rest - math.log(a) - log_beta(a, b)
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
