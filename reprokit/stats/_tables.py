"""Textbook tables that need no data."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from .._core.arrays import Floats
from .._core.errors import StatsError
from .._core.steps import Steps
from .._core.text import number, percent
from ._inputs import check_alpha
from ._result import Result
from ._tails import chi2_quantile, f_quantile, t_quantile

MAX_TABLE_VALUES = 200
MAX_SIZE = 1e10
MAX_TABLE_VARIABLES = 10_000


def interval_ratio(
    n: Any = (15, 25, 50, 100, math.inf), p: Any = (2, 4, 10), *, alpha: float = 0.05
) -> Result:
    """The length of a Bonferroni interval over that of a T² interval, for each n (rows) and p (columns).

    These are Tables 5.3 and 5.4 of Johnson and Wichern, Applied Multivariate Statistical Analysis. The
    Bonferroni intervals are for the p means. n may be infinite, and a cell with n ≤ p is NaN.

    Parameters
    ----------
    n, p
        The sample sizes and the numbers of variables, each a number or a list.
    alpha
        One less the confidence of the intervals.

    Returns
    -------
    Result
        With the table ``ratio``, and ``multiplier.bonferroni`` and ``multiplier.t2`` behind it.

    Examples
    --------
    >>> from reprokit import stats
    >>> stats.interval_ratio(15, [2, 4, 10]).ratio.round(2).tolist()
    [[0.88, 0.69, 0.29]]
    """
    sizes, widths = _whole(n, "n", 2, MAX_SIZE, infinite=True), _whole(p, "p", 1, MAX_TABLE_VARIABLES)
    if sizes.max() <= widths.min():
        raise StatsError("T² intervals need n above p, and no n here is above any p.", option="n")
    steps = Steps({"n": sizes, "p": widths, "alpha": check_alpha(alpha)})
    steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")

    def table(s: Steps, cell: Callable[[float, float], float]) -> Floats:
        return np.array([[cell(df, k) if df >= k else math.nan for k in s["p"]] for df in s["df_error"]])

    steps.define(
        "multiplier.t",
        lambda s: np.array([t_quantile(s["alpha"] / 2, df) for df in s["df_error"]]),
        "t({df_error}; {alpha} / 2)",
    )
    steps.define(
        "multiplier.bonferroni",
        lambda s: np.array([[t_quantile(s["alpha"] / (2 * k), df) for k in s["p"]] for df in s["df_error"]]),
        "t({df_error}; {alpha} / (2 × {p}))",
    )
    steps.define(
        "f_critical",
        lambda s: table(s, lambda df, k: f_quantile(s["alpha"], k, df - k + 1)),
        "F({p}, {df_error} − {p} + 1; {alpha})",
    )
    steps.define(
        "f_scale",
        lambda s: table(s, lambda df, k: k if math.isinf(df) else df * k / (df - k + 1)),
        "{df_error} × {p} / ({df_error} − {p} + 1)",
    )
    steps.define(
        "multiplier.t2", lambda s: np.sqrt(s["f_scale"] * s["f_critical"]), "√({f_scale} × {f_critical})"
    )
    if np.isinf(steps["f_critical"]).any():
        raise StatsError("alpha is so small that a critical value overflows. Raise it.", option="alpha")
    steps.define(
        "ratio",
        lambda s: s["multiplier.bonferroni"] / s["multiplier.t2"],
        "{multiplier.bonferroni} / {multiplier.t2}",
    )
    ratio = steps["ratio"]
    return Result(
        "interval-ratio",
        steps,
        conclusion=f"At {percent(1 - steps['alpha'])} confidence, a Bonferroni interval's length is "
        f"{_span(ratio[~np.isnan(ratio)])} times that of the T² interval.",
        axes={"n": labels("n", sizes), "p": labels("p", widths)},
        notes=("There is no T² interval where n ≤ p.",) if np.isnan(ratio).any() else (),
        digits=11,
    )


def serial_coverage(
    phi: Any = (-0.25, 0, 0.25, 0.5), p: Any = (1, 2, 5, 10, 15), *, alpha: float = 0.05
) -> Result:
    """The chance that the usual large-sample ellipsoid covers μ, for each p (rows) and φ (columns).

    When the rows follow an AR(1) model with Φ = φI, n(x̄ − μ)′S⁻¹(x̄ − μ) tends to (1 + φ)/(1 − φ) times
    χ²(p). This is Table 5.10 of Johnson and Wichern, Applied Multivariate Statistical Analysis.

    Parameters
    ----------
    phi, p
        The lag-1 correlations and the numbers of variables, each a number or a list.
    alpha
        One less the nominal confidence of the ellipsoid.

    Returns
    -------
    Result
        With the table ``coverage``.

    Examples
    --------
    >>> from reprokit import stats
    >>> stats.serial_coverage([0, 0.5], 2).coverage.round(3).tolist()
    [[0.95, 0.632]]
    """
    slopes, widths = distinct_numbers(phi, "phi"), _whole(p, "p", 1, MAX_TABLE_VARIABLES)
    for slope in slopes[np.abs(slopes) >= 1][:1]:
        raise StatsError(
            f"phi is {number(slope)}, but must lie between −1 and 1 for the series to be stationary.",
            option="phi",
        )
    steps = Steps({"phi": slopes, "p": widths, "alpha": check_alpha(alpha)})
    steps.define(
        "chi2.critical",
        lambda s: np.array([chi2_quantile(s["alpha"], k) for k in s["p"]]),
        "χ²({p}; {alpha})",
    )
    steps.define("inflation", lambda s: (1 + s["phi"]) / (1 - s["phi"]), "(1 + {phi}) / (1 − {phi})")
    steps.define(
        "coverage",
        lambda s: special.chdtr(s["p"][:, None], s["chi2.critical"][:, None] / s["inflation"]),
        "P(χ²({p}) ≤ {chi2.critical} / {inflation})",
    )
    return Result(
        "serial-coverage",
        steps,
        conclusion=f"The nominal {percent(1 - steps['alpha'])} ellipsoid covers the mean with probability "
        f"{_span(steps['coverage'])}.",
        axes={"p": labels("p", widths), "phi": labels("phi", slopes)},
        digits=11,
    )


def distinct_numbers(values: Any, option: str) -> Floats:
    """One number or a list of them, as a vector."""
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        array = np.array([])
    if array.ndim > 1 or not array.size or np.isnan(array).any():
        raise StatsError(f"{option} must be a number or a list of numbers.", option=option)
    if array.size > MAX_TABLE_VALUES:
        raise StatsError(
            f"{option} has {array.size:,} values, and the limit is {MAX_TABLE_VALUES}. Split the table.",
            option=option,
        )
    for value in (value for i, value in enumerate(array) if value in array[:i]):
        raise StatsError(f"{option} lists {number(value, 15)} twice. Remove one.", option=option)
    return array + 0.0


def labels(name: str, values: Floats) -> tuple[str, ...]:
    """Positions are named as in ``ratio[n=15, p=2]``, since a bare number there counts from 1."""
    return tuple(f"{name}={value:.15g}" for value in values)


def _whole(values: Any, option: str, least: int, most: float, infinite: bool = False) -> Floats:
    array = distinct_numbers(values, option)
    valid = ((array >= least) & (array <= most) & (array == np.floor(array))) | (
        infinite & (array == math.inf)
    )
    for value in array[~valid][:1]:
        raise StatsError(
            f"{option} is {number(value, 15)}, but must be a whole number from {least} to {number(most)}"
            f"{', or inf' if infinite else ''}.",
            option=option,
        )
    return array


def _span(values: Floats) -> str:
    low, high = number(values.min(), 3), number(values.max(), 3)
    return low if low == high else f"from {low} to {high}"
