"""The grid of a table whose cells are known: which rows are its head, and which columns its labels."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile

from ..statistics import STATISTICS
from ..text import Block, TableCell
from .captions import NOTE, split_caption
from .grid import UNKNOWN, Grid, GridCell, GridRow, Label
from .nesting import ITEM, StubRow, nested_labels
from .values import is_blank, read_value
from .wording import is_statistic

_WIDEST = 500
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_COLUMN_NUMBER = re.compile(r"[(\[]?([0-9]{1,2})[)\].]?")
_CLAUSE = re.compile(r"(?:=|\b[pP] ?[<>]) ?[-−–]?[0-9]*\.[0-9]")
_PANEL = re.compile(r"(?i:panel)\b|\(?[a-hA-H][.)] ")

_Heads = list[tuple[Label, ...]]


@dataclass(frozen=True, eq=False)
class _Cell(GridCell):
    marked: TableCell

    @property
    def label(self) -> Label:
        return Label(self.text, self.span)


@dataclass(eq=False)
class _Row:
    """``own`` are the filled cells that start in it, and ``over`` has the cell that covers each column."""

    own: dict[int, _Cell]
    over: dict[int, _Cell]

    def beyond(self, column: int) -> list[_Cell]:
        return [cell for j, cell in self.own.items() if j >= column]

    @cached_property
    def has_results(self) -> bool:
        cells = self.beyond(1 if len(self.over) > 1 else 0)
        return any(cell.value or (cell.marked.columns < 3 and _CLAUSE.search(cell.text)) for cell in cells)

    @property
    def is_marked_head(self) -> bool:
        return all(cell.marked.header for cell in self.own.values())

    def numbers_columns(self, is_first: bool = False) -> bool:
        """Whether its numbers count the columns or date them, and so are no results."""
        texts = [cell.text for cell in self.beyond(1) if cell.value]
        counts = [int(found[1]) for text in texts if (found := _COLUMN_NUMBER.fullmatch(text))]
        if counts and len(counts) == len(texts) and counts == list(range(counts[0], counts[0] + len(counts))):
            return texts[0][0] == "(" or (counts[:2] == [1, 2] and (is_first or 0 not in self.own))
        return len(texts) > 1 and all(map(_YEAR.fullmatch, texts)) and texts == sorted(set(texts))


def grid_of_cells(block: Block, text: str) -> Grid:
    grid, is_table = Grid(block.span, []), block.kind == "table"
    everything = [row for row in _rows(block, text) if row.own]
    rows = _without_asides(everything, grid) if is_table else everything
    depth = _head_depth(rows) if is_table else 0
    width = max((max(row.over) + 1 for row in rows), default=0)
    stub = _count_stub(rows[:depth], rows[depth:], width) if is_table else 0
    corner = (row.over[j].text for row in rows[:depth] for j in range(stub) if j in row.over)
    grid.corner = " ".join(dict.fromkeys(filter(None, corner)))

    body = list(_under_heads(rows[:depth], rows[depth:], stub, width))
    stubs = [_stub_row(row, heads, stub) for row, heads in body]
    for (row, heads), own, labels in zip(body, stubs, nested_labels(stubs), strict=True):
        spans = [cell.span for cell in row.own.values()]
        if own.cells:
            grid.rows.append(GridRow((spans[0][0], spans[-1][1]), labels, own.cells, heads, bool(own.labels)))
    grid.names = [label.text for own in stubs for label in own.labels.values()]
    # Any cell of a table without a body may hold a clause, and so may a title among the rows.
    in_body = {cell.span for row in grid.rows for cell in row.cells.values()}
    others = (cell for row in rows for cell in row.own.values() if cell.span not in in_body)
    grid.asides += [cell.span for cell in others if not grid.rows or _CLAUSE.search(cell.text)]
    return grid


def _rows(block: Block, text: str) -> list[_Row]:
    rows = [_Row({}, {}) for _ in block.cells]
    for i, marked_row in enumerate(block.cells):
        j = 0
        for marked in marked_row:
            while j in rows[i].over:
                j += 1
            if j >= _WIDEST:
                break
            value = read_value(text, marked.span, in_matrix=block.kind == "matrix")
            cell = _Cell(marked.span, text[slice(*marked.span)], value, marked)
            rows[i].own |= {j: cell} if cell.text else {}
            for row in rows[i : i + marked.rows]:
                row.over |= dict.fromkeys(range(j, min(j + marked.columns, _WIDEST)), cell)
    return rows


def _without_asides(rows: Sequence[_Row], grid: Grid) -> list[_Row]:
    """A table may have its caption in its first row, and its notes in its last."""
    rows = list(rows)
    if rows and len(cells := rows[0].beyond(0)) == 1 and split_caption(cells[0].text):
        grid.caption, grid.asides = cells[0].text, [cells[0].span]
        del rows[0]
    notes: list[_Cell] = []
    while len(rows) > 1 and not any(cell.value for cell in rows[-1].beyond(0)):
        cells = rows[-1].beyond(0)
        is_alone = len(cells) == 1 and (0 in rows[-1].own or cells[0].marked.columns > 1)
        # The last variable of a matrix's upper half has no cells.
        is_item = (
            all(0 in row.own and ITEM.match(row.own[0].text) for row in rows[-2:]) and rows[-2].has_results
        )
        if is_item or not (is_alone or NOTE.match(cells[0].text)):
            break
        notes[:0] = cells
        rows.pop()
    grid.notes = " ".join(cell.text for cell in notes)
    grid.asides += [cell.span for cell in notes]
    return rows


def _head_depth(rows: Sequence[_Row]) -> int:
    """The rows that are marked as heads, and those of words or of the columns' numbers that follow."""
    marked = len(list(takewhile(lambda row: row.is_marked_head, rows))) % max(len(rows), 1)
    depth = marked
    while depth > 1 and _is_title(rows, depth - 1):
        depth -= 1
    for row in rows[depth:]:
        # Below a head that is marked, a label with words beside it is a row, unless they name statistics.
        is_row = marked and 0 in row.own and not any(is_statistic(cell.text) for cell in row.beyond(1))
        if row.has_results and not row.numbers_columns(is_first=not depth):
            break
        if not row.has_results and (is_row or (depth and _is_title(rows, depth))):
            break
        depth += 1
    return depth


def _is_title(rows: Sequence[_Row], at: int) -> bool:
    """Whether the row has one cell of words, which names the rows below and not the columns."""
    if len(rows[at].own) != 1 or rows[at].has_results:
        return False
    ((j, cell),) = rows[at].own.items()
    is_wide = j == 1 and cell.marked.columns == max(rows[at].over) > 1
    over_results = any(row.has_results for row in rows[at + 1 : at + 3])
    is_headed = any(
        row.numbers_columns() or (len(row.own) > 2 and not row.has_results) for row in rows[at + 1 : at + 3]
    )
    return not j or bool(_PANEL.match(cell.text)) or (is_wide and over_results and not is_headed and at > 0)


def _count_stub(head: Sequence[_Row], body: Sequence[_Row], width: int) -> int:
    """The columns before the first of results. Numbers may be labels too, as doses and years are."""
    for j in range(width):
        cells = [row.own[j] for row in body if j in row.own and (len(row.own) > 1 or row.own[j].value)]
        cells = [cell for cell in cells if not is_blank(cell.text)]
        values = [cell for cell in cells if cell.value and not cell.marked.header]
        title = next((row.over[j].text for row in reversed(head) if j in row.over and row.over[j].text), "")
        if j and any(_CLAUSE.search(cell.text) for cell in cells):
            return j
        if not values:
            continue
        if j == width - 1 or (is_statistic(title) and len(values) == len(cells)):
            return j
        if all(_YEAR.fullmatch(cell.text) for cell in values):
            continue
        if j or (len(values) == len(cells) and not (head and _are_names(values, title))):
            return j
    return width


def _are_names(cells: Sequence[_Cell], title: str) -> bool:
    """Whether the numbers of a first column name its rows: whole numbers, ranges, or one rising series."""
    values, texts = [cell.value for cell in cells if cell.value], [cell.text for cell in cells]
    if any(len(value.parts) != 1 for value in values):
        return False
    if all(len(value.numbers) == 2 for value in values) or all(text.rstrip(".%").isdigit() for text in texts):
        return True
    return bool(title) and len(texts) > 2 and texts == sorted(set(texts))


def _heads(rows: Sequence[_Row], width: int) -> _Heads:
    lines = [_spanning(row, below) for row, below in pairwise(rows)] + [row.over for row in rows[-1:]]
    stacks = (dict.fromkeys(line[j] for line in reversed(lines) if j in line) for j in range(width))
    return [tuple(cell.label for cell in stack if cell.text not in ("", UNKNOWN)) for stack in stacks]


def _spanning(row: _Row, below: _Row) -> dict[int, _Cell]:
    """A format that cannot merge cells has a title over the first of each run of repeated heads."""
    starts = [j for j in row.own if j]
    under = {below.own[j].text if j in below.own else "" for j in starts}
    if len(starts) < 2 or len(under) > 1 or under == {""} or any(c.marked.columns > 1 for c in row.beyond(1)):
        return row.over
    return row.over | {j + k: row.own[j] for j in starts for k in range(starts[1] - starts[0])} | row.own


def _under_heads(
    head: Sequence[_Row], body: Sequence[_Row], stub: int, width: int
) -> Iterator[tuple[_Row, _Heads]]:
    """Each row of the body with the heads that hold for it. New heads may stand among the rows."""
    heads = _heads(head, width)
    known = {label.printed for stack in heads for label in stack}

    def is_head(row: _Row) -> bool:
        cells = row.beyond(stub)
        names = [
            c for c in cells if c.text in known or c.label.size or (len(c.text) > 1 and is_statistic(c.text))
        ]
        is_worded = not row.has_results and len(cells) > 1 and 2 * len(names) >= len(cells)
        return is_worded or (row.is_marked_head and len(cells) > 1)

    waiting: list[_Row] = []
    for row, following in zip(body, [*body[1:], None], strict=False):
        is_upper = not row.has_results and min(row.own) >= stub and following and is_head(following)
        if is_head(row) or is_upper:
            waiting.append(row)
            continue
        if waiting:
            heads = _heads(waiting, width)
            # What such a row has among the labels names the rows below, unless it repeats the corner.
            titles = (each for each in waiting if 0 in each.own and each.own[0].text not in known and stub)
            yield from ((_Row({0: each.own[0]}, each.over), heads) for each in titles)
            waiting = []
        yield row, heads


def _stub_row(row: _Row, heads: _Heads, stub: int) -> StubRow:
    column, first = next(iter(row.own.items()))
    if (
        len(row.own) == 1
        and not first.value
        and (not column or (first.marked.columns > 1 and not row.has_results))
    ):
        is_panel = column > 0 or bool(_PANEL.match(first.text))
        return StubRow({0: first.label}, {}, indent=first.marked.indent, is_panel=is_panel)
    labels = {j: cell.label for j, cell in row.own.items() if j < stub}
    cells: dict[int, GridCell] = {j: cell for j, cell in row.own.items() if j >= stub}
    return StubRow(labels, cells, _tests(heads, stub), first.marked.indent if not column else 0)


def _tests(heads: Sequence[tuple[Label, ...]], stub: int) -> frozenset[int]:
    """The columns of tests, in a table whose other columns are groups."""
    kinds = {j: stack[0].kind for j, stack in enumerate(heads) if j >= stub and stack}
    tests = {
        j for j, kind in kinds.items() if kind and STATISTICS[kind].role in ("p", "test", "df", "effect")
    }
    tests |= {j for j in kinds if heads[j][0].text.lower() in ("test", "smd", "statistic", "test statistic")}
    has_groups = any(kind in (None, "mean", "median", "n") for j, kind in kinds.items() if j not in tests)
    return frozenset(tests if has_groups else ())
