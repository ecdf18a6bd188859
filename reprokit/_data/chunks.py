"""Row-wise steps applied to data that are read in chunks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from .._core.errors import DataError
from .flow import Flow
from .table import DataTable
from .transforms import Transforms

T = TypeVar("T")


@dataclass(frozen=True)
class Chunked(Generic[T]):
    """Applies the steps and then ``task`` to a chunk, in any thread or process."""

    transforms: Transforms
    task: Callable[[DataTable], T]

    def __call__(self, chunk: DataTable) -> tuple[T, Flow] | DataTable:
        """A chunk on which a step fails comes back, as only ``gather`` knows how many rows came before."""
        table = self.transforms.named(chunk)
        try:
            prepared, flow = self.transforms.run(table, starts=())
        except DataError:
            return table
        return self.task(prepared), flow

    def gather(self, outcomes: Iterable[tuple[T, Flow] | DataTable], flow: Flow) -> Iterator[T]:
        """The task's results, in order. ``flow`` takes the account of all chunks."""
        for outcome in outcomes:
            if isinstance(outcome, DataTable):
                self.transforms.run(outcome, starts=[stage.before for stage in flow.stages])
                raise AssertionError("a step failed on a chunk only once")
            flow.add(outcome[1])
            yield outcome[0]
        flow.check()
