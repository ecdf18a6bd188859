"""A document's blocks, parted into its prose and its tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from .line_tables import find_tables
from .lines import Line, lines_of
from .reported import ReportedResult, TablePosition
from .spelling import Vocabulary
from .statement import BREAK, Array, Passage, Read
from .tables.listings import array_of, grid_of, holds_results
from .tables.results import read_table
from .tables.surroundings import grids_of
from .text import Block, Span

_TITLE_LINES = 10
LONGEST_PASSAGE = 600


class TextLine(NamedTuple):
    """A line or a paragraph that is no part of a table's body. The format may mark it as a ``heading``."""

    span: Span
    heading: bool = False


@dataclass(frozen=True)
class Layout:
    """``prose`` is the text at its own offsets, with spaces for all else and ``BREAK`` after each paragraph.

    Each of ``tables`` has the lines above it as its passages, and ``results`` are those of their numbers.
    ``cells`` are the tables' cells of words, which are part of the prose, each with its position.
    """

    prose: str
    tables: list[Array]
    lines: list[TextLine]
    results: list[ReportedResult]
    cells: dict[Span, TablePosition]


def lay_out(text: str, blocks: Sequence[Block], vocabulary: Vocabulary, read: Read) -> Layout:
    prose = _Prose(text)
    parts: list[TextLine | Array] = []
    results: list[ReportedResult] = []
    cells: dict[Span, TablePosition] = {}
    # A table's array and its results hold the same numbers.
    read, grids = cache(read), grids_of(blocks, text)
    for block in _joined(blocks, text):
        if block.kind == "lines":
            for part in find_tables(list(lines_of(text, block.span)), vocabulary, read):
                prose.add_line(part) if isinstance(part, Line) else prose.end_paragraph(part.span[0])
                parts += [part] if isinstance(part, Array) else [] if part.is_rule else [TextLine(part.span)]
        elif block.kind == "code":
            parts += [TextLine(line.span) for line in lines_of(text, block.span) if not line.is_rule]
        elif block.cells:
            grid = grids[block.span]
            reading, array = read_table(grid, text, read), array_of(grid, read)
            parts += [array] if array else []
            results += reading.results
            cells |= reading.cells
            for span in [*reading.cells, *grid.asides]:
                prose.add(span)
                prose.end_paragraph(span[1])
        else:
            prose.add(block.span)
            prose.end_paragraph(block.span[1])
            parts.append(TextLine(block.span, block.kind == "heading"))
    lines = [part for part in parts if isinstance(part, TextLine)]
    tables = [table for table in _titled(parts, text) if table.numbers]
    for table in (each for each in tables if not each.marked and holds_results(each, text)):
        results += read_table(grid_of(table), text, {n.span: n for n in table.numbers}.get).results
    return Layout(str(prose), tables, lines, results, cells)


def _joined(blocks: Sequence[Block], text: str) -> Iterator[Block]:
    """Output that was pasted into a document's paragraphs, a line to each, is read as lines."""
    run: list[Block] = []
    for block in [*blocks, None]:
        short = block is not None and block.kind == "paragraph" and block.span[1] - block.span[0] < 130
        if block and short and not (run and text[run[-1].span[1] : block.span[0]].strip()):
            run.append(block)
            continue
        span = (run[0].span[0], run[-1].span[1]) if run else (0, 0)
        if any(line.row_strength == 2 for line in lines_of(text, span)):
            yield Block("lines", span)
        else:
            yield from run
        run = [block] if block and short else []
        yield from [block] if block and not short else []


def _titled(parts: Sequence[TextLine | Array], text: str) -> Iterator[Array]:
    """The lines above a table, nearest first. Those above an earlier table may still apply to it."""
    above: list[Span] = []
    own = 0
    for part in parts:
        if isinstance(part, TextLine):
            above, own = [part.span, *above[: _TITLE_LINES - 1]], own + 1
            continue
        part.passages = [Passage(part.corner, 0.9, True)] if part.corner else []
        for k, (start, end) in enumerate(above):
            words = " ".join(text[start:end].split())[-LONGEST_PASSAGE:]
            part.passages.append(Passage(words, 0.85 * 0.88**k, k < own))
        own = 0
        yield part


class _Prose:
    def __init__(self, text: str) -> None:
        self._text = text
        self._characters = [" "] * (len(text) + 1)

    def add(self, span: Span) -> None:
        self._characters[span[0] : span[1]] = self._text[span[0] : span[1]]

    def add_line(self, line: Line) -> None:
        start, end = line.span
        if line.is_rule or line.is_aside:
            self.end_paragraph(end)
        else:
            self._characters[start : end + 1] = f"{line.text}\n"

    def end_paragraph(self, at: int) -> None:
        self._characters[at] = BREAK

    def __str__(self) -> str:
        return "".join(self._characters)
