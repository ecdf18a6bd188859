"""The ``t-test`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from ..._core.arrays import Floats
from ..._core.errors import SpecError
from ..._core.steps import Steps
from ..._core.text import percent
from ..._declare import words as w
from ..._declare.blocks import Block, Paragraph
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Names, Options, Vector, one_or_more
from ...stats._elementary.student import t_points
from ...stats._elementary.t_test import t_test
from ...stats._result import Result
from ...stats._shared_steps import around
from .._common import ALPHA, INTERVALS, MU0, VECTOR, swapped_spreads
from .._forest import forest
from .._tables import column_table, p_cells
from ._search_t_test import SEARCH
from ._shared import INTERVAL, NORMAL_POINT, one_tailed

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


def alternatives(job: Job[TTestOptions], result: Result) -> Iterator[Alternative]:
    steps, design = result.steps, result.details["design"]

    def changing(**options: Any) -> Result:
        return compute(job.with_options(**options))

    if design == "two-sample":
        yield from _other_variance(job)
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


def _other_variance(job: Job[TTestOptions]) -> Iterator[Alternative]:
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


def section(view: View) -> Iterator[Block]:
    result = view.result
    design, names, get = result.details["design"], result.axes["variables"], result.values.get
    if design == "two-sample":
        pooled = result.details["variance"] == "pooled"
        yield Paragraph(
            "This is Student's test, which takes the two groups to share one variance."
            if pooled
            else "This is Welch's test, which lets the two groups' variances differ."
        )
    one = design == "one-sample"
    first = "Pair" if design == "paired" else "Variable"
    side = "Lower" if result.details["alternative"] == "greater" else "Upper"
    columns = [
        (first, names),
        ("Mean" if one else "Difference", view["mean" if one else "difference"]),
        ("SE", view["se"]),
        ("interval", get("interval")),
        (f"{side} bound", get("one_sided.bound")),
        ("t", view["t"]),
        ("df", view["df"]),
        ("p", p_cells(view)),
    ]
    yield column_table(view, "tests", "The t tests" if len(names) > 1 else "The t test", columns)
    if not one:
        yield _samples(view, "groups." if design == "two-sample" else "columns.")
    scale = {"one-sample": "SD", "paired": "SD of differences", "two-sample": "Pooled SD"}[design]
    columns = [
        (first, names),
        ("n", view["n"]),
        (scale, view["sd"]),
        ("r", get("r")),
        ("Cohen's d", view["d"]),
    ]
    columns += [("interval of d", get("d.interval")), ("Hedges' g", get("g"))]
    sizes = {"telling": np.abs(view["d"]), "telling_words": "with the largest effects"}
    yield column_table(view, "effects", "Effect sizes", columns, **sizes)
    if "levene.f" in result:
        columns = [
            (first, names),
            ("F", view["levene.f"]),
            ("df₁", view["levene.df1"]),
            ("df₂", view["levene.df2"]),
        ]
        columns.append(("p", p_cells(view, "levene.")))
        yield column_table(view, "levene", "Levene's test of equal variances, about the means", columns)
    level = percent(1 - view["alpha"])
    if len(names) > 1 and "d.interval" in result:
        caption = f"Cohen's d, with {level} intervals."
        yield forest("effects-plot", caption, "Cohen's d", names, view["d"], view["d.interval"])
    elif len(names) == 1 and "groups.interval" in result:
        means, intervals = view["groups.mean"][:, 0], view["groups.interval"][:, 0]
        caption = f"The groups' means, with {level} intervals."
        yield forest("means", caption, names[0], result.axes["groups"], means, intervals, null=None)


def _samples(view: View, prefix: str) -> Block:
    """The groups of each variable, or the paired columns."""
    axes = view.result.axes
    columns: list[tuple[str, Any]] = [("Column", axes.get("columns"))]
    if prefix == "groups.":
        columns = [
            ("Variable", np.repeat(axes["variables"], 2)),
            ("Group", [*axes["groups"]] * len(view["t"])),
        ]
    for title, name in (("n", "n"), ("Mean", "mean"), ("SD", "sd"), ("SE", "se"), ("interval", "interval")):
        values = view.result.values.get(prefix + name)
        if values is not None and prefix == "groups.":
            values = np.concatenate(np.swapaxes(values, 0, 1))
        columns.append((title, values))
    return column_table(view, prefix[:-1], f"The {prefix[:-1]}", columns)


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
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SEARCH,
)
