"""A data set of a spec, opened: a file, values given from Python, or a published summary."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._core.errors import DataError, ReprokitError
from .._core.moments import Moments
from .._core.text import counted
from .._spec.datasets import DataSpec, Missing
from .._spec.nodes import Node
from .access import Access
from .dialect import Dialect
from .readers import read_table
from .selection import RowSource, SummarySource
from .source import Source
from .supplied import table_of
from .table import Table

__all__ = ["Access", "Dataset", "SummaryDataset", "TableDataset", "open_dataset"]


class Dataset(ABC):
    """``dialect`` is None unless the data come from a file."""

    streamed = False
    dialect: Dialect | None = None
    inputs: Sequence[Path] = ()
    notes: Sequence[str] = ()

    def __init__(self, name: str, spec: DataSpec, node: Node) -> None:
        self.name = name
        self.spec = spec
        self.node = node

    @abstractmethod
    def source(self, variables: Sequence[str] | None = None, missing: Missing | None = None) -> Source:
        """The data as one analysis sees them. None falls back to the data set's own keys."""

    def provenance(self) -> dict[str, Any]:
        return {"files": []}


class SummaryDataset(Dataset):
    """Moments with no rows behind them. ``spec.summary`` is None if they were given from Python."""

    def __init__(self, name: str, spec: DataSpec, node: Node, moments: Moments) -> None:
        super().__init__(name, spec, node)
        self.moments = moments
        self.notes = [
            f"A summary of {counted(moments.n, 'observation')} on {counted(moments.p, 'variable')}."
        ]

    def source(self, variables: Sequence[str] | None = None, missing: Missing | None = None) -> Source:
        return SummarySource(self.name, self.moments, variables or self.spec.variables)

    def with_values(self, mean: Any, cov: Any) -> SummaryDataset:
        """The same data set with another mean and covariance matrix."""
        moments = Moments.from_summary(self.moments.n, mean, cov, self.moments.names)
        return SummaryDataset(self.name, self.spec, self.node, moments)


class TableDataset(Dataset):
    """Rows held in memory: ``raw`` as read and named, and ``table`` after derive and filter."""

    def __init__(self, name: str, spec: DataSpec, node: Node, raw: Table) -> None:
        super().__init__(name, spec, node)
        self.raw = raw
        self.table = raw
        self.files: list[dict[str, str]] = []
        self.notes = [f"{counted(raw.size, 'row')} and {counted(len(raw.columns), 'column')}."]

    def source(self, variables: Sequence[str] | None = None, missing: Missing | None = None) -> Source:
        return RowSource(
            self.name, self.table, variables or self.spec.variables, missing or self.spec.missing
        )

    def provenance(self) -> dict[str, Any]:
        return {"files": self.files, "rows": self.raw.size}


def open_dataset(name: str, spec: DataSpec, node: Node, access: Access, supplied: Any = None) -> Dataset:
    """``supplied`` is a DataFrame, an array, a mapping of columns or Moments, in place of the file."""
    try:
        if isinstance(supplied, Moments):
            return SummaryDataset(name, spec, node, supplied)
        if supplied is not None:
            return TableDataset(name, spec, node, _named(table_of(supplied), spec))
        if given := spec.summary:
            moments = Moments.from_summary(given.n, given.mean, given.cov, given.names or spec.names)
            return SummaryDataset(name, spec, node, moments)
        assert spec.file is not None
        path = access.folder / spec.file
        content = path.read_bytes()
        table, dialect = read_table(content, spec.file, spec)
        dataset = TableDataset(name, spec, node, _named(table, spec))
        dataset.dialect, dataset.inputs = dialect, [path]
        dataset.files = [{"file": spec.file, "sha256": hashlib.sha256(content).hexdigest()}]
    except ReprokitError as error:
        raise error.at(node.locate("summary", error.option)) from None
    return dataset


def _named(table: Table, spec: DataSpec) -> Table:
    if spec.names is None:
        return table
    if len(spec.names) != len(table.columns):
        raise DataError(
            f"names has {len(spec.names)} names for {len(table.columns)} columns.", option="names"
        )
    return replace(table, columns=dict(zip(spec.names, table.columns.values(), strict=True)))
