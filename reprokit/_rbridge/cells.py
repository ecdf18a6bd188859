"""A column as we read it, against the same column as R read it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.arrays import EPSILON, Floats
from .._core.rows import Factor
from .._core.text import normal_name
from .._data.table import number_text

Cell = float | str | None


@dataclass(frozen=True)
class Difference:
    """The first of ``count`` rows that differ or, with no ``row``, the numbers of rows.

    It is ``excused`` if R may just have been unable to read those cells.
    """

    row: int | None
    ours: Cell
    theirs: Cell
    count: int = 1
    excused: bool = False


def compare_numbers(ours: Floats, theirs: Floats, tolerance: float, *, excused: bool) -> Difference | None:
    """``tolerance`` is a share of the column's largest value. ``excused`` lets R's cells be missing."""
    allowed = 16 * EPSILON * np.abs(ours) + tolerance * np.abs(ours[np.isfinite(ours)]).max(initial=0)
    with np.errstate(invalid="ignore"):
        wrong = ~((np.abs(ours - theirs) <= allowed) | ~(np.isfinite(ours) | np.isfinite(theirs)))

    def cells(row: int) -> list[Cell]:
        return [None if np.isnan(column[row]) else float(column[row]) for column in (ours, theirs)]

    return _first(wrong, np.isnan(theirs) & excused, cells)


def compare_levels(ours: Factor, codes: Floats, levels: Sequence[str], *, excused: bool) -> Difference | None:
    """R's ``codes`` count its ``levels`` from 1. A level that R spells otherwise must hold the same rows."""
    theirs = np.nan_to_num(codes).astype(np.int64) - 1
    known = {level: code for code, level in enumerate(ours.levels)}
    meant = np.array([*(known.get(normal_name(x), known.get(_as_number(x), -2)) for x in levels), -1])
    # Each other spelling stands for the level of its first row, unless that level is spoken for.
    taken = set(meant.tolist())
    for code, row in zip(*np.unique(theirs, return_index=True), strict=True):
        if meant[code] == -2 and ours.codes[row] not in taken:
            meant[code] = ours.codes[row]
            taken.add(ours.codes[row])

    def cells(row: int) -> list[Cell]:
        return [[*ours.levels, None][ours.codes[row]], [*levels, None][theirs[row]]]

    return _first(meant[theirs] != ours.codes, (meant[theirs] < 0) & excused, cells)


def _first(wrong: np.ndarray, excused: np.ndarray, cells: Callable[[int], list[Cell]]) -> Difference | None:
    if not wrong.any():
        return None
    plainly = wrong & ~excused
    row = int((plainly if plainly.any() else wrong).argmax())
    ours, theirs = cells(row)
    return Difference(row, ours, theirs, int(plainly.sum()), not plainly.any())


def _as_number(text: str) -> str:
    try:
        return number_text(float(text.replace(",", ".")))
    except ValueError:
        return text
