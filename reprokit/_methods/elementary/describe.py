"""The ``describe`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ..._core.steps import Steps
from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.words import words
from ..._spec.fields import Names, Options
from ...stats._elementary.describe import describe
from ...stats._result import Result
from ...stats._shared_steps import correlations
from .._common import ALPHA, swapped_spreads
from ._describe_section import section
from ._search_describe import SEARCH
from ._shared import INTERVAL, NORMAL_POINT


class DescribeOptions(Options):
    by: Annotated[
        Names | None,
        Field(
            description="Grouping columns. Several give each one's groups, and the cells where they cross."
        ),
    ] = None
    categories: Annotated[
        Names | None, Field(description="Columns whose levels are counted, in all rows and in each group.")
    ] = None
    alpha: Annotated[
        float, Field(gt=0, lt=1, description="The intervals of the means have confidence 1 − alpha.")
    ] = 0.05


def compute(job: Job[DescribeOptions]) -> Result:
    return describe(job.source, variables=job.common.variables, **dict(job.options))


def alternatives(job: Job[DescribeOptions], result: Result) -> Iterator[Alternative]:
    steps = result.steps
    every = ["", *(f"by.{term}." for term in result.details["terms"])]
    prefixes = [prefix for prefix in every if f"{prefix}sd" in result]
    if prefixes:
        yield Alternative("divisor", "divisor n for n − 1", partial(_divisor_n, result, prefixes))
        yield from swapped_spreads(result, prefixes)
        normal = {f"_{x}multiplier": NORMAL_POINT for x in prefixes}
        yield Alternative("interval", "an interval of ± 1.96 SE", partial(steps.replace, normal), ("papers",))
    yield from _other_shares(result)
    if "cronbach_alpha.standardised" in result and result["missing"].any():
        yield Alternative(
            "version",
            "the standardised α of the rescaled covariance matrix, as psych 2.2.9 has it",
            partial(steps.replace, {"_item_correlations": correlations(result["cov"])}),
            ("r",),
        )
    if "median" in result:
        quartiles = result.details["quartiles"]
        for definition, name, programs in (
            (6, "quartiles at position (n + 1)p", ("spss", "stata", "papers")),
            ("hinges", "Tukey's hinges for the quartiles", ("spss", "r", "papers")),
            (2, "quartiles from the empirical distribution, with averaging", ("sas", "stata", "papers")),
        ):
            yield Alternative("quartiles", name, partial(steps.replace, quartiles[definition]), programs)


def _other_shares(result: Result) -> Iterator[Alternative]:
    """A level's count over other totals than the rows of its group that have a level."""
    of_rows, of_level = {}, {}
    for prefix in result.details["categories"]:
        count, missing = result[f"{prefix}count"], np.asarray(result[f"{prefix}missing"])
        if missing.any():
            of_rows[f"{prefix}share"] = count / (count.sum(axis=-1) + missing)[..., None]
        if count.ndim == 2:
            of_level[f"{prefix}share"] = count / np.maximum(count.sum(axis=0), 1)
    for description, values, programs in (
        ("percentages of all rows, the missing ones included", of_rows, ("spss", "jasp", "papers")),
        ("percentages of each level's rows, and not of each group's", of_level, ("papers",)),
    ):
        if values:
            yield Alternative("denominator", description, partial(result.steps.replace, values), programs)


def _divisor_n(result: Result, prefixes: list[str]) -> Steps:
    values = {}
    for prefix in prefixes:
        shrink = 1 - 1 / result.steps[f"_{prefix}sizes"]
        values[f"{prefix}sd"] = result[f"{prefix}sd"] * np.sqrt(shrink)
        if f"{prefix}cov" in result:
            values[f"{prefix}cov"] = result[f"{prefix}cov"] * (1 - 1 / result.steps[f"_{prefix}pairs"])
    return result.steps.replace(values)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    keys: dict[str, Any] = {"by": list(columns.groups)[:2]} if columns.groups else {}
    keys |= {"missing": "pairwise"} if columns.incomplete else {}
    if columns.measures or columns.groups:
        yield Suggestion("summary", "What do the data look like?", keys, rank=10)
    if len(columns.groups) > 1:
        group, *others = columns.groups
        yield Suggestion(
            "baseline",
            "How do the groups compare?",
            keys | {"by": [group], "categories": others, "variables": list(columns.measures)},
        )


_COUNT = (*w.N, *words("frequency; total; participants; subjects; rows"))
_SHARE = (*w.PERCENT, *words("share; valid percent; percentage"))
_ALPHA = words(
    "Cronbach's α; α; Cronbach; raw alpha; coefficient α; reliability; scale reliability coefficient"
)
# Each statistic's name, symbol, meaning and words, under the axes that it has.
_STATISTICS = {
    "mean": [
        ("mean", "x̄", "Mean", w.MEAN),
        ("minimum", "min", "Minimum", w.MINIMUM),
        ("maximum", "max", "Maximum", w.MAXIMUM),
        (
            "q1",
            "Q₁",
            "First quartile",
            words("Q1; 1st Qu; first quartile; lower quartile; 25%; p25; 25th percentile"),
        ),
        ("median", "median", "Median", (*w.MEDIAN, *words("Md; p50; 50th percentile"))),
        (
            "q3",
            "Q₃",
            "Third quartile",
            words("Q3; 3rd Qu; third quartile; upper quartile; 75%; p75; 75th percentile"),
        ),
        ("iqr", "IQR", "Interquartile range", words("IQR; interquartile range; quartile range")),
    ],
    "sd": [
        ("sd", "s", "Standard deviation", w.SD),
        ("variance", "s²", "Variance", w.VARIANCE),
        ("se", "SE", "Standard error of the mean", w.SE),
    ],
}


def _quantities(grouped: bool) -> Iterator[Q]:
    prefix, term, where = ("by.TERM.", "TERM ", " in each group of TERM") if grouped else ("", "", "")

    def axes(of: str) -> tuple[str, ...]:
        return (*([f"TERM groups with {of}"] if grouped else []), f"{term}variables with {of}")

    groups = ("TERM groups",) if grouped else ()
    size: dict[str, Any] = {} if grouped else {"kind": "sample_size"}
    yield Q(f"{prefix}count", "n", f"Rows{where}", "count", groups, words=_COUNT, **size)
    if grouped:
        yield Q(
            f"{prefix}share",
            "share",
            "Share of each group of TERM, among the rows that are in a group",
            axes=groups,
            words=_SHARE,
        )
    every = (*groups, "variables")
    yield Q(f"{prefix}n", "n", f"Values{where}", "count", every, words=(*w.N, "analysis n"))
    missing = words("missing; missing n; n miss; NA's; n missing")
    yield Q(f"{prefix}missing", "missing", f"Missing cells{where}", "count", every, words=missing)
    counted, having = f"{prefix}levels.FACTOR.", ("TERM groups with levels of FACTOR",) if grouped else ()
    levels = (*having, "levels of FACTOR")
    yield Q(f"{counted}count", "n", f"Rows at each level of FACTOR{where}", "count", levels, words=_COUNT)
    meaning = f"Share of each level of FACTOR{where}, among the rows that have a level"
    yield Q(f"{counted}share", "share", meaning, axes=levels, words=_SHARE)
    yield Q(
        f"{counted}missing", "missing", f"Rows with no level of FACTOR{where}", "count", having, words=missing
    )
    for of, statistics in _STATISTICS.items():
        for name, label, meaning, printed in statistics:
            yield Q(prefix + name, label, meaning + where, axes=axes(of), words=printed)
    yield Q(
        f"{prefix}interval",
        "CI",
        f"Interval of the mean{where}",
        "interval",
        (*axes("sd"), "bounds"),
        words=INTERVAL,
    )
    for name, label, meaning, printed in (
        ("cov", "S", "Covariance", w.COVARIANCE),
        ("cor", "R", "Correlation", w.CORRELATION),
    ):
        square = (*axes(name), axes(name)[-1])
        yield Q(
            prefix + name,
            label,
            f"{meaning} matrix{where}",
            axes=square,
            symmetric=not grouped,
            words=printed,
        )


METHOD = Method(
    name="describe",
    title="Descriptive statistics",
    summary="Counts, means, spreads, quartiles and correlations, of all rows and of each group. `TERM` is a "
    "column of `by`, or several joined by colons, as in `by.sex:dose.mean`. `FACTOR` is a column of "
    "`categories`.",
    example="by: [Species]",
    options=DescribeOptions,
    quantities=[
        ALPHA,
        *_quantities(grouped=False),
        Q("cronbach_alpha", "α", "Cronbach's α of the sum of the variables", words=_ALPHA),
        Q(
            "cronbach_alpha.standardised",
            "standardised α",
            "Cronbach's α of the standardised variables",
            words=(*_ALPHA, "std alpha", "Cronbach's alpha based on standardized items"),
            under=(words("standardised; standardized; std; standardized items"),),
        ),
        *_quantities(grouped=True),
    ],
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SEARCH,
)
