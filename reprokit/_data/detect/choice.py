"""Which of a sheet's cells a spec means: its ``range``, or else the sheet's one table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._core.errors import DataError, Place
from ..._core.text import listed
from ..._spec.datasets import CellRange, DataSpec
from ..files import File, SeveralTables
from .blocks import MAX_BLOCKS, Block, address, divide
from .cuts import SHORT
from .records import Record


class Choice(NamedTuple):
    """The ``records`` that hold the table, and those ``below`` it that hold a margin or another block.

    The cells at the positions ``aside`` lie beside the table and are no part of it.
    """

    records: Sequence[Record]
    below: Sequence[Record] = ()
    aside: tuple[int, ...] = ()
    blocks: Sequence[Block] = ()


def cropped(records: Sequence[Record], cells: CellRange, file: File) -> list[Record]:
    """The records of a range, as if the sheet held nothing else."""
    found: list[Record] = []
    gap = False
    for record in records:
        if cells.top <= record.line <= cells.bottom:
            inside = record._replace(cells=record.cells[cells.left - 1 : cells.right], gap=gap or record.gap)
            gap = not inside.filled
            if not gap:
                found.append(inside._replace(text=record.text if cells.left == 1 else ""))
    if not found:
        used = CellRange(1, 1, records[-1].line, max(record.filled for record in records) or 1)
        outside = cells.top > used.bottom or cells.left > used.right
        cause = f"lies outside the cells in use, which are {address(used)}" if outside else "is empty"
        raise DataError(f"the range {address(cells)} of {file.name} {cause}.", option="range")
    return found


def choose(records: Sequence[Record], spec: DataSpec, file: File, *, whole: bool) -> Choice:
    """``whole`` says that these are all of the file's records. A ``footer`` says where the table ends."""
    lines = [record for record in records if record.line > (spec.skip or 0)]
    blocks = divide(lines[: -spec.footer] if spec.footer and whole else lines)
    if len(blocks) > MAX_BLOCKS and spec.footer != 0:
        raise file.error(
            f"there are more than {MAX_BLOCKS} blocks of cells here. Save the rows as one table."
        )
    tables = [block for block in blocks if block.is_table]
    if not tables:
        return Choice(records)
    main = max(tables, key=lambda block: block.rows)
    rivals = [block for block in tables if not _is_beside(block, main)]
    if len(rivals) > 1:
        if spec.footer == 0:
            return Choice(records)
        raise _several(rivals, blocks, file)
    within = [line for line in lines if main.cells.top <= line.line <= main.cells.bottom]
    beyond = [*range(main.cells.left - 1), *range(main.cells.right, max(len(line.cells) for line in within))]
    aside = tuple(j for j in beyond if any(line.cells[j].strip() for line in within if j < len(line.cells)))
    earlier = any(block.cells.bottom < main.lines.start for block in blocks)
    start = main.lines.start if earlier and spec.skip is None else 0
    below = [line for line in lines if line.line > main.cells.bottom] if whole and spec.footer is None else []
    below = below if aside or any(line.numbers() for line in below) else []
    end = below[0].line if below else records[-1].line + 1
    return Choice(
        [record for record in records if start <= record.line < end], below, aside, blocks if whole else ()
    )


def last_rows(records: Sequence[Record], numeric: Sequence[int], file: File) -> Choice:
    """The same for the last rows of a large file, or those of a later part, with numbers at ``numeric``."""
    blocks = [
        each for each in divide(records) if any(each.cells.left <= j + 1 <= each.cells.right for j in numeric)
    ]
    if not blocks:
        return Choice(records)
    for other in (each for each in blocks[1:] if each.is_table and each.cells.top > blocks[0].cells.bottom):
        raise file.error(
            "another table starts here. Save each table alone, or leave it out with 'footer'.",
            other.lines.start,
        )
    below = [record for record in records if record.line > blocks[0].cells.bottom]
    return Choice(records[: -len(below)], below) if any(line.numbers() for line in below) else Choice(records)


def _is_beside(block: Block, main: Block) -> bool:
    """Whether a block is a side table: a short one with other columns, next to the main one."""
    level = block.cells.top <= main.cells.bottom and block.cells.bottom >= main.cells.top
    return level and block.rows <= SHORT * main.rows and (block.names != main.names or not main.names)


def _several(tables: Sequence[Block], blocks: Sequence[Block], file: File) -> DataError:
    shown = [each.address + (f" ('{each.titles[-1][:40]}')" if each.titles else "") for each in tables]
    error = SeveralTables(
        f"there are {len(tables)} tables here: {listed(shown, 6)}. Say which to read, as in "
        f"'range: {tables[0].address}', or give a list of ranges to stack.",
        Place(file.shown, tables[1].lines.start),
    )
    error.key, error.tables, error.blocks = "range", [each.address for each in tables], blocks
    return error
