"""The conclusions of the models, in words."""

from __future__ import annotations

import itertools

from ..._core.steps import Steps
from ..._core.text import listed, number, percent, probability
from .._linear.formula import INTERCEPT
from .inference import Analysis

NO_EFFECT = "H₀, for each coefficient: it is zero."
_MOST_NAMED = 4


def chi2_test(steps: Steps, prefix: str) -> str:
    p_value = probability(steps[f"{prefix}p_value"], steps[f"{prefix}log10_p"])
    return f"χ²({steps[f'{prefix}df']}) = {number(steps[f'{prefix}chi2'], 4)} (p = {p_value})"


def effects(analysis: Analysis, estimates: str, subject: str) -> str:
    """The coefficients that differ from zero, each with its value and interval among the ``estimates``."""
    steps, names = analysis.steps, analysis.axes["coefficients"]
    kind = estimates.replace("_", " ").removesuffix("s")
    figures = [
        f"{name} ({kind} {number(value, 3)}, {percent(1 - steps['alpha'])} interval {number(low, 3)} to "
        f"{number(high, 3)})"
        for name, value, (low, high) in zip(
            names, steps[estimates], steps[f"{estimates}.interval"], strict=True
        )
    ]
    if list(names) == [INTERCEPT]:
        return f"The model of {subject} has only its {figures[0]}."
    shown = (
        p < steps["alpha"] and name != INTERCEPT
        for name, p in zip(names, steps["coefficients.p_value"], strict=True)
    )
    level, found = f"At the {percent(steps['alpha'])} level", list(itertools.compress(figures, shown))
    if not found:
        return f"{level}, no coefficient shows an association with {subject}."
    return f"{level}, the data show an association of {subject} with {listed(found, _MOST_NAMED)}."
