"""Tables and matrices whose cells the document's format marks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile
from typing import TypeAlias

from .statement import BOUND, NUMBER, Array, Number, Read, Row
from .text import Block, Span, TableCell

_NUMBER = re.compile(rf"(?:(?:{BOUND}) ?)?(?<![0-9]){NUMBER}")
_AROUND_NUMBERS = re.compile(r"(?:[\s()\[\],;$€£±*†‡.^a-dᵃᵇᶜᵈ]|to)*")
_PARTS = re.compile(r"\s*[(\[±;/]\s*|,\s+")
_MOST_IN_CELL = 4
_WIDEST = 500
# The raised letter of a footnote is no label.
_LABEL = re.compile(r"[^\W_ᵃᵇᶜᵈ]")

_GridRow: TypeAlias = dict[int, TableCell]


def read_cells(block: Block, text: str, read: Read) -> tuple[Array | None, list[Span]]:
    """The table's numbers, and its cells of text, which may hold clauses."""
    cells = _Cells(block, text, read)
    table = cells.as_panel() or cells.as_table()
    prose = dict.fromkeys(cell.span for row in cells.body for cell in row.values() if not cells.numbers[cell])
    return table if table.rows else None, list(prose)


class _Cells:
    """``head`` and ``body`` have each row's cells by column."""

    def __init__(self, block: Block, text: str, read: Read) -> None:
        self.span, self.text = block.span, text
        self.numbers = {cell: _numbers(cell.span, text, read) for row in block.cells for cell in row}
        grid = _grid(block.cells)
        depth = 0 if block.kind == "matrix" else self._header_depth(grid)
        self.head, self.body = grid[:depth], grid[depth:]
        self.numbers |= {cell: [] for row in self.body for cell in _row_headers(row)}
        # A cell such as "3.2 (1.1)" makes two columns of one.
        self._sizes = [
            max((len(self.numbers[row[j]]) for row in self.body if j in row), default=0)
            for j in range(max(map(len, grid), default=0))
        ]
        self._first = next((j for j, size in enumerate(self._sizes) if size), len(self._sizes))

    def words(self, cell: TableCell | None) -> str:
        return " ".join(self.text[cell.span[0] : cell.span[1]].split()) if cell else ""

    def as_panel(self) -> Array | None:
        """One column, if every number follows a label with a colon."""
        filled = ((row, j) for row in self.body for j, cell in row.items() if self.numbers[cell])
        pairs = [(row.get(j - 1), row[j]) for row, j in filled]
        if not pairs or not all(self.words(label).endswith(":") for label, _ in pairs):
            return None
        rows = [Row((self.words(label)[:-1],), self.numbers[cell], [(0,)]) for label, cell in pairs]
        texts = (self.words(cell) for row in [*self.head, *self.body][:1] for cell in row.values())
        panel = Array([("",)], rows, self.span, marked=True, corner=" ".join(texts))
        return panel if all(len(row.numbers) == 1 for row in rows) else None

    def as_table(self) -> Array:
        corner = (self.words(row.get(j)) for row in self.head for j in range(self._first))
        table = Array(list(self._headings()), list(self._rows()), self.span, marked=True)
        table.corner = " ".join(dict.fromkeys(filter(None, corner)))
        return table

    def _headings(self) -> Iterator[tuple[str, ...]]:
        """A heading such as "M (SD)" has a part for each number of its cells."""
        for j, size in enumerate(self._sizes):
            stack = (self.words(row.get(j)) for row in reversed(self.head))
            lines = tuple(dict.fromkeys(filter(None, stack))) or ("",)
            parts = [part.rstrip(")] ") for part in _PARTS.split(lines[0])][-size:]
            yield from ((parts[k], *lines) if len(parts) == size > 1 else lines for k in range(size))

    def _rows(self) -> Iterator[Row]:
        """A label holds for the rows below until one as far left replaces it."""
        starts = [0, *accumulate(self._sizes)]
        outer: dict[int, str] = {}
        for row in self.body:
            cells = [(j, cell) for j, cell in row.items() if row.get(j - 1) is not cell]
            texts = {j: self.words(cell) for j, cell in cells if not self.numbers[cell]}
            labels = {j: text for j, text in texts.items() if _LABEL.search(text)}
            numbers = {starts[j] + k: n for j, cell in cells for k, n in enumerate(self.numbers[cell])}
            if stub := {j if numbers else -1: text for j, text in labels.items() if j < self._first}:
                outer = {j: text for j, text in outer.items() if j < min(stub)} | stub
            if numbers:
                among = (text for j, text in labels.items() if j > self._first)
                yield Row((*reversed(outer.values()), *among) or ("",), [*numbers.values()], [tuple(numbers)])

    def _header_depth(self, grid: Sequence[_GridRow]) -> int:
        """The rows before the first that has numbers, but for one that only numbers the columns."""
        heading = [all(cell.header or not self.words(cell) for cell in row.values()) for row in grid]
        marked = next((i for i, is_heading in enumerate(heading) if not is_heading), 0)
        for i, row in enumerate(grid):
            if 0 < marked <= i and any(_NUMBER.search(self.text, *c.span) for c in list(row.values())[1:]):
                return marked if i > marked + 1 else i
            values = [number.text for cell in row.values() for number in self.numbers[cell]]
            counts = len(values) > 1 and values == [str(k + 1) for k in range(len(values))] and i < 3
            if values and not counts and not heading[i]:
                return i - 1 if i > 1 and self._names_a_group(grid[i - 1]) else i
        return len(grid)

    def _names_a_group(self, row: _GridRow) -> bool:
        """Whether it has nothing but a label."""
        return {cell for cell in row.values() if self.words(cell)} == {row.get(0)}


def _grid(rows: Sequence[Sequence[TableCell]]) -> list[_GridRow]:
    """Each row's cells by column, a cell that reaches over several in all of them."""
    grid: list[_GridRow] = [{} for _ in rows]
    for i, row in enumerate(rows):
        j = 0
        for cell in row:
            while j in grid[i]:
                j += 1
            for below in grid[i : i + cell.rows]:
                below.update(dict.fromkeys(range(j, min(j + cell.columns, _WIDEST)), cell))
    return [{j: row[j] for j in sorted(row)} for row in grid]


def _row_headers(row: _GridRow) -> list[TableCell]:
    """The cells that are marked as the row's labels, though they be numbers such as "25%"."""
    headers = list(takewhile(lambda cell: cell.header, row.values()))
    return headers if len(headers) < len(row) else []


def _numbers(span: Span, text: str, read: Read) -> list[Number]:
    """The cell's numbers, if it holds nothing else."""
    matches = list(_NUMBER.finditer(text, *span))
    if not 0 < len(matches) <= _MOST_IN_CELL or matches[0].start() - span[0] > 3:
        return []
    before = text[span[0] : matches[0].start()]
    if before.strip(" ([$€£") or not _AROUND_NUMBERS.fullmatch(_NUMBER.sub("", text[span[0] : span[1]])):
        return []
    return [number for match in matches if (number := read(match.span()))]
