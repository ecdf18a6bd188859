"""What a file holds, for writing a first spec."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._core.errors import Place
from .._spec.datasets import DataSpec
from .._spec.nodes import Node
from .dataset import Access, RowDataset, open_dataset
from .dialect import Dialect
from .table import Column, DataTable, Kind

_MOST_LEVELS = 50


@dataclass(frozen=True)
class ColumnDescription:
    """``levels`` is empty for a column of more than 50 distinct values.

    ``usable`` is false for a column of numbers that an analysis would refuse, as one with a typo.
    """

    name: str
    kind: Kind
    missing: int
    distinct: int
    levels: tuple[str, ...]
    usable: bool = True


@dataclass(frozen=True)
class Description:
    columns: tuple[ColumnDescription, ...]
    rows: int
    dialect: Dialect


def open_file(path: Path, spec: DataSpec | None = None) -> RowDataset:
    """``spec`` may give keys such as ``sheet``. The user named the file, so it may lie anywhere."""
    spec = (spec or DataSpec()).model_copy(update={"file": str(path)})
    dataset = open_dataset(path.stem, spec, Node(None, Place(str(path))), Access(Path(), allow_outside=True))
    assert isinstance(dataset, RowDataset)
    return dataset


def describe_file(path: Path, spec: DataSpec | None = None) -> Description:
    return describe(open_file(path, spec))


def describe(dataset: RowDataset) -> Description:
    """Of streamed data, the distinct values are those of the first rows."""
    assert dataset.dialect is not None
    names = list(dataset.table.columns)
    missing, faults = np.sum(list(dataset.map(names, partial(_count, names))), axis=0).tolist()
    columns = tuple(
        _describe(name, dataset.table.columns[name], missing[j], not faults[j])
        for j, name in enumerate(names)
    )
    rows = dataset.provenance()["rows"] if dataset.streamed else dataset.table.size
    return Description(columns, rows, dataset.dialect)


def _count(names: list[str], table: DataTable) -> Any:
    columns = [table.columns[name] for name in names]
    faulty = [c.unreadable or c.doubt or (c.numbers and np.isinf(c.numbers.values).any()) for c in columns]
    return np.array([[column.missing().sum() for column in columns], list(map(bool, faulty))])


def _describe(name: str, column: Column, missing: int, usable: bool) -> ColumnDescription:
    distinct = column.distinct()
    levels = column.factor().levels if distinct <= _MOST_LEVELS else ()
    return ColumnDescription(name, column.kind, missing, distinct, levels, usable)
