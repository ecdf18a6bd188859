"""Dividing a sheet, or a text file, into the tables that it holds.

A sheet is cut into bands where a title or a header follows rows of numbers. A band is cut at a blank
column, unless the same cases go on beyond it. Each piece is cut again, until none can be. Blank rows alone
cut nothing, as people also put them between groups.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from ..._spec.datasets import CellRange
from .cuts import bands, spans
from .margins import runs_of_cases
from .outline import Row, outline
from .records import Record
from .statistics import names_statistic

MAX_BLOCKS = 200


class _Title(NamedTuple):
    line: int
    column: int
    text: str


@dataclass(frozen=True)
class Block:
    """Rows with numbers, and their header if they have one, in the rectangle ``cells``.

    ``names`` is the header's lowest row of words. The block's band of the sheet spans the ``lines``, which
    take in its titles and whatever lies below it. ``is_table`` is false for a list of statistics or of
    details such as a session's date.
    """

    cells: CellRange
    rows: int
    names: tuple[str, ...]
    lines: range
    is_table: bool
    titles: tuple[str, ...] = ()

    @property
    def address(self) -> str:
        return address(self.cells)


def address(cells: CellRange) -> str:
    """As in B3:H40."""
    return f"{column_letters(cells.left)}{cells.top}:{column_letters(cells.right)}{cells.bottom}"


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def divide(records: Sequence[Record]) -> list[Block]:
    """The blocks from top to bottom, and within a band from left to right. Of more than
    ``MAX_BLOCKS``, only the first are given."""
    titles: list[_Title] = []
    blocks = list(islice(_blocks(outline(records), titles), MAX_BLOCKS + 1))
    return [replace(b, is_table=_is_table(b, blocks), titles=_titles_of(b, titles)) for b in blocks]


def _blocks(rows: Sequence[Row], titles: list[_Title]) -> Iterator[Block]:
    for band, following in pairwise([*bands(rows), ()]):
        first = next((i for i, row in enumerate(band) if row.numbers), None)
        if first is None:
            continue
        pieces = spans(band, first)
        if len(pieces) == 1:
            yield from _trimmed(band, first, titles, _has_subtitle(band, first, following))
            continue
        for span in pieces:
            piece = [row.within(span) for row in band if row.filled & span]
            yield from _blocks(piece, titles)


def _has_subtitle(band: Sequence[Row], first: int, following: Sequence[Row]) -> bool:
    """Whether one header serves several titled groups of rows, so that the first title stands below it."""
    if first < 2 or len(following) < 2 or not following[1].numbers:
        return False
    return band[first - 1].filled == following[0].filled and len(following[0].filled) == 1 < len(
        band[first - 2].filled
    )


def _trimmed(band: Sequence[Row], first: int, titles: list[_Title], subtitled: bool) -> Iterator[Block]:
    """The block of a band, less its titles and margin. Cases below a margin are another block."""
    top = first if subtitled else _header_start(band, first)
    header = band[first - 1 - subtitled] if subtitled or top < first else None
    titles += [
        _Title(row.line, j, row.text(j)) for row in band[:top] if row is not header for j in sorted(row.words)
    ]
    heading, start = band[top:first], band[0].line
    for cases, last in runs_of_cases(band[first:]):
        used = frozenset().union(*(row.filled for row in (*heading, *cases)))
        cells = CellRange((heading or cases)[0].line, min(used) + 1, cases[-1].line, max(used) + 1)
        names = tuple(header.text(j) for j in range(min(used), max(used) + 1)) if header else ()
        yield Block(cells, len(cases), names, range(start, last.line + 1), is_table=not _is_listing(cases))
        heading, header, start = (), None, last.line + 1


def _is_listing(rows: Sequence[Row]) -> bool:
    """Whether most rows are labelled as statistics or details are, and not by a level such as M."""
    labels = [row.text(min(row.filled)) for row in rows[:20]]
    named = sum(label.endswith(":") or names_statistic(label) for label in labels)
    return 2 * named > len(labels) and len(labels) <= 2 * len(set(labels))


def _header_start(band: Sequence[Row], first: int) -> int:
    """The rows directly above the first numbers are a header, but for lone texts at their top."""
    top = max(first - 1, 0)
    while top and band[top].slot == band[top - 1].slot + 1:
        top -= 1
    while top < first and len(band[top].filled) == 1:
        over_one = top == first - 1 and band[top].filled == band[first].filled
        if over_one or (top == first - 1 and band[top].filled <= band[first].numbers and band[first].words):
            break
        top += 1
    return top


def _is_table(block: Block, blocks: Sequence[Block]) -> bool:
    """A single row is a table only beside its like, and rows with no header above a larger table are not."""
    others = [other for other in blocks if other is not block and other.names]
    if not block.names:
        larger = [other for other in others if other.rows > block.rows]
        preamble = bool(larger) and all(other.cells.top > block.cells.bottom for other in others)
        return block.is_table and block.rows > 1 and not preamble
    return block.is_table and (block.rows > 1 or any(other.names == block.names for other in others))


def _titles_of(block: Block, titles: Sequence[_Title]) -> tuple[str, ...]:
    """The nearest title in each row above a block. One above an earlier table counts if it stands further
    left, as in an outline."""
    found: list[_Title] = []
    above = (title for title in titles if title.line < block.cells.top and title.column < block.cells.right)
    for _, row in groupby(sorted(above, reverse=True), lambda title: title.line):
        title = next(row)
        if title.line == block.cells.top - 1 and title.column >= block.cells.left:
            # A lone text over one column belongs to that column.
            continue
        adjoining = bool(found) and found[-1].line - title.line == 1
        if title.line in block.lines or not found or adjoining or title.column < found[-1].column:
            found.append(title)
    return tuple(title.text for title in reversed(found))
