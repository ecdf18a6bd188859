"""What a missing-plot result says in words."""

from __future__ import annotations

from typing import Any

from ..._core.steps import Steps
from ..._core.text import counted, number, percent, probability
from .._criteria import CRITERION_NAMES, NullDistribution
from .._tails import share_error
from . import hypotheses
from .fit import Fit
from .formula import Term


def claim(test: Any, term: Term | None) -> str:
    if term is None:
        return "every coefficient is zero (β = 0)" if isinstance(test, str) else "Lβ = 0"
    return f"{term.label} has no effect" if term.variables else "the overall mean vector is zero"


def conclusion(steps: Steps, *, simulated: bool) -> str:
    def outcome(test: str) -> str:
        p = probability(steps[f"{test}.p_value"], steps[f"{test}.log10_p"])
        return f"{'rejects' if steps[f'{test}.reject'] else 'does not reject'} H₀ (p = {p})"

    text = (
        f"At the {percent(steps['alpha'])} level the correct test {outcome('correct')}. On the filled table, "
        f"the adjusted test {outcome('adjusted')}, and the naive test {outcome('naive')}"
    )
    if "naive.level" not in steps:
        return f"{text}."
    level = f"{number(100 * steps['naive.level'], 3)}%"
    return f"{text}; its true level is {f'about {level}, by simulation' if simulated else level}."


def notes(steps: Steps, observed: Fit, nulls: dict[str, NullDistribution], criterion: str) -> tuple[str, ...]:
    found = hypotheses.covariate_notes(observed.design)
    routes = {name: null.route for name, null in nulls.items()}
    if routes["adjusted"] == routes["correct"]:
        found.append(f"The distribution of {CRITERION_NAMES[criterion]} is {routes['correct']}.")
    else:
        found.append(
            f"The distribution of {CRITERION_NAMES[criterion]} is {routes['correct']}. On the adjusted "
            f"degrees of freedom it is {routes['adjusted']}."
        )
    if observed.rank < len(observed.design.coefficients):
        found.append(
            f"X has rank {observed.rank}, as {hypotheses.aliasing(observed)}. The error has "
            f"{counted(steps['df_error'], 'degree')} of freedom."
        )
    return tuple(found)


def warnings(steps: Steps, observed: Fit) -> tuple[str, ...]:
    """The adjustment is approximate, and the simulation may show that it fails in this design."""
    found = hypotheses.precision_warnings(observed.digits())
    if "draws" in steps:
        alpha, level = steps["alpha"], steps["adjusted.simulated_level"]
        noise = 4 * share_error(alpha, steps["draws"]) + 4 / steps["draws"]
        if abs(level - alpha) > max(alpha / 5, noise):
            found.append(
                f"The adjustment is poor in this design: by simulation the adjusted test's level is "
                f"{number(100 * level, 3)}% and not {percent(alpha)}. Use the correct test."
            )
    return tuple(found)
