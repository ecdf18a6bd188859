"""The other ways in which a t test and its effect sizes are computed, by convention or by mistake."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..._core.arrays import Floats
from ..._core.steps import Steps
from ..._declare.job import Job
from ..._declare.method import Alternative
from ...stats._elementary.student import t_points
from ...stats._result import Result
from ...stats._shared_steps import around
from .._common import swapped_spreads
from ._shared import NORMAL_POINT, one_tailed

Compute: TypeAlias = Callable[[Job[Any]], Result]


def alternatives(compute: Compute, job: Job[Any], result: Result) -> Iterator[Alternative]:
    steps, design = result.steps, result.details["design"]

    def changing(**options: Any) -> Result:
        return compute(job.with_options(**options))

    if design == "two-sample":
        yield from _other_variance(compute, job)
    if job.options.alternative == "two-sided":
        yield Alternative("one_tail", "a one-tailed p-value", lambda: one_tailed(steps))
    else:
        yield Alternative("one_tail", "a two-tailed test", lambda: changing(alternative="two-sided"))
    if result["mu0"].any():
        yield Alternative("hypothesis", "μ₀ = 0", lambda: changing(mu0=None))
    prefixes = [prefix for prefix in ("", "groups.", "columns.") if f"{prefix}sd" in result]
    own = [prefix for prefix in prefixes if prefix or design != "two-sample"]
    if own:
        shrunk = {f"{x}sd": result[f"{x}sd"] * np.sqrt(1 - 1 / result[f"{x}n"]) for x in own}
        yield Alternative("divisor", "divisor n for n − 1 in the variance", lambda: steps.replace(shrunk))
    yield from swapped_spreads(result, prefixes)
    yield Alternative(
        "interval", "an interval of ± 1.96 SE", lambda: _normal_intervals(result), convention_of=("papers",)
    )
    if design == "one-sample" and result["mu0"].any() and "interval" in result:
        moved = {"interval": result["interval"] - result["mu0"][:, None]}
        yield Alternative(
            "interval", "the interval of the mean less μ₀", lambda: steps.replace(moved), ("spss", "jasp")
        )
    if design == "paired":
        yield Alternative("pairing", "a test of two independent groups", lambda: _unpaired(result))
    yield from _effect_sizes(result)


def _other_variance(compute: Compute, job: Job[Any]) -> Iterator[Alternative]:
    """SPSS and SAS print both tests. Stata and JASP print the pooled one unless asked for Welch's."""
    pooled = job.options.variance == "pooled"

    def other() -> Result:
        return compute(job.with_options(variance="unequal" if pooled else "pooled"))

    name = "Welch's test, with unequal variances" if pooled else "Student's test, with a pooled variance"
    yield Alternative("variance", name, other)
    yield Alternative("variance", name, other, ("spss", "sas", *(() if pooled else ("stata", "jasp"))))


def _normal_intervals(result: Result) -> Steps:
    values = {
        f"{prefix}interval": around(result[f"{prefix}mean"], NORMAL_POINT * result[f"{prefix}se"])
        for prefix in ("groups.", "columns.")
        if f"{prefix}interval" in result
    }
    if "critical" in result:
        values["critical"] = np.full(len(result["t"]), NORMAL_POINT)
    if "d.interval" in result:
        values["d.interval"] = _interval_of_d(result, NORMAL_POINT)
    return result.steps.replace(values)


def _interval_of_d(result: Result, multiplier: Any) -> Floats:
    """From the large-sample variance of Hedges and Olkin (1985)."""
    se = np.sqrt(1 / result.steps["_effect_n"] + result["d"] ** 2 / (2 * result["n"]))
    return around(result["d"], multiplier * se)


def _unpaired(result: Result) -> Steps:
    se = np.sqrt((result.steps["_pair_sd"] ** 2).sum(axis=0) / result["n"])
    return result.steps.replace({"se": se, "df": 2 * result["n"] - 2})


def _effect_sizes(result: Result) -> Iterator[Alternative]:
    steps, design = result.steps, result.details["design"]
    departure, df = steps["_departure"], steps["_effect_df"]
    variants: list[tuple[str, Any, tuple[str, ...]]] = []
    if design != "one-sample":
        t = result["d"] * np.sqrt(steps["_effect_n"])
        variants.append(("d = 2t/√df", 2 * t / np.sqrt(df), ("papers",)))
        rounded = 2 * np.round(t, 2) / np.sqrt(df)
        variants.append(("d = 2t/√df, from t rounded to two decimals", rounded, ("papers",)))
    sd = steps["_pair_sd"] if design == "paired" else result.values.get("groups.sd")
    if sd is not None and sd.all():
        averaged = departure / np.sqrt((sd**2).mean(axis=0))
        variants.append(("d from the mean of the two variances", averaged, ("papers", "jasp")))
        unsigned = np.abs(averaged if design == "paired" else result["d"])
        variants.append(("pingouin's d, which has no sign", unsigned, ("pingouin",)))
        side = "column" if design == "paired" else "group"
        for which, own in zip(("first", "second"), sd, strict=True):
            variants.append((f"d over the SD of the {which} {side} alone", departure / own, ("papers",)))
    if design == "two-sample" and (result["df"] != df).any():
        variants.append(
            ("d = 2t/√df from Welch's test", 2 * result["t"] / np.sqrt(result["df"]), ("papers",))
        )
    if sd is not None and "r" in result:
        variants.append(("d from the mean of the two SDs", departure / sd.mean(axis=0), ("papers",)))
        adjusted = result["d"] * np.sqrt(2 * (1 - result["r"]))
        variants.append(("d adjusted for the correlation of the pairs", adjusted, ("papers",)))
    for name, d, programs in variants:
        yield Alternative("effect_size", name, partial(steps.replace, {"d": d}), programs)
    if "d.interval" in result:
        by_t = {"d.interval": _interval_of_d(result, t_points(result["alpha"] / 2, df))}
        yield Alternative("interval", "the interval d ± t × SE", partial(steps.replace, by_t), ("papers",))
    if "g" in result:
        rough = {"g": result["d"] * (1 - 3 / (4 * df - 1))}
        yield Alternative(
            "effect_size",
            "Hedges' approximation to his correction",
            lambda: steps.replace(rough),
            ("papers",),
        )
