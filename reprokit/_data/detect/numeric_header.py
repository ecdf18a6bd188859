"""Whether a first line of numbers may name the columns, as years, doses and wavelengths do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .cells import Stored, clean, rough_value
from .records import Record


def is_typed_as_text(row: Record, below: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Whether a line's numbers are in quotes, or are a sheet's text, while those below are not."""
    cells = [row.cells[j] for j in numeric]
    if not below or any("," in cell for cell in cells):
        return False
    if all(isinstance(below[0].cells[j], Stored) for j in numeric):
        return all(cell and not isinstance(cell, Stored) for cell in cells)
    texts = len(row.cells) - len(numeric)
    return row.text.count('"') == 2 * len(row.cells) and all(r.text.count('"') <= 2 * texts for r in below)


def stands_out(row: Record, below: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Whether a line is so unlike the rows below it that the spec must say what it is."""
    columns = [(rough_value(row.cells[j]), _values(below, j)) for j in numeric]
    pairs = [(own, values) for own, values in columns if own is not None and values]
    if len(below) < 3 or not pairs:
        return False
    numbers = [own for own, _ in pairs]
    count = len(numbers)
    steps = {round(b - a, 9) for a, b in pairwise(numbers)}
    ordered = bool(steps) and (min(steps) > 0 or max(steps) < 0)
    even = ordered and len(steps) == 1 and count > 2
    far = [not 2 * min(v) - max(v) <= own <= 2 * max(v) - min(v) for own, v in pairs]
    if any(mark in row.cells[j] for j in numeric for mark in ".,"):
        return (ordered and count > 2 and all(far)) or (even and count > 3)
    fractional = all(sum(not value.is_integer() for value in v) > 0.6 * len(v) for _, v in pairs)
    # pandas calls an array's columns 0, 1, 2, and people call a questionnaire's 1, 2, 3.
    for first in (0, 1):
        if numbers == list(range(first, first + count)) and count > first + (0 if fractional else 2):
            return True
    if count > 2 and (all(far) or (ordered and fractional) or (even and any(far))):
        return True
    return ordered and (all(far) or (0 not in numeric and _has_odd_label(row, below, numbers)))


def _values(rows: Sequence[Record], position: int) -> list[float]:
    return [value for row in rows if (value := rough_value(row.cells[position])) is not None]


def _has_odd_label(row: Record, below: Sequence[Record], numbers: Sequence[float]) -> bool:
    """Whether rising numbers follow a word unlike the labels below, which recur or are numbered."""
    own, labels = clean(row.cells[0]), Counter(clean(other.cells[0]) for other in below)
    numbered = all(label[-1:].isdigit() for label in labels) and not any(map(str.isdigit, own))
    return numbers[0] < numbers[1] and own not in labels and (2 * len(labels) <= len(below) or numbered)
