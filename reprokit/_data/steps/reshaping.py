"""The steps between a row for each measurement and a row for each unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.errors import DataError
from ..._core.text import counted, find_name, listed, normal_name
from ..._spec.steps import Average
from ..evaluation.binding import select_columns
from ..picking import pick, pick_cells
from ..table import Column, DataTable, concatenate, factor_of, number_column
from ..usable_rows import MAX_CELLS
from ..wide import widen
from .base import Applied, Setting, Step, as_names, short

_SEPARATORS = (".", "_", " ", "-")


@dataclass(frozen=True, init=False)
class Wide(Step):
    """Makes one row for each ``id``, with a column for each of ``values`` at each level of ``by``."""

    verb = "wide"

    id: tuple[str, ...]
    by: tuple[str, ...]
    values: tuple[str, ...]
    summarise: Average | None

    def __init__(
        self,
        id: str | Iterable[str],
        by: str | Iterable[str] | None = None,
        values: str | Iterable[str] | None = None,
        summarise: Average | None = None,
        **origin: Any,
    ) -> None:
        self._freeze(id=as_names(id), by=as_names(by), values=as_names(values), summarise=summarise, **origin)

    @property
    def pools_rows(self) -> bool:
        return self.summarise is not None

    def run(self, table: DataTable, setting: Setting) -> Applied:
        with self.blamed():
            wide, widening = widen(table, self.id, self.by, self.values, self.summarise)
        return Applied(replace(wide, notes=table.notes), wide.notes, widening)

    def mapping(self) -> dict[str, Any]:
        named = {"id": self.id, "by": self.by, "values": self.values}
        keys = {key: short(names) for key, names in named.items() if names}
        return {self.verb: keys | ({"summarise": self.summarise} if self.summarise else {})}

    @property
    def description(self) -> str:
        cells = listed(self.values) or "each measure"
        cells = f"the {self.summarise} of {cells}" if self.summarise else cells
        levels = f" at each level of {listed(self.by)}" if self.by else ""
        return f"Make one row for each {listed(self.id)}, with a column for {cells}{levels}."


@dataclass(frozen=True, init=False)
class Long(Step):
    """Stacks ``columns``, so that each row becomes one for each of them. It undoes ``Wide``.

    Their names go to ``by`` and their cells to ``values``. Where either has several names, a column's name
    is split into parts: its one of ``values``, and then a level for each of ``by``.
    """

    verb = "long"

    columns: tuple[str, ...]
    by: tuple[str, ...]
    values: tuple[str, ...]

    def __init__(
        self,
        columns: str | Iterable[str],
        by: str | Iterable[str] = "name",
        values: str | Iterable[str] = "value",
        **origin: Any,
    ) -> None:
        by, values = (tuple(map(normal_name, as_names(names))) for names in (by, values))
        self._freeze(columns=as_names(columns), by=by, values=values, **origin)

    def run(self, table: DataTable, setting: Setting) -> Applied:
        with self.blamed():
            layout = self.layout(list(table.columns))
            occasions = list(dict.fromkeys(levels for _, levels in layout.values()))
            kept = [name for name in table.columns if name not in layout]
            names = [*kept, *self.by, *self.values]
            for name in (name for name in (*self.by, *self.values) if names.count(name) > 1):
                raise DataError(
                    f"long would make a second column '{name}'. Give 'by' or 'values' another name."
                )
            if table.size * len(occasions) * len(names) > MAX_CELLS:
                raise DataError(f"long may make at most {MAX_CELLS:,} cells. Stack fewer columns.")
            rows, occasion = np.divmod(np.arange(table.size * len(occasions)), len(occasions))
            long = pick(table.select(kept), rows)
            columns = dict(long.columns)
            for j, name in enumerate(self.by):
                levels = Column("text", levels=factor_of([each[j] for each in occasions]))
                columns[name] = pick_cells(levels, occasion)
            source = {cell: name for name, cell in layout.items()}
            for value in self.values:
                stacked = _stacked(table, [source.get((value, levels)) for levels in occasions])
                columns[value] = pick_cells(stacked, occasion * table.size + rows)
        return Applied(replace(long, columns=columns))

    def layout(self, names: Sequence[str]) -> dict[str, tuple[str, tuple[str, ...]]]:
        """For each column to stack, the column that its cells go to and its levels of ``by``."""
        chosen = list(dict.fromkeys(select_columns(self.columns, names)))
        if len(self.by) == len(self.values) == 1:
            return {name: (self.values[0], (name,)) for name in chosen}
        for separator in _SEPARATORS:
            cells = {name: cell for name in chosen if (cell := self._split(name, separator))}
            if len(set(cells.values())) == len(chosen):
                for value in (value for value in self.values if value not in dict(cells.values())):
                    raise DataError(f"none of the columns to stack starts with '{value}'. Leave it out.")
                return cells
        stem = f"one of {listed(self.values, last='or')} and " if len(self.values) > 1 else ""
        odd = [name for name in chosen if not any(self._split(name, each) for each in _SEPARATORS)]
        raise DataError(
            f"the name '{(odd or chosen)[0]}' must have {stem}{counted(len(self.by), 'part')} for "
            f"{listed(self.by)}, with a dot or an underscore between them as in the other names."
        )

    def _split(self, name: str, separator: str) -> tuple[str, tuple[str, ...]] | None:
        parts = name.split(separator)
        stem, levels = separator.join(parts[: -len(self.by)]), tuple(parts[-len(self.by) :])
        value = find_name(stem, self.values) if stem or len(self.values) > 1 else self.values[0]
        return (value, levels) if value and len(levels) == len(self.by) else None

    def made(self, names: Sequence[str]) -> Sequence[str]:
        return self.values

    def mapping(self) -> dict[str, Any]:
        return {
            self.verb: {"columns": list(self.columns), "by": short(self.by), "values": short(self.values)}
        }

    @property
    def description(self) -> str:
        return (
            f"Stack {listed(self.columns)} into {listed(self.values)}, with a row for each {listed(self.by)}."
        )


def _stacked(table: DataTable, names: Sequence[str | None]) -> Column:
    """The columns one under another, in which None is missing. Labelled codes are stacked as numbers."""
    given = {name: table.columns[name] for name in names if name}
    texts = [name for name, column in given.items() if column.numbers is None]
    for name in (n for n, column in given.items() if texts and n not in texts and not column.missing().all()):
        raise DataError(
            f"'{texts[0]}' holds text and '{name}' numbers, so they cannot share a column. Recode one, or "
            "give them one type under 'types'."
        )
    parts = []
    for each in names:
        column = table.columns[each] if each else number_column(np.full(table.size, np.nan))
        if texts:
            column = Column("text", levels=replace(column.factor(), ordered=False))
        else:
            column = Column("number", column.numbers, unreadable=column.unreadable, doubt=column.doubt)
        parts.append(DataTable({"": column}, table.size))
    return concatenate(parts).columns[""]
