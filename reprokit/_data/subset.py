"""The rows of a data set that meet an analysis's own ``filter``."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .._core.errors import DataError
from .._core.moments import Moments
from .chunks import Chunked
from .flow import Flow
from .selection import Rows
from .table import DataTable
from .transforms import Transforms
from .usable_rows import Findings, Request

T = TypeVar("T")


class Subset:
    """``transforms`` holds the filter alone, over the columns of the data set's ``table``."""

    def __init__(self, rows: Rows, condition: str) -> None:
        self.name, self.streamed = rows.name, rows.streamed
        self.counts, self.keys = rows.counts, rows.keys
        self.roles, self.cautions = rows.roles, rows.cautions
        self.tallies: dict[Request, tuple[dict[str | None, Moments], Findings]] = {}
        self.transforms = Transforms.for_filter(condition, rows.table)
        self._rows = rows
        if self.streamed and not self.transforms.row_wise:
            raise DataError(
                "these data are streamed, so an analysis's filter cannot use diff, lag, mean and the like. "
                "Derive such a column in the data set."
            )
        self.table, self._flow = (rows.table, Flow(())) if self.streamed else self.transforms.run(rows.table)

    @property
    def notes(self) -> list[str]:
        return [sentence for stage in self._flow.stages for sentence in stage.sentences]

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        if not self.streamed:
            yield task(self.table)
            return
        chunked, flow = Chunked(self.transforms, task), Flow(self.transforms.steps)
        yield from chunked.gather(self._rows.map(self.transforms.sources(names), chunked, small=small), flow)
        self._flow = flow
