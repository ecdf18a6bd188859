"""Levels that differ only in letter case, as when one row has Control and the others control."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._core.text import listed
from .table import Caution, Column, DataTable, recode

_MOST_LEVELS = 200
# In a genotype such as Aa or AaBb, the case is the meaning.
_GENOTYPE = re.compile(r"(?:([a-z])/?\1)+", re.IGNORECASE)


def with_one_case(table: DataTable, typed: Collection[str], model: DataTable | None = None) -> DataTable:
    """Each word in its commonest spelling, with a warning. Columns that the spec has ``typed`` are left as
    they are. A block of streamed data follows the ``model`` of the first rows."""
    columns, notes = dict(table.columns), []
    for name, column in table.columns.items():
        factor = column.levels
        if column.kind != "text" or not factor or factor.ordered or len(factor.levels) > _MOST_LEVELS:
            continue
        meant = {} if name in typed else _followed(column, model.columns[name]) if model else _meant(column)
        if meant:
            levels = recode(factor.codes, [meant.get(level, level) for level in factor.levels])
            columns[name] = replace(column, levels=levels, spellings=meant)
            pairs = listed((f"'{found}' is read as '{word}'" for found, word in meant.items()), 4)
            notes.append(Caution(f"In column '{name}', {pairs}, unless 'types' says text."))
    return replace(table, columns=columns, notes=(*table.notes, *notes)) if notes else table


def _meant(column: Column) -> dict[str, str]:
    """A design that varies the case has each word equally often in each. A single letter may well be a code
    in both cases, unless one is rare."""
    factor = column.factor()
    twins = [each for each in _by_word(factor.levels).values() if len(each) > 1]
    if not twins:
        return {}
    counts = dict(zip(factor.levels, np.bincount(factor.codes + 1)[1:].tolist(), strict=True))
    if len(twins) > 1 and all(
        len({counts[level] for level in each}) == 1 < counts[each[0]] for each in twins
    ):
        return {}
    meant: dict[str, str] = {}
    for each in twins:
        word, *others = sorted(each, key=lambda level: -counts[level])
        meant |= {other: word for other in others if len(word) > 1 or 4 * counts[other] <= counts[word]}
    return meant if len(meant) == sum(len(each) - 1 for each in twins) else {}


def _followed(column: Column, model: Column) -> dict[str, str]:
    known = _by_word(model.factor().levels)
    words = ((level, known.get(level.casefold(), ())) for level in column.factor().levels)
    return {level: each[0] for level, each in words if len(each) == 1 and level != each[0]}


def _by_word(levels: Sequence[str]) -> Mapping[str, list[str]]:
    found: dict[str, list[str]] = {}
    for level in (level for level in levels if not _GENOTYPE.fullmatch(level)):
        found.setdefault(level.casefold(), []).append(level)
    return found
