"""The results that a table reports: its cells' numbers, joined where they make one claim."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace

from ..reported import ReportedNumber, ReportedResult, ReportedTable, TablePosition, TableWords, p_mark
from ..statement import Read
from ..text import Span
from .captions import legend, plain_mark
from .grid import Grid, GridRow, Label
from .kinds import Kinds, Named, Printed
from .values import Value, is_blank
from .wording import is_statistic, label_kind, templates

_DF_IN_LABEL = re.compile(
    r"(?P<test>[Ft]|χ²)_? ?\((?P<df1>[0-9]{1,6}(?:\.[0-9]+)?)(?:, ?(?P<df2>[0-9.]{1,9}))?\)$"
)
_ITEM_NUMBER = re.compile(r"^\(?[0-9]{1,2}[.)] ?(?=\S)")
_QUALIFYING = ("spread", "pair", "limit", "df")
_TESTED = ("b", "beta", "or", "hr", "rr", "difference", "r", "rho", "tau")


@dataclass(frozen=True)
class TableReading:
    """``cells`` are those of the body that hold words, and perhaps a clause, each with its position."""

    results: list[ReportedResult]
    cells: dict[Span, TablePosition]


@dataclass(eq=False)
class _Claim:
    """The numbers of a result so far, which starts at ``column`` of the ``row``."""

    row: GridRow
    column: int
    labels: tuple[str, ...]
    heads: tuple[str, ...]
    named: Named
    marks: list[Span] = field(default_factory=list)

    @property
    def kinds(self) -> list[str | None]:
        return [each.kind for each in self.named.numbers]

    def take(self, other: _Claim) -> None:
        self.named.numbers.extend(other.named.numbers)
        self.marks += other.marks


def read_table(grid: Grid, text: str, read: Read) -> TableReading:
    return _Reader(grid, text, read).reading()


class _Reader:
    def __init__(self, grid: Grid, text: str, read: Read) -> None:
        self._grid, self._text, self._read = grid, text, read
        self._rows = _with_brackets_joined(grid.rows)
        self._kinds = Kinds(replace(grid, rows=self._rows))
        self._stars = legend(f"{grid.caption} {grid.notes}")
        self._sizes: dict[Span, ReportedNumber] = {}
        filled = sorted({j for row in self._rows for j, c in row.cells.items() if not is_blank(c.text)})
        self._column = {j: k for k, j in enumerate(filled)}
        self._row = {row: i for i, row in enumerate(self._rows)}
        self._size_row = self._row_of_sizes()

    def reading(self) -> TableReading:
        cells = ((row, j, cell) for row in self._rows for j, cell in row.cells.items())
        worded = [(row, j, cell) for row, j, cell in cells if not cell.value and not is_blank(cell.text)]
        words = [
            TableWords(cell.text, self._labels(row), self._heads(row, j), self._row[row], self._column[j])
            for row, j, cell in worded
        ]
        grid = self._grid
        table = ReportedTable(grid.span, grid.label, grid.caption, grid.notes, self._stars, tuple(words))
        claims = _joined_down([claim for row in self._rows for claim in _joined_across(self._claims(row))])
        results = [result for claim in claims if (result := self._result(claim, table))]
        positions = {
            cell.span: TablePosition(table, *astuple(each)[1:], n=self._size(row, j))
            for (row, j, cell), each in zip(worded, words, strict=True)
        }
        return TableReading([*results, *self._stated_sizes(table)], positions)

    def _parts(self, value: Value) -> list[Printed]:
        """A part with a number that cannot be read has lost its shape, and is left out."""
        read = ((part, [n for span in part.numbers if (n := self._read(span))]) for part in value.parts)
        return [
            Printed(p.setting, tuple(found), p.unit, p.name)
            for p, found in read
            if len(found) == len(p.numbers)
        ]

    def _row_of_sizes(self) -> dict[int, ReportedNumber]:
        """Each column's n, if one row gives it."""
        rows = [
            row for row in self._rows if row.labels and row.labelled and label_kind(row.labels[0].text) == "n"
        ]
        cells = rows[0].cells.items() if len(rows) == 1 else ()
        parts = {
            j: self._parts(cell.value) for j, cell in cells if cell.value and len(cell.value.numbers) == 1
        }
        return {
            j: ReportedNumber(p[0].numbers[0], "n", rows[0].labels[0].text) for j, p in parts.items() if p
        }

    def _stated(self, label: Label) -> ReportedNumber | None:
        if label.size and label.size not in self._sizes and (number := self._read(label.size)):
            self._sizes[label.size] = ReportedNumber(number, "n", "n")
        return self._sizes.get(label.size) if label.size else None

    def _size(self, row: GridRow, j: int) -> ReportedNumber | None:
        return next(filter(None, map(self._stated, row.heads[j])), self._size_row.get(j))

    def _stated_sizes(self, table: ReportedTable) -> Iterator[ReportedResult]:
        """The n in a column's head or in a row's label, as a result of its own."""
        done: set[Label] = set()
        for row in self._rows:
            stacks = [
                (row.labels, None),
                *((row.heads[j], self._column[j]) for j in row.cells if j in self._column),
            ]
            for stack, column in stacks:
                for k, label in enumerate(stack):
                    if (
                        label not in done
                        and label.span
                        and label.span not in self._grid.asides
                        and (size := self._stated(label))
                    ):
                        names = tuple(filter(None, map(_subject, stack[k:])))
                        labels, heads = (names, ()) if column is None else ((), names)
                        position = TablePosition(table, labels, heads, self._row[row], column)
                        yield ReportedResult((size,), label.span, table.span, position=position)
                    done.add(label)

    def _labels(self, row: GridRow, by: str = "") -> tuple[str, ...]:
        names = [_subject(label, by == "row" and not k) for k, label in enumerate(row.labels)]
        if self._kinds.variables:
            names[:1] = [_ITEM_NUMBER.sub("", name) for name in names[:1]]
        return tuple(filter(None, names))

    def _heads(self, row: GridRow, j: int, by: str = "") -> tuple[str, ...]:
        names = [
            _subject(label, by == "column" and (not k or is_statistic(label.text)))
            for k, label in enumerate(row.heads[j])
        ]
        names[:1] = [self._kinds.variables.get(j, name) for name in names[:1]]
        return tuple(filter(None, names))

    def _claims(self, row: GridRow) -> Iterator[_Claim]:
        cells = {j: self._parts(cell.value) for j, cell in row.cells.items() if cell.value}
        sizes = {j: size.value for j in cells if (size := self._size(row, j))}
        # A statistic's label may hold its degrees of freedom, as F(1, 40) does.
        plain = replace(
            row, labels=_without_df(row.labels), heads=[_without_df(stack) for stack in row.heads]
        )
        named = self._kinds.of_row(plain, {j: parts for j, parts in cells.items() if parts}, sizes)
        for j in cells:
            value = row.cells[j].value
            mark = [value.mark] if value and value.mark else []
            is_p = any(label_kind(label.text) in ("p", "adjusted_p") for label in row.heads[j][:1])
            own = named.get(j) or Named([], "column" if is_p else "")
            if own.by and own.numbers:
                own.numbers.extend(self._df((row.labels if own.by == "row" else row.heads[j])[0]))
            yield _Claim(row, j, self._labels(plain, own.by), self._heads(plain, j, own.by), own, mark)

    def _df(self, label: Label) -> Iterator[ReportedNumber]:
        found = _DF_IN_LABEL.search(label.printed)
        if found and label.span:
            kinds = {"df1": "df1", "df2": "df2"} if found["df2"] else {"df1": "df"}
            for group, kind in kinds.items():
                if number := self._read(
                    (label.span[0] + found.start(group), label.span[0] + found.end(group))
                ):
                    yield ReportedNumber(replace(number), kind)

    def _result(self, claim: _Claim, table: ReportedTable) -> ReportedResult | None:
        numbers = claim.named.numbers
        has_p = any(each.role == "p" for each in numbers)
        for span in [] if has_p else claim.marks[:1]:
            mark = self._text[slice(*span)]
            if re.search("(?i)n", mark):
                numbers.append(p_mark(mark, span, ">"))
            elif level := self._stars.get(plain_mark(mark)):
                numbers.append(p_mark(mark, span, "<", level))
        if not numbers:
            return None
        row, j = claim.row, claim.column
        is_whole_row = (
            claim.named.by == "column" and not claim.heads and len(numbers) > 1 and self._is_only(claim)
        )
        column = None if is_whole_row else self._column[j]
        position = TablePosition(table, claim.labels, claim.heads, self._row[row], column, self._size(row, j))
        return ReportedResult(_related(numbers), row.span, table.span, position=position)

    def _is_only(self, claim: _Claim) -> bool:
        """Whether the claim has every number of its row."""
        spans = {each.number.span for each in claim.named.numbers}
        return all(
            span in spans for cell in claim.row.cells.values() if cell.value for span in cell.value.numbers
        )


def _without_df(labels: Sequence[Label]) -> tuple[Label, ...]:
    return tuple(Label(_DF_IN_LABEL.sub(r"\g<test>", label.printed), label.span) for label in labels)


def _subject(label: Label, named_kind: bool = False) -> str:
    """What a label says that its numbers are of, without the statistics that it names.

    A single statistic is left out only if it ``named_kind``, since "M" and "B" may be groups.
    """
    found = templates(label.printed if label_kind(label.printed) else label.text)
    return next((each.rest for each in found if named_kind or len(each.slots) > 1), label.text)


def _with_brackets_joined(rows: Sequence[GridRow]) -> list[GridRow]:
    """What stands in brackets below an estimate, or beside it under no head of its own, is part of its cell."""
    joined: list[GridRow] = []
    for row in rows:
        row = replace(row, cells=dict(row.cells))
        for j, cell in list(row.cells.items()):
            if not (cell.value and cell.value.is_bracketed):
                continue
            is_beside = row.heads[j] == row.heads[j - 1] or row.heads[j] in ((), row.heads[j - 1][1:])
            left = row.cells.get(j - 1) if is_beside else None
            above = joined[-1].cells.get(j) if joined and not row.labelled else None
            host, k = (joined[-1], j) if above and above.value else (row, j - 1)
            first = above if above and above.value else left
            if first and first.value and first.value.parts and not first.value.is_bracketed:
                value = Value((*first.value.parts, *cell.value.parts), first.value.mark or cell.value.mark)
                host.cells[k] = replace(first, value=value)
                host.span = host.span[0], max(host.span[1], cell.span[1])
                del row.cells[j]
        joined += [row] if row.cells else []
    return joined


def _joined_across(cells: Iterator[_Claim]) -> list[_Claim]:
    """Columns that are headed by statistics make one claim, until their titles differ or a statistic recurs."""
    claims: list[_Claim] = []
    groups: list[_Claim] = []
    for cell in cells:
        host = _host(cell, groups) if cell.named.by == "column" else None
        if host:
            host.take(cell)
            continue
        claims.append(cell)
        groups += [cell] if cell.named.by == "column" else []
    return claims


def _host(cell: _Claim, groups: Sequence[_Claim]) -> _Claim | None:
    role = cell.named.numbers[0].role if cell.named.numbers else "p"
    same = [each for each in groups if each.heads == cell.heads]
    # "SD" after "Mean age" has no title of its own.
    last = groups[-1] if groups and groups[-1].heads[1:] == cell.heads else None
    if last and (
        role in _QUALIFYING
        or cell.kinds == ["percent"]
        or (role in ("p", "test", "effect") and _is_tested(last))
    ):
        same = [last]
    if not same or set(cell.kinds) & set(same[-1].kinds) - {None}:
        return None
    compares_groups = len(same) > 1 and role in ("test", "p", "effect", "df") and not _is_tested(same[-1])
    return None if compares_groups else same[-1]


def _is_tested(claim: _Claim) -> bool:
    return any(
        each.role in ("test", "df") or each.kind in (*_TESTED, "statistic") for each in claim.named.numbers
    )


def _joined_down(claims: Sequence[_Claim]) -> list[_Claim]:
    """A row such as "SD" or "p" belongs to the mean or the test in the row above it."""
    kept: list[_Claim] = []
    above: dict[int, _Claim] = {}
    for claim in claims:
        host, role = above.get(claim.column), claim.named.numbers[0].role if claim.named.numbers else None
        if host and claim.named.by == "row" and claim.labels in (host.labels, host.labels[1:]):
            describes = role in ("spread", "pair", "limit") and any(
                n.role == "estimate" for n in host.named.numbers[:1]
            )
            tests = (
                role in ("df", "p", "test")
                and _is_tested(host)
                and (claim.labels == host.labels or not host.named.by == "")
            )
            if (describes or tests) and not set(claim.kinds) & set(host.kinds):
                host.take(claim)
                continue
        kept.append(claim)
        above[claim.column] = claim
    return kept


def _related(numbers: Sequence[ReportedNumber]) -> tuple[ReportedNumber, ...]:
    """With the estimate of each SE and interval, and the test of each p-value and df."""
    kinds = [each.kind for each in numbers]
    test = next((each.kind for each in numbers if each.role == "test"), None)
    ends = [each.value for each in numbers if each.kind in ("lower", "upper")]
    related = []
    for k, each in enumerate(numbers):
        estimates = [n for n in reversed(numbers[:k]) if n.role in ("estimate", "effect")]
        if each.kind == "n" and kinds[k + 1 : k + 2] == ["percent"]:
            each = replace(each, kind="count")
        elif each.role in ("p", "df"):
            each = replace(each, of=test)
        elif each.kind in ("lower", "upper") and estimates:
            inside = (n for n in estimates if ends[0] <= n.value <= ends[-1])
            each = replace(each, of=next(inside, estimates[0]).kind)
        elif each.role in ("spread", "limit") and estimates:
            each = replace(each, of="b" if each.kind == "se" and "b" in kinds[:k] else estimates[0].kind)
        related.append(each)
    return tuple(related)
