"""The step that gives the values of columns new ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from ..._core.errors import DataError
from ..._core.rows import Numeric
from ..._core.text import find_name, listed
from ..evaluation.binding import select_columns
from ..evaluation.texts import as_number
from ..table import Column, DataTable, number_text, recode
from .base import Applied, Setting, Step

Codes: TypeAlias = tuple[tuple[str, str | None], ...]


@dataclass(frozen=True, init=False)
class Recode(Step):
    """``columns`` pairs a column, or several as in ``a, b`` or ``q1:q9``, with old values and their new ones.

    A new value of None is missing, and a value that is not listed stays.
    """

    verb = "recode"

    columns: tuple[tuple[str, Codes], ...]

    def __init__(self, columns: Mapping[str, Mapping[Any, Any]], **origin: Any) -> None:
        pairs = (
            (
                name,
                tuple(
                    (_text(old), None if new in (None, "NA") else _text(new)) for old, new in codes.items()
                ),
            )
            for name, codes in columns.items()
        )
        self._freeze(columns=tuple(pairs), **origin)

    def run(self, table: DataTable, setting: Setting) -> Applied:
        columns = dict(table.columns)
        for key, codes in self.columns:
            with self.blamed(key):
                names = _chosen(key, list(columns))
                found = any(replacements(columns[name], codes) for name in names)
                if not found and any(new is not None for _, new in codes) and table.size:
                    levels = listed(map(repr, columns[names[0]].factor().levels), 8) or "nothing"
                    raise DataError(f"'{key}' has none of the values to recode. It holds {levels}.")
                columns |= {name: recoded(name, columns[name], codes) for name in names}
        return Applied(replace(table, columns=columns))

    def each(self, names: Sequence[str]) -> list[tuple[str, Codes]]:
        """Each column that is recoded, of a table with the columns ``names``."""
        with self.blamed():
            return [(name, codes) for key, codes in self.columns for name in _chosen(key, names)]

    def made(self, names: Sequence[str]) -> Sequence[str]:
        return [name for name, _ in self.each(names)]

    reads = made

    def mapping(self) -> dict[str, Any]:
        return {
            self.verb: {
                key: {old: "NA" if new is None else new for old, new in codes} for key, codes in self.columns
            }
        }

    @property
    def description(self) -> str:
        parts = (
            f"{key}: {listed(' to '.join((old, new or 'missing')) for old, new in codes)}"
            for key, codes in self.columns
        )
        return f"Recode {'; '.join(parts)}."


def _text(value: Any) -> str:
    return number_text(value) if isinstance(value, float) else str(value)


def _chosen(key: str, names: Sequence[str]) -> list[str]:
    return select_columns([key] if find_name(key, names) else key.split(","), names)


def replacements(column: Column, codes: Codes) -> dict[str, str | None]:
    """The new value of each level that is listed. A labelled code is listed by its label or its number."""
    factor = column.factor()
    numbers = [as_number(level) for level in factor.levels]
    if column.numbers and column.levels:
        values = np.full(len(numbers) + 1, np.nan)
        values[factor.codes] = column.numbers.values
        numbers = values[:-1].tolist()
    found: dict[str, str | None] = {}
    for old, new in codes:
        value, named = as_number(old), find_name(old, factor.levels)
        equal = (level for level, each in zip(factor.levels, numbers, strict=True) if each == value)
        for level in [named] if named is not None else equal if value is not None else ():
            if found.setdefault(level, new) != new:
                raise DataError(f"'{level}' is given two new values. Remove one.")
    return found


def recoded(name: str, column: Column, codes: Codes) -> Column:
    """Numbers if all new values are numbers, and text otherwise."""
    factor, changes = column.factor(), replacements(column, codes)
    described: dict[str, Any] = {"label": column.label, "header": column.header}
    news = [new for _, new in codes if new is not None]
    levels = [changes.get(level, level) for level in factor.levels]
    if any(as_number(new) is None for new in news) or not (news or column.kind == "number"):
        return Column("text", levels=recode(factor.codes, levels), **described)
    values = np.array([*(None if level is None else as_number(level) for level in levels), None], dtype=float)
    cells, stays = values[factor.codes], np.array([*(each not in changes for each in factor.levels), False])
    if column.numbers:
        cells = np.where(stays[factor.codes], column.numbers.values, cells)
    if (words := np.unique(factor.codes[stays[factor.codes] & np.isnan(cells)])).size:
        raise DataError(
            f"column '{name}' also holds {listed([repr(factor.levels[code]) for code in words], 8)}, which "
            "would be lost among numbers. Give each a number, or NA."
        )
    return Column(
        "number", Numeric(cells), doubt=column.doubt if column.kind == "number" else None, **described
    )
