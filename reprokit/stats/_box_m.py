"""Box's test that several groups share a covariance matrix.

Box (1949), A general distribution theory for a class of likelihood criteria.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._core import linalg
from .._core.arrays import Floats
from .._core.steps import Steps
from .._core.text import probability
from ._tails import chi2_tail, define_p_value, f_tail

# The test is so sensitive, also to long tails, that textbooks act on it only below this.
_ALARM = 0.001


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
    return ()


def unequal_covariances(steps: Steps) -> str | None:
    """The start of a warning, if Box's test was made and finds the matrices clearly unequal."""
    if "box_m" not in steps or steps["box_m.p_value"] >= _ALARM:
        return None
    p_value = probability(steps["box_m.p_value"], steps["box_m.log10_p"])
    return f"Box's M finds the covariance matrices unequal (p = {p_value})"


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
