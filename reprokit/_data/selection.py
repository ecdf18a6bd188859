"""A data set as one analysis sees it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NoReturn

import numpy as np

from .._core.errors import DataError
from .._core.moments import Moments
from .._core.rows import Frame, Sample
from .._core.text import find_name, listed, unknown
from .._spec.datasets import Missing
from .table import Table


def _find(name: str, names: Sequence[str], option: str, kind: str = "column") -> str:
    found = find_name(name, names)
    if found is None:
        raise DataError(unknown(kind, name, names), option=option)
    return found


class SummarySource:
    streamed = False
    notes: Sequence[str] = ()

    def __init__(self, name: str, moments: Moments, chosen: Sequence[str] | None) -> None:
        self.name = name
        self._moments = moments
        self._chosen = chosen

    def column(self, name: str, option: str) -> str:
        return _find(name, self._moments.names, option)

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        return tuple(self.column(name, "variables") for name in self._chosen or self._moments.names)

    def moments(self, variables: Sequence[str]) -> Moments:
        return self._moments.select([self.column(name, "variables") for name in variables])

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise DataError(f"this method needs rows, and data set '{self.name}' is a summary.", option="data")

    moments_by = sample = samples = frames = _refuse


class RowSource:
    streamed = False

    def __init__(self, name: str, table: Table, chosen: Sequence[str] | None, missing: Missing) -> None:
        self.name = name
        self.notes: list[str] = []
        self._table = table
        self._chosen = chosen
        self._missing = missing

    def column(self, name: str, option: str) -> str:
        return _find(name, list(self._table.columns), option)

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        if self._chosen:
            return tuple(self.column(name, "variables") for name in self._chosen)
        return tuple(n for n, c in self._table.columns.items() if c.kind == "number" and n not in without)

    def _complete(self, names: Sequence[str]) -> tuple[Table, np.ndarray]:
        keep = np.ones(self._table.size, dtype=bool)
        for name in names:
            keep &= ~self._table.columns[name].missing()
        if not keep.all() and self._missing == "error":
            raise DataError(f"cells are missing in rows {listed(np.flatnonzero(~keep) + 1)}.")
        return self._table.take(keep), np.flatnonzero(keep) + 1

    def moments(self, variables: Sequence[str]) -> Moments:
        return Moments.of(self.sample(variables))

    def moments_by(
        self, variables: Sequence[str], group: str, levels: Sequence[str] | None = None
    ) -> dict[str, Moments]:
        sample = self.sample(variables)
        factor = self._table.columns[self.column(group, "group")].factor()
        names = [_find(level, factor.levels, "levels", "level") for level in levels or factor.levels]
        codes = factor.codes[sample.rows - 1]
        return {name: Moments.of(sample.take(codes == factor.levels.index(name))) for name in names}

    def sample(
        self, variables: Sequence[str], *, label: str | None = None, incomplete: bool = False
    ) -> Sample:
        names = tuple(self.column(name, "variables") for name in variables)
        table, rows = self._complete(() if incomplete else names)
        return Sample(np.column_stack([table.columns[name].numbers.values for name in names]), names, rows)

    def samples(self, variables: Sequence[str], *, label: str | None = None) -> Iterator[Sample]:
        yield self.sample(variables, label=label)

    def frames(
        self, columns: Sequence[str], *, factors: Sequence[str] = (), incomplete: Sequence[str] = ()
    ) -> Iterator[Frame]:
        names = [self.column(name, "formula") for name in columns]
        table, rows = self._complete([name for name in names if name not in incomplete])
        chosen = {name: table.columns[name] for name in names}
        yield Frame({n: c.factor() if n in factors else c.data for n, c in chosen.items()}, rows)
