"""Ties by position, in a table whose rows hold several statements, as M and SD for each of three groups.

Such a table's rows and columns each stand for some names. Three tied corners of a rectangle therefore give
the names of the fourth, whatever its label says and whatever its digits are.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from ..._document.statement import Statement
from .cells import Cell
from .ledger import Ledger, Tie
from .matcher import Matcher

_MOST_CORNERS = 4

_Position = tuple[str, int | None]


def tie_by_position(table: Sequence[Statement], ledger: Ledger, matcher: Matcher) -> None:
    counts = Counter(map(_position, table))
    placed = {_position(each): each for each in table if counts[_position(each)] == 1}
    tied = {at: ledger[each].subject for at, each in placed.items() if _is_sure(each, ledger)}
    if 2 * len(tied) <= len(table):
        return
    for at, statement in placed.items():
        subjects = [] if statement in ledger else list(_fourth_corners(at, tied))
        if len({subject.names for subject in subjects}) == 1:
            candidate = matcher.read(statement, statement.entries, subjects[0])
            if candidate.measured and ledger.is_unclaimed(candidate):
                ledger.add(Tie.of(candidate))


def _position(statement: Statement) -> _Position:
    return statement.passages[0].text, statement.entries[-1].column


def _is_sure(statement: Statement, ledger: Ledger) -> bool:
    return statement in ledger and not ledger[statement].by_name


def _fourth_corners(at: _Position, tied: Mapping[_Position, Cell]) -> Iterator[Cell]:
    row, column = at
    rows = islice((i for i, j in tied if j == column), _MOST_CORNERS)
    columns = islice((j for i, j in tied if i == row), _MOST_CORNERS)
    for i, j in product(rows, columns):
        if (i, j) in tied:
            names = tied[i, column].names ^ tied[row, j].names ^ tied[i, j].names
            for block in dict.fromkeys([tied[i, column].block, tied[row, j].block]):
                yield from (cell for cell in block.cells(names) if cell.names == names)
