"""Estimates with their intervals, one to a line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._core.arrays import Floats
from .._core.text import printable, shortened
from .._declare.blocks import BLUE, GREY, Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 24


def forest(
    name: str,
    caption: str,
    scale: str,
    labels: Sequence[str],
    estimates: Floats,
    intervals: Floats,
    *,
    null: float | None = 0,
) -> Figure:
    """``scale`` labels the axis. Of too many lines, those farthest from ``null`` stay, or the first."""
    shown = np.arange(min(len(labels), MOST_LINES))
    if len(labels) > MOST_LINES:
        if null is not None:
            shown = np.sort(np.argsort(-np.abs(estimates - null), kind="stable")[:MOST_LINES])
        caption += f" The {'first' if null is None else 'largest'} {MOST_LINES} of {len(labels):,} are shown."

    def draw(axes: Axes) -> None:
        lines = np.arange(len(shown))
        if null is not None:
            axes.axvline(null, color=GREY, linewidth=0.8, linestyle="--")
        axes.hlines(lines, *intervals[shown].T, color=BLUE, linewidth=1.4)
        axes.plot(estimates[shown], lines, "o", color=BLUE, markersize=4)
        axes.set_yticks(
            lines, [shortened(printable(labels[i]), 36) for i in shown.tolist()], parse_math=False
        )
        axes.set_ylim(len(shown) - 0.4, -0.6)
        axes.set_xlabel(shortened(printable(scale), 60), parse_math=False)

    alt = f"A dot for each value of {scale}, on a line that spans its interval."
    wide = max(map(len, labels)) > 16
    return Figure(name, caption, alt, draw, wide=wide, height=0.9 + 0.2 * len(shown))
