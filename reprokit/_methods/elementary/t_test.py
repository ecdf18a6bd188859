"""The ``t-test`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ..._core.errors import SpecError
from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.words import words
from ..._spec.fields import Alpha, Names, Options, Vector, one_or_more
from ...stats._elementary.t_test import t_test
from ...stats._result import Result
from .._common import ALPHA, INTERVALS, MU0, VECTOR
from ._search_t_test import SEARCH
from ._shared import INTERVAL
from ._t_test_alternatives import alternatives
from ._t_test_section import section

Paired = Annotated[list[str], BeforeValidator(one_or_more), Field(min_length=1)]


class TTestOptions(Options):
    mu0: Annotated[
        Vector | None,
        Field(description="The mean or difference under H₀, for all variables or for each; zero by default."),
    ] = None
    group: Annotated[str | None, Field(description="The column that tells two groups apart.")] = None
    levels: Annotated[
        Names | None,
        Field(description="The two groups [a, b], compared as a − b; needed if the column has more."),
    ] = None
    first: Annotated[Paired | None, Field(description="For a paired test, the first columns.")] = None
    second: Annotated[
        Paired | None, Field(description="The columns that are subtracted from them, in the same order.")
    ] = None
    variance: Annotated[
        Literal["unequal", "pooled"],
        Field(description="For two groups, Welch's test (unequal) or Student's (pooled)."),
    ] = "unequal"
    alternative: Annotated[
        Literal["two-sided", "less", "greater"], Field(description="The side on which H₀ may be rejected.")
    ] = "two-sided"
    alpha: Alpha = 0.05


def compute(job: Job[TTestOptions]) -> Result:
    options = dict(job.options)
    if job.options.first and job.common.variables:
        raise SpecError(
            "a paired test takes its columns from first and second. Remove variables.", option="variables"
        )
    if len(job.data) == 2:
        if job.options.levels:
            raise SpecError("two data sets are the two groups already. Remove levels.", option="levels")
        options["levels"] = job.data
    return t_test(*(job.open(name) for name in job.data), **options)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    measures = columns.measures
    for group, levels in columns.groups.items():
        if len(levels) == 2 and measures:
            keys = {"group": group, "levels": list(levels)}
            yield Suggestion(
                "groups", "Do the groups have the same mean?", keys, 20 if len(measures) == 1 else None
            )
            break
    if measures:
        yield Suggestion("means", "Is each mean mu0?", {"mu0": 0}, needs_input=True)
    if len(measures) > 1:
        keys = {"first": [measures[0]], "second": [measures[1]]}
        yield Suggestion("pairs", "Do two measurements of the same cases differ?", keys)


def _of_each(prefix: str, whose: str, axes: tuple[str, ...]) -> list[Q]:
    return [
        Q(f"{prefix}n", "n", f"Observations of each {whose}", "count", axes, words=w.N),
        Q(f"{prefix}mean", "x̄", f"Mean of each {whose}", axes=axes, words=(*w.MEAN, "mean in group")),
        Q(f"{prefix}sd", "s", f"Standard deviation of each {whose}", axes=axes, words=w.SD),
        Q(f"{prefix}se", "SE", f"Standard error of each {whose}'s mean", axes=axes, words=w.SE),
        Q(
            f"{prefix}interval",
            "CI",
            f"Interval of each {whose}'s mean",
            "interval",
            (*axes, "bounds"),
            words=INTERVAL,
        ),
    ]


_G = words("g; Hedges' g; Hedges g; Hedges' correction")
_D = (*w.COHEN_D, *words("dz; ds; effect size; effsize; cohen-d"))

QUANTITIES = [
    ALPHA,
    MU0,
    Q(
        "n",
        "n",
        "Observations, of both groups together, or pairs",
        "count",
        VECTOR,
        kind="sample_size",
        words=w.N,
    ),
    Q("mean", "x̄", "Mean of one sample", axes=VECTOR, words=w.MEAN),
    Q(
        "difference",
        "difference",
        "Difference of the two means, or one sample's mean less μ₀",
        axes=VECTOR,
        directed=True,
        words=(
            *w.DIFFERENCE,
            *words("mean of the differences; difference in means; paired differences; mean"),
        ),
    ),
    Q(
        "sd",
        "s",
        "Standard deviation: the sample's, the differences', or pooled",
        axes=VECTOR,
        words=(*w.SD, "pooled SD"),
    ),
    Q(
        "se",
        "SE",
        "Standard error of the mean or the difference",
        axes=VECTOR,
        words=(*w.SE, *words("std error difference; SE difference; stderr")),
    ),
    Q(
        "t",
        "t",
        "The t statistic",
        "statistic",
        VECTOR,
        directed=True,
        distribution="t",
        df=("df",),
        p_value="p_value",
        critical="critical",
        decision="reject",
        words=(*w.T, "statistic"),
    ),
    Q("df", "df", "Degrees of freedom", "count", VECTOR, kind="df", words=w.DF),
    *p_value(axes=VECTOR),
    Q(
        "f",
        "F",
        "The two-sided test as an F, which is t²",
        "statistic",
        VECTOR,
        distribution="f",
        df=("df1", "df"),
        p_value="p_value",
        decision="reject",
        words=w.F,
    ),
    Q("df1", "df₁", "Numerator degrees of freedom of that F", "count", VECTOR, kind="df", words=w.DF1),
    Q(
        "eta_squared",
        "η²",
        "η², which here is also the partial η²",
        axes=VECTOR,
        words=(*w.PARTIAL_ETA_SQUARED, *w.ETA_SQUARED),
    ),
    Q("reject", "reject", "Whether H₀ is rejected", "decision", VECTOR),
    Q(
        "critical",
        "t(α/2)",
        "Critical value of a two-sided test",
        "quantile",
        VECTOR,
        distribution="t",
        df=("df",),
        tails=2,
        words=(*w.CRITICAL, "t crit"),
    ),
    Q(
        "interval",
        "CI",
        "Interval of the mean or the difference",
        "interval",
        INTERVALS,
        directed=True,
        words=(*INTERVAL, "confidence interval of the difference"),
    ),
    Q(
        "one_sided.critical",
        "t(α)",
        "Critical value of a one-sided test",
        "quantile",
        VECTOR,
        directed=True,
        distribution="t",
        df=("df",),
        tails=1,
        words=(*w.CRITICAL, "t crit"),
    ),
    Q(
        "one_sided.bound",
        "bound",
        "The finite end of a one-sided interval",
        axes=VECTOR,
        directed=True,
        words=(*INTERVAL, "bound"),
    ),
    Q("d", "d", "Cohen's d", axes=VECTOR, directed=True, words=_D, under=(_D,)),
    Q(
        "d.interval",
        "CI of d",
        "Interval of Cohen's d",
        "interval",
        INTERVALS,
        directed=True,
        words=INTERVAL,
        under=(_D,),
    ),
    Q("g", "g", "Hedges' g", axes=VECTOR, directed=True, words=_G, under=(_G,)),
    Q(
        "g.interval",
        "CI of g",
        "Interval of Hedges' g",
        "interval",
        INTERVALS,
        directed=True,
        words=INTERVAL,
        under=(_G,),
    ),
    *_of_each("groups.", "group", ("groups", "variables")),
    Q(
        "levene.f",
        "F",
        "Levene's statistic, about the groups' means",
        "statistic",
        VECTOR,
        distribution="f",
        df=("levene.df1", "levene.df2"),
        p_value="levene.p_value",
        words=(*w.F, *w.LEVENE),
        under=(w.LEVENE,),
    ),
    Q(
        "levene.df1",
        "df₁",
        "Numerator df of Levene's test",
        "count",
        VECTOR,
        kind="df",
        words=w.DF1,
        under=(w.LEVENE,),
    ),
    Q(
        "levene.df2",
        "df₂",
        "Denominator df of Levene's test",
        "count",
        VECTOR,
        kind="df",
        words=w.DF2,
        under=(w.LEVENE,),
    ),
    *p_value("levene.", " of Levene's test", axes=VECTOR, under=(w.LEVENE,)),
    *_of_each("columns.", "paired column", ("columns",)),
    Q("r", "r", "Correlation of the paired columns", axes=VECTOR, words=w.CORRELATION),
]

METHOD = Method(
    name="t-test",
    title="t test",
    summary="The t test of each variable by itself: of one mean, of two groups, or of paired columns. "
    "Two groups may also be two data sets, which may be summaries.",
    example="variables: [Sepal.Length]\ngroup: Species\nlevels: [setosa, versicolor]",
    options=TTestOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    data_sets=(1, 2),
    alternatives=partial(alternatives, compute),
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SEARCH,
)
