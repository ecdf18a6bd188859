"""The ``serial-coverage`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ..._core.text import percent
from ..._declare.blocks import GREY, Block, Figure, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options
from ...stats._result import Result
from ...stats._tables import serial_coverage
from .._common import CHI2_POINT
from ._parts import Counts, Numbers, draw_curves, headings, rows, thinning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SerialCoverageOptions(Options):
    phi: Annotated[Numbers, Field(description="The lag-1 correlations.")] = (-0.25, 0, 0.25, 0.5)
    p: Annotated[Counts, Field(description="The numbers of variables.")] = (1, 2, 5, 10, 15)
    alpha: Alpha = 0.05


QUANTITIES = [
    Q("phi", "φ", "Lag-1 correlation of each variable", "setting", ("phi",)),
    Q("p", "p", "Variables", "setting", ("p",)),
    Q("alpha", "α", "Nominal significance level", "setting", kind="alpha"),
    Q(
        "chi2.critical",
        "χ²(α)",
        "Large-sample critical value of T²",
        "quantile",
        ("p",),
        distribution="chi2",
        df=("p",),
        tails=1,
        words=CHI2_POINT,
    ),
    Q(
        "inflation",
        "(1 + φ)/(1 − φ)",
        "Factor by which the correlation multiplies the mean's variance",
        axes=("phi",),
        words=words("variance inflation; inflation"),
    ),
    Q(
        "coverage",
        "coverage",
        "Probability that the usual ellipsoid covers the mean",
        axes=("p", "phi"),
        words=words("coverage; coverage probability"),
    ),
]


def compute(job: Job[SerialCoverageOptions]) -> Result:
    return serial_coverage(**job.options.model_dump())


def section(view: View) -> Iterator[Block]:
    nominal = percent(1 - view["alpha"])
    yield Paragraph(
        "When each row is φ times the one before, about the mean, plus an independent error, the variance "
        "of x̄ is (1 + φ)/(1 − φ) times what independent rows would give. The usual ellipsoid ignores "
        "this, and is too small when φ is positive. The table gives its coverage in large samples."
    )
    yield Table(
        "coverage",
        f"Coverage of the nominal {nominal} ellipsoid",
        ["p", *headings("φ", view["phi"])],
        rows(view["p"], *view["coverage"].T),
    )
    if len(view["phi"]) > 1:
        yield Figure(
            "coverage-plot",
            f"Coverage against the correlation. The level line is the nominal {nominal}."
            + thinning(len(view["p"])),
            f"A falling curve for each p. {view.result.conclusion}",
            lambda axes: _draw(axes, view),
            wide=True,
        )


def _draw(axes: Axes, view: View) -> None:
    order = np.argsort(view["phi"])
    axes.axhline(1 - view["alpha"], color=GREY, linewidth=0.8)
    draw_curves(axes, view["phi"][order], list(view["coverage"][:, order]), headings("p", view["p"]))
    axes.set_ylim(0, 1.03)
    axes.set_xlabel("Lag-1 correlation φ")
    axes.set_ylabel("Coverage")


METHOD = Method(
    name="serial-coverage",
    title="Coverage under serial correlation",
    summary="How often the usual confidence ellipsoid covers the mean when the rows follow an AR(1) model "
    "with Φ = φI, as in Johnson and Wichern's Table 5.10. It needs no data.",
    example="phi: [-0.25, 0, 0.25, 0.5]\np: [1, 2, 5, 10, 15]",
    options=SerialCoverageOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    data_sets=(0,),
    r_template=Path(__file__).with_suffix(".R"),
)
