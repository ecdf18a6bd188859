"""The part that each column plays in a study: identifier, group, date or measure.

These rules see a table of any origin. Of streamed data they see the first rows.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from .._core.arrays import Ints
from .._spec.writing import to_yaml
from .groups import joint_codes
from .names import CALENDAR, IDENTIFIER, PLACE_CODE, TIME, UNIT, names_cohorts, names_groups, words_of
from .table import Column, DataTable
from .wide import Widening, is_steady

MOST_GROUPS = 12

_MOST_CODES = 5
_MOST_OCCASIONS = 50
# So many numbers in a row are a count, whatever the column is called.
_LONG_RUN = 10


@dataclass(frozen=True)
class LongForm:
    """A table with a row for each ``id`` and level of ``by``, or several if ``repeats``, with ``values``."""

    id: tuple[str, ...]
    by: tuple[str, ...]
    values: tuple[str, ...]
    repeats: bool

    @property
    def keys(self) -> dict[str, object]:
        """The ``wide`` of a spec that gives each unit one row."""
        named = {"id": self.id, "by": self.by}
        keys: dict[str, object] = {
            key: each[0] if len(each) == 1 else list(each) for key, each in named.items()
        }
        return keys | {"values": list(self.values)} | ({"summarise": "mean"} if self.repeats else {})

    @property
    def line(self) -> str:
        return f"wide: {to_yaml(self.keys)}"


@dataclass(frozen=True, eq=False)
class Roles:
    """``widening`` is what made the table wide. The ``measured`` columns are never identifiers."""

    table: DataTable
    widening: Widening | None = None
    measured: Collection[str] = ()

    @cached_property
    def identifiers(self) -> tuple[str, ...]:
        """The columns of whole numbers that only number the rows or the units."""
        given, spread = (self.widening.id, self.widening.spread) if self.widening else ((), {})
        return tuple(
            name
            for name, column in self._numbers.items()
            if name in given or (name not in (*self.measured, *spread) and _is_identifier(name, column))
        )

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """Text with a few levels that recur, and numbers that are codes by their name or their look.

        Three or more columns that only look like codes are taken for ratings.
        """
        counts = {n: c.distinct() for n, c in self.table.columns.items() if _may_group(c)}
        counts = {n: k for n, k in counts.items() if 2 <= k <= (~self.table.columns[n].missing()).sum() // 2}
        numbers = [name for name in counts if name in self._numbers and name not in self.identifiers]
        named = [name for name in numbers if names_groups(name)]
        codes = [name for name in numbers if name not in named and _are_codes(self._numbers[name])]
        texts = [name for name in counts if name not in self._numbers and counts[name] <= MOST_GROUPS]
        chosen = {*texts, *named, *(codes if len(codes) <= 2 else ())}
        return tuple(name for name in self.table.columns if name in chosen)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        """The numbers that vary, and are not identifiers, groups, years or postcodes."""
        varying = [
            name
            for name, column in self._numbers.items()
            if name not in self.identifiers and _varies(column) and not _is_label(name, column)
        ]
        return tuple(name for name in varying if name not in self.groups) or tuple(varying)

    @cached_property
    def long_form(self) -> LongForm | None:
        """The unit and the occasion, if each unit has rows for most occasions. One row for each is the
        likelier reading, and a unit's number may start again in each group."""
        found = None
        for ids, by in self._layouts():
            units, firsts = joint_codes([self._codes(name) for name in ids])
            occasions = joint_codes([self._codes(name) for name in by])[0]
            cells, count = len(joint_codes([units, occasions])[1]), occasions.max() + 1
            if not (len(firsts) > 2 and 1 < count <= _MOST_OCCASIONS and cells >= 0.6 * len(firsts) * count):
                continue
            others = [name for name in self._numbers if name not in (*ids, *by, *self.identifiers)]
            varying = [name for name in others if not is_steady(self._numbers[name], units, firsts)]
            values = tuple(name for name in varying if name in self.measures) or tuple(varying)
            if values and cells == self.table.size:
                return LongForm(ids, by, values, repeats=False)
            found = found or (LongForm(ids, by, values, repeats=True) if values else None)
        return found

    def _layouts(self) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
        """Columns that may name the unit, with those that may name the occasion."""
        full = {name: words_of(name) for name, c in self.table.columns.items() if not c.missing().any()}
        ids = [n for n, words in full.items() if IDENTIFIER.fullmatch(words) or UNIT.fullmatch(words)]
        ids = [name for name in ids if name in self.identifiers or name not in self._numbers]
        times = [
            n for n, words in full.items() if TIME.fullmatch(words) or self.table.columns[n].kind == "date"
        ]
        times = [name for name in times if self.table.columns[name].distinct() <= _MOST_OCCASIONS]
        factors = [name for name in dict.fromkeys([*times, *self.groups]) if name in full and name not in ids]
        for unit in [name for name in ids if self.table.columns[name].distinct() < self.table.size][:2]:
            units, firsts = joint_codes([self._codes(unit)])
            varying = [name for name in factors if not is_steady(self.table.columns[name], units, firsts)]
            cohorts = [name for name in varying if names_cohorts(name)]
            within = [name for name in varying if name not in cohorts][:3]
            for by in (*combinations(within, 1), *combinations(within, 2)):
                yield (*cohorts, unit), by

    def _codes(self, name: str) -> Ints:
        return self.table.columns[name].factor().codes

    @cached_property
    def _numbers(self) -> dict[str, Column]:
        return {name: column for name, column in self.table.columns.items() if column.kind == "number"}


def _present(column: Column) -> np.ndarray:
    assert column.numbers is not None
    return column.numbers.values[np.isfinite(column.numbers.values)]


def _varies(column: Column) -> bool:
    values = _present(column)
    return bool(values.size) and bool(values.min() < values.max())


def _is_identifier(name: str, column: Column) -> bool:
    """The surer the name, the less the numbers must show. Times and doses may count up too."""
    values, words = _present(column), words_of(name)
    if values.size < 3 or column.grouping or column.has_fractions or values.min() < 0:
        return False
    distinct, counts = np.unique(values, return_counts=True)
    if IDENTIFIER.fullmatch(words):
        return distinct.size > 1
    unbroken = distinct[-1] - distinct[0] + 1 == distinct.size > 2
    steps = np.diff(values)
    if UNIT.fullmatch(words):
        rising = bool((steps > 0).all())
        return rising or bool(
            unbroken and (np.ptp(counts) == 0 or (steps[values[1:] != distinct[0]] == 1).all())
        )
    counting = unbroken and distinct[0] <= 1 and (steps[values[1:] != distinct[0]] == 1).all()
    nameless = re.fullmatch(r"v\d+", words) and distinct.size < 2 * _LONG_RUN
    return bool(counting and distinct.size >= _LONG_RUN and not nameless and not TIME.fullmatch(words))


def _is_label(name: str, column: Column) -> bool:
    """Whether whole numbers say where or when, as postcodes and years do."""
    if column.has_fractions:
        return False
    values, words = _present(column), words_of(name)
    years = bool(values.min() >= 1800 and values.max() <= 2100)
    return bool(PLACE_CODE.fullmatch(words) or (CALENDAR.fullmatch(words) and (years or " " not in words)))


def _may_group(column: Column) -> bool:
    if column.kind == "number":
        return not (column.unreadable or column.doubt) and (column.grouping or not column.has_fractions)
    return column.kind == "text"


def _are_codes(column: Column) -> bool:
    """A handful of whole numbers, or up to a dozen that count from 0 or 1, each in several rows."""
    if column.grouping:
        return not column.factor().ordered
    values = _present(column)
    distinct = np.unique(values)
    if values.size < 4 * distinct.size or distinct[0] < 0:
        return False
    return distinct.size <= _MOST_CODES or bool(distinct[-1] <= distinct.size <= MOST_GROUPS)
