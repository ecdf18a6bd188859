"""Named columns, grouped or incomplete, read alike from a spec's data set and from data in memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NoReturn, Protocol, TypeAlias

import numpy as np

from .._core import linalg
from .._core.arrays import Ints
from .._core.convert import column_keys, to_sample
from .._core.errors import StatsError
from .._core.moments import Moments
from .._core.rows import Factor, Frame, Numeric, Sample, level_order
from .._core.text import counted, find_name, listed, row_list, unknown
from ._inputs import check_choice
from ._linear.table import as_table, level_text

Missing: TypeAlias = Literal["error", "drop", "pairwise"]
Names: TypeAlias = str | Sequence[str]


class Source(Protocol):
    """The part of a spec's data source that these functions read."""

    @property
    def streamed(self) -> bool: ...

    @property
    def summary(self) -> bool: ...

    @property
    def pairwise(self) -> bool: ...

    def column(self, name: str, option: str) -> str: ...

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]: ...

    def moments(self, variables: Sequence[str]) -> Moments: ...

    def moments_by(
        self, variables: Sequence[str], group: str, levels: Sequence[str] | None = None
    ) -> dict[str, Moments]: ...

    def frames(
        self,
        columns: Sequence[str],
        *,
        factors: Sequence[str] = (),
        incomplete: Sequence[str] = (),
        numbers: Sequence[str] = (),
    ) -> Iterator[Frame]: ...


def as_source(data: Any, variables: Names | None = None, missing: Missing = "error") -> Source:
    """A spec's source is left as it is, since it has the spec's ``variables`` and ``missing`` already."""
    if hasattr(type(data), "frames"):
        return data
    check_choice(missing, ("error", "drop", "pairwise"), "missing")
    chosen = as_names(variables, "variables")
    return _Summary(data, chosen) if isinstance(data, Moments) else _InMemory(data, chosen, missing)


def as_names(names: Any, option: str) -> list[str]:
    """One name or several, as a list with no repeats."""
    if names is None:
        return []
    texts = [level_text(name) for name in ([names] if np.isscalar(names) else names)]
    for name in (name for j, name in enumerate(texts) if name in texts[:j]):
        raise StatsError(f"'{name}' is listed twice in {option}. Remove one.", option=option)
    return texts


def find_pairs(source: Source, first: Names, second: Names) -> tuple[list[str], list[list[str]]]:
    """The name of each pair's difference, and the columns on the two sides."""
    sides = [
        [source.column(str(name), option) for name in ([names] if isinstance(names, str) else names)]
        for names, option in ((first, "first"), (second, "second"))
    ]
    if len(sides[0]) != len(sides[1]):
        raise StatsError(
            f"first has {counted(len(sides[0]), 'column')} and second has {len(sides[1])}. "
            "Give one in each for every pair.",
            option="second",
        )
    return as_names([f"{a} − {b}" for a, b in zip(*sides, strict=True)], "first"), sides


def find_columns(source: Source, names: Any, option: str) -> list[str]:
    return as_names([source.column(name, option) for name in as_names(names, option)], option)


def notes_of(source: Source) -> list[str]:
    """What a result must say of data in memory. The notes of a spec's source reach the report anyway."""
    return list(source.notes) if isinstance(source, _InMemory) else []


def read_rows(
    source: Source, names: Sequence[str], by: Sequence[str] = (), *, gaps: bool = False
) -> Iterator[tuple[Sample, list[Factor]]]:
    """Chunks of the columns of numbers and of the grouping columns, with gaps if asked or if pairwise."""
    wanted = [*names, *by]
    for frame in source.frames(
        wanted, factors=by, incomplete=wanted if gaps or source.pairwise else (), numbers=names
    ):
        numbers = [column for name in names if isinstance(column := frame.columns[name], Numeric)]
        factors = [column for name in by if isinstance(column := frame.columns[name], Factor)]
        size = len(frame.rows)
        values = np.array([column.values for column in numbers]).reshape(len(names), size).T
        low = None
        if any(column.low is not None for column in numbers):
            low = np.array([np.zeros(size) if c.low is None else c.low for c in numbers]).T
        yield Sample(values, tuple(names), frame.rows, low=low), factors


def split_rows(factors: Sequence[Factor]) -> Iterator[tuple[tuple[str, ...], Ints]]:
    """Each combination of levels that occurs, and the positions of its rows. Rows with a gap are in none."""
    codes = np.array([factor.codes for factor in factors])
    order = np.lexsort(codes[::-1])
    order = order[(codes[:, order] >= 0).all(axis=0)]
    starts = np.flatnonzero(np.diff(codes[:, order], prepend=-1).any(axis=0))
    for rows in np.split(order, starts)[1:]:
        yield tuple(factor.levels[factor.codes[rows[0]]] for factor in factors), rows


class LevelOrder:
    """The order of a column's levels, of which each chunk may have only some."""

    def __init__(self) -> None:
        self._seen: dict[str, None] = {}
        self._fixed = False

    def add(self, factor: Factor) -> None:
        self._seen |= dict.fromkeys(factor.levels)
        self._fixed |= factor.ordered

    def positions(self) -> dict[str, int]:
        levels = list(self._seen) if self._fixed else level_order(list(self._seen))
        return {level: position for position, level in enumerate(levels)}

    def sorted(self, levels: Iterable[str]) -> list[str]:
        return sorted(levels, key=self.positions().__getitem__)


def part_of(moments: Moments, names: Sequence[str]) -> Moments:
    """``moments.select(names)``, in a time that does not grow with the square of all the variables."""
    at = [moments.names.index(name) for name in names]
    return Moments(
        tuple(names),
        moments.n,
        moments.mean[at],
        moments.mean_low[at],
        moments.cross_products[np.ix_(at, at)],
        linalg.qr_root(moments.root[:, at]),
        moments.from_rows,
    )


def moments_of_sets(source: Source, sets: Sequence[Sequence[str]]) -> list[Moments | None]:
    """The moments of each set of columns. Pairwise, a set has the rows that are complete in it, if any."""
    names = list(dict.fromkeys(name for each in sets for name in each))
    if not source.pairwise:
        whole = source.moments(names)
        return [part_of(whole, each) for each in sets]
    found: list[dict[str, Moments]] = [{} for _ in sets]
    for sample, _ in read_rows(source, names):
        for each, merged in zip(sets, found, strict=True):
            _add_complete(merged, "", sample, each)
    return [merged.get("") for merged in found]


def moments_of_groups(
    source: Source, sets: Sequence[Sequence[str]], group: str, levels: Sequence[str] | None
) -> tuple[list[str], list[dict[str, Moments]]]:
    """The levels, and each set's moments in those of them that have a row complete in it."""
    names = list(dict.fromkeys(name for each in sets for name in each))
    if not source.pairwise:
        groups = source.moments_by(names, group, levels)
        return list(groups), [{level: part_of(m, each) for level, m in groups.items()} for each in sets]
    return _scan_groups(source, names, sets, group, levels)


def _scan_groups(
    source: Source,
    names: Sequence[str],
    sets: Sequence[Sequence[str]],
    group: str,
    levels: Sequence[str] | None,
) -> tuple[list[str], list[dict[str, Moments]]]:
    found: list[dict[str, Moments]] = [{} for _ in sets]
    order, seen = LevelOrder(), set()
    for sample, factors in read_rows(source, names, [group]):
        order.add(factors[0])
        for (level,), rows in split_rows(factors):
            seen.add(level)
            own = sample.take(rows)
            for each, merged in zip(sets, found, strict=True):
                _add_complete(merged, level, own, each)
    known = order.sorted(seen)
    chosen = known if levels is None else as_names([find_level(x, known, group) for x in levels], "levels")
    return chosen, [{level: merged[level] for level in chosen if level in merged} for merged in found]


def complete_part(sample: Sample, names: Sequence[str]) -> Sample:
    """These columns, in the rows that have them all."""
    at = [sample.names.index(name) for name in names]
    low = None if sample.low is None else sample.low[:, at]
    part = Sample(sample.values[:, at], tuple(names), sample.rows, low=low)
    gaps = np.asarray(np.isnan(part.values).any(axis=1))
    return part.take(~gaps) if gaps.any() else part


def _add_complete(merged: dict[str, Moments], key: str, sample: Sample, names: Sequence[str]) -> None:
    part = complete_part(sample, names)
    if len(part.rows):
        moments = Moments.of(part)
        merged[key] = merged[key] + moments if key in merged else moments


def find_level(level: str, known: Sequence[str], group: str, option: str = "levels") -> str:
    """A level that is a number matches however it is written: 01, 1.0."""
    found = find_name(level, known)
    if found is None:
        same = [each for each in known if _as_number(each) == _as_number(level)]
        if len(same) != 1:
            raise StatsError(f"in column '{group}', {unknown('level', level, known)}", option=option)
        return same[0]
    return found


def _as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


class _Summary:
    streamed = pairwise = False
    summary = True

    def __init__(self, moments: Moments, chosen: Sequence[str]) -> None:
        self._moments = moments
        self._chosen = chosen

    def column(self, name: str, option: str) -> str:
        found = find_name(name, self._moments.names)
        if found is None:
            raise StatsError(unknown("variable", name, self._moments.names), option=option)
        return found

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        return tuple(find_columns(self, self._chosen or self._moments.names, "variables"))

    def moments(self, variables: Sequence[str]) -> Moments:
        return self._moments.select(variables)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise StatsError("this analysis needs the rows of the data, and a summary does not have them.")

    moments_by = frames = _refuse


class _InMemory:
    """A DataFrame, a Series, a mapping of columns or an array."""

    streamed = summary = False

    def __init__(self, data: Any, chosen: Sequence[str], missing: Missing) -> None:
        if hasattr(data, "to_frame") and not hasattr(data, "columns"):
            data = data.to_frame()
        if column_keys(data) is None:
            sample = to_sample(data, incomplete=True)
            data = dict(zip(sample.names, sample.values.T, strict=True))
        self._table = as_table(data)
        self._chosen = chosen
        self._missing = missing
        self.pairwise = missing == "pairwise"
        self.notes: dict[str, None] = {}

    def column(self, name: str, option: str) -> str:
        return self._table.column(name, option)

    def columns(self) -> tuple[str, ...]:
        return tuple(find_columns(self, self._chosen or self._table.columns(), "variables"))

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        if self._chosen:
            return self.columns()
        others = [name for name in self.columns() if name not in without]
        columns = self._read(others, ()).columns if others else {}
        names = tuple(name for name in others if isinstance(columns[name], Numeric))
        if not names:
            raise StatsError("the data have no column of numbers to analyse.", option="data")
        if len(names) < len(others):
            self.notes[f"Not analysed: {listed(name for name in others if name not in names)}."] = None
        return names

    def moments(self, variables: Sequence[str]) -> Moments:
        return Moments.of(complete_part(next(read_rows(self, variables))[0], variables))

    def moments_by(
        self, variables: Sequence[str], group: str, levels: Sequence[str] | None = None
    ) -> dict[str, Moments]:
        return _scan_groups(self, variables, [variables], group, levels)[1][0]

    def frames(
        self,
        columns: Sequence[str],
        *,
        factors: Sequence[str] = (),
        incomplete: Sequence[str] = (),
        numbers: Sequence[str] = (),
    ) -> Iterator[Frame]:
        frame = self._read(columns, factors)
        gaps = np.zeros(len(frame.rows), dtype=bool)
        for name, column in frame.columns.items():
            if isinstance(column, Factor) and name in numbers:
                raise StatsError(f"column '{name}' must hold only numbers.", option="variables")
            if isinstance(column, Numeric) and (infinite := np.isinf(column.values)).any():
                raise StatsError(f"row {frame.rows[infinite][0]} of column '{name}' is infinite.")
            if name not in incomplete:
                gaps |= column.codes < 0 if isinstance(column, Factor) else np.isnan(column.values)
        if gaps.any() and self._missing == "error":
            raise StatsError(
                f"cells are missing in {row_list(frame.rows[gaps])}. Fill them in, or pass missing='drop' "
                "to leave out incomplete rows.",
                option="missing",
            )
        if gaps.all():
            raise StatsError("the data have no complete row.")
        if gaps.any():
            dropped = f"Dropped {int(gaps.sum()):,} of {counted(len(gaps), 'row')} as incomplete"
            self.notes[f"{dropped}: {row_list(frame.rows[gaps])}."] = None
        yield Frame({name: _take(column, ~gaps) for name, column in frame.columns.items()}, frame.rows[~gaps])

    def _read(self, columns: Sequence[str], factors: Sequence[str]) -> Frame:
        return next(self._table.frames(columns, factors=factors, incomplete=columns))


def _take(column: Numeric | Factor, rows: np.ndarray) -> Numeric | Factor:
    if isinstance(column, Factor):
        return Factor(column.codes[rows], column.levels, column.ordered)
    return Numeric(column.values[rows], None if column.low is None else column.low[rows])
