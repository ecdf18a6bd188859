"""Table cells as text, with what is needed to align them on the decimal mark."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._core.text import number, power_of_ten, probability
from .._declare.blocks import Cell, PValue

_WHOLE = re.compile(r"[^0-9.,]*(?:[0-9]+(?:,[0-9]{3}(?=[.,]))*)?")


class Typed(str):
    """A number that is already text, such as one from a publication. It is aligned as a number."""


@dataclass(frozen=True)
class Text:
    """``tail`` is the part from the decimal mark on, and None for a cell that is not a number."""

    text: str
    tail: str | None = None


def format_column(cells: Sequence[Cell], mixed: bool = False) -> list[Text]:
    decimals = None if mixed else shared_decimals([cell for cell in cells if isinstance(cell, float)])
    if decimals is None and not mixed:
        cells = [
            Typed(_compact(cell)) if isinstance(cell, float) and math.isfinite(cell) else cell
            for cell in cells
        ]
    return [format_cell(cell, decimals) for cell in cells]


def format_cell(cell: Cell, decimals: int | None = None) -> Text:
    if isinstance(cell, bool | np.bool_):
        return Text("yes" if cell else "no")
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return Text("")
    if isinstance(cell, str):
        return _aligned(cell) if isinstance(cell, Typed) else Text(cell)
    if isinstance(cell, PValue):
        return _aligned(probability(cell.p, cell.log10))
    if isinstance(cell, int | np.integer):
        return _aligned(str(cell).replace("-", "−"))
    if decimals is None or math.isinf(cell):
        return _aligned(number(cell, 6))
    return _aligned(f"{cell:z.{decimals}f}".replace("-", "−"))


def shared_decimals(values: Sequence[float]) -> int | None:
    """Decimals that show the largest value to five digits and the smallest to four, or at least three.

    None means that the values are too unlike, or too far from 1, for one fixed format.
    """
    finite = [value for value in values if math.isfinite(value)]
    largest = max(map(abs, finite), default=0.0)
    # Next to the largest, anything this small is a zero that rounding error has disturbed.
    sizes = [abs(value) for value in finite if abs(value) > 1e-13 * largest]
    if not sizes:
        return 0
    top, bottom = math.floor(math.log10(largest)), math.floor(math.log10(min(sizes)))
    if not -4 <= top < 14 or top - bottom > 6:
        return None
    decimals = max(4 - top, min(3 - bottom, 6 - top), 2 - bottom, 1)
    spread = max(finite) - min(finite)
    if spread > 1e-13 * largest:
        decimals = max(decimals, min(2 - math.floor(math.log10(spread)), 14 - top))
    while decimals and all(
        abs(round(value, decimals - 1) - value) <= 1e-15 * 8 * largest for value in finite
    ):
        decimals -= 1
    return decimals


def _compact(value: float) -> str:
    """Values of unlike size, in a form that keeps their column narrow once it is aligned."""
    if value == 0 or 0.1 <= abs(value) < 1000:
        return number(value)
    mantissa, _, exponent = f"{value:.4e}".partition("e")
    return power_of_ten(number(float(mantissa)), int(exponent))


def _aligned(text: str) -> Text:
    whole = _WHOLE.match(text)
    return Text(text, text[whole.end() :] if whole else "")
