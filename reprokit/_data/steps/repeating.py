"""The step by which ``frequencies`` counts in every analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.errors import DataError
from ..._core.text import find_name, number, unknown
from ..picking import pick
from ..table import Caution, DataTable, number_column
from ..usable_rows import MAX_CELLS, refuse_unreadable
from .base import Applied, Setting, Step

_REMEDY = "or write 'frequencies: false' to count each row once"


@dataclass(frozen=True)
class Repeat(Step):
    """Repeats each row as often as ``column`` says, which then holds 1.

    A row whose count is 0 or missing is left out, as in SPSS.
    """

    verb = "frequencies"

    column: str

    @property
    def row_wise(self) -> bool:
        return True

    def reads(self, names: Sequence[str]) -> Sequence[str]:
        if found := find_name(self.column, names):
            return [found]
        absent = unknown("column", self.column, names)
        raise self.blame(DataError(f"frequencies: {absent} Have the steps keep the counts, {_REMEDY}."))

    def run(self, table: DataTable, setting: Setting) -> Applied:
        (name,) = self.reads(list(table.columns))
        with self.blamed():
            counts = _counts(table, name, setting.first_row)
        repeated = pick(table, np.repeat(np.arange(table.size), counts))
        ones = number_column(np.ones(repeated.size))
        gaps = Caution(f"Rows whose frequency in '{name}' is missing are left out.")
        notes = (gaps,) if table.columns[name].missing().any() else ()
        return Applied(replace(repeated, columns={**repeated.columns, name: ones}), notes)

    def mapping(self) -> dict[str, Any]:
        """A key of the data set, and not one of its ``steps``."""
        return {self.verb: self.column}

    @property
    def description(self) -> str:
        return f"Count each row as often as {self.column} says."


def _counts(table: DataTable, name: str, first_row: int) -> np.ndarray:
    numbers = table.columns[name].numbers
    if numbers is None:
        raise DataError(
            f"column '{name}' holds text, so it cannot give frequencies. Name a column of counts."
        )
    refuse_unreadable(table.select([name]), np.arange(table.size) + first_row)
    counts = np.where(np.isnan(numbers.values), 0.0, numbers.values)
    for row in np.flatnonzero((counts < 0) | (counts != np.floor(counts)))[:1].tolist():
        raise DataError(
            f"the rows are weighted by '{name}', which is {number(counts[row])} in row {row + first_row}, "
            f"and frequencies must be whole numbers from 0. Round it under 'derive', {_REMEDY}.",
            table.place(row),
        )
    if counts.sum() > (most := MAX_CELLS // len(table.columns)):
        raise DataError(
            f"the frequencies in '{name}' add up to {number(counts.sum())}, and a table of these columns may "
            f"have {most:,} rows. Keep fewer with 'filter', {_REMEDY}."
        )
    return counts.astype(np.int64)
