"""What several plots draw: labels, legends and ellipses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._core.arrays import Floats
from .._core.text import printable, shortened
from .._declare.blocks import INK
from .._declare.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST = 20


def short(label: str) -> str:
    return shortened(printable(label), _LONGEST)


def ellipse_outline(view: View, pair: list[int]) -> Floats:
    """The x and y of the ellipsoid's shadow on two variables."""
    centre, sd = view["mean"][pair], view["sd"][pair]
    # With correlation cos δ, the outline is (cos t, cos(t + δ)) in standard deviations.
    shift = np.arccos(np.clip(view["cov"][pair[0], pair[1]] / sd[0] / sd[1], -1, 1))
    angles = np.linspace(0, 2 * np.pi, 121)
    return centre[:, None] + view["radius"] * sd[:, None] * np.cos([angles, angles + shift])


def legend_above(axes: Axes) -> None:
    """Outside the plot, where its markers cannot be taken for data, in as many columns as fit its width."""
    longest = max(map(len, axes.get_legend_handles_labels()[1]), default=0)
    # In inches: a character of 8 points is about 0.065 wide, and a marker with its gaps 0.5.
    fitting = int(axes.bbox.width / axes.figure.dpi / (0.5 + 0.065 * longest))
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=min(max(fitting, 1), 4),
        frameon=False,
        borderaxespad=0.1,
    )


def label_points(axes: Axes, x: Floats, y: Floats, labels: Sequence[str]) -> None:
    """Write each label beside its point, toward the middle, unless it would cover an earlier one."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    # Sizes in inches: a character of 7 points is about 0.06 wide, and a line 0.11 high.
    width, height = axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi
    taken: list[tuple[float, float, float]] = []
    for at_x, at_y, label in zip(x, y, map(short, labels), strict=False):
        u, v = width * (at_x - left) / (right - left), height * (at_y - bottom) / (top - bottom)
        for side in (-1, 1) if u > width / 2 else (1, -1):
            start, end = sorted((u, u + side * (0.08 + 0.06 * len(label))))
            covered = any(start < b and a < end and abs(v - level) < 0.11 for a, b, level in taken)
            if not covered and start >= 0 and end <= width:
                taken.append((start, end, v))
                axes.annotate(
                    label,
                    (at_x, at_y),
                    xytext=(4 * side, 0),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center",
                    fontsize=7,
                    color=INK,
                    parse_math=False,
                )
                break
