"""Kaplan-Meier curves, above the numbers at risk."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._core.text import percent, printable
from ..._declare.blocks import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Figure
from ..._declare.view import View
from ...stats._models.curves import Curve, round_times
from .._marks import legend_above, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, INK)
_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MOST_STEPS, _MOST_MARKS = 400, 200
# The height of a row of numbers, on the scale of survival.
_ROW = 0.075


def curve_plot(view: View) -> Figure:
    curves: dict[str, Curve] = view.result.details["curves"]
    first = min(0.0, *(curve.exits[0] for curve in curves.values()))
    last = max(curve.exits[-1] for curve in curves.values())
    ticks = np.unique(np.r_[0.0, round_times(last)])
    banded = len(curves) <= 2 and "survival.se" in view.result

    def draw(axes: Axes) -> None:
        for i, (label, curve) in enumerate(curves.items()):
            colour = _COLOURS[i % len(_COLOURS)]
            times = np.r_[first, curve.times[1:], curve.exits[-1]]
            if len(times) > _MOST_STEPS:
                times = np.linspace(first, curve.exits[-1], _MOST_STEPS)
            at = np.r_[0, curve.position(times)]
            times = np.r_[first, times]
            axes.step(
                times,
                curve.survival[at],
                where="post",
                color=colour,
                linestyle=_LINES[i % len(_LINES)],
                linewidth=1.2,
                label=short(label).lstrip("_").replace("$", r"\$"),
            )
            if banded:
                lower, upper = curve.bands(view["alpha"])[at].T
                axes.fill_between(
                    times,
                    lower,
                    upper,
                    step="post",
                    color=colour,
                    alpha=0.12,
                    linewidth=0,
                )
            if len(curve.censored) <= _MOST_MARKS:
                axes.plot(
                    curve.censored,
                    curve.survival[curve.position(curve.censored)],
                    "|",
                    color=colour,
                    markersize=4,
                )
            for time, count in zip(ticks, curve.at_risk(ticks), strict=True):
                axes.text(
                    time, _row(i), f"{count:,.0f}", ha="center", va="center", fontsize=7.5, color=colour
                )
        margin = 0.04 * (last - first or 1)
        axes.axhline(-_ROW / 2, color=GREY, linewidth=0.5)
        axes.text(first - margin / 2, _row(-1), "Number at risk", va="center", fontsize=7.5, color=INK)
        shares = np.linspace(0, 1, 5)
        labels = [*map(percent, shares), *map(short, curves)]
        axes.set_yticks([*shares, *map(_row, range(len(curves)))], labels, parse_math=False)
        axes.set_xticks(ticks)
        axes.set_xlim(first - margin, last + margin)
        axes.set_ylim(_row(len(curves)) + _ROW / 4, 1.03)
        axes.set_xlabel(printable(view.result.details["rows"].formula.outcome.other), parse_math=False)
        axes.set_ylabel("Survival")
        if len(curves) > 1:
            legend_above(axes)

    bands = f", with {percent(1 - view['alpha'])} intervals" if banded else ""
    caption = f"Kaplan-Meier estimates of survival{bands}. A stroke marks a censored time."
    alt = "Survival falling in steps over time, with the numbers at risk beneath."
    return Figure("curves", caption, alt, draw, wide=True, height=3 + 0.18 * len(curves))


def _row(i: int) -> float:
    return -_ROW * (i + 2.2)
