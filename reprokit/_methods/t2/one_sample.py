"""The ``one-sample`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from ..._core.text import counted, listed
from ..._declare.blocks import BLUE, INK, RED, Block, Figure, Heading, Paragraph
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Seed
from ...stats._result import Result
from ...stats._t2.one_sample import one_sample
from . import _quantities as t2
from . import _section
from ._quantities import QUANTITIES, T2Options
from ._search import ONE_SAMPLE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 1_500


class OneSampleOptions(T2Options):
    estimator: Annotated[
        Literal["classical", "mcd"],
        Field(
            description="The classical mean and covariance, or the robust reweighted MCD (mcd), "
            "which needs rows."
        ),
    ] = "classical"
    seed: Seed = 0
    consistency: Annotated[
        Literal["current", "robustbase-0.95"],
        Field(description="With mcd, the factor of today's robustbase, or that of its releases before 0.99."),
    ] = "current"


def compute(job: Job[OneSampleOptions]) -> Result:
    source, options = job.source, job.options
    read = source.sample if options.estimator == "mcd" else source.moments
    return one_sample(
        read(source.variables()),
        **options.shared(),
        estimator=options.estimator,
        seed=options.seed,
        consistency=options.consistency,
    )


def alternatives(job: Job[OneSampleOptions], result: Result) -> Iterator[Alternative]:
    yield from t2.alternatives(job, result)
    if "simulated.draws" in result:
        by_f = {"critical": result["f_scale"] * result["f_critical"]}
        description = "the critical value of the F approximation"
        yield Alternative("critical", description, lambda: result.steps.replace(by_f), ("r", "papers"))
    if job.options.estimator == "mcd":
        other = "robustbase-0.95" if job.options.consistency == "current" else "current"
        releases = "before 0.99 (2023)" if other != "current" else "0.99 and later"
        yield Alternative(
            "version",
            f"the consistency factor of robustbase {releases}, which is 'consistency: {other}'",
            lambda: compute(job.with_options(consistency=other)),
        )


def section(view: View) -> Iterator[Block]:
    yield from _section.section(view)
    if "outliers" in view.result:
        outliers = view["outliers"]
        yield Heading("Outliers")
        yield Paragraph(
            f"{counted(len(outliers), 'row lies', 'rows lie')} beyond the cutoff in robust distance"
            + (f": {listed(outliers, 40)}." if len(outliers) else ".")
        )
        alt = "Each row's squared robust distance, with a line at the cutoff and the outliers marked."
        yield Figure(
            "distances", "Squared robust distances.", alt, lambda axes: _draw_distances(view, axes), wide=True
        )


def _draw_distances(view: View, axes: Axes) -> None:
    distances, rows = view["distances"], np.asarray(view.result.details["rows"])
    # The largest, and an even spread of the rest, keep the plot of a long file small.
    shown = np.union1d(
        np.argsort(distances)[-_MOST_POINTS // 2 :],
        np.arange(0, len(rows), 1 + len(rows) * 2 // _MOST_POINTS),
    )
    out = distances[shown] > view["cutoff"]
    axes.plot(rows[shown][~out], distances[shown][~out], "o", color=BLUE, markersize=3)
    axes.plot(rows[shown][out], distances[shown][out], "^", color=RED)
    axes.axhline(view["cutoff"], color=INK, linestyle="--", linewidth=0.8)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="row", ylabel="squared robust distance")


def suggest(columns: Columns) -> Iterator[Suggestion]:
    question = "Is the mean vector mu0? Put in the values that you want to test."
    yield Suggestion("mean", question, {"mu0": [0] * len(columns.measures)}, rank=90, needs_input=True)


METHOD = Method(
    name="one-sample",
    title="Test of a mean vector",
    summary="Hotelling's T² test that a mean vector is μ₀, with the likelihood ratio, "
    "the confidence ellipsoid "
    "and four kinds of interval. It works from rows or from a summary. The robust test has only the F test "
    "and T² intervals.",
    example="mu0: [4, 50, 10]",
    options=OneSampleOptions,
    quantities=[
        *QUANTITIES,
        Q("seed", "seed", "With mcd, the seed of the search and of the simulation", "setting"),
        Q("simulated.draws", "draws", "With mcd in a small sample, the simulated samples", "setting"),
        *p_value(
            "simulated.",
            " by simulation, with mcd in a small sample",
            under=(words("simulated; Monte Carlo"),),
        ),
        Q(
            "subset",
            "subset",
            "With mcd, the rows whose covariance matrix has the least determinant",
            "rows",
            words=words("best subset; best"),
        ),
        Q(
            "distances",
            "d²",
            "With mcd, each row's squared robust distance",
            axes=("rows",),
            words=words("robust distance; squared robust distance; mah; d²"),
        ),
        Q(
            "cutoff",
            "χ²(.025)",
            "With mcd, the squared distance beyond which a row is an outlier",
            "quantile",
            distribution="chi2",
            df=("df1",),
            words=words("cutoff; cut-off; threshold"),
        ),
        Q(
            "outliers",
            "outliers",
            "With mcd, the rows beyond the cutoff",
            "rows",
            words=words("outliers; outlying rows"),
        ),
    ],
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=ONE_SAMPLE,
)
