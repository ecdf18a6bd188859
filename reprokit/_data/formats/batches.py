"""Many small text files, such as one for each participant, parsed by Polars as if they were one.

Only files that start with the first file's header and hold nothing but rows are read in this way. Any other
goes to the reader of single files, so that the rows and the errors are the same in either case.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Ints
from ..detect.grid import Grid
from ..detect.statistics import find_labels
from ..files import File
from ..table import DataTable
from .bulk import read_bulk


class Part(NamedTuple):
    """``body`` has the file's lines below its header, or is None if its header is not the first file's."""

    file: File
    body: bytes | None


def read_parts(parts: Sequence[Part], grid: Grid, alone: Callable[[File], DataTable]) -> Iterator[DataTable]:
    """The tables of runs of files, in order. A batch that has an unusual file in it is halved."""
    if (table := _together(parts, grid)) is not None:
        yield table
    elif len(parts) == 1:
        yield alone(parts[0].file)
    else:
        for half in (parts[: len(parts) // 2], parts[len(parts) // 2 :]):
            yield from read_parts(half, grid, alone)


def _together(parts: Sequence[Part], grid: Grid) -> DataTable | None:
    bodies = [part.body for part in parts if part.body]
    if len(bodies) < len(parts):
        return None
    counts = np.array([body.count(b"\n") for body in bodies])
    starts = np.cumsum(counts) - counts
    table = read_bulk(b"".join(bodies), 0, int(counts.sum()), grid, list(grid.fields))
    if table is None or find_labels(table) or _may_have_margin(table, starts, counts):
        return None
    lines = np.arange(table.size) - np.repeat(starts, counts) + grid.layout.start
    files = tuple(part.file.shown for part in parts)
    return replace(table, files=files, lines=lines, parts=np.repeat(np.arange(len(parts)), counts))


def _may_have_margin(table: DataTable, starts: Ints, counts: Ints) -> bool:
    """Whether some file's first or last row has only numbers that are near the sum or the mean of the others,
    or that go on counting its rows."""
    if "number" not in table.kinds.values():
        return False
    ends = starts + counts - 1
    doubtful = np.ones((2, len(starts)), dtype=bool)
    for column in table.columns.values():
        if column.kind != "number" or column.numbers is None:
            continue
        values = column.numbers.values
        present = np.isfinite(values)
        total = np.add.reduceat(np.where(present, values, 0), starts)
        count = np.maximum(np.add.reduceat(present, starts, dtype=np.int64) - 1, 1)
        for doubts, rows in zip(doubtful, (starts, ends), strict=True):
            own = np.where(present[rows], values[rows], 0)
            near = np.minimum(abs(total - 2 * own), abs((total - own) / count - own)) < 0.51
            doubts &= near | ~present[rows] | (own == values[rows - 1] + 1)
    return bool(doubtful.any())
