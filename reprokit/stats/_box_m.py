"""Box's test that several groups share a covariance matrix.

Box (1949), A general distribution theory for a class of likelihood criteria.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from .._core import linalg
from .._core.arrays import Floats
from .._core.steps import Steps
from .._core.text import probability
from ._tails import LIBERAL, Tail, chi2_quantile, chi2_tail, define_p_value, f_tail, rate

# The test is so sensitive, also to long tails, that textbooks act on it only below this.
_ALARM = 0.001
_NOMINAL = 0.05


def define_box_m(steps: Steps, sizes: Sequence[int], roots: Sequence[Floats]) -> tuple[str, ...]:
    """Add ``box_m`` and the steps under it, and return notes on what is left out or is unreliable.

    There are two or more groups. Each has a size and a square triangular root R, where R′R is its
    matrix of sums of squares and products about its own mean.
    """
    p, df = len(roots[0]), np.array(sizes, dtype=float) - 1
    if df.min() < p or any(map(_is_singular, roots)):
        return ("Box's M is not given, because a group's covariance matrix is singular.",)
    own = np.array([linalg.log_det(root) for root in roots]) - p * np.log(df)
    pooled = linalg.log_det(linalg.qr_root(np.vstack(roots))) - p * math.log(df.sum())
    steps.give("box_m.log_det", own)
    steps.give("box_m.log_det_pooled", pooled)
    steps.define("box_m", lambda s: max(0.0, float(df @ (s["box_m.log_det_pooled"] - s["box_m.log_det"]))))
    steps.give("box_m.df", (len(df) - 1) * p * (p + 1) // 2)
    first, second = _corrections(p, df)
    steps.define("box_m.chi2", lambda s: (1 - first) * s["box_m"])
    define_p_value(
        steps,
        "box_m.",
        lambda s: chi2_tail(s["box_m.chi2"], s["box_m.df"]),
        "P(χ²({box_m.df}) > {box_m.chi2})",
    )
    _define_f(steps, first, second)
    return _check_level(steps, p, df, first)


def unequal_covariances(steps: Steps) -> str | None:
    """The start of a warning, if Box's test was made and finds the matrices clearly unequal."""
    if "box_m" not in steps or steps["_box_m.tail"].p >= _ALARM:
        return None
    shown = (
        steps["_box_m.tail"] if steps["_box_m.small"] else (steps["box_m.p_value"], steps["box_m.log10_p"])
    )
    return f"Box's M finds the covariance matrices unequal (p = {probability(*shown)})"


def _check_level(steps: Steps, p: int, df: Floats, first: float) -> tuple[str, ...]:
    """Judge Box's χ² by the multiple of a χ² that has M's exact mean and variance."""
    each, signs = np.append(df, df.sum())[:, None], np.append(np.ones(len(df)), -1)
    halves = (each - np.arange(p)) / 2
    mean = float(signs @ np.sum(each * (np.log(each / 2) - special.digamma(halves)), axis=1))
    variance = float(signs @ np.sum(each**2 * special.zeta(2, halves) - 2 * each, axis=1))

    def tail(m: float) -> Tail:
        return chi2_tail(2 * m * mean / variance, 2 * mean**2 / variance)

    level = tail(chi2_quantile(_NOMINAL, steps["box_m.df"]) / (1 - first)).p
    better = tail(steps["box_m"])
    steps.give("_box_m.tail", better)
    steps.give("_box_m.small", level > LIBERAL * _NOMINAL)
    if not steps["_box_m.small"]:
        return ()
    return (
        f"The groups are too small for Box's χ², which would reject equal matrices in about {rate(level)} of "
        f"normal samples, not 5%. By M's exact mean and variance, "
        f"p = {probability(better.p, better.log10, 2)}.",
    )


def _is_singular(root: Floats) -> bool:
    return bool((np.abs(np.diag(root)) <= linalg.DEPENDENT * np.linalg.norm(root, axis=0)).any())


def _corrections(p: int, df: Floats) -> tuple[float, float]:
    """Box's A₁ and A₂."""
    between = 6 * (len(df) - 1)
    first = (np.sum(1 / df) - 1 / df.sum()) * (2 * p**2 + 3 * p - 1) / (between * (p + 1))
    second = (np.sum(1 / df**2) - 1 / df.sum() ** 2) * (p - 1) * (p + 2) / between
    return float(first), float(second)


def _define_f(steps: Steps, first: float, second: float) -> None:
    """The F approximation, which SPSS and Stata print.

    When A₂ < A₁², it takes M for a multiple of a beta variable. An M beyond that range has no F.
    """
    df1, excess = steps["box_m.df"], second - first**2
    if not excess:
        return
    df2 = (df1 + 2) / abs(excess)
    bound = df2 / (1 - first + 2 / df2)
    if excess < 0 and steps["box_m"] >= bound:
        return

    def f(s: Steps) -> float:
        if excess > 0:
            return s["box_m"] * (1 - first - df1 / df2) / df1
        return df2 * s["box_m"] / (df1 * (bound - s["box_m"]))

    steps.define("box_m.f", f)
    steps.give("box_m.df1", df1)
    steps.give("box_m.df2", df2)
    define_p_value(
        steps,
        "box_m.f.",
        lambda s: f_tail(s["box_m.f"], s["box_m.df1"], s["box_m.df2"]),
        "P(F({box_m.df1}, {box_m.df2}) > {box_m.f})",
    )
