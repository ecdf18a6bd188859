"""From a data set's keys to the kind of data set that serves them: held, streamed or a summary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from .._core.errors import DataError, ReprokitError, StatsError
from .._core.moments import Moments
from .._core.text import normal_name
from .._spec.datasets import ROW_KEYS, DataSpec, Summary
from .._spec.nodes import Node
from .access import Access
from .dataset import Dataset, RowDataset, StreamedDataset, SummaryDataset, TableDataset
from .files import File, find_entries, find_files
from .finishing import FinishingReader, finished
from .formats.readers import is_read_whole, open_first
from .in_memory import table_of, with_missing
from .loading import (
    HELD_CELLS,
    Loaded,
    Origin,
    labelled_origins,
    load_apart,
    load_parts,
    stacked,
    with_labels,
)
from .parts import Opened
from .transforms import Transforms

Others: TypeAlias = Mapping[str, Dataset] | None


def open_dataset(
    name: str, spec: DataSpec, node: Node, access: Access, in_memory: Any = None, others: Others = None
) -> Dataset:
    """``in_memory`` is a DataFrame, an array, a mapping of columns or Moments, in place of the file.
    Or it is what the spec's keys have already ``Loaded`` from the file. ``others`` are there to be joined."""
    if spec.names and (in_memory is None or isinstance(in_memory, Loaded)):
        # The spec names the files' own columns, which the added ones follow.
        added = filter(None, (spec.file_column, spec.sheet_column, spec.range_column))
        spec = spec.model_copy(update={"names": [*spec.names, *added]})
    try:
        if isinstance(in_memory, Loaded):
            return _held(name, spec, node, in_memory, others)
        if isinstance(in_memory, Moments):
            return SummaryDataset(
                name, spec.model_copy(update={"summary": None}), node, _named(in_memory, spec)
            )
        if in_memory is not None:
            spec = spec.model_copy(update={"summary": None, "file": None})
            return TableDataset(name, spec, node, with_missing(table_of(in_memory), spec.na), {}, others)
        if spec.summary:
            return SummaryDataset(name, spec, node, _summarised(spec.summary, spec.names))
        return _open_files(name, spec, node, access, others)
    except ReprokitError as error:
        raise error.at(node.locate("summary", error.option)) from None


def _summarised(given: Summary, names: Sequence[str] | None) -> Moments:
    names = given.names or names
    try:
        return Moments.from_summary(
            given.n, given.mean, given.covariance, names and [*map(normal_name, names)]
        )
    except StatsError as error:
        if given.cor is None or error.option != "cov":
            raise
        message = error.message.replace("cov ", "cor ").replace("covariance", "correlation")
        raise StatsError(message, option="cor") from None


def _named(moments: Moments, spec: DataSpec) -> Moments:
    for key in (key for key in ROW_KEYS if getattr(spec, key)):
        raise DataError(f"'{key}' needs rows, and the data were given as moments. Pass the rows.", option=key)
    if spec.names and len(spec.names) != moments.p:
        raise DataError(f"names must be {moments.p} names, one for each variable.", option="names")
    return replace(moments, names=tuple(spec.names)) if spec.names else moments


def _open_files(name: str, spec: DataSpec, node: Node, access: Access, others: Others) -> Dataset:
    entries, folders = find_entries(spec.files, access)
    files = [file for entry in entries for file in entry]
    if (
        spec.ranges
        or spec.sheet_column
        or len(spec.sheets) > 1
        or (spec.file_column and is_read_whole(files[0]))
    ):
        loaded = load_apart(files, spec, access, name)
    else:
        firsts = [open_first(entry, spec, HELD_CELLS) for entry in entries]
        cells = sum(each.cells for each in firsts)
        wanted = cells > HELD_CELLS or (access.scheduler is not None and len(files) > 1)
        if wanted and not (len(files) == 1 and firsts[0].sha256) and not spec.codebook:
            opened = firsts[0] if len(entries) == 1 else open_first(files, spec, 0)
            if streamed := _streamed(name, spec, node, opened, files, access):
                streamed.inputs = [*streamed.inputs, *folders]
                return streamed
        parts = zip(firsts, entries, strict=True)
        loaded = stacked([load_parts(first, entry, access, name, cells) for first, entry in parts], spec)
    for codebook in _codebooks(spec, access):
        from .codebooks import with_codebook

        loaded = with_codebook(loaded, codebook)
    dataset = _held(name, spec, node, loaded, others)
    dataset.inputs = [*dataset.inputs, *folders]
    return dataset


def _codebooks(spec: DataSpec, access: Access) -> list[File]:
    try:
        return [file for name in spec.codebooks for file in find_files(name, access)[0]]
    except DataError as error:
        error.option = "codebook"
        raise


def _streamed(
    name: str, spec: DataSpec, node: Node, opened: Opened, files: Sequence[File], access: Access
) -> RowDataset | None:
    """None if the spec's steps need all rows at once."""
    origins = labelled_origins([Origin(file, opened.dialect) for file in files], spec)
    head = finished(with_labels(opened.head, origins), spec)
    reader = FinishingReader(opened.reader, spec, head, {origin.file: origin for origin in origins})
    opened = replace(opened, head=head, reader=reader)
    if not Transforms.of(spec, node, opened.head).row_wise:
        return None
    return _with_origins(StreamedDataset(name, spec, node, opened, files, access), origins)


def _held(name: str, spec: DataSpec, node: Node, loaded: Loaded, others: Others) -> RowDataset:
    held = TableDataset(name, spec, node, finished(loaded.table, spec), dict(loaded.hashes), others)
    dataset = _with_origins(held, loaded.origins)
    dataset.inputs = [*dataset.inputs, *(file.on_disk for file in loaded.codebooks)]
    return dataset


def _with_origins(dataset: RowDataset, origins: Sequence[Origin]) -> RowDataset:
    first, spec = origins[0].dialect, dataset.spec
    alike = all(each.dialect == first for each in origins)
    respelled = first.format == "text" and any(column.spellings for column in dataset.raw.columns.values())
    changed = respelled or spec.types or spec.codebook or spec.na_in
    dataset.dialect = replace(first, plain=first.plain and alike and not changed)
    dataset.origins = origins
    dataset.inputs = list(dict.fromkeys(origin.file.on_disk for origin in origins))
    return dataset
