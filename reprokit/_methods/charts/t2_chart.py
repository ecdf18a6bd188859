"""The ``t2-chart`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..._declare.blocks import Block, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.search import Search
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Options
from ...stats._charts.t2_chart import subgroup_chart, t2_chart_in_chunks
from ...stats._result import Result
from .. import _common as common
from .._common import INTERVALS, Label, noting_range
from . import _section as chart
from ._rows import ChartRows, Subgroup


class T2ChartOptions(Options):
    limits: Annotated[
        Literal["chi2", "exact"],
        Field(description="The large-sample χ² limit, or the exact one: beta for rows and F for subgroups."),
    ] = "chi2"
    alpha: chart.ChartAlpha = 0.01
    subgroup: Subgroup = None
    label: Label = None


QUANTITIES = [
    common.N,
    Q("limits", "limits", "Kind of limit", "text"),
    Q("subgroups", "m", "Subgroups", "count", words=words("number of groups; subgroups; m")),
    Q(
        "subgroup_size",
        "size",
        "Rows behind each point",
        "count",
        ("points",),
        words=words("group sample size; subgroup size; n"),
    ),
    *chart.QUANTITIES,
    Q(
        "quantile",
        "q(α)",
        "Point of χ², beta or F behind the control limit",
        "quantile",
        distribution="other",
        tails=1,
        words=common.CHI2_POINT,
    ),
    Q("ucl_95", "UCL 95%", "Limit at α = 0.05", "critical", ("points",), words=chart.UCL, under=(("95%",),)),
    Q("ucl_99", "UCL 99%", "Limit at α = 0.01", "critical", ("points",), words=chart.UCL, under=(("99%",),)),
    Q(
        "prediction_limit",
        "UPL",
        "Limit for a future point, from F",
        "critical",
        ("points",),
        words=chart.PREDICTION_LIMIT,
    ),
    Q(
        "individual_limits",
        "x̄ ± 3s",
        "Three-sigma limits of each variable's own chart",
        "interval",
        INTERVALS,
        words=words("control limits; three-sigma limits; LCL; UCL"),
    ),
]


def compute(job: Job[T2ChartOptions]) -> Result:
    options = job.options
    rows = ChartRows.of(job.source, options.label, options.subgroup)
    if rows.subgroup is None:
        return t2_chart_in_chunks(
            job.source.moments(rows.variables), rows.samples, options.limits, options.alpha
        )
    return subgroup_chart(rows.grouped(), options.limits, options.alpha)


def alternatives(job: Job[T2ChartOptions], result: Result) -> Iterator[Alternative]:
    steps = result.steps
    other, name = ("exact", "exact") if result["limits"] == "chi2" else ("chi2", "χ²")
    yield Alternative("limits", f"the {name} limits", lambda: steps.replace({"limits": other}))
    yield Alternative(
        "limits", "the limit for future points", lambda: steps.replace({"ucl": result["prediction_limit"]})
    )
    if "subgroups" not in result:
        shrink = 1 - 1 / result["n"]
        yield Alternative(
            "divisor",
            "divisor n for n − 1 in the covariance matrix",
            lambda: steps.replace({"cov": result["cov"] * shrink, "t2": result["t2"] / shrink}),
        )


def section(view: View) -> Iterator[Block]:
    grouped = "subgroups" in view.result
    yield Paragraph(
        "Each point is a subgroup's size times (x̄ⱼ − x̄)′S⁻¹(x̄ⱼ − x̄), where x̄ⱼ is its mean and S is "
        "pooled within the subgroups."
        if grouped
        else "Each point is (x − x̄)′S⁻¹(x − x̄), the squared distance of a row from the mean of all rows."
    )
    others = {
        f"{level}% limit": view[f"ucl_{level}"] for level in (95, 99) if view["alpha"] != (100 - level) / 100
    }
    yield chart.chart_figure(view, others)
    yield from chart.signal_table(view)
    wanted = ["n", "subgroups", *(["subgroup_size"] if grouped else []), "alpha", "ucl", "ucl_95", "ucl_99"]
    single = [
        name
        for name in [*wanted, "prediction_limit", "det_cov"]
        if not np.ndim(view.result.values.get(name, 0))
    ]
    yield noting_range(view.scalars("limits", f"Limits from {view.result.details['distribution']}", single))
    yield from chart.detail_figures(view, "control")
    if "individual_limits" in view.result:
        numbers = np.column_stack([view["mean"], view["sd"], view["individual_limits"]]).tolist()
        yield Table(
            "individual-limits",
            "Three-sigma limits for a chart of each variable alone",
            ("Variable", "Mean", "Standard deviation", "Lower", "Upper"),
            [(name, *row) for name, row in zip(view.result.axes["variables"], numbers, strict=True)],
        )


def suggest(columns: Columns) -> Iterator[Suggestion]:
    yield Suggestion("chart", "Which dates are unusual?", rank=50 if columns.dates else None)


METHOD = Method(
    name="t2-chart",
    title="T² control chart",
    summary="The T² chart of rows or subgroups against their own mean, with χ² or exact limits and the "
    "variables that caused each signal.",
    example="limits: exact\nalpha: 0.01",
    options=T2ChartOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(),
)
