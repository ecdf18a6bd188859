"""The grid of a table whose cells are known: which rows are its head, and which columns its labels."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ..statistics import kind_of
from ..text import Block, Span, TableCell
from .captions import CONTINUED, NOTE, split_caption
from .grid import Grid, GridCell, GridRow, Label
from .nesting import StubRow, nested_labels
from .values import Value, is_blank, read_value
from .wording import is_statistic

_WIDEST = 500
_LONGEST_CAPTION = 1500
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_COLUMN_NUMBER = re.compile(r"[(\[]?([0-9]{1,2})[)\].]?")
_CLAUSE = re.compile(r"(?<![nN] )(?<![nN])[=<>] ?[-−–]?\.?[0-9]")
_TEST = re.compile(r"(?:=|\b[pP] ?[<>]) ?[-−–]?[0-9]*\.[0-9]")
_PANEL = re.compile(r"(?i)panel\b|\(?[a-h][.)] ")

_Row: TypeAlias = dict[int, TableCell]


def grids_of(blocks: Sequence[Block], text: str) -> dict[Span, Grid]:
    """The grid of each table and matrix, by the span of its block."""
    grids: dict[Span, Grid] = {}
    taken: set[int] = set()
    by_label: dict[str, Grid] = {}
    for at, block in enumerate(blocks):
        if not block.cells:
            continue
        grid = grids[block.span] = _Cells(block, text).grid()
        if block.kind == "table":
            _add_caption(grid, at, blocks, text, taken)
        # A table that goes on from an earlier page has its caption there, and its notes here.
        if (earlier := by_label.get(grid.label)) and CONTINUED.search(grid.caption):
            grid.caption, earlier.notes = earlier.caption, earlier.notes or grid.notes
        elif grid.label:
            by_label[grid.label] = grid
    return grids


def _add_caption(grid: Grid, at: int, blocks: Sequence[Block], text: str, taken: set[int]) -> None:
    """A caption stands above its table or else below it, and notes stand below."""

    def words(k: int) -> str:
        if not 0 <= k < len(blocks) or k in taken or blocks[k].cells or blocks[k].kind == "code":
            return ""
        whole = text[slice(*blocks[k].span)]
        whole = whole.rpartition("\n\n")[2] if blocks[k].kind == "lines" and k < at else whole
        return " ".join(whole.split()) if len(whole) < _LONGEST_CAPTION or blocks[k].role else ""

    def is_caption(k: int) -> bool:
        return bool(words(k) and (blocks[k].role == "caption" or split_caption(words(k))))

    captions = [at - 1] if is_caption(at - 1) else []
    # APA style has the label in one paragraph and the title in the next.
    if not captions and words(at - 1) and (split_caption(words(at - 2)) or ("", "?"))[1] == "":
        captions = [at - 2, at - 1]
    notes: list[int] = []
    for k in range(at + 1, len(blocks)):
        heads_next = any(block.cells for block in blocks[k + 1 : k + 2]) and not blocks[k].role
        if (
            not captions
            and not grid.caption
            and is_caption(k)
            and not (heads_next and not _are_below(blocks, text))
        ):
            captions = [k]
        elif words(k) and (
            blocks[k].role == "note" or (blocks[k].kind != "heading" and NOTE.match(words(k)))
        ):
            notes.append(k)
        else:
            break
    caption = " ".join(filter(None, [*map(words, captions), grid.caption]))
    grid.label, grid.caption = split_caption(caption) or ("", caption)
    grid.notes = " ".join(filter(None, [grid.notes, *map(words, notes)]))
    taken.update(captions, notes)


def _are_below(blocks: Sequence[Block], text: str) -> bool:
    """Whether the document's last table has a caption after it, as all have where captions stand below."""
    last = max(k for k, block in enumerate(blocks) if block.cells)
    return any(split_caption(text[slice(*block.span)]) for block in blocks[last + 1 : last + 2])


class _Cells:
    def __init__(self, block: Block, text: str) -> None:
        self._block, self._text = block, text
        is_matrix = block.kind == "matrix"
        cells = [cell for row in block.cells for cell in row]
        self._values = {cell: read_value(text, cell.span, is_matrix) for cell in cells}
        self._rows = [row for row in _positions(block.cells) if self._filled(row)]
        self._width = max((max(row) + 1 for row in self._rows), default=0)
        self._is_matrix = is_matrix

    def _words(self, cell: TableCell | None) -> str:
        return self._text[slice(*cell.span)] if cell else ""

    def _filled(self, row: _Row, start: int = 0) -> _Row:
        """Each cell that is not empty, in the first of its columns."""
        own = ((j, cell) for j, cell in row.items() if j >= start and row.get(j - 1) is not cell)
        return {j: cell for j, cell in own if cell.span[0] < cell.span[1]}

    def _has_results(self, row: _Row) -> bool:
        cells = self._filled(row, 1 if self._width > 1 else 0).values()
        return any(
            self._values[c] or (len(row) > c.columns and _CLAUSE.search(self._words(c))) for c in cells
        )

    def grid(self) -> Grid:
        grid = Grid(self._block.span, [])
        rows = self._rows if self._is_matrix else self._without_asides(grid)
        depth = 0 if self._is_matrix else self._head_depth(rows)
        stub = self._count_stub(rows[:depth], rows[depth:])
        corner = (self._words(row.get(j)) for row in rows[:depth] for j in range(stub))
        grid.corner = " ".join(dict.fromkeys(filter(None, corner)))
        body = list(self._under_heads(rows[:depth], rows[depth:], stub))
        stubs = [self._stub_row(row, stub) for row, _ in body]
        for (row, heads), own, labels in zip(body, stubs, nested_labels(stubs), strict=True):
            end = max(cell.span[1] for cell in row.values())
            span = self._text.rfind("\n", 0, end) + 1, end
            grid.rows += [GridRow(span, labels, own.cells, heads, bool(own.labels))] if own.cells else []
        # Any cell of a table without a body may hold a clause, and so may a label.
        in_body = {cell.span for row in grid.rows for cell in row.cells.values()}
        for cell in self._values:
            if cell.span not in in_body and (not grid.rows or _TEST.search(self._words(cell))):
                grid.asides.append(cell.span)
        grid.names = [label.text for own in stubs for label in own.labels.values()]
        return grid

    def _without_asides(self, grid: Grid) -> list[_Row]:
        """A table may have its caption in its first row, and its notes in its last."""
        rows = list(self._rows)
        if rows and len(cells := list(self._filled(rows[0]).values())) == 1:
            if split_caption(self._words(cells[0])):
                grid.caption, grid.asides = self._words(cells[0]), [cells[0].span]
                del rows[0]
        notes: list[TableCell] = []
        while len(rows) > 1:
            cells = list(self._filled(rows[-1]).values())
            is_note = NOTE.match(self._words(cells[0])) and not any(self._values[cell] for cell in cells)
            is_alone = len(cells) == 1 and not self._values[cells[0]]
            if not (is_note or (is_alone and (0 in self._filled(rows[-1]) or cells[0].columns > 1))):
                break
            notes[:0] = cells
            rows.pop()
        grid.notes = " ".join(map(self._words, notes))
        grid.asides += [cell.span for cell in notes]
        return rows

    def _head_depth(self, rows: Sequence[_Row]) -> int:
        """The rows that are marked as heads, and those of words or of the columns' numbers that follow."""
        marked = [all(cell.header for cell in self._filled(row).values()) for row in rows]
        depth = 0 if all(marked) else marked.index(False)
        is_marked = depth > 0
        while depth > 1 and self._is_title(rows[depth - 1]):
            depth -= 1
        for row in rows[depth:]:
            cells = self._filled(row, 1)
            texts = [self._words(cell) for cell in cells.values()]
            if self._has_results(row):
                if not self._numbers_columns(row, is_first=not depth):
                    break
            elif depth and self._is_title(row):
                break
            elif is_marked and 0 in self._filled(row) and not any(map(is_statistic, texts)):
                break
            depth += 1
        return depth

    def _is_title(self, row: _Row) -> bool:
        """Whether the row has one cell of words, which names the rows below."""
        cells = self._filled(row)
        if len(cells) != 1 or self._has_results(row):
            return False
        ((j, cell),) = cells.items()
        later = self._rows[self._rows.index(row) + 1 :] if j else []
        is_wide = j + cell.columns == self._width and j < 2 and any(map(self._has_results, later[:1]))
        return (
            not j
            or bool(_PANEL.match(self._words(cell)))
            or (is_wide and not self._numbers_columns(later[0]))
        )

    def _numbers_columns(self, row: _Row, is_first: bool = False) -> bool:
        """Whether its numbers count the columns. In the first row they may be any that rise, as years do."""
        cells = [cell for cell in self._filled(row, 1).values() if self._values[cell]]
        texts = [self._words(cell) for cell in cells]
        counts = [int(found[1]) for text in texts if (found := _COLUMN_NUMBER.fullmatch(text))]
        if counts and len(counts) == len(texts) and counts == list(range(counts[0], counts[0] + len(counts))):
            if texts[0][0] == "(" or (
                counts[0] == 1 and len(counts) > 1 and (is_first or 0 not in self._filled(row))
            ):
                return True
        is_dated = len(texts) > 1 and all(map(_YEAR.fullmatch, texts)) and texts == sorted(set(texts))
        return is_dated

    def _count_stub(self, head: Sequence[_Row], body: Sequence[_Row]) -> int:
        """The columns before the first of results. Numbers may be labels too, as doses and years are."""
        for j in range(self._width):
            cells = [row[j] for row in body if j in self._filled(row) and len(self._filled(row)) > 1]
            cells = [cell for cell in cells if not is_blank(self._words(cell))]
            values = [value for cell in cells if (value := self._values[cell]) and not cell.header]
            title = next(filter(None, (self._words(row.get(j)) for row in reversed(head))), "")
            if j and any(_CLAUSE.search(self._words(cell)) for cell in cells if not self._values[cell]):
                return j
            if not values and (j or cells or self._width > 1):
                continue
            texts = [self._words(cell) for cell in cells]
            if j == self._width - 1 or self._is_matrix or (is_statistic(title) and len(values) == len(cells)):
                return j
            if all(map(_YEAR.fullmatch, texts)):
                continue
            if j or (len(values) == len(cells) and not (head and _are_names(texts, values, title))):
                return j
        return self._width

    def _heads(self, rows: Sequence[_Row]) -> list[tuple[Label, ...]]:
        rows = [self._spanning(row, below) for row, below in zip(rows, [*rows[1:], {}], strict=False)]
        stacks = (dict.fromkeys(row[j] for row in reversed(rows) if j in row) for j in range(self._width))
        return [tuple(Label(self._words(c), c.span) for c in stack if self._words(c)) for stack in stacks]

    def _spanning(self, row: _Row, below: _Row) -> _Row:
        """A format that cannot merge cells has a title over the first of each run of repeated heads."""
        titles = self._filled(row, 1)
        under = {self._words(below.get(j)) for j in titles}
        if len(titles) < 2 or len(under) > 1 or under == {""} or any(c.columns > 1 for c in row.values()):
            return row
        starts = sorted(titles)
        period = starts[1] - starts[0]
        return row | {j + k: titles[j] for j in starts for k in range(period) if j + k not in titles}

    def _under_heads(
        self, head: Sequence[_Row], body: Sequence[_Row], stub: int
    ) -> Iterator[tuple[_Row, list[tuple[Label, ...]]]]:
        """Each row of the body with the heads that hold for it. New heads may stand among the rows."""
        heads = self._heads(head)
        known = {label.printed for stack in heads[stub:] for label in stack}
        waiting: list[_Row] = []

        def is_head(row: _Row) -> bool:
            texts = [self._words(cell) for cell in self._filled(row, stub).values()]
            names = [
                t
                for t in texts
                if t in known or Label(t).text != t.strip() or (len(t) > 1 and is_statistic(t))
            ]
            return not self._has_results(row) and len(texts) > 1 and 2 * len(names) >= len(texts)

        for row, following in zip(body, [*body[1:], {}], strict=False):
            is_upper = not self._has_results(row) and min(self._filled(row)) >= stub and is_head(following)
            if is_head(row) or is_upper:
                waiting.append(row)
                continue
            if waiting:
                heads = self._heads(waiting)
                yield from (({j: c for j, c in each.items() if j < stub}, heads) for each in waiting
                            if min(self._filled(each)) < stub)  # fmt: skip
                waiting = []
            yield row, heads

    def _stub_row(self, row: _Row, stub: int) -> StubRow:
        filled = self._filled(row)
        labels = {j: Label(self._words(c), c.span) for j, c in filled.items() if j < stub}
        cells = {j: GridCell(c.span, self._words(c), self._values[c]) for j, c in filled.items() if j >= stub}
        first = next(iter(filled.values()))
        is_panel = len(filled) == 1 and not first.rows > 1 and bool(_PANEL.match(self._words(first)))
        if len(filled) == 1 and cells and first.columns > 1 and not self._has_results(row):
            labels, cells, is_panel = {0: Label(self._words(first), first.span)}, {}, True
        return StubRow(labels, cells, first.indent if 0 in filled else 0, is_panel)


def _are_names(texts: Sequence[str], values: Sequence[Value], title: str) -> bool:
    """Whether the numbers of a first column name its rows: whole numbers, ranges, or one rising series."""
    if any(len(value.parts) != 1 for value in values) or kind_of(title):
        return False
    if all(len(value.numbers) == 2 for value in values) or all(text.rstrip(".%").isdigit() for text in texts):
        return True
    return bool(title) and texts == sorted(set(texts)) and len(texts) > 2


def _positions(rows: Sequence[Sequence[TableCell]]) -> list[_Row]:
    """Each row's cells by column. A cell that reaches over several is in all of them."""
    grid: list[_Row] = [{} for _ in rows]
    for i, row in enumerate(rows):
        j = 0
        for cell in row:
            while j in grid[i]:
                j += 1
            columns = range(j, min(j + cell.columns, _WIDEST))
            grid[i].update(dict.fromkeys(columns, cell))
            # Below its own row, only a head is repeated: a number must stand once.
            rest = cell if cell.header else replace(cell, span=(cell.span[0], cell.span[0]))
            for below in grid[i + 1 : i + cell.rows]:
                below.update(dict.fromkeys(columns, rest))
    return [{j: row[j] for j in sorted(row)} for row in grid]
