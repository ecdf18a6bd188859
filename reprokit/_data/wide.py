"""From a row for each measurement to a row for each unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._core.arrays import Ints
from .._core.errors import DataError
from .._core.text import counted, find_name, listed, unknown
from .groups import Groups, cell_codes, joint_codes
from .picking import pick, pick_cells
from .table import MAX_COLUMNS, Caution, Column, DataTable, number_column
from .usable_rows import MAX_CELLS, refuse_summaries, refuse_unreadable


@dataclass(frozen=True)
class Widening:
    """What ``wide`` did, with names as the long table spells them.

    The wide table has the ``kept`` columns, among them ``id``, from each unit's first row. Then come the
    columns of ``spread``, each with the long column and the levels of ``by`` that fill it.
    """

    id: tuple[str, ...]
    by: tuple[str, ...]
    summarise: str | None
    kept: tuple[str, ...]
    spread: Mapping[str, tuple[str, tuple[str, ...]]]

    def sentence(self, units: int) -> str:
        summary = f", each the {self.summarise} of its rows" if self.summarise else ""
        rows = f"{counted(units, 'row')}, one for each {listed(self.id)}"
        return f"Made wide: {rows}, with {listed(self.spread)}{summary}."


def widen(
    table: DataTable, ids: Sequence[str], by: Sequence[str], values: Sequence[str], summarise: str | None
) -> tuple[DataTable, Widening]:
    """The units come in the order of their first rows. The table's notes say what was left out."""
    refuse_summaries(table)
    ids, by = _keys(table, ids), _keys(table, by)
    units, firsts = joint_codes([cell_codes(table.columns[name]) for name in ids])
    steady = [n for n, column in table.columns.items() if n not in by and is_steady(column, units, firsts)]
    values = _values(table, values, [*ids, *by], steady, summarise)
    occasions, levels = _occasions(table, by)
    if len(levels) * len(values) > min(MAX_COLUMNS, MAX_CELLS // max(len(firsts), 1)):
        raise _error(f"{listed(by)} has {len(levels):,} levels, too many for a column each. Check 'by'.")
    cells = Groups(units * len(levels) + occasions, len(firsts) * len(levels))
    if summarise is None:
        _refuse_repeats(table, cells.codes, [*ids, *by])
    one_each = pick(table.select(name for name in steady if name not in values), firsts)
    columns, spread = dict(one_each.columns), {}
    for value in values:
        filled = _filled(table.columns[value], cells, summarise)
        for j, level in enumerate(levels):
            name = ".".join([value, *level])
            if name in columns:
                raise _error(f"wide would make a second column '{name}'. Rename one with 'names'.")
            columns[name] = pick_cells(filled, np.arange(j, cells.count, len(levels)))
            spread[name] = value, level
    done = Widening(ids, by, summarise, tuple(one_each.columns), spread)
    return replace(one_each, columns=columns, notes=_notes(table, done, values)), done


def is_steady(column: Column, units: Ints, firsts: Ints) -> bool:
    """Whether a column has one value in all rows of each unit."""
    cells = column.numbers.values if column.numbers and not column.unreadable else column.factor().codes
    return np.array_equal(cells, cells[firsts][units], equal_nan=True)


def _error(message: str) -> DataError:
    return DataError(message, option="wide")


def _find(table: DataTable, name: str) -> str:
    if (found := find_name(name, list(table.columns))) is None:
        raise _error(unknown("column", name, table.columns))
    return found


def _keys(table: DataTable, names: Sequence[str]) -> tuple[str, ...]:
    found = tuple(_find(table, name) for name in names)
    for name in found:
        for position in np.flatnonzero(table.columns[name].missing())[:1].tolist():
            raise DataError(
                f"row {position + 1} has no '{name}', so wide cannot place it. Fill it in, or leave such "
                f"rows out with 'filter: \"!is.na(`{name}`)\"'.",
                table.place(position),
                option="wide",
            )
    return found


def _values(
    table: DataTable, given: Sequence[str], taken: Sequence[str], steady: Sequence[str], summarise: str | None
) -> list[str]:
    varying = [n for n, c in table.columns.items() if c.kind == "number" and n not in (*taken, *steady)]
    values = [_find(table, name) for name in given] or varying
    if not values:
        raise _error("no column of numbers varies within an id. Check 'id', or give 'values'.")
    named = [*taken, *values]
    for name in (name for name in named if named.count(name) > 1):
        raise _error(f"wide names '{name}' twice. A column can be only one of id, by and values.")
    numeric = [name for name in values if table.columns[name].numbers]
    for name in (name for name in values if summarise and name not in numeric):
        raise _error(f"column '{name}' does not hold numbers, so wide cannot take its {summarise}.")
    refuse_unreadable(table.select(numeric), np.arange(1, table.size + 1))
    return values


def _occasions(table: DataTable, by: Sequence[str]) -> tuple[Ints, list[tuple[str, ...]]]:
    """Numbers, dates and declared levels keep their order. Words, such as pre and post, keep the file's."""
    if not by:
        return np.zeros(table.size, dtype=np.int64), [()]
    factors = [table.columns[name].factor() for name in by]
    ranks = []
    for name, factor in zip(by, factors, strict=True):
        column = table.columns[name]
        dated = column.kind == "date" and all(level[:4].isdigit() for level in factor.levels)
        in_order = factor.ordered or dated or (column.kind == "number" and not column.unreadable)
        ranks.append(factor.codes if in_order else joint_codes([factor.codes])[0])
    codes, firsts = joint_codes(ranks)
    order = np.lexsort([rank[firsts] for rank in reversed(ranks)])
    levels = [tuple(factor.levels[factor.codes[i]] for factor in factors) for i in firsts[order]]
    return np.argsort(order)[codes], levels


def _refuse_repeats(table: DataTable, cells: Ints, names: Sequence[str]) -> None:
    codes, firsts = joint_codes([cells])
    for again in np.flatnonzero(firsts[codes] != np.arange(table.size))[:1].tolist():
        factors = {name: table.columns[name].factor() for name in names}
        shared = listed(f"{name} = {factor.levels[factor.codes[again]]}" for name, factor in factors.items())
        raise DataError(
            f"rows {firsts[codes[again]] + 1} and {again + 1} both have {shared}. Correct the data, or give "
            "wide 'summarise: mean', 'median' or 'sum'.",
            table.place(again),
            option="wide",
        )


def _filled(column: Column, cells: Groups, summarise: str | None) -> Column:
    """A row for each cell. A summary is of the values that are not missing, and there must be one."""
    if summarise and column.numbers:
        x = column.numbers.values
        summary = {"mean": cells.mean, "median": cells.median, "sum": cells.sum}[summarise]
        return number_column(np.where(cells.present(x) > 0, summary(x), np.nan))
    rows = np.full(cells.count, -1)
    rows[cells.codes] = np.arange(len(cells.codes))
    return pick_cells(Column("number", column.numbers) if column.numbers else replace(column, label=""), rows)


def _notes(table: DataTable, done: Widening, values: Sequence[str]) -> tuple[str, ...]:
    notes = []
    if varying := [name for name in table.columns if name not in (*done.kept, *done.by, *values)]:
        notes.append(f"Left out, as they vary within a unit: {listed(varying)}.")
    gaps = sum(int(table.columns[name].missing().sum()) for name in values)
    if done.summarise and gaps:
        where = f" of {table.files[0]}" if table.files else ""
        notes.append(
            Caution(f"Each {done.summarise} in wide leaves out missing cells{where}, {gaps:,} in all.")
        )
    return tuple(notes)
