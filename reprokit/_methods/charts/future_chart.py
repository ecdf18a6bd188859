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
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._spec.fields import Options
from ...stats._charts.future_chart import chart_after, chart_against
from ...stats._result import Result
from ...stats._tails import chi2_quantile
from .._common import INTERVALS, Label
from . import _section as chart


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


QUANTITIES = [
    Q("n", "n", "Rows in the reference, at the start", "count", kind="sample_size", words=w.N),
    Q("window", "window", "Kind of window", "text"),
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
    source, options = job.source, job.options
    label = options.label and source.column(options.label, "label")
    variables = source.variables([label] if label else [])
    samples = source.samples(variables, label=label)
    if isinstance(options.reference, int):
        return chart_after(samples, options.reference, options.window, options.alpha)
    if options.reference == job.data[0]:
        raise SpecError(
            f"the reference '{options.reference}' is the data set that is charted. Name another, give a "
            "number of leading rows, or use t2-chart to judge rows against their own mean.",
            option="reference",
        )
    other = job.open(options.reference, "reference")
    reference = other.moments([other.column(name, "reference") for name in variables])
    return chart_against(replace(reference, names=variables), samples, options.window, options.alpha)


def alternatives(job: Job[FutureChartOptions], result: Result) -> Iterator[Alternative]:
    steps, count = result.steps, len(result["t2"])
    sizes = result["n"] + (np.arange(count) if result["window"] == "expanding" else 0)
    chi2 = np.full(np.shape(sizes), chi2_quantile(result["alpha"], result["p"]))
    yield Alternative(
        "limits",
        "the factor n/(n + 1) taken out of T² and into the limit",
        lambda: steps.replace({name: result[name] * (1 + 1 / sizes) for name in ("t2", "ucl")}),
    )
    yield Alternative("limits", "the χ² limit", lambda: steps.replace({"ucl": chi2[()]}))
    if not job.source.streamed:
        other = "fixed" if result["window"] == "expanding" else "expanding"
        yield Alternative("window", f"the {other} window", lambda: compute(job.with_options(window=other)))


def section(view: View) -> Iterator[Block]:
    fixed = view["window"] == "fixed"
    reference = f"the reference of n = {view['n']:,} rows"
    if not fixed:
        reference = (
            f"all n rows before it, signals included, so that the limit falls as n grows from {view['n']:,}"
        )
    yield Paragraph(
        f"Each point is n/(n + 1) × (x − x̄)′S⁻¹(x − x̄) for a new row x, with x̄ and S from {reference}."
    )
    yield chart.chart_figure(view, {})
    yield from chart.signal_table(view)
    yield Paragraph(
        f"With probability {percent(1 - view['alpha'])}, a new row lies in the prediction ellipsoid "
        f"(x − x̄)′S⁻¹(x − x̄) ≤ {number(view['prediction_limit'])} of the "
        f"{'' if fixed else 'initial '}reference."
    )
    yield from chart.detail_figures(view, "prediction" if fixed else "initial prediction")
    numbers = np.column_stack([view["mean"], view["sd"], view["intervals"]]).tolist()
    yield Table(
        "prediction",
        "The reference, and simultaneous prediction intervals for a new row",
        ("Variable", "Mean", "Standard deviation", "Lower", "Upper"),
        [(name, *row) for name, row in zip(view.result.axes["variables"], numbers, strict=True)],
        note="The intervals are the ellipsoid's shadows on the variables.",
    )
    yield from (view.matrix(name) for name in ("half_lengths", "eigenvectors"))


def suggest(columns: Columns) -> Iterator[Suggestion]:
    yield Suggestion("monitor", "Which later rows are unlike the first ones?")


METHOD = Method(
    name="future-chart",
    title="T² chart for future observations",
    summary="The T² chart of new rows against a fixed or expanding reference, with the prediction ellipsoid "
    "and the variables that caused each signal.",
    example="reference: 10\nwindow: expanding",
    options=FutureChartOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
)
