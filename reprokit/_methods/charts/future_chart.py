"""The ``future-chart`` method."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..._core.errors import SpecError
from ..._core.text import number, percent
from ..._declare import words as w
from ..._declare.blocks import Block, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.search import Search
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Options
from ...stats._charts.future import Settings
from ...stats._charts.future_chart import chart_after, chart_against
from ...stats._charts.future_subgroups import subgroups_after, subgroups_against
from ...stats._charts.subgroups import pool
from ...stats._result import Result
from ...stats._tails import chi2_quantile
from .._common import INTERVALS, Label
from . import _section as chart
from ._rows import ChartRows, Subgroup


class FutureChartOptions(Options):
    reference: Annotated[
        int | str,
        Field(
            union_mode="left_to_right",
            description="The number of leading rows that form the reference, or the name of a data set.",
        ),
    ] = 40
    window: Annotated[
        Literal["fixed", "expanding"],
        Field(description="Whether the reference stays as it is, or takes in each row once it is judged."),
    ] = "fixed"
    alpha: chart.ChartAlpha = 0.01
    label: Label = None
    limits: Annotated[
        Literal["exact", "chi2"],
        Field(description="The exact limit from F, or χ² on the plain distance, as for known parameters."),
    ] = "exact"
    subgroup: Subgroup = None


QUANTITIES = [
    Q("n", "n", "Rows in the reference, at the start", "count", kind="sample_size", words=w.N),
    Q("window", "window", "Kind of window", "text"),
    Q("limits", "limits", "Kind of limit", "text"),
    Q("subgroups", "m", "Subgroups in the reference", "count", words=words("number of groups; subgroups; m")),
    Q(
        "subgroup_size",
        "size",
        "Rows in each new subgroup",
        "count",
        ("points",),
        words=words("subgroup size"),
    ),
    *chart.QUANTITIES,
    Q(
        "prediction_limit",
        "c²",
        "Bound on (x − x̄)′S⁻¹(x − x̄) in the prediction ellipsoid",
        "critical",
        words=(*chart.PREDICTION_LIMIT, "c²"),
    ),
    Q(
        "intervals",
        "intervals",
        "Simultaneous prediction intervals",
        "interval",
        INTERVALS,
        words=(*w.INTERVAL, "prediction interval"),
    ),
]


def compute(job: Job[FutureChartOptions]) -> Result:
    options = job.options
    settings = Settings(options.window, options.alpha, options.limits)
    new = ChartRows.of(job.source, options.label, options.subgroup)
    if isinstance(options.reference, int):
        if new.subgroup is None:
            return chart_after(new.samples(), options.reference, settings)
        return subgroups_after(new.grouped(), options.reference, settings)
    if options.reference == job.data[0]:
        raise SpecError(
            f"the reference '{options.reference}' is the data set that is charted. Name another, give a "
            "number of leading rows, or use t2-chart to judge rows against their own mean.",
            option="reference",
        )
    old = new.like(job.open(options.reference, "reference"), "reference")
    if new.subgroup is not None and not old.source.summary:
        return subgroups_against(pool(old.grouped()), new.grouped(), settings)
    reference = replace(old.source.moments(old.variables), names=new.variables)
    if new.subgroup is None:
        return chart_against(reference, new.samples(), settings)
    return subgroups_against(reference, new.grouped(), settings)


def alternatives(job: Job[FutureChartOptions], result: Result) -> Iterator[Alternative]:
    steps, exact, grouped = result.steps, result["limits"] == "exact", "subgroup_size" in result
    sizes = result["n"] + (np.arange(len(result["t2"])) if result["window"] == "expanding" else 0)
    chi2 = np.full(np.shape(result["ucl"]), chi2_quantile(result["alpha"], result["p"]))[()]
    if exact and not grouped:
        plain = {name: result[name] * (1 + 1 / sizes) for name in ("t2", "ucl")}
        yield Alternative(
            "limits", "the factor n/(n + 1) taken out of T² and into the limit", lambda: steps.replace(plain)
        )
        yield Alternative(
            "limits",
            "the plain distance against χ², which is 'limits: chi2'",
            lambda: steps.replace({**plain, "ucl": chi2}),
        )
    if exact:
        yield Alternative("limits", "the χ² limit", lambda: steps.replace({"ucl": chi2}))
    if exact and grouped:
        share = result["subgroup_size"] / result["n"]
        yield Alternative(
            "limits",
            "the limit for the reference's own subgroups",
            lambda: steps.replace({"ucl": result["ucl"] * (1 - share) / (1 + share)}),
        )
    if job.source.streamed:
        return
    if not exact:
        yield Alternative("limits", "the exact limit", lambda: compute(job.with_options(limits="exact")))
    if not grouped:
        other = "fixed" if result["window"] == "expanding" else "expanding"
        yield Alternative("window", f"the {other} window", lambda: compute(job.with_options(window=other)))


def section(view: View) -> Iterator[Block]:
    fixed, unit = view["window"] == "fixed", view.result.details["unit"]
    yield Paragraph(_definition(view))
    yield chart.chart_figure(view, {})
    yield from chart.signal_table(view)
    if "intervals" not in view.result:
        yield from chart.detail_figures(view, "prediction")
        return
    point = "row" if unit == "row" else "subgroup's mean"
    about = "about " if view["limits"] == "chi2" else ""
    yield Paragraph(
        f"With probability {about}{percent(1 - view['alpha'])}, a new {point} lies in the "
        f"prediction ellipsoid (x − x̄)′S⁻¹(x − x̄) ≤ {number(view['prediction_limit'])} of the "
        f"{'' if fixed else 'initial '}reference."
    )
    yield from chart.detail_figures(view, "prediction" if fixed else "initial prediction")
    numbers = np.column_stack([view["mean"], view["sd"], view["intervals"]]).tolist()
    yield Table(
        "prediction",
        f"The reference, and simultaneous prediction intervals for a new {point}",
        ("Variable", "Mean", "Standard deviation", "Lower", "Upper"),
        [(name, *row) for name, row in zip(view.result.axes["variables"], numbers, strict=True)],
        note="The intervals are the ellipsoid's shadows on the variables.",
    )
    yield from (view.matrix(name) for name in ("half_lengths", "eigenvectors"))


def _definition(view: View) -> str:
    reference = f"the reference of n = {view['n']:,} rows"
    if "subgroup_size" in view.result:
        pooled = (
            f" S is pooled within its {view['subgroups']:,} subgroups." if "subgroups" in view.result else ""
        )
        return (
            "Each point is a new subgroup's size times (x̄ⱼ − x̄)′S⁻¹(x̄ⱼ − x̄), where x̄ⱼ is its mean, "
            f"and x̄ and S come from {reference}.{pooled}"
        )
    if view["window"] == "expanding":
        reference = f"all n rows before it, signals included, as n grows from {view['n']:,}"
    factor = "n/(n + 1) × " if view["limits"] == "exact" else ""
    return f"Each point is {factor}(x − x̄)′S⁻¹(x − x̄) for a new row x, with x̄ and S from {reference}."


def suggest(columns: Columns) -> Iterator[Suggestion]:
    yield Suggestion("monitor", "Which later rows are unlike the first ones?")


METHOD = Method(
    name="future-chart",
    title="T² chart for future observations",
    summary="The T² chart of new rows or subgroups against a reference, with the prediction ellipsoid "
    "and the variables that caused each signal.",
    example="reference: 10\nwindow: expanding",
    options=FutureChartOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(),
)
