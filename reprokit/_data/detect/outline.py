"""A sheet in outline: where its rows have numbers, words and blanks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .cells import Stored, clean, shape
from .records import Record


class Row(NamedTuple):
    """The positions of a record's cells that are ``filled``, and of those that are ``numbers`` or ``words``.

    ``slot`` counts the rows, and each run of blank ones as one.
    """

    line: int
    slot: int
    cells: Sequence[str]
    filled: frozenset[int]
    numbers: frozenset[int]
    words: frozenset[int]

    def text(self, position: int) -> str:
        return clean(self.cells[position]) if position in self.filled else ""

    def texts(self) -> list[str]:
        return [self.text(j) for j in sorted(self.words)]

    def within(self, span: frozenset[int]) -> Row:
        return self._replace(filled=self.filled & span, numbers=self.numbers & span, words=self.words & span)


def outline(records: Sequence[Record]) -> list[Row]:
    """In a file with a blank line after most rows, those set nothing apart."""
    records = [record for record in records if not record.is_comment()]
    spaced_out = 2 * sum(record.gap for record in records) > max(len(records), 4)
    rows, slot = [], 0
    for record in records:
        slot += 1 + (record.gap and not spaced_out)
        shapes = "".join(["n" if type(cell) is Stored else shape(cell)[0] for cell in record.cells])
        rows.append(Row(record.line, slot, record.cells, *_positions(shapes)))
    rows = [row for row in rows if row.filled]
    rows = [
        _as_names(row, rows[i + 1 : i + 4]) if len(row.words) > 3 * len(row.numbers) > 0 else row
        for i, row in enumerate(rows)
    ]
    return rows if any(row.numbers for row in rows) else _as_cases(rows)


@lru_cache(maxsize=1024)
def _positions(shapes: str) -> tuple[frozenset[int], ...]:
    """``shapes`` has the first letter of each cell's shape."""
    return tuple(frozenset(j for j, s in enumerate(shapes) if s in wanted) for wanted in ("mndt", "n", "t"))


def _as_names(row: Row, below: Sequence[Row]) -> Row:
    """A few of a header's names may be numbers. Its words stand over numbers, as a case's do not."""
    over = frozenset().union(*(row.words & each.numbers for each in below))
    names = {row.text(j) for j in over}
    return row._replace(numbers=frozenset()) if len(names) > max(2 * len(row.numbers), len(over) / 2) else row


def _as_cases(rows: Sequence[Row]) -> list[Row]:
    """Tables of words alone show where they start only by repeating their header. Their cases' words are
    then treated as numbers."""
    wide = [row for row in rows if len(row.filled) > 1]
    cases = {row.line for row in wide if row.texts() != wide[0].texts()}
    if len(wide) - len(cases) < 2:
        return []
    return [row._replace(numbers=row.filled, words=frozenset()) if row.line in cases else row for row in rows]
