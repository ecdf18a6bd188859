"""The results that a table reports, each with the labels of its row and the heads of its column."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from ..reported import ReportedNumber, ReportedResult, ReportedTable, TablePosition, TableWords, p_mark
from ..statement import Read
from ..text import Span
from .captions import legend, plain_mark
from .claims import Claim, joined_across, joined_down, lift_shared_tests, related, with_brackets_joined
from .grid import Grid, GridRow, Label
from .kinds import Kinds, Named, NamedBy
from .purpose import item_name, lists_data
from .shapes import read_parts
from .values import is_blank
from .wording import is_statistic, templates


@dataclass(frozen=True)
class TableReading:
    """``cells`` are those of the body that hold words, and perhaps a clause, each with its position."""

    results: list[ReportedResult]
    cells: dict[Span, TablePosition]


def read_table(grid: Grid, text: str, read: Read) -> TableReading:
    if lists_data(grid):
        return TableReading([], {})
    return _Reader(replace(grid, rows=with_brackets_joined(grid.rows)), text, read).reading()


class _Reader:
    def __init__(self, grid: Grid, text: str, read: Read) -> None:
        self._grid, self._text, self._read = grid, text, read
        self._kinds = Kinds(grid)
        filled = {j for row in grid.rows for j, cell in row.cells.items() if not is_blank(cell.text)}
        self._column = {j: k for k, j in enumerate(sorted(filled))}
        self._row = {row: i for i, row in enumerate(grid.rows)}
        self._stated = cache(self._stated_size)
        self._sizes = self._row_of_sizes()
        cells = ((row, j, cell) for row in grid.rows for j, cell in row.cells.items())
        self._worded = [
            (row, j, cell) for row, j, cell in cells if not cell.value and not is_blank(cell.text)
        ]
        words = tuple(
            TableWords(cell.text, self._labels(row), self._heads(row, j), self._row[row], self._column[j])
            for row, j, cell in self._worded
        )
        stars = legend(f"{grid.caption} {grid.notes}")
        self._table = ReportedTable(grid.span, grid.label, grid.caption, grid.notes, stars, words)

    def reading(self) -> TableReading:
        claims = joined_down(claim for row in self._grid.rows for claim in joined_across(self._claims(row)))
        lift_shared_tests(claims)
        results = [result for claim in claims if (result := self._result(claim))]
        cells = {
            cell.span: self._position(row, j, self._labels(row), self._heads(row, j))
            for row, j, cell in self._worded
        }
        return TableReading([*results, *self._stated_sizes()], cells)

    def _position(
        self, row: GridRow, j: int, labels: tuple[str, ...], heads: tuple[str, ...]
    ) -> TablePosition:
        return TablePosition(self._table, labels, heads, self._row[row], self._column[j], self._size(row, j))

    def _row_of_sizes(self) -> dict[int, ReportedNumber]:
        """Each column's n, if one row gives it."""
        rows = [row for row in self._grid.rows if row.labelled and row.labels and row.labels[0].kind == "n"]
        cells = rows[0].cells.items() if len(rows) == 1 else ()
        spans = {j: cell.value.numbers[0] for j, cell in cells if cell.value and len(cell.value.numbers) == 1}
        numbers = {j: self._read(span) for j, span in spans.items()}
        return {j: ReportedNumber(n, "n", rows[0].labels[0].text) for j, n in numbers.items() if n}

    def _stated_size(self, label: Label) -> ReportedNumber | None:
        number = self._read(label.size) if label.size else None
        return ReportedNumber(number, "n", "n") if number else None

    def _size(self, row: GridRow, j: int) -> ReportedNumber | None:
        """The n that stands nearest over a column."""
        return next(filter(None, map(self._stated, row.heads[j])), self._sizes.get(j))

    def _stated_sizes(self) -> Iterator[ReportedResult]:
        """The n in a column's head or in a row's label, as a result of its own."""
        # The reader of prose has the cells of words.
        done = {*self._grid.asides, *(cell.span for _, _, cell in self._worded)}
        for row in self._grid.rows:
            stacks = [(row.labels, None), *((row.heads[j], self._column.get(j)) for j in row.cells)]
            for stack, column in stacks:
                for k, label in enumerate(stack):
                    if label.span and label.span not in done and (size := self._stated(label)):
                        done.add(label.span)
                        names = _subjects(stack[k:])
                        labels, heads = (names, ()) if stack is row.labels else ((), names)
                        position = TablePosition(self._table, labels, heads, self._row[row], column)
                        yield ReportedResult((size,), label.span, self._table.span, position=position)

    def _labels(self, row: GridRow, by: NamedBy = "") -> tuple[str, ...]:
        names = _subjects(row.labels, by == "row")
        return tuple(map(item_name, names)) if self._kinds.variables else names

    def _heads(self, row: GridRow, j: int, by: NamedBy = "") -> tuple[str, ...]:
        if variable := self._kinds.variables.get(j):
            return variable, *_subjects(row.heads[j][1:])
        return _subjects(row.heads[j], by == "column")

    def _claims(self, row: GridRow) -> Iterator[Claim]:
        """One for each cell."""
        values = {j: cell.value for j, cell in row.cells.items() if cell.value}
        cells = {j: parts for j, value in values.items() if (parts := read_parts(value, self._read))}
        sizes = {j: size.value for j in cells if (size := self._size(row, j))}
        named = self._kinds.of_row(row, cells, sizes)
        for j, value in values.items():
            readable = filter(None, map(self._read, value.numbers))
            unnamed = Named([ReportedNumber(number, None) for number in readable], _named_p(row, j))
            numbers, by = named.get(j, unnamed)
            if by and numbers:
                label = (row.labels if by == "row" else row.heads[j])[0]
                numbers = [*(_bounded(each, label) for each in numbers), *self._df(label)]
            marks = [value.mark] if value.mark else []
            yield Claim(row, j, self._labels(row, by), self._heads(row, j, by), numbers, by, marks)

    def _df(self, label: Label) -> list[ReportedNumber]:
        """Those that a label such as F(1, 40) has for all its cells. Each cell gets numbers of its own."""
        kinds = ("df1", "df2") if len(label.df) == 2 else ("df",)
        numbers = zip(map(self._read, label.df), kinds, strict=False)
        return [ReportedNumber(replace(number), kind) for number, kind in numbers if number]

    def _result(self, claim: Claim) -> ReportedResult | None:
        numbers = claim.numbers
        if claim.marks and not any(each.role == "p" for each in numbers):
            numbers = [*numbers, *self._bound(claim.marks[0])]
        if not numbers:
            return None
        position = self._position(claim.row, claim.column, claim.labels, claim.heads)
        if claim.named_by == "column" and not claim.heads and len(numbers) > 1 and _is_whole_row(claim):
            position = replace(position, column=None)
        return ReportedResult(related(numbers), claim.row.span, self._table.span, position=position)

    def _bound(self, span: Span) -> list[ReportedNumber]:
        """The bound on p for which "ns" or stars stand. Stars without a legend stand for none."""
        mark = self._text[slice(*span)]
        if "n" in mark.lower():
            return [p_mark(mark, span, ">")]
        level = self._table.stars.get(plain_mark(mark))
        return [p_mark(mark, span, "<", level)] if level else []


def _bounded(number: ReportedNumber, label: Label) -> ReportedNumber:
    """Under the head "p <", a cell is a bound."""
    if number.role != "p" or number.relation != "=" or not label.text.endswith(("<", "≤")):
        return number
    printed = replace(number.number.printed, relation="<" if label.text.endswith("<") else "<=")
    return replace(number, number=replace(number.number, printed=printed))


def _named_p(row: GridRow, j: int) -> NamedBy:
    """Which of its column and its row says that a cell, such as "ns", is a p-value."""
    is_column, is_row = (
        any(each.kind in ("p", "adjusted_p") for each in stack[:1]) for stack in (row.heads[j], row.labels)
    )
    return "column" if is_column else "row" if is_row else ""


def _is_whole_row(claim: Claim) -> bool:
    own = {each.number.span for each in claim.numbers}
    return all(own.issuperset(cell.value.numbers) for cell in claim.row.cells.values() if cell.value)


def _subjects(labels: Sequence[Label], name_kinds: bool = False) -> tuple[str, ...]:
    """What labels say that their numbers are of, without the statistics that they name.

    A single statistic is left out only if the labels ``name_kinds``, since "M" and "B" may be groups.
    """
    names = []
    for k, label in enumerate(labels):
        is_named = name_kinds and (not k or is_statistic(label.name))
        found = (each.rest for each in templates(label.name) if is_named or len(each.slots) > 1)
        rest = next(found, label.text)
        # "95% CI (b)" says no more than "95% CI".
        names += [rest] if rest and not (is_named and is_statistic(rest.strip("()"))) else []
    return tuple(names)
