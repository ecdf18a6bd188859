"""The step that adds the columns of another data set."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import DataError
from ..._core.text import counted, find_name, listed, unknown
from ..evaluation.texts import as_number, by_level
from ..groups import joint_codes, value_codes
from ..picking import pick
from ..table import Caution, Column, DataTable, recode
from ..usable_rows import MAX_CELLS, refuse_unreadable
from .base import Applied, Setting, Step, as_names, short


@dataclass(frozen=True, init=False)
class Join(Step):
    """A left join with the data set ``data``. ``by`` pairs each key here with the key there.

    Each row matches at most one row there, and a missing key matches none.
    """

    verb = "join"

    data: str
    by: tuple[tuple[str, str], ...]

    def __init__(self, data: str, by: str | Iterable[str] | Mapping[str, str], **origin: Any) -> None:
        pairs = by.items() if isinstance(by, Mapping) else ((name, name) for name in as_names(by))
        self._freeze(data=data, by=tuple(pairs), **origin)

    def run(self, table: DataTable, setting: Setting) -> Applied:
        with self.blamed():
            if self.data not in setting.others:
                raise DataError(unknown("data set", self.data, setting.others))
            other = setting.others[self.data]
            if table.size * len(other.columns) > MAX_CELLS:
                raise DataError(f"a join may add at most {MAX_CELLS:,} cells. Summarise the rows first.")
            matches = self._matches(table, other)
            here, there = self.names(table, other)
        added = pick(replace(other.select(there), lines=None, parts=None), matches)
        columns = {new: table.columns[old] for old, new in here.items()}
        columns |= {new: added.columns[old] for old, new in there.items()}
        notes: list[str] = []
        if (unmatched := np.flatnonzero(matches < 0)).size:
            origin = f" of {table.files[0]}" if len(table.files) == 1 else ""
            notes.append(
                Caution(
                    f"The join finds no row of '{self.data}' for {unmatched.size:,} of the "
                    f"{counted(table.size, 'row')}{origin}, first for row {unmatched[0] + 1}. "
                    "Their new cells are missing."
                )
            )
        if both := [old for old, new in there.items() if old != new]:
            notes.append(
                f"Both have {listed(both)}. The suffix .y marks those from '{self.data}', and .x the others."
            )
        summaries = {**added.summaries, **table.summaries}
        return Applied(replace(table, columns=columns, summaries=summaries), tuple(notes))

    def keys(self, table: DataTable, other: DataTable) -> list[tuple[str, str]]:
        """``by`` as the two tables spell it."""
        return [(_key(here, table, ""), _key(there, other, f"in '{self.data}', ")) for here, there in self.by]

    def names(self, table: DataTable, other: DataTable) -> tuple[dict[str, str], dict[str, str]]:
        """The name that each column has afterwards, for each side."""
        ours, theirs = zip(*self.keys(table, other), strict=True)
        added = [n for n, column in other.columns.items() if n not in theirs and column.kind != "row names"]
        here = {name: f"{name}.x" if name in added and name not in ours else name for name in table.columns}
        there = {name: f"{name}.y" if name in table.columns else name for name in added}
        names = [*here.values(), *there.values()]
        for name in (name for name in names if len(set(names)) < len(names) and names.count(name) > 1):
            raise DataError(f"the join would make a second column '{name}'. Rename one with 'names'.")
        return here, there

    def _matches(self, table: DataTable, other: DataTable) -> Ints:
        """Each row's row in the other table, or −1."""
        keys = self.keys(table, other)
        codes = [_shared_codes(other.select([there]), table.select([here])) for here, there in keys]
        joined, firsts = joint_codes(codes)
        rows = np.where(np.min(codes, axis=0) >= 0, firsts[joined], -1)
        own = rows[: other.size]
        for again in np.flatnonzero((own >= 0) & (own != np.arange(other.size)))[:1].tolist():
            raise DataError(
                f"rows {own[again] + 1} and {again + 1} of '{self.data}' both have "
                f"{_key_of(other, [there for _, there in keys], again)}, so a row here would match both. "
                f"Add a key to 'by', or make '{self.data}' one row for each key.",
                other.place(again),
            )
        matches = np.where(rows[other.size :] < other.size, rows[other.size :], -1)
        if table.size and other.size and (matches < 0).all():
            ours, theirs = zip(*keys, strict=True)
            raise DataError(
                f"no row matches a row of '{self.data}'. The first has {_key_of(table, ours, 0)} here, and "
                f"{_key_of(other, theirs, 0)} there. Derive keys that are written alike."
            )
        return matches

    def mapping(self) -> dict[str, Any]:
        alike = all(here == there for here, there in self.by)
        return {self.verb: self.data, "by": short([here for here, _ in self.by]) if alike else dict(self.by)}

    @property
    def description(self) -> str:
        keys = (here if here == there else f"{here} = {there}" for here, there in self.by)
        return f"Add the columns of {self.data}, matched by {listed(keys)}."


def _key(name: str, table: DataTable, side: str) -> str:
    if (found := find_name(name, list(table.columns))) is None:
        raise DataError(side + unknown("column", name, table.columns))
    return found


def _key_of(table: DataTable, names: Iterable[str], row: int) -> str:
    factors = {name: table.columns[name].factor() for name in names}
    return listed(f"{name} = {[*each.levels, 'NA'][each.codes[row]]}" for name, each in factors.items())


def match_as_numbers(one: Column, other: Column) -> bool:
    """Whether two keys are compared as numbers, so that 7 matches 007. One side may have them as text."""
    if all(column.kind != "number" for column in (one, other)):
        return False
    return all(
        not column.unreadable if column.numbers else None not in map(as_number, column.factor().levels)
        for column in (one, other)
    )


def _shared_codes(*sides: DataTable) -> Ints:
    """Codes for the rows of one table of one column and then the other's, which equal keys share."""
    one, other = (column for side in sides for column in side.columns.values())
    if match_as_numbers(one, other):
        for side in (
            side for side, column in zip(sides, (one, other), strict=True) if column.doubt and column.numbers
        ):
            refuse_unreadable(side, np.arange(1, side.size + 1))
        return value_codes(np.concatenate([_numbers(one), _numbers(other)]))
    a, b = one.factor(), other.factor()
    codes = np.concatenate([a.codes, np.where(b.codes < 0, -1, b.codes + len(a.levels))])
    return recode(codes, [*a.levels, *b.levels], ordered=True).codes


def _numbers(column: Column) -> Floats:
    return column.numbers.values if column.numbers else by_level(column.factor(), as_number)
