"""Options, tables and plots that the methods without data share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import BeforeValidator, Field

from ..._core.arrays import Floats
from ..._core.text import number
from ..._declare.blocks import BLUE, GREEN, INK, ORANGE, PURPLE, RED, Cell
from ..._spec.fields import Number, one_or_more

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _infinity(value: Any) -> Any:
    return "inf" if isinstance(value, str) and value.lower() in ("∞", ".inf") else value


MaybeInfinite: TypeAlias = Annotated[float, Field(allow_inf_nan=True), BeforeValidator(_infinity)]
Numbers: TypeAlias = Annotated[tuple[Number, ...], BeforeValidator(one_or_more)]
Counts: TypeAlias = Annotated[tuple[int, ...], BeforeValidator(one_or_more)]

_STYLES = [
    (BLUE, "-", "o"),
    (RED, "--", "s"),
    (GREEN, "-.", "^"),
    (ORANGE, ":", "D"),
    (PURPLE, "-", "v"),
    (INK, "--", "x"),
]


def headings(symbol: str, values: Floats) -> list[str]:
    return [f"{symbol} = {number(value, 11)}" for value in values]


def rows(margin: Floats, *columns: Floats) -> list[list[Cell]]:
    """A row for each value in the margin, with an empty cell for what is undefined."""
    return [
        [number(head, 11), *(None if math.isnan(cell) else float(cell) for cell in cells)]
        for head, *cells in zip(margin, *columns, strict=True)
    ]


def _chosen(count: int) -> list[int]:
    """As many of the curves as can be told apart, evenly spread."""
    shown = min(count, len(_STYLES))
    return [round(i * (count - 1) / max(shown - 1, 1)) for i in range(shown)]


def thinning(count: int) -> str:
    return f" {len(_STYLES)} of the {count} values of p are drawn." if count > len(_STYLES) else ""


def draw_curves(axes: Axes, x: Floats, curves: Sequence[Floats], names: Sequence[str]) -> None:
    for i, (colour, line, marker) in zip(_chosen(len(curves)), _STYLES, strict=False):
        axes.plot(x, curves[i], color=colour, linestyle=line, marker=marker, markersize=3.5, label=names[i])
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
