"""The quantities of each rank test, with a cell for each variable."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._elementary.student import Direction
from .._linear.f_tests import define_tails
from .._linear.post_hoc import holm
from .._tails import Tail, chi2_tail, define_p_value
from . import statistics
from .samples import Samples
from .statistics import Wilcoxon, normal_score, normal_tails


def quartiles(samples: Samples, method: Any = "linear") -> dict[str, Floats]:
    """The steps that describe each side. ``method`` is numpy's name for a definition of quantiles."""
    three = partial(np.quantile, q=[0.25, 0.5, 0.75], method=method)
    if samples.levels:
        prefix, found = "groups", np.array([list(map(three, sides)) for sides in samples.kept.values()])
    else:
        prefix, found = "columns", np.array([three(values) for _, values in samples.distinct_columns()])
    return dict(zip((f"{prefix}.q1", f"{prefix}.median", f"{prefix}.q3"), found.T, strict=True))


def define_groups(steps: Steps, groups: Sequence[Sequence[Floats]]) -> None:
    """The sizes and ranks of independent groups. ``groups`` has a list of them for each variable."""
    means, variances = zip(*map(statistics.mean_ranks, groups), strict=True)
    steps.give("groups.n", np.array([[len(group) for group in each] for each in groups]).T)
    steps.define("n", lambda s: s["groups.n"].sum(axis=0))
    steps.give("groups.mean_rank", np.array(means).T)
    steps.define("groups.rank_sum", lambda s: s["groups.mean_rank"] * s["groups.n"])
    steps.give("_rank_variance", np.array(variances))


def define_wilcoxon(
    steps: Steps, tests: Sequence[Wilcoxon], alternative: Direction, exact: Sequence[bool], correct: bool
) -> None:
    """``exact`` says which of the tests take their p-value from the exact distribution."""
    own, smaller = ("w", "u") if len(tests[0].samples) == 2 else ("v", "w")
    steps.give(own, np.array([test.statistic for test in tests]))
    steps.give("_expected", np.array([test.expected for test in tests]))
    steps.give("_sd", np.array([test.sd for test in tests]))
    steps.give("_correct", correct)
    steps.define(smaller, lambda s: np.minimum(s[own], 2 * s["_expected"] - s[own]))
    steps.define("z", lambda s: normal_score(s[own] - s["_expected"], s["_sd"], alternative, s["_correct"]))
    steps.give("_exact", np.array(exact))

    def tails(s: Steps) -> Tail:
        found: Any = normal_tails(s["z"], alternative)
        p, logs = found
        for j in np.flatnonzero(s["_exact"]).tolist():
            p[j] = tests[j].exact_p(alternative)
            logs[j] = math.log10(max(p[j], 1e-320))
        return Tail(p, logs)

    steps.define("_tails", tails)
    define_p_value(steps, "", lambda s: s["_tails"])
    steps.define("r", lambda s: (s[own] - s["_expected"]) / s["_sd"] / np.sqrt(s["n"]))
    steps.define("rank_biserial", lambda s: s[own] / s["_expected"] - 1)


def _define_chi2(steps: Steps, name: str, values: Sequence[float], sides: int) -> None:
    steps.give(name, np.array(values))
    steps.give("df", np.full(len(values), sides - 1))
    define_tails(steps, "", chi2_tail, (name, "df"), f"P(χ²({{df}}) > {{{name}}})")


def define_kruskal_wallis(steps: Steps, groups: Sequence[Sequence[Floats]], adjust: str) -> None:
    _define_chi2(steps, "h", [statistics.kruskal_wallis(each) for each in groups], len(groups[0]))
    steps.define("epsilon_squared", lambda s: s["h"] / (s["n"] - 1), "{h} / ({n} − 1)")
    if (steps["n"] > len(groups[0])).all():
        steps.define(
            "eta_squared",
            lambda s: (s["h"] - s["df"]) / (s["n"] - s["df"] - 1),
            "({h} − {df}) / ({n} − {df} − 1)",
        )
    steps.define(
        "pairs.z", lambda s: statistics.dunn(s["groups.mean_rank"], s["groups.n"], s["_rank_variance"])
    )
    define_p_value(steps, "pairs.unadjusted.", lambda s: normal_tails(s["pairs.z"]))
    steps.give("_adjust", adjust)
    define_p_value(steps, "pairs.", lambda s: _adjusted(s["pairs.unadjusted.log10_p"], s["_adjust"]))


def _adjusted(logs: Any, adjust: str) -> Tail:
    """Each column of logarithms of p-values is a family."""
    if adjust == "holm":
        logs = holm(logs)
    elif adjust == "bonferroni":
        logs = logs + math.log10(len(logs))
    elif adjust == "bh":
        from scipy.stats import false_discovery_control

        logs = np.log10(false_discovery_control(10 ** np.maximum(logs, -300), axis=0))
    logs = np.minimum(logs, 0.0)
    return Tail(10**logs, logs)


def define_friedman(steps: Steps, occasions: Sequence[Floats]) -> None:
    statistic, means = statistics.friedman(occasions)
    steps.give("n", np.array([len(occasions[0])]))
    steps.give("groups.mean_rank", means[:, None])
    steps.define("groups.rank_sum", lambda s: s["groups.mean_rank"] * s["n"])
    _define_chi2(steps, "chi2", [statistic], len(occasions))
    steps.define("kendall_w", lambda s: s["chi2"] / (s["n"] * s["df"]), "{chi2} / ({n} × {df})")
