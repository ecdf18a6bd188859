"""The columns of a table in lines of text, and in which of them each cell stands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .headings import Extent, distance
from .lines import Line, Word

_MOST_COLUMNS_TO_GUESS = 40


def column_layouts(rows: Sequence[Line], aligned: bool) -> list[list[Extent]]:
    """The ways to cut the rows into columns. A row that is shifted a little makes no column of its own."""
    placed = _by_place(rows) if aligned else None
    return [_by_count(rows), placed] if placed and not _has_shifted_cell(rows, placed) else [_by_count(rows)]


def _has_shifted_cell(rows: Sequence[Line], columns: Sequence[Extent]) -> bool:
    """Whether one cell alone makes a column, hard by another in which its row has nothing."""
    used = [set(_placed(row.cells, columns) or ()) for row in rows]
    counts = Counter(j for each in used for j in each)
    shared = {j for each in used for j in each if j + 1 in each}
    return any(
        b[0] - a[1] < 2 and j not in shared and 1 in (counts[j], counts[j + 1])
        for j, (a, b) in enumerate(pairwise(columns))
    )


def _by_count(rows: Sequence[Line]) -> list[Extent]:
    """The columns, if the longest rows have no blanks."""
    width = max(len(row.cells) for row in rows)
    full = [row.cells for row in rows if len(row.cells) == width]
    return [(min(c.left for c in column), max(c.right for c in column)) for column in zip(*full, strict=True)]


def _by_place(rows: Sequence[Line]) -> list[Extent] | None:
    """The columns, if cells that overlap share one."""
    columns: list[Extent] = []
    for left, right in sorted({(cell.left, cell.right) for row in rows for cell in row.cells}):
        if columns and left < columns[-1][1]:
            columns[-1] = columns[-1][0], max(right, columns[-1][1])
        else:
            columns.append((left, right))
    return columns if all(_placed(row.cells, columns) for row in rows) else None


def tidiness(columns: Sequence[Extent]) -> tuple[bool, int]:
    """Columns that do not overlap are best, and then few."""
    return all(a[1] <= b[0] for a, b in pairwise(columns)), -len(columns)


def _placed(cells: Sequence[Word], columns: Sequence[Extent]) -> tuple[int, ...] | None:
    """Each cell's column, if every cell stands in one of its own."""
    places, at = [], 0
    for cell in cells:
        extent = cell.left, cell.right
        while at + 1 < len(columns) and distance(extent, columns[at + 1]) < distance(extent, columns[at]):
            at += 1
        if at == len(columns) or distance(extent, columns[at]) > 1:
            return None
        places.append(at)
        at += 1
    return tuple(places)


def places_in(cells: Sequence[Word], columns: Sequence[Extent], aligned: bool) -> list[tuple[int, ...]]:
    """Where places do not tell, a row's blanks are taken to be in one run, or at both its ends."""
    count, spare = len(cells), len(columns) - len(cells)
    if aligned and spare and (placed := _placed(cells, columns)):
        return [placed]
    if not spare or len(columns) > _MOST_COLUMNS_TO_GUESS:
        return [tuple(range(count))]
    split = [(*range(cut), *range(cut + spare, len(columns))) for cut in range(count, -1, -1)]
    return [*split, *(tuple(range(start, start + count)) for start in range(1, spare))]
