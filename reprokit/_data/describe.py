"""What a file holds, for writing a first spec."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from .._core.errors import Place
from .._spec.datasets import DataSpec
from .._spec.nodes import Node
from .access import Access
from .dataset import RowDataset
from .opening import open_dataset
from .table import Column, DataTable, Kind

_MOST_LEVELS = 50


@dataclass(frozen=True)
class ColumnDescription:
    """``levels`` is empty for a column of more than 50 distinct values."""

    name: str
    kind: Kind
    missing: int
    levels: tuple[str, ...]


@dataclass(frozen=True)
class Description:
    columns: tuple[ColumnDescription, ...]
    rows: int


def open_file(path: Path, spec: DataSpec | None = None) -> RowDataset:
    """``spec`` may give keys such as ``sheet``. The user named the file, so it may lie anywhere."""
    spec = (spec or DataSpec()).model_copy(update={"file": str(path)})
    dataset = open_dataset(path.stem, spec, Node(None, Place(str(path))), Access(Path(), allow_outside=True))
    assert isinstance(dataset, RowDataset)
    return dataset


def describe(dataset: RowDataset) -> Description:
    """Of streamed data, the levels are those of the first rows."""
    names = list(dataset.table.columns)
    missing = np.sum(list(dataset.map(names, partial(_count_missing, names))), axis=0).tolist()
    columns = tuple(_describe(name, dataset.table.columns[name], missing[j]) for j, name in enumerate(names))
    rows = dataset.provenance()["rows"] if dataset.streamed else dataset.table.size
    return Description(columns, rows)


def _count_missing(names: list[str], table: DataTable) -> list[int]:
    return [int(table.columns[name].missing().sum()) for name in names]


def _describe(name: str, column: Column, missing: int) -> ColumnDescription:
    levels = column.factor().levels if column.distinct() <= _MOST_LEVELS else ()
    return ColumnDescription(name, column.kind, missing, levels)
