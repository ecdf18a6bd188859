"""Report sections as text, for the terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from .._core.text import printable
from .._declare.blocks import Block, Heading, Matrix, Paragraph, Table
from .._declare.view import View
from . import grid
from .abridge import abridged_matrix, abridged_table
from .grid import TextColumn, cells_wide

WIDTH = 100
MAX_ROWS = 60


def section_text(title: str, view: View, blocks: Sequence[Block], notes: Sequence[str] = ()) -> str:
    result = view.result
    sentences = [result.hypothesis, result.conclusion, *(f"Warning: {text}" for text in result.warnings)]
    parts = [f"{title}\n{'=' * min(cells_wide(title), WIDTH)}", _filled(sentences)]
    parts += [text for block in blocks for text in _block(block)]
    parts.append(_filled([*notes, *result.notes]))
    return printable("\n\n".join(part for part in parts if part))


def table_text(table: Table, most: int = MAX_ROWS, width: int = 118) -> str:
    return _grid(table.caption, grid.table_columns(table, most), len(table.rows) - most, table.note, width)


def _columns_text(columns: Sequence[TextColumn]) -> str:
    """Aligned columns under their headers."""
    padded = [_padded(column) for column in columns]
    lines = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
    above, widths = [], iter(cells_wide(column[0]) for column in padded)
    for text, span in grid.spans(columns):
        above.append(text.center(sum(next(widths) + 2 for _ in range(span)) - 2))
    return "\n".join(line for line in ["  ".join(above).rstrip(), *lines] if line)


def _filled(paragraphs: Sequence[str]) -> str:
    return "\n".join(textwrap.fill(text, WIDTH) for text in paragraphs if text)


def _block(block: Block) -> Iterator[str]:
    if isinstance(block, Heading):
        yield f"{block.text}\n{'-' * cells_wide(block.text)}"
    elif isinstance(block, Paragraph):
        yield _filled([block.text])
    elif isinstance(block, Table):
        yield table_text(abridged_table(block, MAX_ROWS, MAX_ROWS))
    elif isinstance(block, Matrix):
        matrix = abridged_matrix(block, MAX_ROWS, MAX_ROWS)
        yield _grid(f"{matrix.caption}, {matrix.symbol}", grid.matrix_columns(matrix), 0, matrix.note)


def _grid(
    caption: str, columns: Sequence[TextColumn], left_out: int, note: str = "", width: int = 118
) -> str:
    parts = grid.split(columns, lambda column: cells_wide(_padded(column)[0]) + 2, width)
    body = textwrap.indent("\n\n".join(map(_columns_text, parts)), "  ")
    cut = f"  ... and {left_out:,} more rows" if left_out > 0 else ""
    return "\n".join(part for part in (_filled([caption]), body, cut, _filled([note])) if part)


def _padded(column: TextColumn) -> list[str]:
    longest = max((cells_wide(cell.tail or "") for cell in column.cells), default=0)
    texts = [column.header]
    texts += [
        cell.text + " " * (0 if cell.tail is None else longest - cells_wide(cell.tail))
        for cell in column.cells
    ]
    width = max(map(cells_wide, texts))
    gaps = [" " * (width - cells_wide(text)) for text in texts]
    return [gap + text if column.numeric else text + gap for gap, text in zip(gaps, texts, strict=True)]
