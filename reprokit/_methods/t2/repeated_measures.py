"""The ``repeated-measures`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ..._core.text import shortened
from ..._declare import words as w
from ..._declare.blocks import BLUE, Block, Figure
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._spec.fields import Number
from ...stats._result import Result
from ...stats._t2.one_sample import repeated_measures
from ._quantities import DIFFERENCE_QUANTITIES, MEASURE_QUANTITIES, T2Options, alternatives
from ._section import measure_table, regions, test_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 24


class RepeatedMeasuresOptions(T2Options):
    contrasts: Annotated[
        list[list[Number]] | dict[str, list[Number]] | None,
        Field(
            description="A row of weights for each contrast, or rows by name; "
            "successive differences by default."
        ),
    ] = None


def compute(job: Job[RepeatedMeasuresOptions]) -> Result:
    source = job.source
    source.require_wide()
    return repeated_measures(
        source.moments(source.variables()), job.options.contrasts, **job.options.shared()
    )


def section(view: View) -> Iterator[Block]:
    yield test_table(view)
    yield measure_table(view)
    yield from map(view.matrix, ("contrasts", "mean", "cov"))
    caption = "The mean of each measure, with one standard error on either side."
    alt = "A line through the means of the repeated measures, with their standard errors."
    yield Figure("profile", caption, alt, lambda axes: _draw_profile(view, axes), wide=True, height=2.3)
    yield from regions(view)


def _draw_profile(view: View, axes: Axes) -> None:
    names = [shortened(name, 20) for name in view.result.axes["measures"]]
    se = view["measure_ses"]
    means, at = view["measure_means"], np.arange(len(names))
    if len(names) <= _MOST_TICKS:
        axes.errorbar(at, means, se, color=BLUE, marker="o", capsize=2)
    else:
        axes.fill_between(at, means - se, means + se, color=BLUE, alpha=0.25, linewidth=0)
        axes.plot(at, means, color=BLUE, linewidth=0.8)
    ticks = slice(None, None, -(-len(names) // _MOST_TICKS))
    crowded = len(names[ticks]) * max(map(len, names)) > 90
    axes.set_xticks(at[ticks], names[ticks], rotation=90 if crowded else 0, parse_math=False)
    axes.set(xlabel="measure", ylabel="mean")


def suggest(columns: Columns) -> Iterator[Suggestion]:
    if len(columns.measures) > 1:
        yield Suggestion("occasions", "Is the mean the same on every occasion?")


METHOD = Method(
    name="repeated-measures",
    title="Repeated measures",
    summary="The one-sample test of contrasts among measurements of the same units. Its variables are the "
    "contrasts. The default ones, second − first and so on, test that all means are equal.",
    example="contrasts: [[-1, -1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1]]",
    options=RepeatedMeasuresOptions,
    quantities=[
        *DIFFERENCE_QUANTITIES,
        Q("contrasts", "C", "Contrast matrix", "setting", ("variables", "measures")),
        *MEASURE_QUANTITIES,
        Q(
            "measure_cov",
            "Sₘ",
            "Covariance matrix of the measures",
            axes=("measures", "measures"),
            symmetric=True,
            words=w.COVARIANCE,
        ),
    ],
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
)
