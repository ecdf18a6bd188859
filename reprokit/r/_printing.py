"""Numbers, matrices and paragraphs as R writes them with its default options."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Sequence

from .._core.arrays import EPSILON, Floats

WIDTH = 80
DIGITS = 7

_ESCAPES = {"\\": "\\\\", "\a": "\\a", "\b": "\\b", "\f": "\\f", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def format_numbers(values: Sequence[float], digits: int = DIGITS) -> list[str]:
    """R's ``format``, without the padding.

    All values share the fewest decimals that show each to ``digits`` significant digits, and are in
    fixed notation unless scientific is narrower. Python's ints stand for R's integers.
    """
    if all(isinstance(value, int) for value in values):
        return [str(value) for value in values]
    shapes = [_shape(value, digits) for value in values if math.isfinite(value)]
    decimals = max([0, *(significant - 1 - exponent for significant, exponent in shapes)])
    mantissa = max([1, *(significant for significant, _ in shapes)]) - 1
    fixed, scientific = (
        [_write(value, form) for value in values] for form in (f".{decimals}f", f".{mantissa}e")
    )
    # R reserves the sign and the exponent's third digit for all values if any one needs them.
    negative = any(-math.inf < value < 0 for value in values)
    long_exponent = any(abs(exponent) >= 100 for _, exponent in shapes)
    scientific_width = negative + len(f"{1:.{mantissa}e}") + long_exponent
    return fixed if max(map(len, fixed)) <= scientific_width else scientific


def as_character(value: float) -> str:
    return format_numbers([float(value)], 15)[0]


def format_p_value(p: float) -> str:
    """The p-value with its relation, as a test prints it."""
    return "< 2.2e-16" if p < EPSILON else f"= {format_numbers([p], DIGITS - 3)[0]}"


def round_decimals(value: float, decimals: int) -> float:
    """R's ``round``: the nearer of the two neighbouring decimals as doubles, and on a tie the even one."""
    scale, size = 10**decimals, abs(value)
    if size * scale >= 1e15:
        return value
    steps = (math.floor(size * scale), math.ceil(size * scale))
    nearest = min(steps, key=lambda step: (abs(step / scale - size), step % 2))
    return math.copysign(nearest / scale, value)


def wrap(text: str) -> list[str]:
    """R's ``strwrap``, whose lines stay below nine tenths of the width."""
    return textwrap.wrap(" ".join(text.split()), int(0.9 * WIDTH) - 1, break_on_hyphens=False)


def matrix_lines(matrix: Floats, rows: Sequence[str], columns: Sequence[str] | None) -> list[str]:
    """A matrix with each column formatted alone, in as many blocks as the width demands."""
    heads = [f"[,{j + 1}]" for j in range(matrix.shape[1])] if columns is None else map(_escaped, columns)
    margin = max(map(len, rows))
    labels = [label.ljust(margin) for label in ("", *rows)]
    blocks: list[list[str]] = []
    for head, values in zip(heads, matrix.T.tolist(), strict=True):
        cells = [head, *format_numbers(values)]
        width = 1 + max(map(_display_width, cells))
        if not blocks or len(blocks[-1][-1]) + width >= WIDTH:
            blocks.append(labels)
        blocks[-1] = [
            line + " " * (width - _display_width(cell)) + cell
            for line, cell in zip(blocks[-1], cells, strict=True)
        ]
    return [line for block in blocks for line in block]


def _shape(value: float, digits: int) -> tuple[int, int]:
    """The significant digits that the rounded value needs, and its power of ten."""
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    return max(1, len(mantissa.replace(".", "").rstrip("0"))), int(exponent)


def _write(value: float, form: str) -> str:
    return format(value + 0.0, form).replace("inf", "Inf").replace("nan", "NaN")


def _escaped(name: str) -> str:
    return "".join(_ESCAPES.get(c, f"\\{ord(c):03o}" if c < " " or c == "\x7f" else c) for c in name)


def _display_width(text: str) -> int:
    return sum(
        0 if unicodedata.category(c) in ("Mn", "Me", "Cf") else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
