"""The T² chart of a sample against its own mean, for single rows and for subgroups."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, number, percent
from .._distances import Chunks, cov_root
from .._inputs import as_sample, check_alpha, check_choice, require_usable
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    around,
    define_root,
)
from .._tails import LIBERAL, beta_quantile, chi2_quantile, f_points, log_beta_tail, rate
from . import limits as chart
from .signals import trace_means
from .subgroups import Grouped, as_grouped, pool

LIMITS = ("chi2", "exact")


def t2_chart(
    data: Any, *, limits: Literal["chi2", "exact"] = "chi2", alpha: float = 0.01, subgroup: Any = None
) -> Result:
    """Chart (x − x̄)′S⁻¹(x − x̄) for each row, and say which variables caused each signal.

    Parameters
    ----------
    data
        A DataFrame, a mapping of columns or an array. A DataFrame's index labels the points.
    limits
        ``"chi2"``, as in Johnson and Wichern (1998), section 5.6, or ``"exact"`` for normal rows that
        helped to estimate x̄ and S (Tracy, Young and Mason 1992).
    alpha
        The chance of a false signal at each point.
    subgroup
        A column's name, a value for each row, or a number of consecutive rows. The chart is then of the
        subgroups' means, against the covariance matrix pooled within them.

    Returns
    -------
    Result
        With each point's ``t2``, the limit ``ucl``, the ``signals`` and their ``causes``.

    Examples
    --------
    >>> import numpy as np
    >>> from reprokit import stats
    >>> rows = np.random.default_rng(1).normal(size=(50, 2))
    >>> rows[19] += 6
    >>> stats.t2_chart(rows, limits="exact", alpha=0.001).signals.tolist()
    [20]
    """
    if subgroup is not None:
        return subgroup_chart(as_grouped(data, subgroup), limits, alpha)
    sample = as_sample(data)
    return t2_chart_in_chunks(Moments.of(sample), lambda: [sample], limits, alpha)


def t2_chart_in_chunks(moments: Moments, chunks: Chunks, limits: str, alpha: float) -> Result:
    check_choice(limits, LIMITS, "limits")
    require_usable(moments)
    if moments.n < moments.p + 2:
        raise StatsError(
            f"too few rows: n = {moments.n} with p = {counted(moments.p, 'variable')}, so every row has the "
            f"same T². At least {moments.p + 2} rows are needed; add rows or analyse fewer variables."
        )
    steps = Steps({"n": moments.n, "p": moments.p, "alpha": check_alpha(alpha), "limits": limits})
    steps.give("mean", moments.mean)
    steps.give("cov", moments.cov)
    steps.give("subgroup_size", 1)
    steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")
    return _chart(steps, cov_root(moments), moments.mean_low, moments.names, chunks())


def subgroup_chart(chunks: Iterable[Grouped], limits: str, alpha: float) -> Result:
    check_choice(limits, LIMITS, "limits")
    alpha = check_alpha(alpha)
    groups = pool(chunks)
    n, m, names = int(groups.sizes.sum()), len(groups.sizes), groups.means.names
    if m < 2:
        raise StatsError("all rows are in one subgroup, and a chart needs at least 2.", option="subgroup")
    root = groups.cov_root()
    steps = Steps({"n": n, "p": len(names), "alpha": alpha, "limits": limits, "subgroups": m})
    steps.give("mean", groups.mean)
    steps.give("cov", root.T @ root)
    steps.give("subgroup_size", groups.sizes if np.ptp(groups.sizes) else n // m)
    steps.define("df_error", lambda s: s["n"] - s["subgroups"], "{n} − {subgroups}")
    return _chart(steps, root, groups.mean_low, names, [groups.means])


def _chart(
    steps: Steps, root: Floats, low: Floats, names: tuple[str, ...], points: Iterable[Sample]
) -> Result:
    define_root(steps, root)
    chart.define_spread(steps)
    _define_limits(steps)
    chart.require_finite(steps["prediction_limit"])
    trace = trace_means(steps, points, low, lambda q, size: _limit(steps, steps["alpha"], q, size))
    unit = "subgroup" if "subgroups" in steps else "row"
    value = "" if np.ndim(steps["ucl"]) else f" {number(steps['ucl'])}"
    limit = f"the upper control limit{value} ({distribution(steps)}, α = {number(steps['alpha'])})"
    notes, warnings = _judge_chi2(steps)
    return Result(
        "t2-chart",
        steps,
        hypothesis=f"In control: every {unit} comes from the same normal distribution.",
        conclusion=trace.conclusion(steps, unit, limit),
        axes={"variables": names, "bounds": BOUNDS, **trace.axes()},
        notes=trace.notes(steps) + notes,
        warnings=warnings,
        digits=linalg.trusted_digits(10 * linalg.condition(root)),
        details={**trace.details(), "unit": unit, "distribution": distribution(steps)},
    )


def _quantile(s: Steps, alpha: float, p: int) -> float:
    if s["limits"] == "chi2":
        return chi2_quantile(alpha, p)
    if "subgroups" in s:
        return f_points(alpha, p, s["df_error"] - p + 1)
    return beta_quantile(alpha, p / 2, (s["n"] - p - 1) / 2)


def _scale(s: Steps, p: int, size: Any) -> Any:
    if s["limits"] == "chi2":
        return 1.0
    if "subgroups" in s:
        # A subgroup's mean less the grand mean has covariance (1/size − 1/n)Σ, and is independent of S.
        return (1 - size / s["n"]) * s["df_error"] * p / (s["df_error"] - p + 1)
    return (s["n"] - 1) ** 2 / s["n"]


def _limit(s: Steps, alpha: float, p: int, size: Any) -> Any:
    return _scale(s, p, size) * _quantile(s, alpha, p)


def _define_limits(steps: Steps) -> None:
    if steps["limits"] == "chi2":
        quantile, ucl = "χ²({p}; {alpha})", "{quantile}"
    elif "subgroups" in steps:
        quantile = "F({p}, {df_error} − {p} + 1; {alpha})"
        ucl = "(1 − {subgroup_size} / {n}) × {df_error} × {p} / ({df_error} − {p} + 1) × {quantile}"
    else:
        quantile, ucl = "Beta({p} / 2, ({n} − {p} − 1) / 2; {alpha})", "({n} − 1)² / {n} × {quantile}"
    steps.define("quantile", lambda s: _quantile(s, s["alpha"], s["p"]), quantile)
    steps.define("ucl", lambda s: _scale(s, s["p"], s["subgroup_size"]) * s["quantile"], ucl)
    steps.define("ucl_95", lambda s: _limit(s, 0.05, s["p"], s["subgroup_size"]))
    steps.define("ucl_99", lambda s: _limit(s, 0.01, s["p"], s["subgroup_size"]))
    chart.define_f_critical(steps)
    steps.define(
        "prediction_limit",
        lambda s: (1 + s["subgroup_size"] / s["n"]) * s["f_scale"] * s["f_critical"],
        "(1 + {subgroup_size} / {n}) × {f_scale} × {f_critical}",
    )
    if np.ndim(steps["subgroup_size"]) == 0:
        steps.define(
            "individual_limits",
            lambda s: around(s["mean"], 3 * s["sd"] / np.sqrt(s["subgroup_size"])),
            "{mean} ± 3 × {sd}" + (" / √{subgroup_size}" if "subgroups" in steps else ""),
        )
        steps.define("_bound", lambda s: s["ucl"] / s["subgroup_size"])
        chart.define_ellipsoid(steps, "_bound" if "subgroups" in steps else "ucl")


def distribution(steps: Steps) -> str:
    """The distribution behind the limit, in words."""
    p = steps["p"]
    if steps["limits"] == "chi2":
        return f"χ²({p})"
    if "subgroups" in steps:
        return f"scaled F({p}, {steps['df_error'] - p + 1})"
    return f"scaled Beta({number(p / 2, 12)}, {number((steps['n'] - p - 1) / 2, 12)})"


def _judge_chi2(steps: Steps) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Notes and warnings from the real rate of false signals, which the exact distributions give."""
    n, p, ucl = steps["n"], steps["p"], steps["ucl"]
    if steps["limits"] == "exact":
        return (), ()
    if "subgroups" in steps:
        factor = (1 - np.min(steps["subgroup_size"]) / n) * steps["f_scale"]
        return (), chart.too_many_signals(steps, ucl / factor)
    most = (n - 1) ** 2 / n
    if ucl >= most:
        return (), (
            f"This chart cannot signal: with {n} rows, no T² can exceed (n − 1)²/n = {number(most)}, "
            "which is below the χ² limit. Use the exact limits.",
        )
    real = math.exp(log_beta_tail(ucl / most, 1 - ucl / most, p / 2, (n - p - 1) / 2))
    if real * LIBERAL >= steps["alpha"]:
        return (), ()
    return (
        f"With {n:,} rows the χ² limit is too high: {rate(real)} of normal rows would exceed it, not "
        f"{percent(steps['alpha'])}, so real signals may be missed. 'limits: exact' holds the rate.",
    ), ()
