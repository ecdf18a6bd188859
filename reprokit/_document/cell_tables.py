"""Tables and matrices whose cells the document's format marks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

from .statement import BOUND, NUMBER, Array, Number, Read, Row
from .text import Block, Span, TableCell

_NUMBER = re.compile(rf"(?:(?:{BOUND}) ?)?(?<![0-9]){NUMBER}")
_AROUND_NUMBERS = re.compile(r"(?:[\s()\[\],;$€£±*†‡.^a-dᵃᵇᶜᵈ]|to)*")
_PARTS = re.compile(r"\s*[(\[±;/]\s*|,\s+")
_MOST_IN_CELL = 4
_WIDEST = 500


def read_cells(block: Block, text: str, read: Read) -> tuple[Array | None, list[Span]]:
    """The table's numbers, and its cells of text, which may hold clauses."""
    grid = _grid(block.cells)
    found = {cell: _numbers(cell.span, text, read) for row in block.cells for cell in row}
    depth = 0 if block.kind == "matrix" else _header_depth(grid, found, text)
    body = grid[depth:]
    found |= {cell: [] for row in body for cell in _row_headers(row)}
    width = max(map(len, grid), default=0)
    # A cell such as "3.2 (1.1)" makes two columns of one.
    sizes = [max((len(found[row[j]]) for row in body if j in row), default=0) for j in range(width)]
    starts = [sum(sizes[:j]) for j in range(width)]

    def words(cell: TableCell | None) -> str:
        return " ".join(text[cell.span[0] : cell.span[1]].split()) if cell else ""

    table = Array([], [], block.span, marked=True)
    for j, size in enumerate(sizes):
        lines = tuple(dict.fromkeys(filter(None, (words(row.get(j)) for row in reversed(grid[:depth]))))) or (
            "",
        )
        parts = [part.rstrip(")] ") for part in _PARTS.split(lines[0])][-size:]
        table.headings += [(parts[k], *lines) if len(parts) == size > 1 else lines for k in range(size)]
    outer: dict[int, str] = {}
    first = next((j for j, size in enumerate(sizes) if size), width)
    for row in body:
        cells = [(j, cell) for j, cell in row.items() if row.get(j - 1) is not cell]
        own = {j: words(cell) for j, cell in cells if not found[cell] and any(map(str.isalnum, words(cell)))}
        numbers = [(starts[j] + k, number) for j, cell in cells for k, number in enumerate(found[cell])]
        stub = {j if numbers else -1: label for j, label in own.items() if j < first}
        if stub:
            outer = {j: label for j, label in outer.items() if j < min(stub)} | stub
        if numbers:
            labels = [*reversed(outer.values()), *(label for j, label in own.items() if j > first)]
            table.rows.append(
                Row(tuple(labels) or ("",), [n for _, n in numbers], [tuple(j for j, _ in numbers)])
            )
    corner = [words(row.get(j)) for row in grid[:depth] for j in range(first)]
    table.corner = " ".join(dict.fromkeys(filter(None, corner)))
    prose = list(dict.fromkeys(cell.span for row in body for cell in row.values() if not found[cell]))
    return table if table.rows else None, prose


def _grid(rows: Sequence[Sequence[TableCell]]) -> list[dict[int, TableCell]]:
    """Each row's cells by column, a cell that reaches over several in all of them."""
    grid: list[dict[int, TableCell]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        j = 0
        for cell in row:
            while j in grid[i]:
                j += 1
            for below in grid[i : i + cell.rows]:
                below.update(dict.fromkeys(range(j, min(j + cell.columns, _WIDEST)), cell))
    return [{j: row[j] for j in sorted(row)} for row in grid]


def _row_headers(row: dict[int, TableCell]) -> list[TableCell]:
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


def _header_depth(
    grid: Sequence[dict[int, TableCell]], found: dict[TableCell, list[Number]], text: str
) -> int:
    """The rows before the first that has numbers, but for one that only numbers the columns."""
    marked = next((i for i, row in enumerate(grid) if not all(cell.header for cell in row.values())), 0)
    for i, row in enumerate(grid):
        if 0 < marked <= i and any(_NUMBER.search(text, *cell.span) for cell in list(row.values())[1:]):
            return marked if i > marked + 1 else i
        values = [number.text for cell in row.values() for number in found[cell]]
        counts = len(values) > 1 and values == [str(k + 1) for k in range(len(values))] and i < 3
        if values and not counts and not all(cell.header for cell in row.values()):
            # A row with nothing but a label names the group of rows below it.
            named = (
                i > 1
                and len({cell.span for cell in grid[i - 1].values() if cell.span[1] > cell.span[0]}) == 1
            )
            return i - 1 if named and grid[i - 1][0].span[1] > grid[i - 1][0].span[0] else i
    return len(grid)
