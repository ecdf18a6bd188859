"""Comparisons of all pairs of a term's least-squares means. Each measure is a family of its own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed
from .._tails import Tail, define_p_value, f_quantile, f_tail, t_quantile
from .design import find_term
from .f_tests import define_t, define_t_p_value, define_tails
from .hypotheses import group_means
from .margins import Margin
from .model import Model
from .studentised_range import tukey_point, tukey_tail

OPTION = "post_hoc"
ADJUSTMENTS = {
    "tukey": "Tukey's method",
    "holm": "Holm's method",
    "bonferroni": "Bonferroni's method",
    "scheffe": "Scheffé's method",
    "none": "no adjustment",
}
MAX_COMPARISONS = 5_000


def define_post_hoc(model: Model, margins: Sequence[Margin]) -> dict[str, str]:
    """Returns the adjustment of each term that is compared."""
    asked: Any = model.settings.post_hoc
    if not isinstance(asked, Mapping):
        raise StatsError("post_hoc must map terms to adjustments, as in {group: tukey}.", option=OPTION)
    by_term = {margin.term: margin for margin in margins}
    done = {}
    for wanted, adjustment in asked.items():
        term = find_term(str(wanted), list(dict.fromkeys([*model.design.terms, *by_term])), OPTION)
        if not isinstance(adjustment, str) or adjustment not in ADJUSTMENTS:
            raise StatsError(
                f"{wanted}: the adjustment is {adjustment!r}, but must be {listed(ADJUSTMENTS, last='or')}.",
                option=OPTION,
            )
        if term not in by_term:
            raise StatsError(
                f"{term.label} has no means to compare. Name a term that is made of factors alone, with "
                "factor() around a column of numbers in the formula.",
                option=OPTION,
            )
        if term.label in done:
            raise StatsError(f"{term.label} is listed twice. Remove one.", option=OPTION)
        done[term.label] = adjustment
        _define_pairs(model, by_term[term], adjustment)
    return done


def _define_pairs(model: Model, margin: Margin, adjustment: str) -> None:
    steps, fit, name = model.steps, model.fit, margin.name
    linear = group_means(fit, model.cells, margin.between)
    known = np.flatnonzero(np.tile(fit.testable(linear), margin.repeats))
    _require_comparable(margin, len(known))
    if len(known) < margin.size:
        model.notes.append(f"The comparisons of {name} leave out the groups whose means are not estimable.")
    first, second = (known[side] for side in np.triu_indices(len(known), 1))
    labels, prefix = margin.labels(), f"{name}.pairs."
    model.axes[f"{name}.pairs"] = [f"{labels[j]} − {labels[i]}" for i, j in zip(first, second, strict=True)]

    spread = fit.spread(linear)
    (k, g), (m, h) = divmod(first, len(linear.weights)), divmod(second, len(linear.weights))
    gram = spread.T @ spread
    # The origin is left out where it cancels, so that an offset costs no digits.
    exact = margin.values(fit.deviations(linear))[second] - margin.values(fit.deviations(linear))[first]
    origins = margin.values(np.outer(linear.constant, fit.origin))
    exact += origins[second] - origins[first]

    def difference(s: Steps) -> Floats:
        if not s.changed(f"{name}.means"):
            return exact
        means = margin.padded(s[f"{name}.means"], model.axes[f"{name}.groups"])
        return means[second] - means[first]

    def se(s: Steps) -> Floats:
        cov = margin.covariances(s)
        own = gram[g, g] * cov[:, k, k] + gram[h, h] * cov[:, m, m]
        variance = own - 2 * gram[g, h] * cov[:, k, m]
        if (variance <= 1e-13 * own).any():
            raise StatsError(
                f"a difference among the means of {name} does not vary, so it has no test.", option=OPTION
            )
        return np.sqrt(variance).T

    def d(s: Steps) -> Floats:
        cov = margin.covariances(s)
        return s[f"{prefix}difference"] / np.sqrt((cov[:, k, k] + cov[:, m, m]) / 2).T

    steps.define(f"{prefix}difference", difference)
    steps.define(f"{prefix}se", se)
    _define_adjusted(steps, prefix, adjustment, len(known))
    define_t(steps, prefix, f"{prefix}difference", f"{prefix}se", f"{prefix}multiplier")
    steps.define(f"{prefix}d", d)
    t = f"{prefix}t"
    steps.define(f"{prefix}f", lambda s: s[t] ** 2, f"{{{t}}}²")
    steps.give(f"{prefix}df1", 1)
    steps.define(f"{prefix}eta_squared", lambda s: s[t] ** 2 / (s[t] ** 2 + s["df_error"]))


def _require_comparable(margin: Margin, groups: int) -> None:
    if groups < 2:
        raise StatsError(
            f"fewer than two means of {margin.name} are estimable, because of empty cells. Compare the cells "
            "of the interaction, or leave the interaction out.",
            option=OPTION,
        )
    if (count := math.comb(groups, 2) * len(margin.measures)) > MAX_COMPARISONS:
        raise StatsError(
            f"{margin.name} has {count:,} comparisons, and may have at most {MAX_COMPARISONS:,}. Test those "
            "that matter under 'hypotheses'.",
            option=OPTION,
        )


def _define_adjusted(steps: Steps, prefix: str, adjustment: str, groups: int) -> None:
    """The p-values, and the multiplier of the intervals. Holm's method has none, and takes Bonferroni's."""
    t, count = f"{prefix}t", 1 if adjustment == "none" else math.comb(groups, 2)

    def multiplier(s: Steps) -> float:
        if adjustment == "tukey":
            return tukey_point(s["alpha"], groups, s["df_error"])
        if adjustment == "scheffe":
            return math.sqrt((groups - 1) * f_quantile(s["alpha"], groups - 1, s["df_error"]))
        return t_quantile(s["alpha"] / (2 * count), s["df_error"])

    def tail(t: float, df: float) -> Tail:
        return (
            tukey_tail(t, groups, df)
            if adjustment == "tukey"
            else f_tail(t * t / (groups - 1), groups - 1, df)
        )

    def multiplied(s: Steps) -> Tail:
        logs: Any = s[f"_{prefix}single.log10_p"]
        logs = np.minimum(holm(logs) if adjustment == "holm" else logs + math.log10(count), 0.0)
        return Tail(10**logs, logs)

    steps.define(f"{prefix}multiplier", multiplier)
    if adjustment in ("tukey", "scheffe"):
        define_tails(steps, prefix, tail, (t, "df_error"), "")
    else:
        define_t_p_value(steps, f"_{prefix}single.", t)
        define_p_value(steps, prefix, multiplied)


def holm(logs: Floats) -> Floats:
    """Holm (1979), on the logarithms of each column's p-values."""
    order = np.argsort(logs, axis=0, kind="stable")
    rising = np.take_along_axis(logs, order, axis=0) + np.log10(np.arange(len(logs), 0, -1))[:, None]
    return np.take_along_axis(np.maximum.accumulate(rising), np.argsort(order, axis=0), axis=0)
