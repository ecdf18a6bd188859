"""The ``repeated-measures`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ..._core.text import number, probability, shortened
from ..._declare import words as w
from ..._declare.blocks import BLUE, Block, Figure, Heading, Table
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._spec.fields import Number
from ...stats._result import Result
from ...stats._t2.one_sample import repeated_measures
from ..linear._follow_ups import sphericity_quantities
from ._quantities import DIFFERENCE_QUANTITIES, MEASURE_QUANTITIES, T2Options, alternatives
from ._search import REPEATED_MEASURES
from ._section import measure_table, regions, test_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 24
_CORRECTIONS = {
    "averaged": "None: sphericity assumed",
    "greenhouse_geisser": "Greenhouse-Geisser",
    "huynh_feldt": "Huynh-Feldt",
    "lower_bound": "Lower bound",
}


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
    if "averaged.f" in view.result:
        yield Heading("The univariate approach")
        yield _averaged(view)


def _averaged(view: View) -> Table:
    rows = [
        (
            title,
            view.result.values.get(key),
            *(view.cell(f"{key}.{name}") for name in ("f", "df1", "df2", "p_value")),
        )
        for key, title in _CORRECTIONS.items()
        if f"{key}.f" in view.result
    ]
    note = "T² needs no assumption about the covariances, and the conclusion rests on it."
    if "mauchly" in view.result:
        p_value = probability(view["mauchly.p_value"], view["mauchly.log10_p"])
        note += f" Mauchly's test of sphericity gives W = {number(view['mauchly'])} and p = {p_value}."
    header = ("Correction", "ε", "F", "df₁", "df₂", "p")
    return Table("averaged", "The repeated-measures analysis of variance", header, rows, note=note)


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
        yield Suggestion(
            "occasions", "Is the mean the same on every occasion?", rank=30 if columns.repeated else None
        )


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
        *(
            each
            for each in sphericity_quantities("", "")
            if not each.name.endswith(("total_eta_squared", "generalised_eta_squared"))
        ),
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
    search=REPEATED_MEASURES,
)
