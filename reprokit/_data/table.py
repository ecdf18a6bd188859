"""Columns as they were read, with what is needed to point at a bad cell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from .._core.arrays import Floats, Ints
from .._core.errors import Place
from .._core.rows import Factor, Numeric, level_order

Kind: TypeAlias = Literal["number", "text", "date", "row names"]

ROW_NAMES = "row.names"


@dataclass(frozen=True, eq=False)
class Column:
    """A column of numbers or of levels. Coded answers and truth values are both.

    ``unreadable`` holds, by position, the cells of a column of numbers that are not numbers, and
    ``doubt`` says why its numbers can be read in two ways. Either is an error only once the column is
    analysed. ``undefined`` counts the leading rows that diff or lag leave without a value.
    """

    kind: Kind
    numbers: Numeric | None = None
    levels: Factor | None = None
    unreadable: Mapping[int, str] = field(default_factory=dict)
    doubt: str | None = None
    undefined: int = 0

    @property
    def data(self) -> Numeric | Factor:
        return self.numbers if self.kind == "number" and self.numbers else self.factor()

    def factor(self) -> Factor:
        """The cells as levels. Numbers are named as R's ``factor`` names them."""
        if self.levels is not None:
            return self.levels
        assert self.numbers is not None
        distinct, codes = np.unique(self.numbers.values, return_inverse=True)
        names = [None if value != value else number_text(value) for value in distinct.tolist()]
        if self.unreadable:
            codes[list(self.unreadable)] = len(names) + np.arange(len(self.unreadable))
        return recode(codes, [*names, *self.unreadable.values()])

    def missing(self) -> np.ndarray:
        if self.levels is not None:
            return self.levels.codes < 0
        assert self.numbers is not None
        mask = np.isnan(self.numbers.values)
        mask[list(self.unreadable)] = False
        return mask

    def take(self, keep: np.ndarray) -> Column:
        """The rows of a mask."""
        numbers, levels = self.numbers, self.levels
        if numbers is not None:
            numbers = Numeric(numbers.values[keep], None if numbers.low is None else numbers.low[keep])
        if levels is not None:
            levels = _used(replace(levels, codes=levels.codes[keep]))
        moved = np.cumsum(keep) - 1 if self.unreadable else keep
        unreadable = {int(moved[i]): text for i, text in self.unreadable.items() if keep[i]}
        return Column(self.kind, numbers, levels, unreadable, self.doubt, int(keep[: self.undefined].sum()))


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of ``size`` rows.

    ``lines`` has each row's line in a text file, or its row in a sheet. Row i is from ``files[parts[i]]``,
    or from the only file.
    """

    columns: Mapping[str, Column]
    size: int
    files: tuple[str, ...] = ()
    lines: Ints | None = None
    parts: Ints | None = None

    def take(self, keep: np.ndarray) -> Table:
        return Table(
            {name: column.take(keep) for name, column in self.columns.items()},
            int(keep.sum()),
            self.files,
            None if self.lines is None else self.lines[keep],
            None if self.parts is None else self.parts[keep],
        )

    def select(self, names: Iterable[str]) -> Table:
        return replace(self, columns={name: self.columns[name] for name in names})

    def place(self, position: int) -> Place | None:
        if not self.files:
            return None
        file = self.files[0 if self.parts is None else self.parts[position]]
        return Place(file, None if self.lines is None else int(self.lines[position]))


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
