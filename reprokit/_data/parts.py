"""What the readers of all formats give: a file's first rows, and then its blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from .._core.text import find_name, listed
from .dialect import Dialect
from .files import File
from .table import DataTable

_FEW_FILES = 8
_BATCH_BYTES = 1 << 22


@dataclass(frozen=True)
class Digest:
    file: File
    sha256: str


class Block(NamedTuple):
    """Work that any thread can do, and the fraction of the file that is read once it is done."""

    read: Callable[[], DataTable | Digest]
    fraction: float


class Reader(Protocol):
    """Reads the first file of a data set, and later parts in the same way. It can be pickled."""

    def blocks(self, file: File, names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        """These columns of each block of rows in turn and, if ``hashed``, the file's digest."""


@runtime_checkable
class BatchReader(Protocol):
    def batch(self, files: Sequence[File], names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        """As ``Reader.blocks``, for small files that may be read together."""


def blocks_of(
    reader: Reader, files: Sequence[File], names: Sequence[str], *, hashed: bool
) -> Iterator[Block]:
    """The blocks of all these files, each with the fraction of them all that is then read."""
    total, before = max(sum(file.size for file in files), 1), 0
    batching = isinstance(reader, BatchReader) and len(files) > _FEW_FILES and total > _BATCH_BYTES // 4
    for batch in _batches(files) if batching else ([file] for file in files):
        if isinstance(reader, BatchReader) and len(batch) > 1:
            blocks = reader.batch(batch, names, hashed=hashed)
        else:
            blocks = reader.blocks(batch[0], names, hashed=hashed)
        size = sum(file.size for file in batch)
        yield from (Block(block.read, (before + block.fraction * size) / total) for block in blocks)
        before += size


def _batches(files: Sequence[File]) -> Iterator[list[File]]:
    """Runs of small files, and each larger one alone."""
    batch: list[File] = []
    size = 0
    for file in files:
        weight = file.size if file.size <= _BATCH_BYTES // 4 else _BATCH_BYTES
        if batch and size + weight > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
        batch.append(file)
        size += max(weight, 1)
    yield batch


@dataclass(frozen=True)
class Opened:
    """``sha256`` is set if ``head`` is the whole file. ``cells`` estimates the size of the whole."""

    head: DataTable
    dialect: Dialect
    reader: Reader
    cells: int
    sha256: str | None = None


def match_columns(names: Sequence[str], stored: Sequence[str], part: File) -> dict[str, str]:
    """What a later part calls each of the first part's columns."""
    found = {name: match for name in names if (match := find_name(name, stored))}
    if absent := [f"'{name}'" for name in names if name not in found]:
        raise part.error(f"this part has no column {listed(absent, last='or')}, as the first part has.")
    return found
