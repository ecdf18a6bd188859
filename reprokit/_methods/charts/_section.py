"""The quantities, plots and tables that the two control charts share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np
from pydantic import Field

from ..._core.arrays import Floats, Ints
from ..._core.text import number, percent
from ..._declare import words as w
from ..._declare.blocks import BLUE, GREY, INK, RED, Block, Cell, Figure, Table
from ..._declare.quantity import Quantity as Q
from ..._declare.view import View
from ..._declare.words import words
from ...stats._charts.signals import Marked
from ...stats._distances import largest
from .. import _common as common
from .._common import VECTOR
from .._marks import ellipse_outline, label_points, legend_above, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BY_SIGNAL = ("explained", "variables")
_LISTED = 12
_NAMED = 6
_MARKED = 150
_BUCKETS = 1000
_DOTTED = 150
_Z_COLUMNS = 6
_BARS = 12

UCL = words("UCL; upper control limit; control limit; control limits; limit")
PREDICTION_LIMIT = words("UPL; prediction limit; prediction limits; upper prediction limit")

ChartAlpha: TypeAlias = Annotated[
    float, Field(gt=0, lt=1, description="The chance of a false signal at each point.")
]

QUANTITIES = [
    common.P,
    Q("alpha", "α", "Chance of a false signal at each point", "setting", kind="alpha"),
    common.DF_ERROR,
    Q(
        "mean",
        "x̄",
        "Mean vector, the chart's centre",
        axes=VECTOR,
        words=(*w.MEAN, "center", "centre", "grand mean"),
    ),
    common.COV,
    common.SD,
    common.DET_COV,
    Q(
        "t2",
        "T²",
        "Statistic of each point of the chart",
        "statistic",
        ("points",),
        distribution="other",
        critical="ucl",
        words=(*w.T2, "statistics", "group statistics"),
    ),
    Q("rows", "row", "Number of each point's row or subgroup", "rows", ("points",)),
    Q("ucl", "UCL", "Upper control limit", "critical", ("points",), words=UCL),
    Q(
        "signals",
        "signals",
        "Numbers of the rows or subgroups above the limit",
        "rows",
        kind="signals",
        words=words("signals; out of control; beyond limits; out-of-control points"),
    ),
    Q(
        "explained",
        "explained",
        "Signals that are traced to their variables: all, or the largest",
        "rows",
        ("explained",),
    ),
    Q(
        "z",
        "z",
        "Standardised deviation of each variable at each explained signal",
        axes=_BY_SIGNAL,
        words=words("z; standardised deviation; standardized value"),
    ),
    Q(
        "contributions",
        "d",
        "Fall in a signal's T² when one variable is left out",
        axes=_BY_SIGNAL,
        words=words("contribution; contributions; d"),
    ),
    Q("causes", "cause", "Rank of each variable as a cause of a signal, or 0", "count", _BY_SIGNAL),
    Q(
        "f_critical",
        "F(α)",
        "Point of F behind the prediction limit",
        "quantile",
        distribution="f",
        tails=1,
        words=common.F_POINT,
    ),
    common.F_SCALE,
    common.EIGENVALUES,
    common.EIGENVECTORS,
    Q("radius", "c", "Radius of the ellipsoid, in standard deviations"),
    common.HALF_LENGTHS,
]


def chart_figure(view: View, others: dict[str, Floats | float]) -> Figure:
    """The chart, with ``others`` as further limits by their names in the legend."""
    details, count = view.result.details, len(view["t2"])
    caption = (
        f"T² of each {details['unit']}, with the upper control limit from {details['distribution']} at "
        f"α = {number(view['alpha'])}. The lower limit is zero."
    )
    if count > 2 * _BUCKETS:
        caption += f" The line joins the least and greatest of every {-(-count // _BUCKETS):,} points."
    if len(view["signals"]) > _MARKED:
        caption += f" The {_MARKED} largest signals are marked."
    alt = (
        f"Control chart of {count:,} points, of which {len(view['signals']):,} exceed the limit. "
        f"The largest T² is {number(view['t2'].max(), 4)}."
    )
    return Figure("chart", caption, alt, lambda axes: _draw_chart(axes, view, others), wide=True, height=2.5)


def detail_figures(view: View, kind: str) -> Iterator[Figure]:
    """The ellipse, which is for ``kind``, beside the parts of the largest signal: those that apply."""
    if view["p"] == 1:
        return
    figures = [_ellipse_figure(view, kind)] if "radius" in view.result else []
    figures += [_contribution_figure(view, k) for k in _largest_signals(view, 1)]
    yield from (replace(figure, wide=len(figures) == 1) for figure in figures)


def _contribution_figure(view: View, k: int) -> Figure:
    details = view.result.details
    signal = f"the largest signal, {details['unit']} {details['explained'].labels[k]}"
    caption = f"The fall in T² when one variable alone is left out of {signal}."
    caption += f" These are the {_BARS} greatest." if view["p"] > _BARS else ""
    alt = f"Bars of each variable's contribution to {signal}, which is caused by {_causes(view, k)}."
    return Figure("contributions", caption, alt, lambda axes: _draw_contributions(axes, view, k))


def _ellipse_figure(view: View, kind: str) -> Figure:
    first, second = view.result.axes["variables"][:2]
    name = f"{percent(1 - view['alpha'])} {kind}"
    if view["p"] == 2:
        caption = f"The {name} ellipse."
    else:
        caption = (
            f"The shadow of the {name} ellipsoid on the first two variables. A point inside it may signal "
            "through the others."
        )
    if len(view["t2"]) > len(view.result.details["spread"].positions):
        caption += " An even spread of the points is drawn, with the largest signals."
    alt = f"{second} against {first}, with the {name} ellipse and the signals marked."
    return Figure("ellipse", caption, alt, lambda axes: _draw_ellipse(axes, view))


def signal_table(view: View) -> Iterator[Block]:
    details, names = view.result.details, view.result.axes["variables"]
    explained, shown = details["explained"], np.sort(_largest_signals(view, _LISTED))
    if not len(shown):
        return
    limits = np.broadcast_to(view["ucl"], view["t2"].shape)
    labelled, with_z = details["labelled"], len(names) <= _Z_COLUMNS
    rows: list[list[Cell]] = [
        [int(view["explained"][k]), *[explained.labels[k]] * labelled, float(view["t2"][i]), float(limits[i])]
        + [round(z, 2) for z in view["z"][k].tolist()] * with_z
        + [_causes(view, k)]
        for k, i in zip(shown, explained.positions[shown], strict=True)
    ]
    head = [details["unit"].capitalize(), *["Label"] * labelled, "T²", "Limit"]
    note = (
        "The causes are the variables that must be left out, the greatest contribution first, to bring the "
        "rest within their own limit. Each is high (+) or low (−) against its mean. A cause with a small z "
        "is out of line with the other variables."
    )
    if len(view["signals"]) > len(shown):
        note += (
            f" These are the {len(shown)} largest of {len(view['signals']):,} signals; the JSON has the rest."
        )
    yield Table(
        "signals",
        "Signals, and the variables that caused them",
        [*head, *list(names) * with_z, "Caused by"],
        rows,
        groups=[("", len(head)), ("Standardised deviation z", len(names)), ("", 1)] * with_z,
        note=note,
    )


def _causes(view: View, k: int) -> str:
    ranks, names = view["causes"][k], view.result.axes["variables"]
    order = sorted(np.flatnonzero(ranks).tolist(), key=lambda j: ranks[j])
    causes = [f"{names[j]} ({'+' if view['z'][k, j] >= 0 else '−'})" for j in order]
    return ", ".join(causes[:8]) + (f" and {len(causes) - 8} more" if len(causes) > 8 else "")


def _largest_signals(view: View, most: int) -> Ints:
    """Positions among the explained signals, the largest first."""
    return largest(view["t2"][view.result.details["explained"].positions], most)


def _envelope(values: Floats) -> Ints:
    """Every position, or those of the least and greatest in each stretch of a long series."""
    if len(values) <= 2 * _BUCKETS:
        return np.arange(len(values))
    width = -(-len(values) // _BUCKETS)
    stretches = [(start, values[start : start + width]) for start in range(0, len(values), width)]
    return np.unique([start + i for start, part in stretches for i in (part.argmin(), part.argmax())])


def _draw_chart(axes: Axes, view: View, others: dict[str, Floats | float]) -> None:
    details, t2, rows = view.result.details, view["t2"], view["rows"]
    shown, few = _envelope(t2), len(t2) <= _DOTTED
    axes.plot(
        rows[shown], t2[shown], ".-" if few else "-", color=BLUE, linewidth=0.7 if few else 0.4, markersize=4
    )
    limits = {f"UCL ({percent(1 - view['alpha'])})": view["ucl"], **others}
    styles = [(RED, "-"), (INK, "--"), (GREY, ":")]
    for (name, limit), (colour, dashes) in zip(limits.items(), styles, strict=False):
        if np.ndim(limit):
            x = _envelope(np.asarray(limit))
            line = np.asarray(limit)[x]
            axes.plot(rows[x], line, dashes, color=colour, linewidth=1, drawstyle="steps-mid", label=name)
        else:
            axes.axhline(float(limit), color=colour, linestyle=dashes, linewidth=1, label=name)
    marked = _largest_signals(view, _MARKED)
    at = details["explained"].positions[marked]
    if len(at):
        axes.plot(rows[at], t2[at], "^", color=RED, markersize=4, label="signal")
    axes.margins(0.02, 0.08)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("T²")
    axes.set_xlabel(details["unit"].capitalize())
    axes.locator_params(axis="x", integer=True)
    if details["labelled"]:
        _label_ticks(axes, rows, details["spread"])
    legend_above(axes)
    label_points(axes, rows[at], t2[at], details["explained"].labels[marked[:_NAMED]])


def _label_ticks(axes: Axes, rows: Ints, spread: Marked) -> None:
    labels = [short(label) for label in spread.labels]
    room = 75 // (max(map(len, labels)) + 3)
    ticks = np.arange(0, len(labels), -(-len(labels) // room))
    axes.set_xticks(rows[spread.positions[ticks]], [labels[i] for i in ticks], parse_math=False)


def _draw_ellipse(axes: Axes, view: View) -> None:
    details, names = view.result.details, view.result.axes["variables"]
    spread, explained = details["spread"], details["explained"]
    calm = spread.values[~np.isin(view["rows"][spread.positions], view["signals"])]
    axes.plot(calm[:, 0], calm[:, 1], "o", color=BLUE, markersize=3 if len(calm) <= _DOTTED else 1.5)
    axes.plot(*ellipse_outline(view, [0, 1]), color=INK, linewidth=1)
    axes.plot(*view["mean"][:2], "+", color=INK, markersize=7)
    marked = _largest_signals(view, _MARKED)
    x, y = explained.values[marked, :2].T
    if len(marked):
        axes.plot(x, y, "^", color=RED, markersize=3.5, label="signal")
        legend_above(axes)
    axes.margins(0.08)
    axes.set_xlabel(short(names[0]), parse_math=False)
    axes.set_ylabel(short(names[1]), parse_math=False)
    label_points(axes, x, y, explained.labels[marked[:3]])


def _draw_contributions(axes: Axes, view: View, k: int) -> None:
    falls, names = view["contributions"][k], view.result.axes["variables"]
    shown = largest(falls, _BARS)
    caused, places = view["causes"][k, shown] > 0, np.arange(len(shown))
    for chosen, colour, hatch, label in ((caused, RED, "///", "cause"), (~caused, GREY, "", "other")):
        if chosen.any():
            bars = places[chosen], falls[shown][chosen]
            axes.barh(*bars, height=0.6, color=colour, edgecolor="white", hatch=hatch, label=label)
    axes.set_yticks(places, [short(names[j]) for j in shown.tolist()], parse_math=False)
    axes.invert_yaxis()
    axes.set_xlabel("Contribution to T²")
    axes.set_ylabel("Variable")
    legend_above(axes)
