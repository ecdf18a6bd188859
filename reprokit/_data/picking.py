"""Rows chosen by their positions, which may repeat. Position −1 gives a row of missing cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._core.arrays import Ints
from .._core.rows import Numeric
from .table import Column, DataTable, recode


def pick(table: DataTable, rows: Ints) -> DataTable:
    return replace(
        table,
        columns={name: pick_cells(column, rows) for name, column in table.columns.items()},
        size=len(rows),
        lines=None if table.lines is None else table.lines[rows],
        parts=None if table.parts is None else table.parts[rows],
        summaries=_moved(table.summaries, rows),
    )


def pick_cells(column: Column, rows: Ints) -> Column:
    numbers, levels = column.numbers, column.levels
    if numbers:
        low = None if numbers.low is None else np.append(numbers.low, 0.0)[rows]
        numbers = Numeric(np.append(numbers.values, np.nan)[rows], low)
    if levels:
        used = recode(np.append(levels.codes, -1)[rows], levels.levels, ordered=True)
        levels = replace(used, ordered=levels.ordered)
    return replace(
        column, numbers=numbers, levels=levels, unreadable=_moved(column.unreadable, rows), undefined=0
    )


def _moved(texts: Mapping[int, str], rows: Ints) -> dict[int, str]:
    found = np.flatnonzero(np.isin(rows, list(texts))).tolist() if texts else ()
    return {position: texts[int(rows[position])] for position in found}
