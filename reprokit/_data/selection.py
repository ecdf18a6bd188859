"""A data set as one analysis sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import NoReturn, Protocol, TypeAlias, TypeVar

import numpy as np

from .._core.errors import DataError
from .._core.moments import Moments
from .._core.rows import Frame, Sample, level_order
from .._core.text import counted, find_name, listed, unknown
from .._spec.datasets import Missing
from .detect.cells import rough_value
from .names import TIME, words_of
from .roles import Roles
from .table import Column, DataTable
from .usable_rows import (
    MAX_CELLS,
    MAX_VARIABLES,
    Findings,
    Request,
    limit_levels,
    to_frame,
    to_moments,
    to_sample,
)

T = TypeVar("T")
Chunk = TypeVar("Chunk", Sample, Frame)
Cautions: TypeAlias = dict[tuple[str, str], dict[str, None]]

_IDENTIFIER = "taken for an identifier, and not analysed unless 'variables' lists it"
_LABELLED = "taken for groups by its labels, and its codes are not analysed unless 'variables' lists it"
_SCALE = "taken for a rating scale, whose codes are analysed unless 'variables' leaves it out"


class Rows(Protocol):
    """A data set's rows after its steps. ``table`` has them all, or the first if streamed.

    ``cautions`` gathers the columns of which the analyses have guessed something, by file and guess.
    ``counts`` is the column of frequencies, and ``keys`` are those by which the rows were summarised. Neither
    is analysed unless it is asked for.
    """

    name: str
    streamed: bool
    counts: str | None
    keys: tuple[str, ...]
    table: DataTable
    roles: Roles
    cautions: Cautions
    tallies: dict[Request, tuple[dict[str | None, Moments], Findings]]

    def map(
        self, names: Sequence[str], task: Callable[[DataTable], T], *, small: bool = False
    ) -> Iterator[T]:
        """The task's result for each chunk of these columns, in order.

        ``small`` says that the results are much smaller than the chunks, so that a cluster may compute them.
        """


def _find_column(name: str, names: Sequence[str], option: str) -> str:
    found = find_name(name, names)
    if found is None:
        raise DataError(unknown("column", name, names), option=option)
    return found


def _find_columns(wanted: Sequence[str], names: Sequence[str], option: str) -> tuple[str, ...]:
    if len(wanted) > MAX_VARIABLES:
        raise DataError(
            f"an analysis may have at most {MAX_VARIABLES:,} variables, and this has {len(wanted):,}. "
            "Choose some with 'variables'.",
            option=option,
        )
    absent = [unknown("column", name, names) for name in wanted if find_name(name, names) is None]
    if absent:
        raise DataError(" Also ".join(absent[:5]), option=option)
    return tuple(_find_column(name, names, option) for name in wanted)


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in (name for j, name in enumerate(names) if name in names[:j]):
        raise DataError(f"column '{name}' is listed twice. Remove one.", option="variables")
    return names


class SummarySource:
    streamed = False
    summary = True
    pairwise = False
    notes: Sequence[str] = ()

    def __init__(self, name: str, moments: Moments, chosen: Sequence[str] | None) -> None:
        self.name = name
        self._moments = moments
        self._chosen = chosen

    def column(self, name: str, option: str) -> str:
        if option in ("group", "subgroup", "label"):
            self._refuse()
        return _find_column(name, self._moments.names, option)

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        return _distinct(_find_columns(self._chosen or self._moments.names, self._moments.names, "variables"))

    def moments(self, variables: Sequence[str]) -> Moments:
        return self._moments.select(_find_columns(variables, self._moments.names, "variables"))

    def members(self, name: str) -> tuple[str, ...]:
        return ()

    def require_wide(self) -> None:
        pass

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise DataError(
            f"this method needs the rows of the data, and data set '{self.name}' is a summary. "
            "Give it a file, or use a method that works from n, mean and cov.",
            option="data",
        )

    columns = moments_by = sample = samples = frames = _refuse


class RowSource:
    summary = False

    def __init__(
        self,
        rows: Rows,
        chosen: Sequence[str] | None,
        missing: Missing,
        filtered: Callable[[], Sequence[str]] = tuple,
    ) -> None:
        """``filtered`` gives the notes on the analysis's own filter, which a pass over the rows settles."""
        self.name = rows.name
        self.streamed = rows.streamed
        self._rows = rows
        self._columns = rows.table.columns
        self._names = list(self._columns)
        self._counts = [find_name(rows.counts, self._names) or ""] if rows.counts else []
        self._chosen = [each for name in chosen or () for each in self.members(name) or [name]]
        self.pairwise = missing == "pairwise"
        self._missing = missing
        self._filtered = filtered
        self._notes: dict[str, None] = {}

    @property
    def notes(self) -> Sequence[str]:
        return [*self._filtered(), *self._notes]

    def column(self, name: str, option: str) -> str:
        return self._find([name], option)[0]

    def _find(self, wanted: Sequence[str], option: str) -> tuple[str, ...]:
        clashes = {name.rpartition("...")[0]: c.clash for name, c in self._columns.items() if c.clash}
        for name in wanted if clashes else ():
            if not find_name(name, self._names) and (repeated := find_name(name, list(clashes))):
                raise clashes[repeated]
        return _find_columns(wanted, self._names, option)

    def members(self, name: str) -> tuple[str, ...]:
        matrices = {column.matrix for column in self._columns.values() if column.matrix}
        matrix = matrices and not find_name(name, self._names) and find_name(name, list(matrices))
        return tuple(each for each, c in self._columns.items() if c.matrix == matrix) if matrix else ()

    def columns(self) -> tuple[str, ...]:
        if self._chosen:
            return _distinct(self._find(self._chosen, "variables"))
        unasked = self._rows.roles.identifiers
        for name in unasked:
            self._caution(name, _IDENTIFIER)
        unasked = (*unasked, *self._counts)
        return tuple(n for n, c in self._columns.items() if c.kind != "row names" and n not in unasked)

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        if self._chosen:
            return self.columns()
        without = [find_name(name, self._names) or name for name in (*without, *self._counts)]
        others = {name: column for name, column in self._columns.items() if name not in without}
        for name, column in others.items():
            if column.kind == "number" and column.clash:
                raise column.clash
            if column.kind == "text" and column.doubt:
                raise DataError(
                    f"column '{name}' {column.doubt}. List the columns to analyse under 'variables', "
                    f"{'with or without it' if column.numbers else 'or correct the file'}.",
                    option="variables",
                )
        for name, column in others.items():
            if (
                column.kind == "text"
                and column.grouping
                and column.factor().ordered
                and column.distinct() > 2
            ):
                self._caution(name, _LABELLED)
        names = self._measured([name for name, column in others.items() if column.kind == "number"])
        left_out = [
            f"{name} ({self._why_left_out(name, column)})"
            for name, column in others.items()
            if name not in names and column.kind != "row names"
        ]
        if not names:
            raise DataError(
                f"data set '{self.name}' has no column of numbers, only {listed(left_out or without)}. "
                "If the file was misread, give its 'delimiter', 'decimal' or 'skip'.",
                option="data",
            )
        note = f"The variables are the numeric columns: {listed(names, 30)}."
        self._notes[note + (f" Not analysed: {listed(left_out)}." if left_out else "")] = None
        return names

    def _why_left_out(self, name: str, column: Column) -> str:
        if name in self._rows.roles.identifiers:
            return "an identifier"
        return (
            "a group of summarise"
            if name in self._rows.keys and column.kind == "number"
            else _content(column)
        )

    def _measured(self, numeric: Sequence[str]) -> tuple[str, ...]:
        """The columns that wide has made, or else all but identifiers, unless nothing else is left."""
        roles = self._rows.roles
        if roles.widening and (spread := [name for name in numeric if name in roles.widening.spread]):
            return tuple(spread)
        numeric = [name for name in numeric if name not in self._rows.keys] or numeric
        names = [name for name in numeric if name not in roles.identifiers] or numeric
        for name in numeric:
            if name not in names:
                self._caution(name, _IDENTIFIER)
            elif self._columns[name].grouping and self._columns[name].factor().ordered:
                self._caution(name, _SCALE)
        return tuple(names)

    def _caution(self, column: str, guess: str) -> None:
        files = self._rows.table.files
        origin = PurePath(files[0]).name if files else f"data set '{self.name}'"
        self._rows.cautions.setdefault((origin, guess), {})[column] = None

    def require_wide(self) -> None:
        long = None if self._rows.roles.widening else self._rows.roles.long_form
        if long is None:
            return
        chosen = self.columns() if self._chosen else ()
        # Several measures may themselves be the repeated ones, unless the rows are plainly times.
        several = len(chosen or long.values) > 1 and {*long.id, *long.by}.isdisjoint(chosen)
        if not several or (not chosen and any(TIME.fullmatch(words_of(name)) for name in long.by)):
            raise DataError(
                f"these data are long: each {long.id[-1]} has a row for each {listed(long.by)}, and this "
                f"method needs them in one row. Add this line to data set '{self.name}':\n    {long.line}",
                option="data",
            )

    def moments(self, variables: Sequence[str]) -> Moments:
        request = Request(self._numeric(variables))
        found, findings = self._tally(request)
        self._settle(request, findings)
        if None not in found:
            raise self._no_rows(findings)
        return found[None]

    def moments_by(
        self, variables: Sequence[str], group: str, levels: Sequence[str] | None = None
    ) -> dict[str, Moments]:
        group = self.column(group, "group")
        request = Request(self._numeric(variables), (group,), group=group)
        found, findings = self._tally(request)
        known = list(findings.rows_by_level)
        column = self._columns[group]
        if column.levels and column.levels.ordered:
            known = [
                level for level in dict.fromkeys([*column.order, *known]) if level in findings.rows_by_level
            ]
        else:
            known = level_order(known)
        chosen = known if levels is None else [_find_level(level, known, group) for level in levels]
        if len(set(chosen)) < len(chosen):
            raise DataError(f"levels names '{chosen[0]}' twice. Name different levels.", option="levels")
        self._settle(request, findings, set(chosen))
        for level in (level for level in chosen if level not in found):
            raise DataError(
                f"no complete row has level '{level}' of '{group}'. Leave it out.", option="levels"
            )
        if not chosen:
            raise self._no_rows(findings)
        if levels is not None and (others := [level for level in known if level not in chosen]):
            size = counted(sum(findings.rows_by_level[level] for level in others), "row")
            self._notes[f"Left out {size} in which {group} is {listed(others, last='or')}."] = None
        return {level: found[level] for level in chosen}

    def sample(
        self, variables: Sequence[str], *, label: str | None = None, incomplete: bool = False
    ) -> Sample:
        names = self._numeric(variables)
        request = Request(names, optional=frozenset(names if incomplete else ()), label=self._label(label))
        chunks, cells = [], 0
        for chunk in self._chunks(request, to_sample):
            chunks.append(chunk)
            cells += chunk.values.size
            if cells > MAX_CELLS:
                raise DataError(
                    f"this method holds all rows in memory, and its limit is {MAX_CELLS:,} cells. "
                    "Choose fewer with 'filter' or 'variables'.",
                    option="data",
                )
        if len(chunks) == 1:
            return chunks[0]
        labels = [text for chunk in chunks for text in chunk.labels or ()] or None
        values, rows = np.concatenate([c.values for c in chunks]), np.concatenate([c.rows for c in chunks])
        return Sample(values, names, rows, labels)

    def samples(self, variables: Sequence[str], *, label: str | None = None) -> Iterator[Sample]:
        return self._chunks(Request(self._numeric(variables), label=self._label(label)), to_sample)

    def frames(
        self,
        columns: Sequence[str],
        *,
        factors: Sequence[str] = (),
        incomplete: Sequence[str] = (),
        numbers: Sequence[str] | None = None,
    ) -> Iterator[Frame]:
        names = list(dict.fromkeys(self._find(columns, "formula")))
        levelled = set(self._find(factors, "formula"))
        if numbers is None:
            chosen = [find_name(name, self._names) for name in self._chosen]
            coded = [n for n in names if self._columns[n].kind != "text" or n in chosen]
        else:
            coded = [
                *self._numeric(numbers),
                *(n for n in names if self._columns[n].kind != "text" and not self._columns[n].grouping),
            ]
        levelled |= {name for name in names if name not in coded or not self._columns[name].numbers}
        request = Request(
            tuple(name for name in names if name not in levelled),
            tuple(name for name in names if name in levelled),
            frozenset(self._find(incomplete, "formula")),
        )
        chunks = self._chunks(request, to_frame)
        return (Frame({name: frame.columns[name] for name in names}, frame.rows) for frame in chunks)

    def _numeric(self, variables: Sequence[str]) -> tuple[str, ...]:
        names = self._find(variables, "variables")
        for name in (name for name in names if self._columns[name].numbers is None):
            column = self._columns[name]
            examples = listed([f"'{level[:40]}'" for level in column.factor().levels[:3]])
            raise DataError(
                f"column '{name}' holds {_content(column)}, not numbers{examples and ': '}{examples}. "
                "Leave it out, or correct the file.",
                option="variables",
            )
        return names

    def _label(self, label: str | None) -> str | None:
        if label is not None:
            return self.column(label, "label")
        for kind in ("date", "row names"):
            for name, column in self._columns.items():
                levels = column.factor().levels if column.kind == kind else ()
                counting = levels == tuple(map(str, range(1, len(levels) + 1)))
                if not counting:
                    return name
        return None

    def _tally(self, request: Request) -> tuple[dict[str | None, Moments], Findings]:
        """Merged in the order of the rows, so that the digits never depend on which chunk finished first."""
        if request not in self._rows.tallies:
            merged: dict[str | None, Moments] = {}
            findings = Findings()
            for found, more in self._rows.map(request.names, partial(to_moments, request), small=True):
                findings.add(more)
                limit_levels(len(findings.rows_by_level), len(request.numbers))
                for level, moments in found.items():
                    merged[level] = merged[level] + moments if level in merged else moments
            self._rows.tallies[request] = merged, findings
        return self._rows.tallies[request]

    def _chunks(
        self, request: Request, convert: Callable[[Request, DataTable], tuple[Chunk, Findings]]
    ) -> Iterator[Chunk]:
        """After a fault the pass goes on without yielding, so that the error can count them all."""
        findings, empty = Findings(), True
        for chunk, more in self._rows.map(request.names, partial(convert, request)):
            before = findings.size
            findings.add(more)
            faulty = any(kind != "missing" or self._policy(request) != "drop" for kind, _ in findings.first)
            if not self.streamed:
                self._settle(request, findings)
            if len(chunk.rows) and not faulty and not findings.doubt:
                empty = False
                yield replace(chunk, rows=chunk.rows + before)
        self._settle(request, findings)
        if empty:
            raise self._no_rows(findings)

    def _policy(self, request: Request) -> Missing:
        """Pairwise is met by a method that takes incomplete rows, or one variable at a time. It then drops
        only the rows that it cannot place."""
        met = self.pairwise and (request.optional or len(request.numbers) < 2)
        return "drop" if met else self._missing

    def _settle(self, request: Request, findings: Findings, levels: set[str] | None = None) -> None:
        self._notes |= dict.fromkeys(findings.settle(self._policy(request), levels))

    def _no_rows(self, findings: Findings) -> DataError:
        if not findings.size:
            return DataError(f"data set '{self.name}' has no rows left after diff or lag.", option="data")
        columns = dict.fromkeys(name for fault in findings.of("missing")[0] for name in fault.columns)
        return DataError(
            f"none of the {counted(findings.size, 'row')} is complete: cells of {listed(columns)} "
            "are missing. Choose other columns with 'variables'.",
            option="variables",
        )


def _content(column: Column) -> str:
    # A streamed column whose text starts late has no levels in its first rows, and no numbers either.
    if column.numbers and not column.factor().levels:
        return "empty"
    return {"date": "dates", "number": "not made by wide"}.get(column.kind, column.kind)


def _find_level(level: str, known: Sequence[str], group: str) -> str:
    """A level that is a number matches however it is written: 01, 1.0."""
    found, value = find_name(level, known), rough_value(level)
    same = [] if found or value is None else [each for each in known if rough_value(each) == value]
    if found is None and len(same) != 1:
        raise DataError(f"in column '{group}', {unknown('level', level, known)}", option="levels")
    return same[0] if found is None else found
