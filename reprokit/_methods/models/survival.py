"""The ``survival`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from ..._declare import words as w
from ..._declare.blocks import Block
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Number, Options, one_or_more
from ...stats._linear.tokens import quoted
from ...stats._models.curves import log_rank
from ...stats._models.survival import survival
from ...stats._result import Result
from .._tables import column_table
from . import _quantities as shared
from ._alternatives import of_coefficients, of_covariance, replacing
from ._curve_plot import curve_plot
from ._options import Cluster, Levels, TestType, Weights, arguments_of
from ._search import SURVIVAL
from ._sections import coefficient_blocks, forest_plot, model_line


class SurvivalOptions(Options):
    formula: Annotated[
        str, Field(description="The model in R's syntax, as in Surv(time, status) ~ arm + strata(centre).")
    ]
    ties: Annotated[
        Literal["efron", "breslow"], Field(description="The approximation for tied times in Cox's model.")
    ] = "efron"
    times: Annotated[
        Annotated[list[Number], BeforeValidator(one_or_more)] | None,
        Field(description="The times at which the curves are read; by default about five round ones."),
    ] = None
    weights: Weights = None
    vcov: Annotated[
        Literal["classical", "hc0", "hc1"] | None,
        Field(description="The kind of standard errors; by default hc0 with cluster or fractional weights."),
    ] = None
    cluster: Cluster = None
    type: TestType = 2
    levels: Levels = Field(default={})
    alpha: Alpha = 0.05


def compute(job: Job[SurvivalOptions]) -> Result:
    return survival(**arguments_of(job))


def alternatives(job: Job[SurvivalOptions], result: Result) -> Iterator[Alternative]:
    def changing(cause: str, name: str, values: dict[str, Any], *programs: str) -> Alternative:
        return replacing(result, cause, name, lambda: values, *programs)

    yield changing(
        "interval", "intervals on the log-log scale", {"_scale": "log-log"}, "sas", "stata", "papers"
    )
    yield changing("interval", "intervals of ± z SE", {"_scale": "plain"}, "spss", "papers")
    name = "the first time at which survival is at most a half"
    yield changing("median", name, {"_midpoint": False}, "spss", "stata", "papers")
    prefixes = [prefix for prefix in ("", "groups.") if f"{prefix}survival" in result]
    failed = {f"{prefix}survival": 1 - result[f"{prefix}survival"] for prefix in prefixes}
    yield changing("complement", "the share with the event, which is 1 less the survival", failed)
    if "logrank.chi2" in result:
        for name, weighting in (
            ("Gehan and Breslow's", {"weight_type": "gb"}),
            ("Peto's", {"weight_type": "fh", "fh_p": 1}),
        ):

            def weighted(weighting: Any = weighting) -> dict[str, Any]:
                return {"logrank.chi2": log_rank(*result.details["logrank"], **weighting)}

            yield replacing(result, "test", f"{name} test, which weights early events more", weighted)
    if "coefficients" not in result:
        return
    other = "breslow" if job.options.ties == "efron" else "efron"
    programs = ("sas", "spss", "stata", "statsmodels", "papers") if other == "breslow" else ("r", "papers")
    name = f"{other.capitalize()}'s approximation for ties"
    yield Alternative("ties", name, lambda: compute(job.with_options(ties=other)), programs)
    yield changing(
        "criterion", "BIC from the rows and not the events", {"_bic_size": result["n"]}, "stata", "papers"
    )
    yield from of_covariance(result, unscaled=("r", "sas"))
    yield from of_coefficients(job, result, compute)


def section(view: View) -> Iterator[Block]:
    result = view.result
    yield model_line(view)
    groups = list(result.axes.get("groups", ()))

    def stacked(name: str) -> Any:
        """The groups' values, and then that of all the rows."""
        return np.array([*result.values.get(f"groups.{name}", ()), view[name]]) if name in result else None

    columns = [("Group", [*groups, "All"]), ("n", stacked("n")), ("Events", stacked("events"))]
    columns += [("Median", stacked("median")), ("interval", stacked("median.interval"))]
    unreached = any(values is not None and np.isinf(values).any() for _, values in columns[3:])
    note = "∞ is a median or a limit that the curve does not reach." if unreached else ""
    yield column_table(view, "medians", "Median survival", columns, note=note)

    prefix, times = "groups." if groups else "", result.axes["times"]
    columns = [
        ("Group", np.repeat(groups, len(times)) if groups else None),
        ("Time", [*times] * max(len(groups), 1)),
    ]
    for title, name in (
        ("At risk", "at_risk"),
        ("Survival", "survival"),
        ("SE", "survival.se"),
        ("interval", "survival.interval"),
    ):
        values = result.values.get(prefix + name)
        columns.append((title, np.concatenate(values) if groups and values is not None else values))
    yield column_table(view, "survival", "Kaplan-Meier estimates", columns)
    yield curve_plot(view)
    if "coefficients" in result:
        yield from coefficient_blocks(view)
    if tests := {title: name for title, name in _TESTS.items() if f"{name}.chi2" in result}:
        cells = [
            [view.cell(f"{name}.{part}") for name in tests.values()] for part in ("chi2", "df", "p_value")
        ]
        columns = [("Test", list(tests)), *zip(("χ²", "df", "p"), cells, strict=True)]
        yield column_table(view, "tests", "Tests of all the terms together", columns)
    if "coefficients" in result:
        yield view.scalars("fit", "The fit of Cox's model", ["clusters", "concordance", "loglik", "aic"])
        yield from forest_plot(view)


_TESTS = {
    "Log-rank": "logrank",
    "Likelihood ratio": "lr",
    "Wald": "wald",
    "Score": "score",
    "Proportional hazards": "proportional",
}


def suggest(columns: Columns) -> Iterator[Suggestion]:
    status = next((name for name, levels in columns.groups.items() if len(levels) == 2), None)
    if status and columns.measures:
        time, *terms = *columns.measures, *(name for name in columns.groups if name != status)
        event = columns.groups[status][1]
        right = columns.formula(*terms[-1:]).rpartition(" ~ ")[2] or "1"
        keys = {"formula": f"Surv({quoted(time)}, {quoted(status)} == {event!r}) ~ {right}"}
        yield Suggestion("survival", f"How long, in {time}, until {status} is {event}?", keys)


_EVENTS = words("events; number of events; deaths; observed; failures; count")
_PROPORTIONAL = words("proportional hazards; Schoenfeld; zph; PH")


def _curve(prefix: str, whose: str, axes: tuple[str, ...]) -> list[Q]:
    timed = (*axes, "times")
    surviving = words("survival; survival probability; survival rate; overall survival; OS; surv; percent")
    median = (*w.MEDIAN, "median survival", "median survival time")
    return [
        Q(f"{prefix}events", "events", f"Events of {whose}", "count", axes, words=_EVENTS),
        Q(f"{prefix}median", "median", f"Median survival of {whose}", axes=axes, words=median),
        Q(
            f"{prefix}median.interval",
            "CI",
            f"Interval of the median survival of {whose}",
            "interval",
            (*axes, "bounds"),
            words=w.INTERVAL,
            under=(median,),
        ),
        Q(
            f"{prefix}at_risk",
            "at risk",
            f"Rows at risk among {whose}",
            "count",
            timed,
            words=words("at risk; n.risk; number at risk"),
        ),
        Q(f"{prefix}survival", "Ŝ", f"Kaplan-Meier estimate of {whose}", axes=timed, words=surviving),
        Q(
            f"{prefix}survival.se",
            "SE",
            f"Greenwood's standard error of {whose}",
            axes=timed,
            words=w.SE,
            under=(surviving,),
        ),
        Q(
            f"{prefix}survival.interval",
            "CI",
            f"Interval of the survival of {whose}",
            "interval",
            (*timed, "bounds"),
            words=w.INTERVAL,
            under=(surviving,),
        ),
    ]


QUANTITIES = [
    *shared.SETTINGS,
    Q("times", "t", "Times at which the curves are read", "setting", ("times",)),
    *_curve("", "all rows", ()),
    Q("groups.n", "n", "Observations of each group", "count", ("groups",), words=w.N),
    *_curve("groups.", "each group", ("groups",)),
    Q(
        "groups.expected",
        "E",
        "Events expected of each group under H₀",
        axes=("groups",),
        words=("expected",),
    ),
    *shared.chi2_test("logrank.", "the log-rank test", words("log-rank; log-rank test; Mantel-Cox")),
    *shared.ROBUST,
    *shared.COEFFICIENTS,
    *shared.ratios("hazard_ratios", "HR", (*shared.labels("hr"), "exp(B)", "Haz. Ratio")),
    *shared.TERM_TESTS,
    *shared.LIKELIHOOD,
    *shared.AGAINST_NULL,
    *shared.chi2_test("wald.", "the model's Wald test", shared.WALD),
    *shared.chi2_test("score.", "the model's score test", words("score; score test; score (logrank) test")),
    Q(
        "concordance",
        "C",
        "Harrell's concordance",
        words=words("concordance; C index; C statistic; Harrell's C"),
    ),
    *shared.chi2_test(
        "terms.proportional.",
        "each term's test of proportional hazards",
        _PROPORTIONAL,
        "terms.df",
        shared.TERMS,
    ),
    *shared.chi2_test("proportional.", "the global test of proportional hazards", (*_PROPORTIONAL, "global")),
]

METHOD = Method(
    name="survival",
    title="Survival analysis",
    summary="Kaplan-Meier curves and medians, the log-rank test and Cox's model of proportional hazards, "
    "from right-censored times and one formula.",
    example="formula: Surv(time, status) ~ sex\ntimes: [180, 365]",
    options=SurvivalOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SURVIVAL,
)
