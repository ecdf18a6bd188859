"""The univariate approach to repeated measures: averaged F tests, Mauchly's test and corrected p-values.

Each function takes R, where R′R is the error matrix of orthonormal contrasts among the measurements, and
reads the steps ``n``, ``df_error`` and ``_definitions``.
"""

from __future__ import annotations

import math

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._tails import Tail, chi2_tail, define_p_value
from .f_tests import define_f_p_value, define_f_test, define_ratio

CORRECTIONS = ("greenhouse_geisser", "huynh_feldt", "lower_bound")


def is_singular(root: Floats) -> bool:
    return bool((np.diag(root) <= linalg.DEPENDENT * np.linalg.norm(root, axis=0).max()).any())


def define_averaged(steps: Steps, prefix: str, effects: Floats, root: Floats) -> None:
    """The F test that assumes sphericity. ``effects`` is Z, with Z′Z = H of the same contrasts."""
    own = f"{prefix}averaged."
    steps.give(f"{own}ss", float(np.sum(effects**2)))
    steps.give(f"{own}df1", effects.size)
    steps.give(f"{own}ss_error", float(np.sum(root**2)))
    steps.define(f"{own}df2", lambda s: s["df_error"] * len(root))
    define_ratio(steps, f"{own}ms_error", f"{own}ss_error", f"{own}df2")
    define_f_test(steps, own, f"{own}df1", own, f"{own}df2")


def define_mauchly(steps: Steps, prefix: str, root: Floats, responses: int) -> None:
    """Mauchly (1940), with Box's series for the p-value (Anderson, 2003, section 10.7).

    In one place in the second term, R has the number of ``responses`` for that of the contrasts.
    """
    name, p = f"{prefix}mauchly", len(root)
    log_w = min(0.0, linalg.log_det(root) - p * math.log(np.sum(root**2) / p))

    def size(s: Steps) -> float:
        return s["df_error"] - (2 * p**2 + p + 2) / (6 * p)

    def tail(s: Steps) -> Tail:
        form = s["_definitions"].mauchly
        first, second = (chi2_tail(s[f"{name}.chi2"], s[f"{name}.df"] + more) for more in (0, 4))
        cubic = 2 * p**3 + 6 * p**2 + 3 * (responses if form == "r" else p) + 2
        weight = (p + 2) * (p - 1) * (p - 2) * cubic / (288 * (p * size(s)) ** 2)
        factor = 1.0 if form == "none" else 1 + weight * (10 ** (second.log10 - first.log10) - 1)
        return Tail(min(1.0, first.p * factor), min(0.0, first.log10 + math.log10(factor)))

    steps.give(name, math.exp(log_w))
    steps.define(f"{name}.chi2", lambda s: -size(s) * (math.log(s[name]) if s.changed(name) else log_w))
    steps.give(f"{name}.df", p * (p + 1) // 2 - 1)
    define_p_value(steps, f"{name}.", tail)


def define_corrections(steps: Steps, prefix: str, root: Floats) -> None:
    """The averaged F on fewer degrees of freedom.

    The factors ε are those of Greenhouse and Geisser (1959), of Huynh and Feldt (1976) as Lecoutre (1991)
    corrected it for several groups, and the least possible.
    """
    p, greenhouse = len(root), f"{prefix}greenhouse_geisser"
    squares = np.linalg.svd(root / np.abs(root).max(), compute_uv=False) ** 2

    def huynh_feldt(s: Steps) -> float:
        n = s["df_error"] + 1 if s["_definitions"].lecoutre else s["n"]
        epsilon = (n * p * s[greenhouse] - 2) / (p * (s["df_error"] - p * s[greenhouse]))
        return min(1.0, epsilon) if s["_definitions"].capped else epsilon

    steps.give(greenhouse, float(squares.sum() ** 2 / (p * np.sum(squares**2))))
    # With one degree of freedom for error, its denominator is zero.
    if steps["df_error"] - p * steps[greenhouse] > 1e-9:
        steps.define(f"{prefix}huynh_feldt", huynh_feldt)
    steps.give(f"{prefix}lower_bound", 1 / p)
    for correction in CORRECTIONS:
        if prefix + correction in steps:
            _define_corrected(steps, prefix + correction, f"{prefix}averaged.")


def _define_corrected(steps: Steps, name: str, averaged: str) -> None:
    steps.define(
        f"{name}.df1", lambda s: min(1.0, s[name]) * s[f"{averaged}df1"], f"{{{name}}} × {{{averaged}df1}}"
    )
    steps.define(
        f"{name}.df2", lambda s: min(1.0, s[name]) * s[f"{averaged}df2"], f"{{{name}}} × {{{averaged}df2}}"
    )
    define_ratio(steps, f"{name}.ms", f"{averaged}ss", f"{name}.df1")
    define_ratio(steps, f"{name}.ms_error", f"{averaged}ss_error", f"{name}.df2")
    steps.define(f"{name}.f", lambda s: s[f"{averaged}f"])
    define_f_p_value(steps, f"{name}.", f"{name}.f", f"{name}.df1", f"{name}.df2")
