"""What is done to rows of any format once they are read, whether they are held or streamed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from .._core.errors import DataError
from .._core.text import find_name, unknown
from .._spec.datasets import DataSpec
from .files import File
from .in_memory import with_missing
from .loading import Origin, with_labels
from .parts import Block, Digest, Reader, blocks_of
from .spellings import with_one_case
from .table import DataTable


def finished(table: DataTable, spec: DataSpec, model: DataTable | None = None) -> DataTable:
    """With the spec's ``na_in`` applied, and one spelling of each level. ``model`` has the first rows of
    streamed data, if ``table`` is a later block."""
    stored = list((model or table).columns)
    # The spec's names may leave out the row names.
    called = dict(zip(reversed(spec.names or stored), reversed(stored), strict=False))
    columns = dict(table.columns)
    for name, marks in spec.na_in.items():
        found = find_name(name, list(called))
        if found is None:
            raise DataError(unknown("column", name, reversed(called)), option="na_in")
        if called[found] in columns:
            columns |= with_missing(table.select([called[found]]), marks).columns
    typed = {called[found] for name in spec.types if (found := find_name(name, list(called)))}
    labels = {spec.file_column, spec.sheet_column, spec.range_column}
    return with_one_case(replace(table, columns=columns), typed | set(filter(None, labels)), model)


@dataclass(frozen=True)
class FinishingReader:
    """Does the same to each block of streamed data, and adds ``file_column``."""

    reader: Reader
    spec: DataSpec
    model: DataTable
    origins: Mapping[File, Origin]

    def blocks(self, file: File, names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        return self.batch([file], names, hashed=hashed)

    def batch(self, files: Sequence[File], names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        origins = [self.origins[file] for file in files]
        own = [name for name in names if name not in origins[0].labels]
        for block in blocks_of(self.reader, files, own, hashed=hashed):
            yield Block(partial(self._read, block, origins, names), block.fraction)

    def _read(self, block: Block, origins: Sequence[Origin], names: Sequence[str]) -> DataTable | Digest:
        found = block.read()
        if isinstance(found, Digest):
            return found
        return finished(with_labels(found, origins), self.spec, self.model).select(names)
