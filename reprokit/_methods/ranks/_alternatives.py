"""Other programs' definitions of the rank statistics, and the usual mistakes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..._core.steps import Steps
from ..._declare.job import Job
from ..._declare.method import Alternative
from ...stats._ranks.rank_test import ADJUSTMENTS
from ...stats._ranks.statistics import signed_rank
from ...stats._ranks.steps import quartiles
from ...stats._result import Result
from ..elementary._shared import one_tailed


def alternatives(job: Job[Any], result: Result) -> Iterator[Alternative]:
    steps, samples = result.steps, result.details["samples"]
    if "z" in result:
        yield from _p_values(result)
        yield from _rank_sums(result) if "u" in result else _signed_ranks(result)
    if "pairs.z" in result:
        yield from _pairs(result)
    for method, name, programs in (
        ("weibull", "quartiles at position (n + 1)p", ("spss", "papers")),
        ("averaged_inverted_cdf", "quartiles of the empirical distribution", ("sas", "stata", "papers")),
    ):
        yield Alternative("quartiles", name, partial(_with_quartiles, steps, samples, method), programs)


def _with_quartiles(steps: Steps, samples: Any, method: str) -> Steps:
    return steps.replace(quartiles(samples, method))


def _replacing(steps: Steps, cause: str, name: str, values: dict[str, Any], *programs: str) -> Alternative:
    return Alternative(cause, name, partial(steps.replace, values), programs)


def _p_values(result: Result) -> Iterator[Alternative]:
    steps = result.steps
    exact, correct = steps["_exact"], steps["_correct"]
    normal = {"_exact": np.zeros_like(exact)}
    if exact.any() or correct:
        name = "the normal approximation with no continuity correction"
        yield _replacing(steps, "p_value", name, normal | {"_correct": False}, "spss", "stata", "papers")
    if exact.any() or not correct:
        name = "the normal approximation with the continuity correction"
        yield _replacing(steps, "p_value", name, normal | {"_correct": True}, "sas", "jasp", "papers")
    possible = np.array([test.can_be_exact for test in result.details["tests"]])
    if (possible != exact).any():
        yield _replacing(
            steps, "p_value", "the exact p-value", {"_exact": possible}, "spss", "stata", "papers"
        )
    plain = result["r"] * np.sqrt(result["n"])
    name = "z with no continuity correction and the sign of the smaller sum"
    yield _replacing(steps, "sign", name, normal | {"z": -np.abs(plain)}, "spss", "papers")
    if result.details["alternative"] == "two-sided":
        z = -special.ndtri(result["p_value"] / 2) * np.sign(result["z"])
        values = {"z": z, "r": z / np.sqrt(result["n"]), "_tails": steps["_tails"]}
        yield _replacing(steps, "effect_size", "z worked back from the p-value", values, "papers")
        yield Alternative("one_tail", "a one-tailed p-value", lambda: one_tailed(steps))


def _labelled(result: Result, name: str, values: dict[str, Any], *programs: str) -> Alternative:
    """Another number under a statistic's letter. Its test stays as it is."""
    kept = {step: result[step] for step in ("w", "u", "v", "z", "r", "rank_biserial") if step in result}
    return _replacing(result.steps, "statistic", name, kept | values, *programs)


def _rank_sums(result: Result) -> Iterator[Alternative]:
    first, sums, sizes = result["w"], result["groups.rank_sum"], result["groups.n"]
    second = sizes.prod(axis=0) - first
    yield _labelled(result, "U as the first group's count, which is R's W", {"u": first}, "jasp", "papers")
    yield _labelled(result, "the second group's count", {"w": second, "u": second}, "papers")
    name = "W as the rank sum of the group with the lower mean rank"
    yield _labelled(result, name, {"w": np.where(first < second, *sums)}, "spss", "papers")
    name = "W as the rank sum of the smaller group"
    yield _labelled(result, name, {"w": np.where(sizes[0] <= sizes[1], *sums)}, "sas", "papers")
    yield _labelled(result, "W as the rank sum of the first group", {"w": sums[0]}, "papers")


def _signed_ranks(result: Result) -> Iterator[Alternative]:
    steps, positive = result.steps, result["v"]
    negative = 2 * steps["_expected"] - positive
    yield _labelled(result, "W as the sum of the positive ranks", {"w": positive}, "jasp", "papers")
    yield _labelled(result, "the sum of the negative ranks", {"v": negative, "w": negative}, "papers")
    for name, rows in (
        ("measurements", 2 * result["n"]),
        ("ranked differences", result["n"] - result["zeros"]),
    ):
        r = result["r"] * np.sqrt(result["n"] / rows)
        yield _replacing(steps, "effect_size", f"r from the number of {name}", {"r": r}, "papers")
    if result["zeros"].any():
        name = "Pratt's rule, which ranks the zeros, and no continuity correction"
        yield Alternative("zeros", name, partial(_ranked_again, result, True, False), ("stata",))
    # 0.3 − 0.1 and 0.5 − 0.3 are different doubles, which R ranks apart.
    for correct in (False, True):
        name = (
            f"ties among differences that are equal as decimals, and {'the' if correct else 'no'} correction"
        )
        programs = ("papers",) if correct else ("spss", "sas", "papers")
        yield Alternative("ties", name, partial(_ranked_again, result, False, correct), programs)


def _ranked_again(result: Result, pratt: bool, correct: bool) -> Steps:
    differences = [test.samples[0] for test in result.details["tests"]]
    tests = [signed_rank(np.round(each / np.abs(each).max(), 10), pratt=pratt) for each in differences]
    v, expected, sd = np.array([(test.statistic, test.expected, test.sd) for test in tests]).T
    values = {"v": v, "_expected": expected, "_sd": sd, "_correct": correct}
    return result.steps.replace(values | {"_exact": np.zeros(len(tests), dtype=bool)})


def _pairs(result: Result) -> Iterator[Alternative]:
    steps = result.steps
    for adjust, name in ADJUSTMENTS.items():
        if adjust != result.details["adjust"]:
            programs = {"none": (), "bonferroni": ("spss", "papers")}.get(adjust, ("papers",))
            yield _replacing(steps, "adjustment", f"Dunn's tests with {name}", {"_adjust": adjust}, *programs)
    logs = result["pairs.unadjusted.log10_p"]
    later = len(logs) - np.argsort(np.argsort(logs, axis=0, kind="stable"), axis=0)
    logs = np.minimum(logs + np.log10(later), 0.0)
    name = "Holm's multipliers with the p-values not kept in their order, as in R's dunn.test and FSA"
    yield _replacing(
        steps, "adjustment", name, {"pairs.p_value": 10**logs, "pairs.log10_p": logs}, "r", "papers"
    )
    halved = {
        "pairs.unadjusted.p_value": result["pairs.unadjusted.p_value"] / 2,
        "pairs.unadjusted.log10_p": result["pairs.unadjusted.log10_p"] - np.log10(2),
    }
    yield _replacing(steps, "one_tail", "one-tailed p-values of Dunn's tests", halved, "stata", "papers")
