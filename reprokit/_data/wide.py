"""From a row for each measurement to a row for each unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.arrays import Floats, Ints
from .._core.errors import DataError
from .._core.rows import Numeric
from .._core.text import counted, find_name, listed, unknown
from .._spec.steps import WideKeys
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


def widen(table: DataTable, keys: WideKeys) -> tuple[DataTable, Widening]:
    """The units come in the order of their first rows."""
    refuse_summaries(table)
    ids, by = _keys(table, keys.id), _keys(table, keys.by or ())
    units, firsts = joint_codes([table.columns[name].factor().codes for name in ids])
    steady = [n for n, column in table.columns.items() if n not in by and is_steady(column, units, firsts)]
    values = _values(table, keys, [*ids, *by], steady)
    occasions, levels = _occasions(table, by)
    if len(levels) * len(values) > min(MAX_COLUMNS, MAX_CELLS // len(firsts)):
        raise _error(f"{listed(by)} has {len(levels):,} levels, too many for a column each. Check 'by'.")
    cells = units * len(levels) + occasions
    if keys.summarise is None:
        _refuse_repeats(table, cells, [*ids, *by])
    one_each = table.select(name for name in steady if name not in values).take(
        np.isin(np.arange(table.size), firsts)
    )
    columns, spread = dict(one_each.columns), {}
    for value in values:
        numbers = table.columns[value].numbers
        assert numbers is not None
        filled, low = _fill(numbers, cells, len(firsts) * len(levels), keys.summarise)
        for j, level in enumerate(levels):
            name = ".".join([value, *level])
            if name in columns:
                raise _error(f"wide would make a second column '{name}'. Rename one with 'names'.")
            columns[name] = number_column(filled[j :: len(levels)], low[j :: len(levels)])
            spread[name] = value, level
    done = Widening(ids, by, keys.summarise, tuple(one_each.columns), spread)
    notes = _notes(table, done, values, len(firsts))
    return DataTable(columns, len(firsts), table.files, one_each.lines, one_each.parts, notes), done


def joint_codes(codes: Sequence[Ints]) -> tuple[Ints, Ints]:
    """A number for each row's combination of codes, in order of appearance, and the first row of each."""
    joined = np.zeros(len(codes[0]), dtype=np.int64)
    for each in codes:
        wider = joined * (each.max(initial=0) + 2) + each + 1
        _, firsts, joined = np.unique(wider, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[joined], np.sort(firsts)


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


def _values(table: DataTable, keys: WideKeys, taken: Sequence[str], steady: Sequence[str]) -> list[str]:
    varying = [n for n, c in table.columns.items() if c.kind == "number" and n not in (*taken, *steady)]
    values = [_find(table, name) for name in keys.values] if keys.values else varying
    if not values:
        raise _error("no column of numbers varies within an id. Check 'id', or give 'values'.")
    named = [*taken, *values]
    for name in (name for name in named if named.count(name) > 1):
        raise _error(f"wide names '{name}' twice. A column can be only one of id, by and values.")
    for name in (name for name in values if table.columns[name].numbers is None):
        raise _error(f"column '{name}' does not hold numbers, so it cannot be one of wide's values.")
    refuse_unreadable(table.select(values), np.arange(1, table.size + 1))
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


def _fill(numbers: Numeric, cells: Ints, size: int, summarise: str | None) -> tuple[Floats, Floats]:
    """The value of each cell and its low part. A summary is of the values that are not missing."""
    filled, low = np.full(size, np.nan), np.zeros(size)
    if summarise is None:
        filled[cells], low[cells] = numbers.values, 0.0 if numbers.low is None else numbers.low
        return filled, low
    present = ~np.isnan(numbers.values)
    cells, values = cells[present], numbers.values[present]
    used, counts = np.unique(cells, return_counts=True)
    if summarise == "median":
        ranked, starts = values[np.lexsort([values, cells])], np.cumsum(counts) - counts
        filled[used] = (ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2
    else:
        filled[used] = np.bincount(cells, values, size)[used] / (counts if summarise == "mean" else 1)
    return filled, low


def _notes(table: DataTable, done: Widening, values: Sequence[str], units: int) -> tuple[str, ...]:
    summary = f", each the {done.summarise} of its rows" if done.summarise else ""
    notes = [
        f"Made wide: {counted(units, 'row')}, one for each {listed(done.id)}, "
        f"with {listed(done.spread)}{summary}."
    ]
    if varying := [name for name in table.columns if name not in (*done.kept, *done.by, *values)]:
        notes.append(f"Left out, as they vary within a unit: {listed(varying)}.")
    gaps = sum(int(table.columns[name].missing().sum()) for name in values)
    if done.summarise and gaps:
        where = f" of {table.files[0]}" if table.files else ""
        notes.append(
            Caution(f"Each {done.summarise} in wide leaves out missing cells{where}, {gaps:,} in all.")
        )
    return tuple(notes)
