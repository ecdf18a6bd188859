"""The part that each column plays in a study: identifier, group, date or measure.

These rules see a table of any origin. Of streamed data they see the first rows.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._spec.writing import to_yaml
from .names import CALENDAR, IDENTIFIER, PLACE_CODE, TIME, UNIT, names_groups, words_of
from .table import Column, DataTable
from .wide import Widening, combinations, is_steady

MOST_GROUPS = 12

_MOST_CODES = 5
# So many numbers in a row are a count, whatever the column is called.
_LONG_RUN = 10


@dataclass(frozen=True)
class LongForm:
    """A table with a row for each ``id`` and level of ``by``, in which ``values`` vary."""

    id: str
    by: str
    values: tuple[str, ...]

    @property
    def line(self) -> str:
        """The line of a spec that makes the table wide."""
        return f"wide: {{id: {to_yaml(self.id)}, by: {to_yaml(self.by)}, values: {to_yaml(self.values)}}}"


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
        counts = {n: len(c.factor().levels) for n, c in self.table.columns.items() if _may_group(c)}
        counts = {n: k for n, k in counts.items() if 2 <= k <= self.table.size // 2}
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
        """The unit and the occasion, if each unit has a row for nearly every occasion and none twice."""
        columns, size = self.table.columns, self.table.size
        ids = [
            name
            for name in columns
            if name in self.identifiers or any(kind.fullmatch(words_of(name)) for kind in (IDENTIFIER, UNIT))
        ]
        timely = [name for name, c in columns.items() if TIME.fullmatch(words_of(name)) or c.kind == "date"]
        for unit in (name for name in ids if not columns[name].missing().any()):
            units, firsts = combinations([columns[unit].factor().codes])
            for by in dict.fromkeys([*timely, *self.groups]) if 2 < len(firsts) <= size // 2 + 1 else ():
                factor = columns[by].factor()
                full = size >= 0.6 * len(firsts) * len(factor.levels)
                if by == unit or not full or columns[by].missing().any():
                    continue
                varying = [n for n in self._numbers if not is_steady(columns[n], units, firsts)]
                values = [name for name in varying if name != by and name not in self.identifiers]
                values = [name for name in values if name in self.measures] or values
                if values and len(combinations([units, factor.codes])[1]) == size:
                    return LongForm(unit, by, tuple(values))
        return None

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
    if values.size < 3 or column.grouping or values.min() < 0 or (values % 1).any():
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
    values, words = _present(column), words_of(name)
    if (values % 1).any():
        return False
    years = bool(values.min() >= 1800 and values.max() <= 2100)
    return bool(PLACE_CODE.fullmatch(words) or (CALENDAR.fullmatch(words) and (years or " " not in words)))


def _may_group(column: Column) -> bool:
    if column.kind == "number":
        return not (column.unreadable or column.doubt) and (
            column.grouping or not (_present(column) % 1).any()
        )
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
