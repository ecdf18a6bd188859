"""A data set of a spec, opened: files, values given from Python, or a published summary."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .._core.arrays import Floats
from .._core.errors import DataError, Place, ReprokitError, StatsError
from .._core.moments import Moments
from .._core.rows import Numeric
from .._core.text import counted, listed, normal_name
from .._spec.datasets import DataSpec, Missing, Summary
from .._spec.nodes import Node
from .access import Access
from .dialect import Dialect
from .files import File, find_entries
from .formats.readers import open_first
from .in_memory import table_of, with_missing
from .parts import Digest, Opened
from .roles import Roles
from .scan import Outcome, Work, run_here
from .selection import Cautions, RowSource, SummarySource
from .source import Source
from .subset import Subset
from .table import Caution, DataTable, concatenate, stack
from .transforms import Transforms
from .usable_rows import MAX_CELLS, Findings, Request
from .wide import Widening, widen

__all__ = [
    "Access",
    "Dataset",
    "RowDataset",
    "StreamedDataset",
    "SummaryDataset",
    "TableDataset",
    "open_dataset",
]

T = TypeVar("T")

# Files of up to about this many cells are read once and held in memory.
HELD_CELLS = 5_000_000

_MOST_NOTES = 20


class Dataset(ABC):
    """``inputs`` are the files read and the folders listed. ``dialect`` is None without a file.

    ``dialects`` has one for each file, since the files of a list are each read in their own way.
    """

    streamed = False
    dialect: Dialect | None = None
    dialects: Sequence[Dialect] = ()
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


@dataclass
class _Survey:
    """What a complete pass learns. ``hashes`` are by file name."""

    read: int = 0
    kept: int = 0
    hashes: dict[str, str] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    levels: dict[str, dict[str, None]] = field(default_factory=dict)

    def add(self, outcome: Outcome) -> None:
        self.read += outcome.read
        self.kept += outcome.kept
        self.notes |= dict.fromkeys(outcome.notes)
        for name, levels in outcome.levels.items():
            self.levels.setdefault(name, {}).update(dict.fromkeys(levels))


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
    def _surveyed(self) -> _Survey: ...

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

    def _check(self, survey: _Survey) -> None:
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
        self._survey = _Survey(hashes=hashes)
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

    def _surveyed(self) -> _Survey:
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
        self._survey: _Survey | None = None

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        work = Work(
            self._reader, self.transforms.sources(names), self.transforms, task, hashed=self._survey is None
        )
        survey = _Survey()
        yield from _run(work, self._files, self._access, self.name, survey, remote=small)
        if self._survey is None:
            self._check(survey)
            self.dialect = self.dialect and _revised(self.dialect, survey.notes, self.raw)
            self._survey = survey

    def _surveyed(self) -> _Survey:
        if self._survey is None:
            list(self.map((), _size, small=True))
        assert self._survey is not None
        return self._survey


def _revised(dialect: Dialect, notes: Iterable[str], head: DataTable) -> Dialect:
    """A file is not plain if lines beyond its first ones were left out, such as a total."""
    return dialect if set(notes) <= set(head.notes) else replace(dialect, plain=False)


def _size(table: DataTable) -> int:
    return table.size


def _run(
    work: Work, files: Sequence[File], access: Access, name: str, survey: _Survey, *, remote: bool = False
) -> Iterator[Any]:
    if remote and access.scheduler:
        from .cluster import run_on_cluster

        outcomes = run_on_cluster(work, files, access.scheduler)
    else:
        outcomes = run_here(work, files)
    with closing(outcomes):
        for outcome, fraction in outcomes:
            if access.progress:
                access.progress(f"Reading {name}", min(fraction, 1.0))
            if isinstance(outcome, Digest):
                survey.hashes[outcome.file.name] = outcome.sha256
                continue
            if outcome.failed and work.transforms:
                work.transforms.apply(outcome.failed, survey.read + 1)
            survey.add(outcome)
            yield outcome.result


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
    dataset.dialect = _revised(opened.dialect, dataset.raw.notes, opened.head)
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
    survey, tables = _Survey(), []
    for table in _run(Work(opened.reader, names, None, replace, hashed=True), files, access, name, survey):
        tables.append(table)
        if max(cells, survey.read * len(names)) > MAX_CELLS:
            raise DataError(
                f"these data have more than {MAX_CELLS:,} cells, too many to hold for wide, diff, lag, "
                "mean and the like, which need all rows at once. Make such columns beforehand.",
                option="derive",
            )
    whole = concatenate(tables) if tables else opened.head
    return replace(whole, notes=(*opened.head.notes, *whole.notes)), survey.hashes
