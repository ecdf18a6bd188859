"""From a data set's keys to the kind of data set that serves them: held, streamed or a summary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._core.errors import DataError, ReprokitError, StatsError
from .._core.moments import Moments
from .._core.text import normal_name
from .._spec.datasets import DataSpec, Summary
from .._spec.nodes import Node
from .access import Access
from .dataset import Dataset, RowDataset, StreamedDataset, SummaryDataset, TableDataset
from .files import File, find_entries
from .formats.readers import open_first
from .in_memory import table_of, with_missing
from .parts import Opened
from .scan import Work
from .survey import Survey, revised_dialect, surveying
from .table import DataTable, concatenate, stack
from .transforms import Transforms
from .usable_rows import MAX_CELLS

# Files of up to about this many cells are read once and held in memory.
HELD_CELLS = 5_000_000


def open_dataset(name: str, spec: DataSpec, node: Node, access: Access, in_memory: Any = None) -> Dataset:
    """``in_memory`` is a DataFrame, an array, a mapping of columns or Moments, in place of the file."""
    try:
        if isinstance(in_memory, Moments):
            return SummaryDataset(
                name, spec.model_copy(update={"summary": None}), node, _named(in_memory, spec)
            )
        if in_memory is not None:
            spec = spec.model_copy(update={"summary": None, "file": None})
            return TableDataset(name, spec, node, with_missing(table_of(in_memory), spec.na), {})
        if spec.summary:
            return SummaryDataset(name, spec, node, _summarised(spec.summary, spec.names))
        return _open_files(name, spec, node, access)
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
    for key in (key for key in ("types", "derive", "filter", "wide") if getattr(spec, key)):
        raise DataError(f"'{key}' needs rows, and the data were given as moments. Pass the rows.", option=key)
    if spec.names and len(spec.names) != moments.p:
        raise DataError(f"names must be {moments.p} names, one for each variable.", option="names")
    return replace(moments, names=tuple(spec.names)) if spec.names else moments


def _open_files(name: str, spec: DataSpec, node: Node, access: Access) -> Dataset:
    entries, folders = find_entries(spec.files, access)
    files = [file for entry in entries for file in entry]
    firsts = [open_first(entry, spec, HELD_CELLS) for entry in entries]
    opened = firsts[0]
    cells = sum(each.cells for each in firsts)
    wanted = cells > HELD_CELLS or (access.scheduler is not None and len(files) > 1)
    at_hand = len(files) == 1 and opened.sha256
    dataset: RowDataset
    if wanted and not at_hand and not spec.wide and Transforms.of(spec, node, opened.head).row_wise:
        opened = opened if len(entries) == 1 else open_first(files, spec, 0)
        dataset = StreamedDataset(name, spec, node, opened, files, access)
    else:
        read = [
            _read_all(name, each, entry, access, cells) for each, entry in zip(firsts, entries, strict=True)
        ]
        tables = [table for table, _ in read]
        whole = stack(tables, [entry[0].name for entry in entries]) if len(tables) > 1 else tables[0]
        hashes = {file: sha256 for _, found in read for file, sha256 in found.items()}
        dataset = TableDataset(name, spec, node, whole, hashes)
    dataset.dialect = revised_dialect(opened.dialect, dataset.raw.notes, opened.head)
    alike = all(
        (each.dialect, [*each.head.columns]) == (opened.dialect, [*opened.head.columns]) for each in firsts
    )
    dataset.dialects = [each.dialect for each, entry in zip(firsts, entries, strict=True) for _ in entry]
    if spec.types or not alike:
        dataset.dialect = replace(dataset.dialect, plain=False)
    dataset.inputs = [*(Path(file.shown) for file in files), *folders]
    return dataset


def _read_all(
    name: str, opened: Opened, files: Sequence[File], access: Access, cells: int
) -> tuple[DataTable, dict[str, str]]:
    if len(files) == 1 and opened.sha256:
        return opened.head, {files[0].name: opened.sha256}
    names = list(opened.head.columns)
    survey, tables = Survey(), []
    for table in surveying(
        Work(opened.reader, names, None, replace, hashed=True), files, access, name, survey
    ):
        tables.append(table)
        if max(cells, survey.read * len(names)) > MAX_CELLS:
            raise DataError(
                f"these data have more than {MAX_CELLS:,} cells, too many to hold for wide, diff, lag, "
                "mean and the like, which need all rows at once. Make such columns beforehand.",
                option="derive",
            )
    whole = concatenate(tables) if tables else opened.head
    return replace(whole, notes=(*opened.head.notes, *whole.notes)), survey.hashes
