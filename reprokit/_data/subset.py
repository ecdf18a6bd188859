"""The rows of a data set that meet an analysis's own ``filter``."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from .._core.errors import DataError
from .._core.moments import Moments
from .selection import Rows
from .table import DataTable
from .transforms import Transforms
from .usable_rows import Findings, Request

T = TypeVar("T")


class Subset:
    """``transforms`` holds the filter alone, over the columns of the data set's ``table``."""

    def __init__(self, rows: Rows, condition: str) -> None:
        self.name, self.streamed = rows.name, rows.streamed
        self.roles, self.cautions = rows.roles, rows.cautions
        self.tallies: dict[Request, tuple[dict[str | None, Moments], Findings]] = {}
        self.transforms = Transforms.for_filter(condition, rows.table)
        self.notes: list[str] = []
        self._rows = rows
        if self.streamed and not self.transforms.row_wise:
            raise DataError(
                "these data are streamed, so an analysis's filter cannot use diff, lag, mean and the like. "
                "Derive such a column in the data set."
            )
        self.table = rows.table
        if not self.streamed:
            (self.table,) = self._filtered((), lambda kept: kept)

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        return self._filtered(names, task, small=small) if self.streamed else iter([task(self.table)])

    def _filtered(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        transforms, read, kept = self.transforms, 0, 0
        levels: dict[str, dict[str, None]] = {}
        chunks = self._rows.map(transforms.sources(names), partial(_apply, transforms, task), small=small)
        for result, before, after, seen in chunks:
            read, kept = read + before, kept + after
            for name, found in seen.items():
                levels.setdefault(name, {}).update(dict.fromkeys(found))
            yield result
        transforms.require_levels({name: list(found) for name, found in levels.items()})
        self.notes = transforms.notes(read, kept)


def _apply(
    transforms: Transforms, task: Callable[[DataTable], T], table: DataTable
) -> tuple[T, int, int, dict[str, tuple[str, ...]]]:
    kept = transforms.apply(table)
    return task(kept), table.size, kept.size, transforms.levels(table)
