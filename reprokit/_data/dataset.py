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
from .._core.text import counted, find_name, listed
from .._spec.datasets import DataSpec, Missing
from .._spec.nodes import Node
from .access import Access
from .chunks import Chunked
from .dialect import Dialect
from .files import File
from .flow import Flow, Stage
from .loading import Origin
from .parts import Opened
from .roles import Roles
from .scan import Work
from .selection import Cautions, RowSource, SummarySource
from .source import Source
from .steps import Derive, Filter, Join, Long, Repeat, Step, Summarise
from .subset import Subset
from .survey import Survey, revised_dialect, surveying
from .table import Caution, DataTable, concatenate
from .transforms import Transforms
from .usable_rows import MAX_CELLS, Findings, Request
from .wide import Widening

T = TypeVar("T")

_MOST_NOTES = 20


class Dataset(ABC):
    """``inputs`` are the files read and the folders listed. ``dialect`` is None without a file.

    ``origins`` are the files, sheets and ranges that gave its rows, each with its own dialect.
    ``joined`` has the data sets that its steps join.
    """

    streamed = False
    dialect: Dialect | None = None
    origins: Sequence[Origin] = ()
    inputs: Sequence[Path] = ()
    joined: Mapping[str, RowDataset] = {}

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
    def reading_notes(self) -> Sequence[str]:
        """The notes but for those on the steps, which ``stages`` has."""
        return self.notes

    @property
    def stages(self) -> Sequence[Stage]:
        """Each step, with the rows before and after it."""
        return ()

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
    """``raw`` is the table as read and named, and ``table`` the same after its steps.

    ``widening`` is what the last ``wide`` did, unless a later step has given the table another shape.
    ``keys`` are the groups of the last ``summarise``.
    """

    raw: DataTable
    table: DataTable
    roles: Roles
    widening: Widening | None = None
    keys: tuple[str, ...] = ()

    def __init__(
        self, name: str, spec: DataSpec, node: Node, head: DataTable, steps: Sequence[Step] = ()
    ) -> None:
        super().__init__(name, spec, node)
        self.transforms = Transforms.of(spec, node, head, steps)
        self.counts = self.transforms.frequencies
        self.raw = self.transforms.named(head)
        self.tallies: dict[Request, tuple[dict[str | None, Moments], Findings]] = {}
        self.cautions: Cautions = {}
        self._subsets: dict[str, Subset] = {}
        self._flow = Flow(())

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

    def whole(self) -> DataTable:
        """All rows after the steps, held in memory."""
        names, tables, rows = list(self.table.columns), [], 0
        for table in self.map(names, replace):
            tables.append(table)
            if (rows := rows + table.size) * len(names) > MAX_CELLS:
                raise DataError(
                    f"data set '{self.name}' has more than {MAX_CELLS:,} cells, too many to hold."
                )
        return concatenate(tables)

    @property
    def stages(self) -> Sequence[Stage]:
        self._surveyed()
        return self._flow.stages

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
        of_steps = [note for stage in self.stages for note in stage.notes]
        notes = dict.fromkeys([*self.raw.notes, *self._surveyed().notes, *of_steps])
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
        computed = (step for step in self.transforms.steps if isinstance(step, Derive | Summarise | Long))
        return Roles(table, self.widening, {*typed, *(name for step in computed for name in step.made(()))})

    @property
    def notes(self) -> Sequence[str]:
        return [*self.reading_notes, *(sentence for stage in self.stages for sentence in stage.sentences)]

    @property
    def reading_notes(self) -> Sequence[str]:
        survey = self._surveyed()
        labelled = any(column.kind == "row names" for column in self.raw.columns.values())
        size = f"{counted(survey.read, 'row')} and {counted(len(self.raw.columns) - labelled, 'column')}"
        parts = f", in {counted(len(survey.hashes), 'file')}" * (len(survey.hashes) > 1)
        detected = list(dict.fromkeys([*self.raw.notes, *survey.notes]))
        more = [f"{len(detected) - _MOST_NOTES:,} more such notes are not shown."] * (
            len(detected) > _MOST_NOTES
        )
        return [
            f"{size}{', with row names' * labelled}{parts}.",
            *map(str, detected[:_MOST_NOTES]),
            *more,
        ]

    def provenance(self) -> dict[str, Any]:
        survey = self._surveyed()
        files = [{"file": name, "sha256": sha256} for name, sha256 in survey.hashes.items()]
        steps = [stage.to_dict() for stage in self.stages]
        return {"files": files, "rows": survey.read} | ({"steps": steps} if steps else {})

    def _check(self, survey: Survey) -> None:
        if not survey.read:
            place = Place(self.raw.files[0]) if self.raw.files else None
            raise DataError("the table has column names but no rows. Export the data again.", place)


class TableDataset(RowDataset):
    """Rows held in memory. ``steps`` follow the spec's own, and ``others`` are the data sets for a join."""

    def __init__(
        self,
        name: str,
        spec: DataSpec,
        node: Node,
        table: DataTable,
        hashes: dict[str, str],
        others: Mapping[str, Dataset] | None = None,
        steps: Sequence[Step] = (),
    ) -> None:
        super().__init__(name, spec, node, table, steps)
        self._survey = Survey(table.size, hashes=hashes)
        self._check(self._survey)
        steps = self.transforms.steps
        self.joined = {step.data: _to_join(step, others or {}) for step in steps if isinstance(step, Join)}
        tables = {name: dataset.whole() for name, dataset in self.joined.items()}
        self.table, self._flow = self.transforms.run(self.raw, tables)
        for stage in self._flow.stages:
            if isinstance(stage.step, Summarise | Long) or stage.widening:
                self.widening = stage.widening
            if isinstance(stage.step, Summarise):
                self.keys = tuple(find_name(key, list(self.table.columns)) or key for key in stage.step.by)
        # A filter leaves gaps in a count of the rows, so that it would no longer look like one.
        same_shape = all(isinstance(step, Derive | Filter | Repeat) for step in steps)
        self.roles = self._find_roles(self.raw if same_shape else self.table)

    @classmethod
    def of_table(
        cls,
        name: str,
        table: DataTable,
        steps: Sequence[Step] = (),
        others: Mapping[str, Dataset] | None = None,
        missing: Missing = "drop",
    ) -> TableDataset:
        """A data set with no spec behind it, from a table that is prepared already or by ``steps``."""
        return cls(name, DataSpec(missing=missing), Node(None, Place(name)), table, {}, others, steps)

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
        derived = self.transforms.run(self.raw.take(np.zeros(self.raw.size, dtype=bool)), starts=())[0]
        added = {name: derived.columns[name] for step in self.transforms.steps for name in step.made(())}
        self.table = replace(self.raw, columns={**self.raw.columns, **added})
        self.roles = self._find_roles(self.raw)
        self._reader, self._files, self._access = opened.reader, files, access
        self._survey: Survey | None = None

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        chunked, flow = Chunked(self.transforms, task), Flow(self.transforms.steps)
        work = Work(self._reader, self.transforms.sources(names), chunked, hashed=self._survey is None)
        survey = Survey()
        outcomes = surveying(work, self._files, self._access, self.name, survey, remote=small)
        yield from chunked.gather(outcomes, flow)
        if self._survey is None:
            self._check(survey)
            self._flow = flow
            self.dialect = self.dialect and revised_dialect(self.dialect, survey.notes, self.raw)
            self._survey = survey

    def _surveyed(self) -> Survey:
        if self._survey is None:
            list(self.map((), _size, small=True))
        assert self._survey is not None
        return self._survey


def _to_join(step: Join, others: Mapping[str, Dataset]) -> RowDataset:
    found = others.get(step.data)
    if not isinstance(found, RowDataset):
        cause = "is a summary, and has no rows to join" if found else "could not be opened"
        raise step.blame(DataError(f"data set '{step.data}' {cause}."))
    return found


def _size(table: DataTable) -> int:
    return table.size
