"""Whether one factor's levels have given shares: the χ² test and, with two levels, the binomial test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, find_name, listed, number, percent, probability
from .._inputs import as_vector
from .._linear.table import level_text
from .._result import Result
from .._shared_steps import BOUNDS
from .._tails import chi2_quantile, chi2_tail, define_p_value
from .counting import sparse_warnings
from .exact import binomial_tails


def goodness_of_fit(
    steps: Steps, counts: Ints, levels: Sequence[str], factor: str, proportions: Any, notes: list[str]
) -> Result:
    """A level that ``proportions`` names and no case has is counted as empty."""
    if isinstance(proportions, Mapping):
        proportions = {level_text(level): share for level, share in proportions.items()}
        unseen = [level for level in proportions if find_name(level, levels) is None]
        levels, counts = [*levels, *unseen], np.pad(counts, (0, len(unseen)))
        notes += [f"No case has {factor} = {listed(unseen, last='or')}."] if unseen else []
    if len(levels) < 2 or not counts.any():
        raise StatsError(
            f"the cases are in {counted(int(np.count_nonzero(counts)), 'level')} of {factor}, and "
            "a test needs "
            "at least 2. Name any level without cases under proportions.",
            option="rows",
        )
    steps.give("proportions", _shares(proportions, levels))
    steps.give("totals.rows", counts)
    steps.define("n", lambda s: s["totals.rows"].sum())
    steps.define("shares.rows", lambda s: s["totals.rows"] / s["n"], "{totals.rows} / {n}")
    steps.define("shares.interval", _clopper_pearson)
    _define_chi2(steps)
    if len(levels) == 2:
        _define_binomial(steps)
    shares = listed(
        [f"{x} {number(share, 4)}" for x, share in zip(levels, steps["proportions"], strict=True)]
    )
    return Result(
        "cross-table",
        steps,
        hypothesis=f"H₀: the levels of {factor} have the shares {shares}.",
        conclusion=_conclusion(steps, factor),
        axes={"row levels": tuple(levels), "bounds": BOUNDS},
        notes=tuple(notes),
        warnings=() if len(levels) == 2 else sparse_warnings(steps["fit.expected"], ""),
        digits=10,
        details={"factors": [factor]},
    )


def _shares(proportions: Any, levels: Sequence[str]) -> Floats:
    weights = (
        np.ones(len(levels)) if proportions is None else as_vector(proportions, levels, "proportions")[0]
    )
    if (weights <= 0).any():
        raise StatsError("proportions must all be above zero.", option="proportions")
    return weights / weights.sum()


def _clopper_pearson(s: Steps) -> Floats:
    """Each share's exact interval (Clopper and Pearson, 1934)."""
    k, n, half = s["totals.rows"], s["n"], s["alpha"] / 2
    lower, upper = special.betaincinv(k, n - k + 1, half), special.betainccinv(k + 1, n - k, half)
    return np.column_stack([np.where(k == 0, 0.0, lower), np.where(k == n, 1.0, upper)])


def _define_chi2(steps: Steps) -> None:
    steps.define("fit.expected", lambda s: s["n"] * s["proportions"], "{n} × {proportions}")
    steps.define(
        "fit.residuals", lambda s: (s["totals.rows"] - s["fit.expected"]) / np.sqrt(s["fit.expected"])
    )
    steps.define("chi2", lambda s: np.sum(s["fit.residuals"] ** 2))
    steps.give("df", len(steps["proportions"]) - 1)
    define_p_value(steps, "", lambda s: chi2_tail(s["chi2"], s["df"]), "P(χ²({df}) > {chi2})")
    steps.define("critical", lambda s: chi2_quantile(s["alpha"], s["df"]), "χ²({df}; {alpha})")
    steps.define(
        "likelihood_ratio.chi2",
        lambda s: max(0.0, 2 * special.kl_div(s["totals.rows"], s["fit.expected"]).sum()),
    )
    define_p_value(steps, "likelihood_ratio.", lambda s: chi2_tail(s["likelihood_ratio.chi2"], s["df"]))
    steps.define("cohen_w", lambda s: np.sqrt(s["chi2"] / s["n"]), "√({chi2} / {n})")
    decisive = "binomial.p_value" if steps["df"] == 1 else "p_value"
    steps.define("reject", lambda s: s[decisive] < s["alpha"])


def _define_binomial(steps: Steps) -> None:
    steps.define("_binomial", lambda s: binomial_tails(s["totals.rows"][0], s["n"], s["proportions"][0]))
    define_p_value(steps, "binomial.", lambda s: s["_binomial"][0])
    define_p_value(steps, "binomial.one_sided.", lambda s: s["_binomial"][1])


def _conclusion(steps: Steps, factor: str) -> str:
    level = f"at the {percent(steps['alpha'])} level"
    if "binomial.p_value" in steps:
        figures = (
            f"The binomial test gives p = {probability(steps['binomial.p_value'], steps['binomial.log10_p'])}"
        )
    else:
        p_value = probability(steps["p_value"], steps["log10_p"])
        figures = f"χ²({steps['df']}) = {number(steps['chi2'])} (p = {p_value})"
    if steps["reject"]:
        return f"{figures}, so H₀ is rejected {level}: the levels of {factor} have other shares."
    return f"{figures}, so H₀ is not rejected {level}: the data do not show that {factor} has other shares."
