"""Many candidates' values of one statistic, computed roughly and together."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.arrays import Floats, Ints
from .._document.statement import Number
from .plan import Plan

# In ``columns``, a place that holds no column.
NONE = -1
_WIDTH = 8
_BESIDE = ("sd", "se", "n", "criterion", "estimate", "standardised")


@dataclass(frozen=True)
class Batch:
    """Candidates of one form. All arrays broadcast to the shape of ``values``.

    ``measures`` number the columns that each analyses, and ``design`` those that group, explain or choose its
    rows. ``weight`` is the share of the prior that its other choices leave it, such as that of a level.
    ``plan`` gives the analysis at an index.
    """

    kind: str
    values: Floats
    measures: Sequence[Any]
    design: Sequence[Any]
    plan: Callable[..., Plan]
    df: Sequence[Any] = ()
    weight: Any = 1.0
    beside: Mapping[str, Any] | None = None


class Bank:
    """The candidates of one kind, by the size of their value.

    One whose last degrees of freedom are not among those ``wanted`` counts as tried, and is not kept.
    """

    def __init__(self, wanted: Sequence[Number | None]) -> None:
        self.tried = 0
        self._wanted = None if None in wanted else list({n.text: n for n in wanted if n}.values())
        self._batches: list[tuple[Callable[..., Plan], tuple[int, ...], Ints]] = []
        self._starts = [0]
        self._parts: list[tuple[Floats, Ints]] = []
        self._sorted = 0

    @property
    def size(self) -> int:
        return self._starts[-1]

    def wants(self, df: Any) -> Any:
        if self._wanted is None:
            return np.ones(np.shape(df), bool)
        return np.any(
            [np.zeros(np.shape(df), bool), *(has_df(df, number) for number in self._wanted)], axis=0
        )

    def add(self, batch: Batch) -> None:
        shape, usable = batch.values.shape, np.isfinite(batch.values)
        self.tried += int(usable.sum())
        kept = np.flatnonzero(usable & self.wants(batch.df[-1]) if batch.df else usable)
        index = np.unravel_index(kept, shape)

        def side_by_side(arrays: Sequence[Any], dtype: type) -> Any:
            return np.column_stack([np.broadcast_to(each, shape)[index] for each in arrays]).astype(dtype)

        df = [*[np.nan] * (2 - len(batch.df)), *batch.df]
        beside = [(batch.beside or {}).get(name, np.nan) for name in _BESIDE]
        columns = [*batch.design, *batch.measures, *[NONE] * _WIDTH][:_WIDTH]
        if kept.size:
            numbers = side_by_side(
                [np.abs(batch.values), batch.weight, *df, *beside, design_of(batch.design)], float
            )
            self._parts.append((numbers, side_by_side(columns, np.int16)))
            self._batches.append((batch.plan, shape, kept))
            self._starts.append(self._starts[-1] + kept.size)

    def near(self, number: Number) -> Window:
        """The candidates of the number's order of size, which are those that could match it by chance."""
        if self._sorted < self._starts[-1]:
            self._parts = [tuple(map(np.concatenate, zip(*self._parts, strict=True)))]  # type: ignore[list-item]
            self._order = np.argsort(self._parts[0][0][:, 0], kind="stable")
            self._values = self._parts[0][0][self._order, 0]
            self._sorted = self._starts[-1]
        if not self._sorted:
            return Window(
                np.zeros(0, int), np.zeros(0), np.zeros((0, 5 + len(_BESIDE))), np.zeros((0, _WIDTH), int)
            )
        size = abs(number.value)
        low, high = np.searchsorted(self._values, [size / 1.6 - number.unit, size * 1.6 + number.unit])
        return Window(self._order[low:high], self._values[low:high], *self._parts[0])

    def plan(self, position: int) -> Plan:
        which = bisect_right(self._starts, position) - 1
        plan, shape, kept = self._batches[which]
        return plan(*map(int, np.unravel_index(kept[position - self._starts[which]], shape)))


@dataclass(frozen=True)
class Window:
    """Some ``positions`` of a bank with their ``values``, beside the whole bank's arrays."""

    positions: Ints
    values: Floats
    numbers: Floats
    columns: Ints

    def with_df(self, positions: Ints, df: Sequence[Number | None]) -> Ints:
        for place, number in zip((3, 2), reversed(df), strict=False):
            positions = positions[has_df(self.numbers[positions, place], number)] if number else positions
        return positions

    def value(self, positions: Ints, name: str | None = None) -> Floats:
        return self.numbers[positions, 4 + _BESIDE.index(name) if name else 0]

    def designs(self, positions: Ints) -> Floats:
        return self.numbers[positions, -1]

    def priors(self, positions: Ints, weights: Floats) -> Floats:
        """``weights`` has each column's, and ends in a 1 for ``NONE``."""
        return self.numbers[positions, 1] * weights[self.columns[positions]].prod(axis=1)


def has_df(df: Any, number: Number) -> Any:
    """Welch's and Rao's degrees of freedom are printed rounded or cut."""
    return np.abs(np.asarray(df) - number.value) < number.unit * 0.999


def design_of(columns: Sequence[Any]) -> Any:
    """One number for a set of columns, whatever their order."""
    return sum(np.round(1e9 * np.log(np.asarray(each) - NONE + 1.0) ** 1.5) for each in columns)
