"""Cut what is too large to read down to what tells most. The JSON and the CSV keep all of it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._core.arrays import Floats
from .._core.text import counted, listed
from .._declare.blocks import Block, Cell, Figure, Heading, Matrix, Paragraph, PValue, Table
from .heatmap import heat_map

WHOLE_ROWS = 40
SHOWN_ROWS = 20
WHOLE_COLUMNS = 24
MATRIX_ROWS = 20
SHOWN_MATRIX_ROWS = 12
MATRIX_COLUMNS = 12
# What one section may show: about ten pages.
SECTION_CELLS = 2_500
SECTION_FIGURES = 12
# What a whole PDF may, since WeasyPrint holds every page in memory. A figure counts as many cells.
PDF_CELLS = 12_000
_FIGURE_CELLS = 40

THE_REST = "The JSON and '--to csv' have the rest."


def abridged_section(blocks: Iterable[Block], room: int = SECTION_CELLS) -> Iterator[Block]:
    """Each block at a size that can be read, for as long as the section is one that can be."""
    cells = figures = 0
    remaining = iter(blocks)
    headings: list[Block] = []
    for block in remaining:
        if isinstance(block, Heading):
            headings.append(block)
            continue
        shown = abridged(block)
        cells += _cell_count(shown)
        figures += isinstance(shown, Figure)
        if cells > room or figures > SECTION_FIGURES:
            yield _left_out([*headings, block, *remaining])
            return
        yield from [*headings, shown]
        headings.clear()
    yield from headings


def fair_room(sections: Iterable[Sequence[Block]], total: int = PDF_CELLS) -> int:
    """The cells that a section of abridged blocks may have. Short ones leave their share to the others."""
    needs = sorted(sum(map(_cell_count, blocks)) for blocks in sections)
    for done, need in enumerate(needs):
        if min(need, SECTION_CELLS) > (share := total // (len(needs) - done)):
            return share
        total -= min(need, SECTION_CELLS)
    return SECTION_CELLS


def abridged(block: Block) -> Block:
    if isinstance(block, Table):
        return abridged_table(block)
    if isinstance(block, Matrix) and block.values.ndim == 2 and block.values.dtype.kind in "biuf":
        height, width = block.values.shape
        if width > MATRIX_COLUMNS and height > 1:
            return heat_map(block, "The JSON and '--to csv' have its values.")
    return abridged_matrix(block) if isinstance(block, Matrix) else block


def abridged_table(
    table: Table, whole: int = WHOLE_ROWS, shown: int = SHOWN_ROWS, rest: str = THE_REST
) -> Table:
    rows, notes = table.rows, []
    if table.shown is not None:
        whole = shown = min(table.shown, shown)
    if len(rows) > whole:
        scores, words = _scores(table)
        notes.append(_shown("rows", shown, len(rows), words))
        rows = [rows[i] for i in _highest(scores, shown)]
    width = min(len(table.header), WHOLE_COLUMNS)
    if width < len(table.header):
        notes.append(_shown("columns", width, len(table.header)))
    if not notes:
        return table
    return replace(
        table,
        header=table.header[:width],
        rows=[row[:width] for row in rows],
        groups=list(_groups_within(table.groups, width)),
        note=" ".join([*notes, rest, table.note]).strip(),
        telling=(),
    )


def abridged_matrix(matrix: Matrix, whole: int = MATRIX_ROWS, shown: int = SHOWN_MATRIX_ROWS) -> Matrix:
    values, notes = matrix.values, []
    if len(values) > whole:
        numeric = values.dtype.kind in "iuf"
        sizes = np.abs(np.nan_to_num(values)).reshape(len(values), -1).max(axis=1) if numeric else ()
        kept = _highest(sizes, shown)
        notes.append(_shown("rows", shown, len(values), "with the largest values" if numeric else ""))
        labels = [matrix.rows[i] if len(matrix.rows) else str(i + 1) for i in kept]
        matrix = replace(matrix, values=values[kept], rows=labels)
    if values.ndim == 2 and values.shape[1] > WHOLE_COLUMNS:
        notes.append(_shown("columns", WHOLE_COLUMNS, values.shape[1]))
        first = slice(WHOLE_COLUMNS)
        matrix = replace(matrix, values=matrix.values[:, first], columns=matrix.columns[first])
    return replace(matrix, note=" ".join([*notes, THE_REST, matrix.note]).strip()) if notes else matrix


def _scores(table: Table) -> tuple[Sequence[float] | Floats, str]:
    if len(table.telling):
        return table.telling, table.telling_words or "that tell most"
    if any(isinstance(cell, PValue) for row in table.rows[:WHOLE_ROWS] for cell in row):
        return [max(map(_surprise, row)) for row in table.rows], "with the smallest p-values"
    return (), ""


def _surprise(cell: Cell) -> float:
    """Minus the logarithm of a p-value, which still ranks those that have underflowed."""
    if not isinstance(cell, PValue) or math.isnan(cell.p):
        return -math.inf
    return -math.log10(cell.p) if cell.p > 0 else -(cell.log10 or -math.inf)


def _highest(scores: Sequence[float] | Floats, count: int) -> list[int]:
    """The positions of the highest scores, in their own order. Without scores they are the first."""
    if not len(scores):
        return list(range(count))
    return sorted(np.argsort(-np.asarray(scores, float), kind="stable")[:count].tolist())


def _shown(noun: str, count: int, total: int, words: str = "") -> str:
    if words:
        return f"These are the {count} of {total:,} {noun} {words}."
    return f"These are the first {count} of {total:,} {noun}."


def _groups_within(groups: Sequence[tuple[str, int]], width: int) -> Iterator[tuple[str, int]]:
    for text, span in groups:
        if width > 0:
            yield text, min(span, width)
        width -= span


def _cell_count(block: Block) -> int:
    if isinstance(block, Table):
        return (len(block.rows) + 1) * len(block.header)
    if isinstance(block, Matrix):
        return block.values.size + len(block.values)
    return _FIGURE_CELLS if isinstance(block, Figure) else 1


def _left_out(blocks: Sequence[Block]) -> Paragraph:
    tables = sum(isinstance(block, Table | Matrix) for block in blocks)
    figures = sum(isinstance(block, Figure) for block in blocks)
    counts = [counted(n, f"more {noun}") for n, noun in ((tables, "table"), (figures, "figure")) if n]
    headings = [f"“{block.text}”" for block in blocks if isinstance(block, Heading)]
    return Paragraph(
        f"To keep its length, this section leaves out {listed(counts) or 'the rest'}"
        f"{f', with those under {listed(headings, 6)}' if headings else ''}. "
        "The JSON has their numbers, and '--to csv,svg' exports them."
    )
