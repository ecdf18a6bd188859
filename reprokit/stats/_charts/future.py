"""What the charts of new rows and of new subgroups share: the reference, its ellipsoid and the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.steps import Steps
from ..._core.text import number
from .._inputs import check_alpha, check_choice, require_usable
from .._result import Result
from .._shared_steps import BOUNDS, around, define_root
from .._tails import chi2_quantile
from . import limits as chart
from .signals import Trace


@dataclass(frozen=True)
class Settings:
    window: str
    alpha: float
    limits: str

    def __post_init__(self) -> None:
        check_choice(self.window, ("fixed", "expanding"), "window")
        check_choice(self.limits, ("exact", "chi2"), "limits")
        object.__setattr__(self, "alpha", check_alpha(self.alpha))


def require_reference(reference: Moments) -> None:
    try:
        require_usable(reference, " in the reference")
    except StatsError as error:
        raise StatsError(error.message, option="reference") from None


def start(settings: Settings, n: int, mean: Floats, cov: Floats, root: Floats) -> Steps:
    steps = Steps({"n": n, "p": len(mean), **vars(settings), "mean": mean, "cov": cov})
    define_root(steps, root)
    return steps


def define_chi2_limit(steps: Steps) -> None:
    steps.define("ucl", lambda s: chi2_quantile(s["alpha"], s["p"]), "χ²({p}; {alpha})")


def define_prediction(steps: Steps) -> None:
    """The region in which a new point does not signal. Subgroups of several sizes have no one region."""
    chart.define_spread(steps)
    chart.define_f_critical(steps)
    chart.require_finite(steps["f_scale"] * steps["f_critical"])
    if "subgroup_size" in steps:
        if np.ndim(steps["subgroup_size"]):
            return
        steps.define("prediction_limit", lambda s: s["ucl"] / s["subgroup_size"], "{ucl} / {subgroup_size}")
    elif steps["limits"] == "chi2":
        steps.define("prediction_limit", lambda s: s["ucl"], "{ucl}")
    else:
        steps.define(
            "prediction_limit",
            lambda s: (s["n"] + 1) / s["n"] * s["f_scale"] * s["f_critical"],
            "({n} + 1) / {n} × {f_scale} × {f_critical}",
        )
    chart.define_ellipsoid(steps, "prediction_limit")
    steps.define("intervals", lambda s: around(s["mean"], s["radius"] * s["sd"]), "{mean} ± {radius} × {sd}")


def result(steps: Steps, trace: Trace, names: Sequence[str], amplification: float) -> Result:
    p, unit = steps["p"], "subgroup" if "subgroup_size" in steps else "row"
    warnings: tuple[str, ...] = ()
    if steps["limits"] == "chi2":
        distribution, size = f"χ²({p})", np.max(steps["subgroup_size"]) if unit == "subgroup" else 1
        warnings = chart.too_many_signals(steps, steps["ucl"] / ((1 + size / steps["n"]) * steps["f_scale"]))
    else:
        distribution = (
            f"scaled F({p}, {steps['df_error'] - p + 1 if steps['window'] == 'fixed' else f'n − {p}'})"
        )
    value = "" if np.ndim(steps["ucl"]) else f" {number(steps['ucl'])}"
    limit = f"the upper control limit{value} ({distribution}, α = {number(steps['alpha'])})"
    return Result(
        "future-chart",
        steps,
        hypothesis=f"In control: every new {unit} comes from the same normal distribution as the reference.",
        conclusion=trace.conclusion(steps, f"new {unit}", limit),
        axes={"variables": names, "bounds": BOUNDS, **trace.axes()},
        notes=trace.notes(steps),
        warnings=warnings,
        digits=linalg.trusted_digits(amplification),
        details={**trace.details(), "unit": unit, "distribution": distribution},
    )
