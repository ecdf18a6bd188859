"""Tables that list rows of the data. Their numbers are no results, however near to some they come."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..._core.arrays import Floats
from ..._data.dataset import Dataset, RowDataset
from ..._document.statement import Array, Row

_MOST_CELLS = 200_000
_MOST_ROWS = 200
# A few small counts are in some row of any questionnaire.
_LEAST_BITS = 30


class Listings:
    def __init__(self, datasets: Iterable[Dataset]) -> None:
        held = (each for each in dict.fromkeys(datasets) if isinstance(each, RowDataset))
        self._cells = [cells for each in held if (cells := _numbers(each)).size]

    def __contains__(self, array: Array) -> bool:
        """Whether each of its rows is a part of one row of a data set."""
        rows = [row for row in array.rows[:_MOST_ROWS] if row.numbers]
        if len(rows) < 3 or max(len(row.numbers) for row in rows) < 2:
            return False
        listed = any(all(_is_among(row, cells) for row in rows) for cells in self._cells)
        return listed and sum({n.value: n.bits for row in rows for n in row.numbers}.values()) > _LEAST_BITS


def _numbers(dataset: RowDataset) -> Floats:
    """The first rows of its columns of numbers."""
    columns = [each.numbers.values for each in dataset.table.columns.values() if each.numbers is not None]
    rows = _MOST_CELLS // max(len(columns), 1)
    return np.array([column[:rows] for column in columns], dtype=float).T


def _is_among(row: Row, cells: Floats) -> bool:
    """A whole number that leads the row may only count it."""
    for number in row.numbers[1:] if row.numbers[0].is_whole and len(row.numbers) > 2 else row.numbers:
        cells = cells[(np.abs(cells - number.value) <= 0.500001 * number.unit).any(axis=1)]
        if not cells.size:
            return False
    return True
