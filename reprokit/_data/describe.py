"""What a file holds, for writing a first spec."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .._core.errors import Place
from .._spec.datasets import DataSpec
from .._spec.nodes import Node
from .dataset import Access, TableDataset, open_dataset
from .dialect import Dialect
from .table import Column, Kind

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


def describe_file(path: Path, spec: DataSpec | None = None) -> Description:
    """``spec`` may give keys such as ``sheet``. The user named the file, so it may lie anywhere."""
    spec = (spec or DataSpec()).model_copy(update={"file": str(path)})
    dataset = open_dataset(path.stem, spec, Node(None, Place(str(path))), Access(Path(), allow_outside=True))
    assert isinstance(dataset, TableDataset) and dataset.dialect
    columns = tuple(_describe(name, column) for name, column in dataset.raw.columns.items())
    return Description(columns, dataset.raw.size, dataset.dialect)


def _describe(name: str, column: Column) -> ColumnDescription:
    levels = column.factor().levels
    shown = levels if len(levels) <= _MOST_LEVELS else ()
    usable = not column.unreadable and column.doubt is None
    return ColumnDescription(name, column.kind, int(column.missing().sum()), len(levels), shown, usable)
