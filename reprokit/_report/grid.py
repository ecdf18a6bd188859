"""Tables and matrices as columns of text, cut into parts that fit a line."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from .._declare.blocks import Cell, Matrix, Table
from .cells import Text, format_cell, format_column, shared_decimals


@dataclass(frozen=True)
class TextColumn:
    header: str
    cells: Sequence[Text]
    group: str = ""

    @property
    def numeric(self) -> bool:
        return any(cell.tail is not None for cell in self.cells)


def table_columns(table: Table, most: int | None = None) -> list[TextColumn]:
    groups = [text for text, span in table.groups for _ in range(span)] or [""] * len(table.header)
    rows = table.rows[:most]
    return [
        TextColumn(header, format_column([row[j] for row in rows], table.mixed), group)
        for j, (header, group) in enumerate(zip(table.header, groups, strict=True))
    ]


def matrix_columns(matrix: Matrix) -> list[TextColumn]:
    """The row labels, and then the columns of numbers."""
    values = np.reshape(matrix.values, (len(matrix.values), -1))
    floats = values.dtype.kind == "f"
    together = shared_decimals(values.ravel().tolist()) if floats else None
    labels = list(matrix.rows) or [""] * len(values)
    columns = [TextColumn("", [Text(label) for label in labels])]
    for header, cells in zip(list(matrix.columns) or [""] * values.shape[1], values.T.tolist(), strict=True):
        own = format_column(cells) if together is None else [format_cell(cell, together) for cell in cells]
        columns.append(TextColumn(header, own))
    return columns


def as_table(matrix: Matrix) -> Table:
    values = np.reshape(matrix.values, (len(matrix.values), -1))
    labels = matrix.rows or range(1, len(values) + 1)
    width = values.shape[1]
    header = matrix.columns or ([matrix.symbol] if width == 1 else [str(j + 1) for j in range(width)])
    rows: list[list[Cell]] = [[str(label), *row] for label, row in zip(labels, values.tolist(), strict=True)]
    return Table(matrix.name, f"{matrix.caption}, {matrix.symbol}", ["", *header], rows)


def split(
    columns: Sequence[TextColumn], width: Callable[[TextColumn], float], line: float
) -> list[list[TextColumn]]:
    """Parts no wider than ``line``, each led by the first column. A group stays whole if it can."""
    first, parts = columns[0], [[columns[0]]]
    room = line - width(first)
    for key, members in groupby(enumerate(columns[1:]), key=lambda pair: pair[1].group or pair[0]):
        group = [column for _, column in members]
        whole = isinstance(key, str) and sum(map(width, group)) <= room
        for piece in [group] if whole else [[column] for column in group]:
            if len(parts[-1]) > 1 and sum(map(width, [*parts[-1][1:], *piece])) > room:
                parts.append([first])
            parts[-1] += piece
    return parts


def spans(columns: Sequence[TextColumn]) -> list[tuple[str, int]]:
    """The row above the header, or nothing if no column is in a group."""
    runs = [(text, len(list(run))) for text, run in groupby(column.group for column in columns)]
    return runs if any(text for text, _ in runs) else []


def cells_wide(text: str) -> int:
    """The width of text in a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
