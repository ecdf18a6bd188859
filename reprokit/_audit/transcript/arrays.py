"""Vectors and matrices as R prints them, wrapped or not.

Pasting often loses R's alignment, so only the order of the words on a line counts.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._core.errors import Place, SpecError
from ..._core.text import counted, find_name, listed
from ..._declare.view import View
from ..reference import Reference
from .lines import Cell, Line, is_cell, is_printed, trailing_cells

_COUNTER = re.compile(r"\[([0-9]{1,9})\]")
_MARGIN = re.compile(r"\[,?([0-9]{1,9}),?\]")
_WHOLE = re.compile(r"[0-9]+")


@dataclass
class PrintedArray:
    """A printed table. A name is empty where R printed none."""

    place: Place
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    cells: list[list[tuple[str, Place]]] = field(default_factory=list)

    def transposed(self) -> PrintedArray:
        return PrintedArray(
            self.place, self.columns, self.rows, [list(row) for row in zip(*self.cells, strict=True)]
        )


def read_array(lines: Sequence[Line], target: Reference, view: View, place: Place) -> list[Cell]:
    """The cells of a number, vector or matrix that is bound to ``target``."""
    axes = view.labels(target.name)[len(target.index) :]
    if len(axes) > 2:
        raise SpecError(f"{target} has more than two dimensions. Bind each matrix, as in {target}[1].", place)
    grid = read_grid(lines, place, [name for axis in axes for name in axis[:1000]], flat=len(axes) < 2)
    if len(axes) == 2:
        height, width = map(len, axes)
        if len(grid.columns) == height != width == len(grid.rows):
            grid = grid.transposed()
        rows = positions(grid.rows, axes[0], str(target), "row", grid.place)
        columns = positions(grid.columns, axes[1], str(target), "column", grid.place)
        indices: list[tuple[int, ...]] = [(i, j) for i in rows for j in columns]
    else:
        names = flat_names(grid, str(target))
        found = positions(names, axes[0] if axes else [""], str(target), "value", grid.place)
        indices = [(i,) if axes else () for i in found]
    return cells_of(grid, [Reference(target.name, (*target.index, *index)) for index in indices])


def cells_of(grid: PrintedArray, references: Sequence[Reference]) -> list[Cell]:
    """The grid's cells, row by row, as these quantities."""
    flat = [cell for row in grid.cells for cell in row]
    return [Cell(ref, text, at) for ref, (text, at) in zip(references, flat, strict=True) if is_printed(text)]


def flat_names(grid: PrintedArray, target: str) -> list[str]:
    if len(grid.rows) > 1 and len(grid.columns) > 1:
        raise SpecError(
            f"this is a {len(grid.rows)} × {len(grid.columns)} matrix, and {target} is not one.", grid.place
        )
    return grid.columns if len(grid.rows) == 1 else grid.rows


def positions(
    printed: Sequence[str], names: Sequence[str], target: str, noun: str, place: Place
) -> list[int]:
    """By name where the printed names are the result's, and otherwise in order."""
    where = {name: index for index, name in enumerate(names)}
    margins = [_MARGIN.fullmatch(name) for name in printed]
    if all(margin and 1 <= int(margin[1]) <= len(names) for margin in margins):
        found = [int(margin[1]) - 1 for margin in margins if margin]
        known: list[int | None] = list(found) if found != list(range(len(found))) else [None] * len(found)
    else:
        spelled = [name if name in where else find_name(name, names[:1000]) for name in printed]
        known = [where[name] if name else None for name in spelled]
    if None not in known and len(set(known)) == len(known):
        return [index for index in known if index is not None]
    if len(printed) != len(names):
        raise SpecError(
            f"{target} has {counted(len(names), noun)}, and the transcript shows {len(printed)}. "
            "Paste all of it, and nothing else.",
            place,
        )
    if any(index not in (None, own) for own, index in enumerate(known)):
        raise SpecError(
            f"the transcript's names ({listed(printed)}) are partly those of {target} ({listed(names)}), "
            "in another order. Make the names the same.",
            place,
        )
    return list(range(len(names)))


def read_grid(
    lines: Sequence[Line], place: Place, names: Sequence[str] = (), *, flat: bool = False
) -> PrintedArray:
    """One table from its blocks of columns. ``names`` helps to tell apart headings that hold spaces."""
    if any(_COUNTER.fullmatch(line.words[0]) for line in lines):
        return _counted_vector(lines)
    blocks = [_block(header, body, names) for header, body in _split(lines, names, flat)]
    if not blocks:
        raise SpecError("this transcript holds no numbers. Paste R's output on the lines after '|'.", place)
    grid = blocks[0]
    for block in blocks[1:]:
        repeated = set(block.columns) & set(grid.columns) - {""}
        if block.rows != grid.rows or repeated:
            raise SpecError(
                "this does not continue the vector or matrix above it. Bind each to a quantity of its own.",
                block.place,
            )
        grid.columns += block.columns
        for row, more in zip(grid.cells, block.cells, strict=True):
            row += more
    return grid


def _counted_vector(lines: Sequence[Line]) -> PrintedArray:
    """A vector without names, each of whose lines starts with the position of its first value."""
    cells: list[tuple[str, Place]] = []
    for line in lines:
        first, *rest = line.words
        if first == f"[{len(cells) + 1}]" and rest and all(map(is_cell, rest)):
            cells += [(word, line.place) for word in rest]
        elif line.has_numbers:
            raise line.not_understood(f"The vector should go on with [{len(cells) + 1}] and numbers.")
    return PrintedArray(cells[0][1], [""], [""] * len(cells), [cells])


def _split(lines: Sequence[Line], names: Sequence[str], flat: bool) -> list[tuple[Line | None, list[Line]]]:
    """Each heading with the rows below it. Words with neither rows nor numbers are a caption."""
    blocks: list[tuple[Line | None, list[Line]]] = []
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        awaited = bool(blocks) and not blocks[-1][1] and blocks[-1][0] is not None
        if not trailing_cells(line.words) or (not awaited and _numbered_heading(line, following, flat)):
            blocks.append((line, []))
        elif blocks:
            blocks[-1][1].append(line)
        else:
            blocks.append((None, [line]))
    for header, body in blocks:
        if header is None:
            continue
        stray = [word for word in header.words if is_cell(word) and not _WHOLE.fullmatch(word)]
        if (header.has_numbers and not body) or any(word not in names for word in stray):
            raise header.not_understood("It is neither a heading nor a row of numbers. Correct or delete it.")
    return [block for block in blocks if block[1]]


def _numbered_heading(line: Line, following: Line | None, flat: bool) -> bool:
    """Whether rising whole numbers are the names of columns, as the row numbers of a data frame are."""
    words = line.words
    if following is None or not all(_WHOLE.fullmatch(word) and len(word) < 10 for word in words):
        return False
    numbers = [int(word) for word in words]
    below = following.words
    fits = len(below) > len(words) or (flat and len(below) == len(words) and not all(map(str.isdigit, below)))
    return fits and numbers == sorted(set(numbers))


def _block(header: Line | None, body: Sequence[Line], names: Sequence[str]) -> PrintedArray:
    rows = [line.words for line in body]
    columns = _headings(header.words, names) if header else []
    available = max(map(trailing_cells, rows))
    if not 0 < len(columns) <= available or (len(columns) < available - 1 and all(map(is_cell, rows[0]))):
        if header and header.has_numbers:
            raise body[0].not_understood(f"The heading above it has {counted(len(columns), 'column')}.")
        columns = [""] * available
    grid = PrintedArray((header or body[0]).place, columns=columns)
    for line, words in zip(body, rows, strict=True):
        label = words[: len(words) - len(columns)]
        stray = [word for word in label if is_cell(word) and not _WHOLE.fullmatch(word)]
        swallowed = " ".join(label) not in names and (stray or (len(label) > 1 and is_cell(label[-1])))
        if trailing_cells(words) < len(columns) or swallowed:
            raise line.not_understood(f"It should end in {counted(len(columns), 'number')}.")
        grid.rows.append(" ".join(label))
        grid.cells.append([(word, line.place) for word in words[len(label) :]])
    return grid


def _headings(words: list[str], names: Sequence[str]) -> list[str]:
    spaced = sorted({tuple(name.split()) for name in names if len(name.split()) > 1}, key=len, reverse=True)
    headings, start = [], 0
    while start < len(words):
        length = next((len(name) for name in spaced if tuple(words[start : start + len(name)]) == name), 1)
        headings.append(" ".join(words[start : start + length]))
        start += length
    return headings
