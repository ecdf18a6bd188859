"""The steps of F tests and t tests, of one response or of each of several, with their effect sizes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ..._core.steps import Steps
from .._shared_steps import around
from .._tails import Tail, define_p_value, f_quantile, f_tail, two_sided_t_tail


def define_tails(
    steps: Steps, prefix: str, tail: Callable[..., Tail], reads: tuple[str, ...], formula: str
) -> None:
    """The p-value ``tail`` of the steps in ``reads``, cell by cell. A NaN among them gives NaN."""

    def tails(s: Steps) -> Tail:
        values = [s[name] for name in reads]
        if not any(isinstance(value, np.ndarray) for value in values):
            return tail(*values)
        cells = np.broadcast(*values)
        found = np.array([(math.nan,) * 2 if math.isnan(x[0]) else tail(*map(float, x)) for x in cells])
        return Tail(*found.T.reshape(2, *cells.shape))

    steps.define(f"_{prefix}tails", tails)
    define_p_value(steps, prefix, lambda s: s[f"_{prefix}tails"], formula)


def define_f_p_value(steps: Steps, prefix: str, f: str, df1: str, df2: str) -> None:
    define_tails(steps, prefix, f_tail, (f, df1, df2), f"P(F({{{df1}}}, {{{df2}}}) > {{{f}}})")


def define_ratio(steps: Steps, name: str, top: str, bottom: str) -> None:
    steps.define(name, lambda s: s[top] / s[bottom], "" if bottom[0] == "_" else f"{{{top}}} / {{{bottom}}}")


def define_f_test(steps: Steps, prefix: str, df1: str, error: str = "", df2: str = "df_error") -> None:
    """The mean square, F, p and partial η² of ``PREFIXss``. ``error`` is the prefix of its error's steps."""
    ss, ss_error = f"{prefix}ss", f"{error}ss_error"
    define_ratio(steps, f"{prefix}ms", ss, df1)
    define_ratio(steps, f"{prefix}f", f"{prefix}ms", f"{error}ms_error")
    define_f_p_value(steps, prefix, f"{prefix}f", df1, df2)
    steps.define(
        f"{prefix}eta_squared",
        lambda s: s[ss] / (s[ss] + s[ss_error]),
        f"{{{ss}}} / ({{{ss}}} + {{{ss_error}}})",
    )


def define_effect_sizes(steps: Steps, prefix: str, df: str, total: str) -> None:
    """A term's effect sizes beyond partial η², as in Olejnik and Algina (2003). ω² and ε² may be negative."""
    ss = f"{prefix}ss"

    def excess(s: Steps) -> Any:
        return s[ss] - s[df] * s["ms_error"]

    define_ratio(steps, f"{prefix}total_eta_squared", ss, total)
    steps.define(f"{prefix}generalised_eta_squared", lambda s: s[f"{prefix}eta_squared"])
    steps.define(f"{prefix}omega_squared", lambda s: excess(s) / (s[total] + s["ms_error"]))
    steps.define(
        f"{prefix}partial_omega_squared", lambda s: excess(s) / (s[ss] + (s["n"] - s[df]) * s["ms_error"])
    )
    steps.define(f"{prefix}epsilon_squared", lambda s: excess(s) / s[total])
    steps.define(f"{prefix}cohen_f", lambda s: np.sqrt(s[ss] / s["ss_error"]))
    steps.define(f"{prefix}noncentrality", lambda s: s[f"{prefix}f"] * s[df], f"{{{prefix}f}} × {{{df}}}")
    steps.define(
        f"{prefix}power", lambda s: _power(s[f"{prefix}noncentrality"], s[df], s["df_error"], s["alpha"])
    )


def _power(noncentrality: Any, df1: float, df2: float, alpha: float) -> Any:
    """SPSS's observed power. scipy gives NaN where the chance of not rejecting underflows."""
    missed = special.ncfdtr(df1, df2, np.minimum(noncentrality, 1e9), f_quantile(alpha, df1, df2))
    return 1 - np.nan_to_num(missed)


def define_t(steps: Steps, prefix: str, estimate: str, se: str, multiplier: str = "t_critical") -> None:
    """The t statistics of estimates, and their intervals."""
    define_ratio(steps, f"{prefix}t", estimate, se)
    steps.define(
        f"{prefix}interval",
        lambda s: around(s[estimate], s[multiplier] * s[se]),
        f"{{{estimate}}} ± {{{multiplier}}} × {{{se}}}",
    )


def define_t_p_value(steps: Steps, prefix: str, t: str) -> None:
    define_tails(steps, prefix, two_sided_t_tail, (t, "df_error"), f"P(|t({{df_error}})| > |{{{t}}}|)")


def define_t_tests(steps: Steps, estimate: str, se: str) -> None:
    define_t(steps, f"{estimate}.", estimate, se)
    define_t_p_value(steps, f"{estimate}.", f"{estimate}.t")
