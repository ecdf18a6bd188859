"""Between a grid and an `Array`, in which programs' listings are read and matrices are compared."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..statement import Array, Number, Read, Row
from .captions import split_caption
from .grid import Grid, GridCell, GridRow, Label
from .values import Part, Value
from .wording import is_statistic, label_kind, templates

# The significant digits of a round number.
_TICK = re.compile(r"[1-9]?5?|1[2468]|2[24]")


def grid_of(array: Array) -> Grid:
    """A listing's grid, in which each number is a cell."""
    heads = [_heads(heading) for heading in array.headings]
    decimals = {(j, _decimals(n)) for row in array.rows if len(row.places) == 1 for j, n in _placed(row, 0)}
    rows = []
    for row in (row for row in array.rows if row.numbers):
        # Where a row with blanks has lost its alignment, its numbers go where others have as many decimals.
        ways = (_placed(row, k) for k in range(len(row.places)))
        placed = max(ways, key=lambda way: sum((j, _decimals(n)) in decimals for j, n in way))
        cells = {j: GridCell(n.span, n.text, Value((Part("", (n.span,)),))) for j, n in placed}
        span = min(n.span[0] for n in row.numbers), max(n.span[1] for n in row.numbers)
        rows.append(GridRow(span, tuple(Label(text) for text in row.labels if text), cells, heads))
    titles = (passage.text for passage in array.passages if passage.own)
    label, caption = next(filter(None, map(split_caption, titles)), ("", ""))
    return Grid(array.span, rows, array.corner, label, caption, names=[row.labels[0] for row in array.rows])


def _placed(row: Row, way: int) -> list[tuple[int, Number]]:
    return list(zip(row.places[way], row.numbers, strict=True))


def _decimals(number: Number) -> int:
    return len(number.text.partition(".")[2])


def _heads(lines: Sequence[str]) -> tuple[Label, ...]:
    """With the lowest lines as one where they name a statistic together, as "Sum of" over "Squares" does."""
    lines = [line.strip("-= ") for line in lines if line.strip("-= ")]
    depth = next((k for k in range(len(lines), 1, -1) if label_kind(" ".join(lines[k - 1 :: -1]))), 1)
    return tuple(Label(line) for line in [" ".join(lines[depth - 1 :: -1]), *lines[depth:]] if line)


def array_of(grid: Grid, read: Read) -> Array | None:
    """A column for each number of a cell, so that "3.2 (1.1)" under "M (SD)" makes two."""
    numbers = [
        {
            j: [n for span in cell.value.numbers if (n := read(span))]
            for j, cell in row.cells.items()
            if cell.value
        }
        for row in grid.rows
    ]
    if panel := _as_panel(grid, numbers):
        return panel
    sizes: dict[tuple[int, tuple[Label, ...]], int] = {}
    for row, cells in zip(grid.rows, numbers, strict=True):
        for j, found in cells.items():
            sizes[j, row.heads[j]] = max(sizes.get((j, row.heads[j]), 0), len(found))
    array, starts = Array([], [], grid.span, marked=True, corner=grid.corner), {}
    for (j, heads), size in sorted(sizes.items(), key=lambda item: item[0][0]):
        starts[j, heads] = len(array.headings)
        lines = tuple(label.printed for label in heads) or ("",)
        slots = next((each.slots for each in templates(lines[0]) if len(each.slots) == size > 1), None)
        array.headings += [(slot.label, *lines) for slot in slots] if slots else [lines] * size
    for row, cells in zip(grid.rows, numbers, strict=True):
        placed = {starts[j, row.heads[j]] + k: n for j, found in cells.items() for k, n in enumerate(found)}
        among = (
            cell.text for cell in row.cells.values() if not cell.value and any(map(str.isalpha, cell.text))
        )
        labels = (*(label.printed for label in row.labels), *among) or ("",)
        array.rows += [Row(labels, list(placed.values()), [tuple(placed)])] if placed else []
    return array if array.rows else None


def _as_panel(grid: Grid, numbers: list[dict[int, list[Number]]]) -> Array | None:
    """One column, if every number follows a label with a colon, as in the summaries of statsmodels."""
    rows = []
    for row, cells in zip(grid.rows, numbers, strict=True):
        own = [label.printed for label in row.labels[:1]]
        texts = [*own, *(cell.text for cell in row.cells.values())]
        before = dict(zip(row.cells, texts if own else ["", *texts], strict=False))
        rows += [Row((before[j],), found, [(0,)]) for j, found in cells.items()]
    if not rows or not all(row.labels[0].endswith(":") and len(row.numbers) == 1 for row in rows):
        return None
    for each in rows:
        each.labels = (each.labels[0][:-1],)
    return Array([("",)], rows, grid.span, marked=True, corner=grid.corner)


def holds_results(array: Array, text: str) -> bool:
    """False for a table of contents, and for the round ticks of a figure's axes."""
    if all("....." in row.labels[0] or ". . . ." in row.labels[0] for row in array.rows[1:] or array.rows):
        return False
    named = {heading[0] for heading in array.headings if is_statistic(heading[0])}
    is_labelled = all(any(map(str.isalpha, row.labels[0])) for row in array.rows)
    is_vector = text[array.span[0] : array.span[1]].lstrip(" #>").startswith("[")
    if is_vector or 2 * len(named) > len(array.headings) or (is_labelled and len(array.numbers) < 2):
        return True
    if is_labelled and (array.is_headed or all(is_statistic(row.labels[0]) for row in array.rows)):
        return True
    ticks = [bool(_TICK.fullmatch(re.sub(r"\D", "", number.text).strip("0"))) for number in array.numbers]
    return sum(ticks) <= 0.8 * len(ticks)
