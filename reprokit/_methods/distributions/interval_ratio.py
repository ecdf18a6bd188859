"""The ``interval-ratio`` method."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from ..._core.text import number, percent
from ..._declare import words as w
from ..._declare.blocks import Block, Figure, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options, one_or_more
from ...stats._result import Result
from ...stats._tables import interval_ratio
from .. import _common as common
from ._parts import Counts, MaybeInfinite, draw_curves, headings, rows, thinning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TABLE = ("n", "p")
_MOST_TICKS = 12


class IntervalRatioOptions(Options):
    n: Annotated[
        list[MaybeInfinite] | None,
        BeforeValidator(one_or_more),
        Field(description="The sample sizes, among which may be inf; by default 15, 25, 50, 100 and inf."),
    ] = None
    p: Annotated[Counts, Field(description="The numbers of variables.")] = (2, 4, 10)
    alpha: Alpha = 0.05


QUANTITIES = [
    Q("n", "n", "Observations", "setting", ("n",)),
    Q("p", "p", "Variables", "setting", ("p",)),
    common.ALPHA,
    Q("df_error", "ν", "Degrees of freedom of S", "count", ("n",), kind="df", words=w.DF),
    Q(
        "multiplier.t",
        "t",
        "Multiplier of the standard error in t intervals",
        "quantile",
        ("n",),
        distribution="t",
        df=("df_error",),
        tails=2,
        words=common.MULTIPLIER,
        under=(common.ONE_AT_A_TIME,),
    ),
    Q(
        "multiplier.bonferroni",
        "Bonferroni",
        "Multiplier of the standard error in Bonferroni intervals",
        "quantile",
        _TABLE,
        distribution="t",
        df=("df_error",),
        tails=2,
        words=common.MULTIPLIER,
        under=(common.BONFERRONI,),
    ),
    Q(
        "f_critical",
        "F(α)",
        "Critical value of F",
        "quantile",
        _TABLE,
        distribution="f",
        tails=1,
        words=common.F_POINT,
    ),
    Q("f_scale", "T²/F", "Factor from F to T²", axes=_TABLE),
    Q(
        "multiplier.t2",
        "T²",
        "Multiplier of the standard error in T² intervals",
        "critical",
        _TABLE,
        words=common.MULTIPLIER,
        under=(w.T2,),
    ),
    Q(
        "ratio",
        "ratio",
        "Length of a Bonferroni interval over that of a T² interval",
        axes=_TABLE,
        words=words("ratio; ratio of lengths; length of Bonferroni interval"),
    ),
]


def compute(job: Job[IntervalRatioOptions]) -> Result:
    return interval_ratio(**job.options.model_dump(exclude_none=True))


def section(view: View) -> Iterator[Block]:
    columns, level = headings("p", view["p"]), percent(1 - view["alpha"])
    yield Paragraph(
        "Each interval is a mean plus or minus a multiple of its standard error, so the ratio of two lengths "
        "does not depend on the data. The Bonferroni intervals hold together for the p means, and the T² "
        "intervals for every linear combination of them."
    )
    yield Table(
        "ratio",
        f"Length of a Bonferroni interval over that of a T² interval, at {level} confidence",
        ["n", *columns],
        rows(view["n"], *view["ratio"].T),
    )
    yield Table(
        "multipliers",
        f"Multipliers of the standard error, at {level} confidence",
        ["n", "t", *columns, *columns],
        rows(view["n"], view["multiplier.t"], *view["multiplier.bonferroni"].T, *view["multiplier.t2"].T),
        groups=[("", 2), ("Bonferroni", len(columns)), ("T²", len(columns))],
    )
    if len(view["n"]) > 1:
        yield Figure(
            "ratio-plot",
            "The ratio of lengths against the sample size." + thinning(len(columns)),
            f"A curve for each p. {view.result.conclusion}",
            lambda axes: _draw(axes, view),
            wide=True,
        )


def _draw(axes: Axes, view: View) -> None:
    order = np.argsort(view["n"])
    places = np.arange(len(order), dtype=float)
    draw_curves(axes, places, list(view["ratio"][order].T), headings("p", view["p"]))
    ticks = slice(None, None, -math.ceil(len(order) / _MOST_TICKS))
    axes.set_xticks(places[ticks], [number(n) for n in view["n"][order][ticks]])
    axes.set_ylim(0, 1.03 * max(1, np.nanmax(view["ratio"])))
    axes.set_xlabel("Sample size n, in equal steps")
    axes.set_ylabel("Bonferroni length / T² length")


METHOD = Method(
    name="interval-ratio",
    title="Bonferroni and T² intervals compared",
    summary="The length of a Bonferroni interval over that of a T² interval, with the multipliers of both, "
    "as in Johnson and Wichern's Tables 5.3 and 5.4. It needs no data.",
    example="n: [15, 25, 50, 100, inf]\np: [2, 4, 10]",
    options=IntervalRatioOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    data_sets=(0,),
    r_template=Path(__file__).with_suffix(".R"),
)
