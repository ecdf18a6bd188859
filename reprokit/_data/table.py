"""Columns as they were read, with what is needed to point at a bad cell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from .._core.arrays import Floats, Ints
from .._core.errors import DataError, Place
from .._core.rows import Factor, Numeric, level_order
from .._core.text import find_name, listed

Kind: TypeAlias = Literal["number", "text", "date", "row names"]

ROW_NAMES = "row.names"
MAX_COLUMNS = 20_000


class Caution(str):
    """A note on something left out or guessed that could change a result. It names its file."""

    __slots__ = ()


class Doubt(str):
    """The error for using a row that may sum up others, with the spec's ``keys`` that would leave it out."""

    keys: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Column:
    """A column of numbers or of levels. Coded answers and truth values are both, and ``kind`` says which
    they are by default.

    ``unreadable`` holds, by position, the cells of a column of numbers that are not numbers. ``doubt``
    says why its numbers can be read in two ways, or why a column of text may be meant as numbers. Either
    is an error only where it matters to an analysis. ``undefined`` counts the leading rows that diff or
    lag leave without a value. ``order`` has all levels that the file declares, of which a chunk may use few.
    ``label`` is the longer name that the file gives it, and ``matrix`` the R matrix that it is part of.
    ``grouping`` marks numbers that are a factor on the right of a formula, as labelled codes are.
    ``clash`` is the error for a column that was renamed, as in x...3, because another has its name.
    ``header`` has its text in each row of a joined header, from the top. ``level_labels`` has a codebook's
    words for codes that keep their own names. ``frequencies`` marks an SPSS file's weight.
    ``spellings`` has the level of each cell that the file writes otherwise, as a code or in another case.
    """

    kind: Kind
    numbers: Numeric | None = None
    levels: Factor | None = None
    unreadable: Mapping[int, str] = field(default_factory=dict)
    doubt: str | None = None
    undefined: int = 0
    order: tuple[str, ...] = ()
    label: str = ""
    matrix: str = ""
    grouping: bool = False
    clash: DataError | None = None
    header: tuple[str, ...] = ()
    level_labels: Mapping[str, str] = field(default_factory=dict)
    frequencies: bool = False
    spellings: Mapping[str, str] = field(default_factory=dict)

    def described_as(self, other: Column) -> Column:
        """These cells, with what the file says of the column ``other``."""
        said = ("label", "header", "level_labels", "frequencies", "spellings")
        return replace(self, **{key: getattr(other, key) for key in said})

    def factor(self) -> Factor:
        """The cells as levels. Numbers are named as R's ``factor`` names them."""
        return self.levels or self._numbers_as_levels

    @cached_property
    def _numbers_as_levels(self) -> Factor:
        assert self.numbers is not None
        distinct, codes = np.unique(self.numbers.values, return_inverse=True)
        names = [None if value != value else number_text(value) for value in distinct.tolist()]
        if self.unreadable:
            codes[list(self.unreadable)] = len(names) + np.arange(len(self.unreadable))
        return recode(codes, [*names, *self.unreadable.values()])

    def distinct(self) -> int:
        """How many levels ``factor`` would have, without the cost of naming them."""
        return len(self.factor().levels) if self.levels or self.unreadable else self._distinct_numbers

    @cached_property
    def _distinct_numbers(self) -> int:
        assert self.numbers is not None
        return len(np.unique(self.numbers.values[~np.isnan(self.numbers.values)]))

    @cached_property
    def has_fractions(self) -> bool:
        """Whether any of its numbers is not whole."""
        return self.numbers is not None and bool((np.floor(self.numbers.values) < self.numbers.values).any())

    def missing(self) -> np.ndarray:
        if self.levels is not None:
            return self.levels.codes < 0
        assert self.numbers is not None
        mask = np.isnan(self.numbers.values)
        if self.unreadable:
            mask[list(self.unreadable)] = False
        return mask

    def take(self, keep: np.ndarray) -> Column:
        """The rows of a mask."""
        numbers, levels = self.numbers, self.levels
        if numbers is not None:
            low = None if numbers.low is None else numbers.low.compress(keep)
            numbers = Numeric(numbers.values.compress(keep), low)
        if levels is not None:
            levels = _used(Factor(levels.codes.compress(keep), levels.levels, levels.ordered))
        unreadable = _kept(self.unreadable, keep)
        undefined = int(np.count_nonzero(keep[: self.undefined]))
        return replace(self, numbers=numbers, levels=levels, unreadable=unreadable, undefined=undefined)


@dataclass(frozen=True, eq=False)
class DataTable:
    """Named columns of ``size`` rows.

    ``lines`` has each row's line in a text file, or its row in a sheet. Row i is from ``files[parts[i]]``,
    or from the only file. ``notes`` say what was left out or interpreted in reading these rows.
    ``summaries`` has, by position, the rows that may sum up others, each with the error for using it.
    """

    columns: Mapping[str, Column]
    size: int
    files: tuple[str, ...] = ()
    lines: Ints | None = None
    parts: Ints | None = None
    notes: tuple[str, ...] = ()
    summaries: Mapping[int, str] = field(default_factory=dict)

    @property
    def kinds(self) -> dict[str, Kind]:
        return {name: column.kind for name, column in self.columns.items()}

    def take(self, keep: np.ndarray) -> DataTable:
        if keep.all():
            return self
        return DataTable(
            {name: column.take(keep) for name, column in self.columns.items()},
            int(keep.sum()),
            self.files,
            None if self.lines is None else self.lines[keep],
            None if self.parts is None else self.parts[keep],
            self.notes,
            _kept(self.summaries, keep),
        )

    def select(self, names: Iterable[str]) -> DataTable:
        return replace(self, columns={name: self.columns[name] for name in names})

    def place(self, position: int) -> Place | None:
        if not self.files:
            return None
        file = self.files[0 if self.parts is None else self.parts[position]]
        return Place(file, None if self.lines is None else int(self.lines[position]))


def _kept(texts: Mapping[int, str], keep: np.ndarray) -> dict[int, str]:
    moved = np.cumsum(keep) - 1 if texts else keep
    return {int(moved[i]): text for i, text in texts.items() if keep[i]}


def _shifted(texts: Sequence[Mapping[int, str]], sizes: Sequence[int]) -> dict[int, str]:
    starts = np.cumsum([0, *sizes]).tolist()
    return {at + i: text for each, at in zip(texts, starts, strict=False) for i, text in each.items()}


def stack(tables: Sequence[DataTable], names: Sequence[str]) -> DataTable:
    """The rows of tables that were read apart, from the files of these ``names``, with columns matched by
    name. A column has the kind of its first cells, and is missing in a table that lacks it."""
    models: dict[str, Column] = {}
    renamed = []
    for table in tables:
        known = [name for name in models if name not in table.columns]
        columns = {find_name(name, known) or name: column for name, column in table.columns.items()}
        models |= {n: c for n, c in columns.items() if n not in models or models[n].missing().all()}
        renamed.append(columns)
    filled = []
    for table, columns, file in zip(tables, renamed, names, strict=True):
        absent = [name for name in models if name not in columns and name != ROW_NAMES]
        lack = Caution(f"{file} has no column {listed(absent, last='or')}, so those cells are missing.")
        empty = number_column(np.full(table.size, np.nan))
        full = {
            n: conform(columns.get(n) or empty.described_as(model), model.kind) for n, model in models.items()
        }
        filled.append(replace(table, columns=full, notes=(*table.notes, lack) if absent else table.notes))
    return concatenate(filled)


def concatenate(tables: Sequence[DataTable]) -> DataTable:
    """The rows of one or more tables that have the same columns."""
    if len(tables) == 1:
        return tables[0]
    files = tuple(dict.fromkeys(file for table in tables for file in table.files))
    position = {file: i for i, file in enumerate(files)}
    parts = (
        np.array([position[file] for file in t.files])[np.zeros(t.size, int) if t.parts is None else t.parts]
        for t in tables
    )
    sizes = [table.size for table in tables]
    lines = [table.lines for table in tables if table.lines is not None]
    return DataTable(
        {name: _joined([table.columns[name] for table in tables], sizes) for name in tables[0].columns},
        sum(sizes),
        files,
        np.concatenate(lines) if len(lines) == len(tables) else None,
        np.concatenate(list(parts)) if len(files) > 1 else None,
        tuple(dict.fromkeys(note for table in tables for note in table.notes)),
        _shifted([table.summaries for table in tables], sizes),
    )


def _joined(columns: Sequence[Column], sizes: Sequence[int]) -> Column:
    numbers, levels = None, None
    numeric = [column.numbers for column in columns if column.numbers]
    if len(numeric) == len(columns):
        low = None
        if any(part.low is not None for part in numeric):
            low = np.concatenate([np.zeros(len(n.values)) if n.low is None else n.low for n in numeric])
        numbers = Numeric(np.concatenate([part.values for part in numeric]), low)
    if any(column.levels for column in columns):
        factors = [column.factor() for column in columns]
        order = columns[0].order
        firsts = np.cumsum([len(order), *(len(factor.levels) for factor in factors)])
        codes = [np.where(f.codes < 0, -1, f.codes + at) for f, at in zip(factors, firsts, strict=False)]
        names = [*order, *(level for factor in factors for level in factor.levels)]
        levels = recode(np.concatenate(codes), names, ordered=factors[0].ordered)
    unreadable = _shifted([column.unreadable for column in columns], sizes)
    doubt = next((column.doubt for column in columns if column.doubt), None)
    return replace(columns[0], numbers=numbers, levels=levels, unreadable=unreadable, doubt=doubt)


def conform(column: Column, kind: Kind) -> Column:
    """A later part's column as the kind that it has in the first."""
    if column.kind == kind:
        return column
    if kind != "number":
        return Column(kind, column.numbers, column.factor(), column.unreadable).described_as(column)
    if column.numbers:
        return Column(kind, column.numbers, unreadable=column.unreadable).described_as(column)
    factor = column.factor()
    unreadable = {i: factor.levels[code] for i, code in enumerate(factor.codes.tolist()) if code >= 0}
    return Column(kind, Numeric(np.full(len(factor.codes), np.nan)), None, unreadable).described_as(column)


def retype(column: Column, kind: Kind) -> Column:
    """A column as the spec's ``types`` would have it, and nothing else besides."""
    if kind != "number":
        return Column(kind, levels=column.factor(), order=column.order).described_as(column)
    if column.numbers:
        doubt = column.doubt if column.kind == "number" else None
        return Column(kind, column.numbers, None, column.unreadable, doubt).described_as(column)
    factor = column.factor()
    values = np.array([*map(_float, factor.levels), np.nan])[factor.codes]
    faulty = np.flatnonzero(np.isnan(values) & (factor.codes >= 0)).tolist()
    unreadable = {i: factor.levels[factor.codes[i]] for i in faulty}
    return Column(kind, Numeric(values), None, unreadable).described_as(column)


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def number_column(values: Floats, low: Floats | None = None) -> Column:
    return Column("number", Numeric(values, low if low is not None and low.any() else None))


def number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(value)


def factor_of(cells: Sequence[str | None]) -> Factor:
    """The factor of text cells, in which None is missing."""
    position = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    return recode(np.fromiter(map(position.__getitem__, cells), np.int64, len(cells)), list(position))


def recode(codes: np.ndarray, names: Sequence[str | None], *, ordered: bool = False) -> Factor:
    """The factor of codes into ``names``, which may repeat, be None or go unused. Code −1 is missing."""
    distinct = [name for name in dict.fromkeys(names) if name is not None]
    levels = distinct if ordered else level_order(distinct)
    position: dict[str | None, int] = {level: i for i, level in enumerate(levels)}
    moved = np.array([*(position.get(name, -1) for name in names), -1], dtype=np.int64)
    return _used(Factor(moved[codes], tuple(levels), ordered))


def _used(factor: Factor) -> Factor:
    used = np.bincount(factor.codes + 1, minlength=len(factor.levels) + 1)[1:] > 0
    if used.all():
        return factor
    levels = tuple(level for level, kept in zip(factor.levels, used.tolist(), strict=True) if kept)
    return Factor(np.append(np.cumsum(used) - 1, -1)[factor.codes], levels, factor.ordered)
