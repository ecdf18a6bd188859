"""Tables that describe the same people, such as their trials and a sheet of their groups and ages."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._audit.conventions import quietly
from ..._data.dataset import TableDataset
from ..._data.deposit import DepositTable
from ..._data.evaluation.texts import as_number
from ..._data.names import words_of
from ..._data.steps import Derive, Join, Step
from ..._data.table import DataTable
from ...stats._linear.tokens import quoted
from .preparation import Source
from .trials import names_person

_MOST_TABLES, _MOST_JOINS, _FEWEST_PEOPLE = 100, 4, 4
# The share of a table's people that the sheet must list, and of the sheet's that the table must have.
_LISTED, _PRESENT = 0.9, 0.6
_NUMBERED = re.compile(r"(\D*)\d+(\D*)")


@dataclass(frozen=True, eq=False, kw_only=True)
class JoinedTable(DepositTable):
    """The rows of a table after ``steps``, the last of which adds the columns of ``sheet``.

    Its ``keys`` and ``loaded`` are the first table's, and ``added`` are the names that only the join gives.
    """

    sheet: DepositTable
    steps: tuple[Step, ...]
    added: frozenset[str]


class _Key(NamedTuple):
    """A column that tells people apart, with its values after ``steps``. Numbers compare as numbers."""

    source: Source
    name: str
    values: frozenset[float | str]
    steps: tuple[Step, ...] = ()

    @property
    def is_unique(self) -> bool:
        column = self.source.offer.table.columns[self.name]
        return len(self.values) == (~column.missing()).sum()

    @property
    def is_count(self) -> bool:
        """Whether the people are merely numbered from 0 or 1, as those of any other study would be."""
        return all(isinstance(each, float) and each <= 2 * len(self.values) for each in self.values)


def joined(sources: Sequence[Source]) -> list[Source]:
    """A further source for each of the likeliest joins of a table to one sheet with a row per person."""
    keys = [key for source in sources[:_MOST_TABLES] for key in _keys(source)]
    pairs = [(own, sheet) for own, sheet in permutations(keys, 2) if _are_the_same_people(own, sheet)]
    pairs.sort(key=lambda pair: (pair[0].is_unique, -_overlap(*pair), pair[1].source.offer.name))
    found: dict[Source, Source] = {}
    for own, sheet in pairs:
        source = own.source
        if (
            len(found) < _MOST_JOINS
            and source not in found
            and (table := quietly(partial(_join, own, sheet)))
        ):
            found[source] = Source(table, source.reading, source.statements, source.stated)
    return list(found.values())


def _keys(source: Source) -> Iterator[_Key]:
    offer = source.offer
    for name, column in offer.table.columns.items() if not offer.dataset.streamed else ():
        is_file = name == offer.source_column and not offer.parts
        if (is_file or names_person(name)) and column.distinct() >= _FEWEST_PEOPLE:
            levels = column.factor().levels
            yield _Key(source, name, _values(levels))
            yield from _shortened(source, name, levels) if is_file else ()


def _values(levels: Sequence[str]) -> frozenset[float | str]:
    numbers = [number for level in levels if (number := as_number(level)) is not None]
    return frozenset(numbers if len(numbers) == len(levels) else levels)


def _shortened(source: Source, name: str, levels: Sequence[str]) -> Iterator[_Key]:
    """A file called sub-07_stroop may be that of the participant sub-07, or 7."""
    forms = {match.groups() if (match := _NUMBERED.fullmatch(level)) else None for level in levels}
    expression = quoted(name)
    for affix in reversed(forms.pop() or ()) if len(forms) == 1 else ():
        if affix and not set(affix) & set('"\\'):
            levels = [level.replace(affix, "", 1) for level in levels]
            expression = f'sub("{affix}", "", {expression}, fixed = TRUE)'
            yield _Key(source, name, _values(levels), (Derive({name: expression}),))


def _overlap(own: _Key, sheet: _Key) -> float:
    return len(own.values & sheet.values) / len(own.values | sheet.values)


def _are_the_same_people(own: _Key, sheet: _Key) -> bool:
    """Whether the sheet lists the table's people, and tells other things about them."""
    shared = len(own.values & sheet.values)
    if shared < max(_LISTED * len(own.values), _PRESENT * len(sheet.values)) or sheet.steps:
        return False
    ours, theirs = own.source.offer, sheet.source.offer
    studies = own.source.studies, sheet.source.studies
    if ours is theirs or not sheet.is_unique or (all(studies) and frozenset.isdisjoint(*studies)):
        return False
    # Tables with like columns are of other studies or occasions, and are stacked instead.
    others = theirs.table.columns.keys() - {sheet.name}
    if 2 * len(others & ours.table.columns.keys()) >= len(others):
        return False
    if own.is_unique:
        # Either could be joined to the other, so the wider one is.
        widths = [(len(each.table.columns), each.name) for each in (ours, theirs)]
        return widths[0] > widths[1] and (words_of(own.name) == words_of(sheet.name) or not own.is_count)
    return True


def _contradict(table: DataTable, shared: Collection[str]) -> bool:
    """Whether none of several columns that both tables have, such as age and sex, says the same of people."""
    pairs = [[table.columns.get(f"{name}.{side}") for side in "xy"] for name in shared]
    words = [
        [np.array([*each.factor().levels, ""])[each.factor().codes] for each in (a, b)]
        for a, b in pairs
        if a and b
    ]
    return len(words) > 1 and all(np.mean(a == b) < _LISTED for a, b in words)


def _join(own: _Key, sheet: _Key) -> JoinedTable | None:
    first, second = own.source.offer, sheet.source.offer
    steps = (*own.steps, Join(second.name, {own.name: sheet.name}))
    table = TableDataset.of_table(first.name, first.table, steps, {second.name: second.dataset}).table
    if _contradict(table, first.table.columns.keys() & second.table.columns.keys()):
        return None
    return JoinedTable(
        **{**vars(first), "dataset": TableDataset.of_table(first.name, table, missing="error")},
        sheet=second,
        steps=steps,
        added=frozenset(table.columns.keys() - first.table.columns.keys()),
    )
