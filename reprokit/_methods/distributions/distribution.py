"""The ``distribution`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from ..._declare import words as w
from ..._declare.blocks import BLUE, INK, RED, Block, Cell, Figure, PValue, Table
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Number, Options
from ...stats._distribution import SYMBOLS, distribution, law, title
from ...stats._result import Result
from .. import _common as common
from ._parts import MaybeInfinite, Numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 40
_LEAST_DRAWN = 1e-12


class DistributionOptions(Options):
    family: Annotated[
        Literal["t", "chi2", "f", "t2", "pillai", "wilks", "hotelling_lawley", "roy"],
        Field(description="The distribution. The last four are the criteria of manova."),
    ]
    df: Annotated[
        MaybeInfinite | None, Field(description="The degrees of freedom of t or chi2; inf makes t normal.")
    ] = None
    df1: Annotated[Number | None, Field(description="The numerator degrees of freedom of f.")] = None
    df2: Annotated[
        MaybeInfinite | None, Field(description="The denominator degrees of freedom of f, or inf.")
    ] = None
    p: Annotated[int | None, Field(description="The number of variables, for t2 and the criteria.")] = None
    df_hypothesis: Annotated[
        Number | None,
        Field(description="A criterion's hypothesis degrees of freedom, which may be fractional."),
    ] = None
    df_error: Annotated[
        MaybeInfinite | None,
        Field(description="The error degrees of freedom, for t2 (n − 1 for one sample) and the criteria."),
    ] = None
    alpha: Annotated[
        Numbers, Field(description="A tail area, or a list, whose critical values are wanted.")
    ] = (0.05,)
    statistic: Annotated[
        Numbers | None, Field(description="A value, or a list, whose tail areas are wanted.")
    ] = None


QUANTITIES = [
    Q("family", "family", "Distribution", "text"),
    Q("df", "df", "Degrees of freedom", "count", kind="df", words=w.DF),
    common.DF1,
    common.DF2,
    common.P,
    Q("df_hypothesis", "q", "Hypothesis degrees of freedom", "count", kind="df", words=(*w.DF1, "νH")),
    Q("df_error", "ν", "Error degrees of freedom", "count", kind="df", words=(*w.DF2, "νE")),
    Q("route", "route", "How the distribution is computed", "text"),
    Q("seed", "seed", "Seed of a simulated distribution", "setting"),
    Q("alpha", "α", "Tail area", "setting", ("alpha",), kind="alpha"),
    Q(
        "critical",
        "c",
        "Critical value: the upper α point, or the lower for Wilks' lambda",
        "quantile",
        ("alpha",),
        distribution="other",
        df=("df", "df1", "df2", "df_hypothesis", "df_error"),
        tails=1,
        words=(*w.CRITICAL, "quantile", "percentage point"),
    ),
    Q("statistic", "x", "Value of the statistic", "setting", ("statistic",)),
    *p_value(axes=("statistic",)),
    *p_value(
        "two_sided.", " of t in both tails", axes=("statistic",), under=(words("two-sided; two-tailed"),)
    ),
]


def compute(job: Job[DistributionOptions]) -> Result:
    given = job.options.model_dump()
    single = {name: value[0] for name, value in given.items() if isinstance(value, tuple) and len(value) == 1}
    return distribution(**given | single)


def section(view: View) -> Iterator[Block]:
    symbol, name = SYMBOLS[view["family"]], title(view.result)
    side = "Lower" if view["family"] == "wilks" else "Upper"
    columns: dict[str, list[Cell]] = {
        "α": [PValue(alpha) for alpha in _column(view, "alpha")],
        symbol: list(_column(view, "critical")),
    }
    yield _table(view, "critical", f"{side} α points of {name}", columns)
    if "statistic" in view.result:
        columns = {symbol: list(_column(view, "statistic")), f"{side} tail": _areas(view, "")}
        if view["family"] == "t":
            columns["Both tails"] = _areas(view, "two_sided.")
        yield _table(view, "p_value", f"Tail areas of {name}", columns)
    ends = _ends(view)
    if np.all(np.abs(ends) < 1e100) and ends[1] - ends[0] > 1e-100:
        yield Figure(
            "tail",
            f"The {side.lower()} tail area of {name}.",
            f"The tail area against {symbol}, on a logarithmic scale. {view.result.conclusion}",
            lambda axes: _draw(axes, view, ends),
            wide=True,
        )


def _column(view: View, name: str) -> list[float]:
    return np.ravel(view[name]).tolist()


def _areas(view: View, prefix: str) -> list[Cell]:
    return list(map(PValue, _column(view, f"{prefix}p_value"), _column(view, f"{prefix}log10_p")))


def _table(view: View, quantity: str, caption: str, columns: dict[str, list[Cell]]) -> Table:
    if quantity in view.result.standard_errors:
        columns = {**columns, "Standard error": np.ravel(view.result.standard_errors[quantity]).tolist()}
    return Table(quantity, caption, list(columns), list(zip(*columns.values(), strict=True)))


def _ends(view: View) -> list[float]:
    """The range of the plot: from the body of the distribution to past the smallest area asked about."""
    areas = _column(view, "alpha") + (_column(view, "p_value") if "p_value" in view.result else [])
    least = min([0.003, *(area for area in areas if area > _LEAST_DRAWN)]) / 3
    most = min(max(0.9, *areas), 0.999)
    null = law(view["family"], view.result)
    return sorted((null.critical(most), null.critical(0.001 if "seed" in view.result else least)))


def _draw(axes: Axes, view: View, ends: list[float]) -> None:
    low, high = ends
    null, stretched = law(view["family"], view.result), low > 0 and high > 200 * low
    x = np.geomspace(low, high, _POINTS) if stretched else np.linspace(low, high, _POINTS)
    axes.plot(x, [null.tail(value).p for value in x], color=INK, linewidth=1)
    marks = [
        ("critical", "alpha", "o", BLUE, "critical value"),
        ("statistic", "p_value", "^", RED, "statistic"),
    ]
    for across, up, marker, colour, label in marks:
        if across in view.result:
            at, area = np.ravel(view[across]), np.ravel(view[up])
            inside = (at >= low - 1e-6 * abs(low)) & (at <= high + 1e-6 * abs(high))
            if inside.any():
                axes.plot(at[inside], area[inside], marker, color=colour, markersize=5, label=label)
                axes.legend(loc="lower right" if view["family"] == "wilks" else "lower left")
    axes.set_xscale("log" if stretched else "linear")
    axes.set_yscale("log")
    axes.minorticks_off()
    axes.set_xlabel(SYMBOLS[view["family"]])
    axes.set_ylabel("Tail area")


METHOD = Method(
    name="distribution",
    title="Quantiles and tail areas",
    summary="Critical values and tail areas of t, χ², F, T² and the four criteria of multivariate analysis "
    "of variance, with the route by which they were computed. It needs no data.",
    example="family: hotelling_lawley\np: 3\ndf_hypothesis: 4\ndf_error: 20\nstatistic: 1.9",
    options=DistributionOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    data_sets=(0,),
    r_template=Path(__file__).with_suffix(".R"),
)
