"""A data set of a spec, opened: files, values given from Python, or a published summary."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._core.arrays import Floats
from .._core.errors import DataError, Place, ReprokitError
from .._core.moments import Moments
from .._core.rows import Numeric
from .._core.text import counted, listed, normal_name
from .._spec.datasets import DataSpec, Missing
from .._spec.nodes import Node
from .access import Access
from .dialect import Dialect
from .files import File
from .loading import Origin
from .parts import Opened
from .roles import Roles
from .scan import Outcome, Work
from .selection import Cautions, RowSource, SummarySource
from .source import Source
from .subset import Subset
from .survey import Survey, revised_dialect, surveying
from .table import Caution, DataTable
from .transforms import Transforms
from .usable_rows import Findings, Request
from .wide import Widening, widen

T = TypeVar("T")

_MOST_NOTES = 20


class Dataset(ABC):
    """``inputs`` are the files read and the folders listed. ``dialect`` is None without a file.

    ``origins`` are the files, sheets and ranges that gave its rows, each with its own dialect.
    """

    streamed = False
    dialect: Dialect | None = None
    origins: Sequence[Origin] = ()
    inputs: Sequence[Path] = ()

    def __init__(self, name: str, spec: DataSpec, node: Node) -> None:
        self.name = name
        self.spec = spec
        self.node = node

    @abstractmethod
    def source(
        self,
        variables: Sequence[str] | None = None,
        missing: Missing | None = None,
        condition: str | None = None,
    ) -> Source:
        """The data as one analysis sees them. None falls back to the data set's own keys.

        ``condition`` is the analysis's filter.
        """

    @property
    @abstractmethod
    def notes(self) -> Sequence[str]:
        """Sentences for the report: the size, what was detected, what the filter kept."""

    @property
    def warnings(self) -> Sequence[str]:
        """What was left out or guessed and could change a result. Each sentence names its file."""
        return ()

    @property
    def labels(self) -> Mapping[str, str]:
        """The longer labels that the file gives its columns, as SPSS's and Stata's do."""
        return {}

    def provenance(self) -> dict[str, Any]:
        return {"files": []}


class SummaryDataset(Dataset):
    """Moments with no rows behind them. ``spec.summary`` is None if they were given from Python."""

    def __init__(self, name: str, spec: DataSpec, node: Node, moments: Moments) -> None:
        super().__init__(name, spec, node)
        self.moments = moments

    def source(
        self,
        variables: Sequence[str] | None = None,
        missing: Missing | None = None,
        condition: str | None = None,
    ) -> Source:
        if condition:
            raise DataError(f"'filter' needs rows, and data set '{self.name}' is a summary.", option="filter")
        return SummarySource(self.name, self.moments, variables or self.spec.variables)

    @property
    def notes(self) -> Sequence[str]:
        n, p = self.moments.n, self.moments.p
        return [f"A summary of {counted(n, 'observation')} on {counted(p, 'variable')}."]

    def with_values(self, mean: Any, cov: Any) -> SummaryDataset:
        """The same data set with another mean and covariance matrix."""
        moments = Moments.from_summary(self.moments.n, mean, cov, self.moments.names)
        return SummaryDataset(self.name, self.spec, self.node, moments)


class RowDataset(Dataset):
    """``raw`` is the table as read and named, and ``table`` the same after derive, filter and wide.

    With ``wide``, ``long`` is the table before it, ``widening`` what it did, and ``wide_transforms``
    its derive.
    """

    raw: DataTable
    table: DataTable
    roles: Roles
    long: DataTable | None = None
    widening: Widening | None = None
    wide_transforms: Transforms | None = None

    def __init__(self, name: str, spec: DataSpec, node: Node, head: DataTable) -> None:
        super().__init__(name, spec, node)
        self.transforms = Transforms.of(spec, node, head)
        self.raw = self.transforms.named(head)
        self.tallies: dict[Request, tuple[dict[str | None, Moments], Findings]] = {}
        self.cautions: Cautions = {}
        self._subsets: dict[str, Subset] = {}
        self._reshaped: Sequence[str] = ()

    @abstractmethod
    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]: ...

    @abstractmethod
    def _surveyed(self) -> Survey: ...

    def source(
        self,
        variables: Sequence[str] | None = None,
        missing: Missing | None = None,
        condition: str | None = None,
    ) -> Source:
        variables, missing = variables or self.spec.variables, missing or self.spec.missing
        if not condition:
            return RowSource(self, variables, missing)
        subset = self.subset(condition)
        return RowSource(subset, variables, missing, lambda: subset.notes)

    def subset(self, condition: str) -> Subset:
        """The rows that an analysis's filter keeps."""
        if condition not in self._subsets:
            try:
                self._subsets[condition] = Subset(self, condition)
            except ReprokitError as error:
                error.option = "filter"
                raise
        return self._subsets[condition]

    @property
    def warnings(self) -> Sequence[str]:
        notes = dict.fromkeys([*self.raw.notes, *self._surveyed().notes, *self._reshaped])
        found = [str(note) for note in notes if isinstance(note, Caution)][:_MOST_NOTES]
        for (origin, guess), names in self.cautions.items():
            subject = "Column" if len(names) == 1 else "Each of the columns"
            found.append(f"{subject} {listed(map(repr, names), 6)} of {origin} is {guess}.")
        return found

    @property
    def labels(self) -> Mapping[str, str]:
        return {name: column.label for name, column in self.table.columns.items() if column.label}

    def _find_roles(self, table: DataTable) -> Roles:
        """What the spec derives or calls a number is no identifier."""
        typed = [name for name, kind in self.transforms.types.items() if kind == "number"]
        derived = [*self.spec.derive, *(self.spec.wide.derive if self.spec.wide else ())]
        return Roles(table, self.widening, {*typed, *map(normal_name, derived)})

    @property
    def notes(self) -> Sequence[str]:
        survey = self._surveyed()
        labelled = any(column.kind == "row names" for column in self.raw.columns.values())
        size = f"{counted(survey.read, 'row')} and {counted(len(self.raw.columns) - labelled, 'column')}"
        parts = f", in {counted(len(survey.hashes), 'file')}" * (len(survey.hashes) > 1)
        detected = list(dict.fromkeys([*self.raw.notes, *survey.notes]))
        more = [f"{len(detected) - _MOST_NOTES:,} more such notes are not shown."] * (
            len(detected) > _MOST_NOTES
        )
        steps = [*self.transforms.notes(survey.read, survey.kept), *map(str, self._reshaped)]
        return [
            f"{size}{', with row names' * labelled}{parts}.",
            *map(str, detected[:_MOST_NOTES]),
            *more,
            *steps,
        ]

    def provenance(self) -> dict[str, Any]:
        survey = self._surveyed()
        files = [{"file": name, "sha256": sha256} for name, sha256 in survey.hashes.items()]
        return {"files": files, "rows": survey.read}

    def _check(self, survey: Survey) -> None:
        if not survey.read:
            place = Place(self.raw.files[0]) if self.raw.files else None
            raise DataError("the table has column names but no rows. Export the data again.", place)
        self.transforms.require_levels({name: list(levels) for name, levels in survey.levels.items()})
        self.transforms.notes(survey.read, survey.kept)


class TableDataset(RowDataset):
    """Rows held in memory."""

    def __init__(
        self, name: str, spec: DataSpec, node: Node, table: DataTable, hashes: dict[str, str]
    ) -> None:
        super().__init__(name, spec, node, table)
        self.table = self.transforms.apply(self.raw) if table.size else self.raw
        self._survey = Survey(hashes=hashes)
        self._survey.add(Outcome(table.size, self.table.size, levels=self.transforms.levels(self.raw)))
        self._check(self._survey)
        if spec.wide:
            self.long = self.table
            wide, self.widening = widen(self.long, spec.wide)
            later = Transforms.of(DataSpec(derive=spec.wide.derive), node.child("wide") or node, wide)
            later.require_levels(later.levels(wide))
            self.table, self.wide_transforms = later.apply(wide), later
            self._reshaped = [*wide.notes, *later.notes(wide.size, wide.size)]
        # A filter leaves gaps in a count of the rows, so that it would no longer look like one.
        self.roles = self._find_roles(self.table if spec.wide else self.raw)

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        yield task(self.table)

    def with_numbers(self, change: Callable[[Floats], Floats]) -> TableDataset:
        """The same rows with each column of numbers changed. A column's levels, as a factor, stay."""
        columns = dict(self.table.columns)
        for name, column in self.table.columns.items():
            old = column.numbers if column.kind == "number" else None
            if old and (values := change(old.values)) is not old.values:
                columns[name] = replace(column, numbers=Numeric(values), levels=column.factor())
        other = copy.copy(self)
        other.table = replace(self.table, columns=columns)
        other.tallies, other.cautions, other._subsets = {}, {}, {}
        return other

    def _surveyed(self) -> Survey:
        return self._survey


class StreamedDataset(RowDataset):
    """Rows that are read again for each request. ``raw`` has the first of them, and ``table`` serves only
    to show the columns and their kinds."""

    streamed = True

    def __init__(
        self, name: str, spec: DataSpec, node: Node, opened: Opened, files: Sequence[File], access: Access
    ) -> None:
        super().__init__(name, spec, node, opened.head)
        derived = self.transforms.apply(self.raw.take(np.zeros(self.raw.size, dtype=bool)))
        added = {step.name: derived.columns[step.name] for step in self.transforms.derived}
        self.table = replace(self.raw, columns={**self.raw.columns, **added})
        self.roles = self._find_roles(self.raw)
        self._reader, self._files, self._access = opened.reader, files, access
        self._survey: Survey | None = None

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        work = Work(
            self._reader, self.transforms.sources(names), self.transforms, task, hashed=self._survey is None
        )
        survey = Survey()
        yield from surveying(work, self._files, self._access, self.name, survey, remote=small)
        if self._survey is None:
            self._check(survey)
            self.dialect = self.dialect and revised_dialect(self.dialect, survey.notes, self.raw)
            self._survey = survey

    def _surveyed(self) -> Survey:
        if self._survey is None:
            list(self.map((), _size, small=True))
        assert self._survey is not None
        return self._survey


def _size(table: DataTable) -> int:
    return table.size
