"""One pass over the blocks of a data set's files, on several threads and with results in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn, TypeAlias

from .._core.cores import core_count
from .._core.errors import DataError
from .files import File
from .parts import Block, Digest, Reader, blocks_of
from .table import DataTable

# Each thread holds a block, so this bounds the memory on a machine of any size.
_MOST_THREADS = 4


@dataclass(frozen=True)
class Outcome:
    """What became of one block: the rows ``read``, and the task's ``result``."""

    read: int
    result: Any
    notes: tuple[str, ...]


Done: TypeAlias = Outcome | Digest


@dataclass(frozen=True)
class Work:
    """What to do with every block: read the columns ``names``, and run the task."""

    reader: Reader
    names: Sequence[str]
    task: Callable[[DataTable], Any]
    hashed: bool

    def blocks(self, file: File) -> Iterator[Block]:
        return self.reader.blocks(file, self.names, hashed=self.hashed)

    def do(self, block: Block) -> Done:
        table = block.read()
        if isinstance(table, Digest):
            return table
        return Outcome(table.size, self.task(table), table.notes)


def run_here(work: Work, files: Sequence[File]) -> Generator[tuple[Done, float], None, None]:
    """Each block's outcome, and the fraction of the bytes done. This thread reads and hashes meanwhile."""
    # Two for each core, as a thread often waits for Polars or for the interpreter.
    threads = min(2 * core_count(), _MOST_THREADS)
    pool = ThreadPoolExecutor(threads)
    pending: deque[tuple[Future[Done], float]] = deque()
    try:
        with closing(_blocks(work, files)) as blocks:
            for block, fraction in blocks:
                pending.append((pool.submit(work.do, block), fraction))
                if len(pending) > threads + 1:
                    future, fraction = pending.popleft()
                    yield future.result(), fraction
        for future, fraction in pending:
            yield future.result(), fraction
    finally:
        pool.shutdown(cancel_futures=True)


def _blocks(work: Work, files: Sequence[File]) -> Generator[tuple[Block, float], None, None]:
    try:
        for block in blocks_of(work.reader, files, work.names, hashed=work.hashed):
            yield block, block.fraction
    except DataError as error:
        # In its turn, so that the first fault in the data is the one reported.
        yield Block(partial(_fail, error), 1.0), 1.0


def _fail(error: DataError) -> NoReturn:
    raise error
