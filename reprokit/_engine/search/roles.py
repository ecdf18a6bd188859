"""What each column of a table could be to an analysis: a measure, a factor, or the unit that was measured."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._core.arrays import Floats
from ..._core.rows import Factor
from ..._data.groups import joint_codes
from ..._data.roles import MOST_GROUPS, Roles
from ..._data.table import Column, DataTable
from ...stats._linear.tokens import quoted

_MOST_MEASURES, _MOST_FACTORS = 200, 14


@dataclass(frozen=True, eq=False)
class Parts:
    """``prominence`` says of a column how surely the document names it, from 0 to 1."""

    table: DataTable
    roles: Roles
    prominence: Callable[[str], float]

    @cached_property
    def numbers(self) -> dict[str, Floats]:
        """The columns of numbers that vary, and that an analysis would not refuse, in the table's order."""
        found = {
            name: column.numbers.values
            for name, column in self.table.columns.items()
            if column.numbers and column.kind != "date" and not (column.unreadable or column.doubt)
        }
        return {
            name: values
            for name, values in found.items()
            if name not in self.roles.identifiers
            and not np.isinf(values).any()
            and np.fmin.reduce(values, initial=np.inf) < np.fmax.reduce(values, initial=-np.inf)
        }

    @cached_property
    def sizes(self) -> dict[str, float]:
        """The root mean square of each column of numbers."""
        values = np.array(list(self.numbers.values())).reshape(len(self.numbers), self.table.size)
        present = ~np.isnan(values)
        # fmax puts 0 for a missing cell, and both work in place.
        sizes = np.sqrt(
            np.fmax(np.square(values, out=values), 0, out=values).sum(axis=1) / present.sum(axis=1)
        )
        return dict(zip(self.numbers, sizes.tolist(), strict=True))

    def on_one_scale(self, names: Iterable[str], ratio: float = 8) -> bool:
        """Whether the columns could be one quantity under several conditions."""
        sizes = [self.sizes[name] for name in names]
        return max(sizes) < ratio * min(sizes)

    @cached_property
    def measures(self) -> list[str]:
        """The likeliest first: those that look like measurements, and that the document names."""
        likely = set(self.roles.measures)
        ranked = sorted(self.numbers, key=lambda name: -(name in likely) - self.prominence(name))
        return ranked[:_MOST_MEASURES]

    @cached_property
    def categories(self) -> dict[str, Factor]:
        """Every column with a few levels that recur, ratings among them, in the table's order."""
        columns = ((n, c) for n, c in self.table.columns.items() if c.kind in ("number", "text"))
        return {
            name: column.factor()
            for name, column in columns
            if not (column.unreadable or (column.numbers and np.isinf(column.numbers.values).any()))
            and 2 <= column.distinct() <= min(_most_levels(column), (~column.missing()).sum() / 2)
        }

    @cached_property
    def factors(self) -> dict[str, Factor]:
        """Those that could tell groups apart, the likeliest first. A design's groups are alike in size."""
        likely = set(self.roles.groups)

        def merit(name: str) -> float:
            factor = self.categories[name]
            counts = np.bincount(factor.codes[factor.codes >= 0], minlength=len(factor.levels))
            evenness = counts.min() * len(counts) / self.table.size
            return (name in likely) + self.prominence(name) + evenness - len(counts) / MOST_GROUPS

        ranked = sorted(self.categories, key=lambda name: -merit(name))
        # Of columns that divide the rows alike, as a code and its label do, the likeliest stands for all.
        distinct = {_partition(self.categories[name]): name for name in reversed(ranked[: 2 * _MOST_FACTORS])}
        return {
            name: self.categories[name]
            for name in [n for n in ranked if n in distinct.values()][:_MOST_FACTORS]
        }

    @cached_property
    def coded(self) -> set[str]:
        """The categories that a formula would take for numbers."""
        columns = self.table.columns
        return {n for n in self.categories if columns[n].kind == "number" and not columns[n].grouping}

    def is_incomplete(self, name: str) -> bool:
        return bool(self.table.columns[name].missing().any())

    def condition(self, name: str, level: str, equal: bool = True) -> str:
        """The condition of a filter on one level."""
        return f"{quoted(name)} {'==' if equal else '!='} {self.literal(name, level)}"

    def literal(self, name: str, level: str) -> str:
        return json.dumps(level, ensure_ascii=False) if self.table.columns[name].levels else level


def _partition(factor: Factor) -> bytes:
    """Each row's level, numbered in the order of appearance."""
    return joint_codes([factor.codes])[0].tobytes()


def _most_levels(column: Column) -> int:
    """Fractions that take more than a few values are scores."""
    return 4 if column.kind == "number" and column.has_fractions else MOST_GROUPS
