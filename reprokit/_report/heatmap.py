"""A large matrix as a picture, whose cost does not grow with its size."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from .._core.arrays import Floats
from .._core.text import number, printable, shortened
from .._declare.blocks import Figure, Matrix

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SQUARES = 60
_MOST_LABELS = 30
# From the plots' blue through white to their red, in equal steps of value. The last is for a missing value.
_COLOURS = (
    "#005a8d", "#2f8bbf", "#7db7d8", "#c5dfee", "#fafafa", "#f7d2c5", "#ec9c80", "#dc5f33", "#a82a00",
    "#888888",
)  # fmt: skip
_STEPS = len(_COLOURS) - 1


def heat_map(matrix: Matrix, note: str) -> Figure:
    values, standardised = _standardised(np.asarray(matrix.values, float))
    height, width = values.shape
    down, across = -(-height // _MOST_SQUARES), -(-width // _MOST_SQUARES)
    squares = _extremes(_extremes(values, down).T, across).T
    finite = np.isfinite(squares)
    reach = float(np.abs(squares[finite]).max(initial=0)) or 1.0
    steps = np.minimum((np.where(finite, squares, 0) / reach + 1) / 2 * _STEPS, _STEPS - 1).astype(int)
    subject = f"{matrix.caption}, {matrix.symbol}"
    sentences = [f"{subject}: {height:,} rows and {width:,} columns."]
    if standardised:
        sentences.append("It is scaled to a diagonal of ones, as covariances are to correlations.")
    if down * across > 1:
        sentences.append(f"Each patch stands for {down} × {across} values, and shows the farthest from zero.")
    labels = _labels(matrix.rows, height, down), _labels(matrix.columns, width, across)
    longest = max(len(label) for _, label in labels[1])
    return Figure(
        matrix.name,
        " ".join([*sentences, note, matrix.note]).strip(),
        f"A heat map of {subject}, from blue at {number(-reach, 3)} to red at {number(reach, 3)}.",
        partial(_draw, np.where(finite, steps, _STEPS), reach, *labels),
        wide=True,
        height=max(1.5, 0.1 * min(height, _MOST_LABELS)) + 0.045 * longest + 0.15,
    )


def _standardised(values: Floats) -> tuple[Floats, bool]:
    """In a matrix of covariances the variable in the largest units would take all the colour."""
    diagonal = np.diagonal(values)
    if len(values) != values.shape[1] or not np.all(np.isfinite(diagonal) & (diagonal > 0)):
        return values, False
    scale = np.sqrt(diagonal)
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = values / scale / scale[:, None]
        like_correlations = np.abs(scaled).max() < 1 + 1e-6 and np.abs(scaled - scaled.T).max() < 1e-6
    return (scaled, not np.allclose(diagonal, 1)) if like_correlations else (values, False)


def _extremes(values: Floats, step: int) -> Floats:
    """Of each ``step`` rows, the values that lie farthest from zero. An average would hide them."""
    starts = np.arange(0, len(values), step)
    high, low = np.fmax.reduceat(values, starts), np.fmin.reduceat(values, starts)
    return np.where(high >= -low, high, low)


def _labels(names: Sequence[str], size: int, step: int) -> list[tuple[float, str]]:
    """As many names as fit along a side, each with its position in patches."""
    return [
        ((i + 0.5) / step, shortened(printable(names[i]), 20) if len(names) else str(i + 1))
        for i in range(0, size, -(-size // _MOST_LABELS))
    ]


def _draw(
    steps: Floats,
    reach: float,
    rows: Sequence[tuple[float, str]],
    columns: Sequence[tuple[float, str]],
    axes: Axes,
) -> None:
    """One path for each colour, and plain text for labels: meshes and ticks would cost ten times as much."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    height, width = steps.shape
    boxes: list[list[tuple[float, float, float, float]]] = [[] for _ in _COLOURS]
    for top, row in enumerate(steps.tolist()):
        left = 0
        for step, run in groupby(row):
            right = left + len(list(run))
            boxes[step].append((left, top, right, top + 1))
            left = right
    key_height = height * min(1, 12 / len(rows))
    for step in range(_STEPS):
        top_of_step = key_height * (_STEPS - 1 - step) / _STEPS
        boxes[step].append((1.03 * width, top_of_step, 1.06 * width, top_of_step + key_height / _STEPS))
    for colour, own in zip(_COLOURS, boxes, strict=True):
        if own:
            corners = np.array(own)[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]
            patch = PathPatch(Path.make_compound_path_from_polys(corners), facecolor=colour, linewidth=0)
            patch.set(clip_on=False, in_layout=False)
            axes.add_artist(patch)
    for position, label in rows:
        axes.text(-0.006 * width, position, label, size=7, ha="right", va="center")
    for position, label in columns:
        axes.text(position, -0.012 * height, label, size=7, va="center", rotation=90, rotation_mode="anchor")
    for share, value in ((0, reach), (0.5, 0.0), (1, -reach)):
        axes.text(1.07 * width, share * key_height, number(value, 3), size=7, va="center")
    axes.set(xlim=(0, 1.06 * width), ylim=(height, 0))
    axes.set_axis_off()
