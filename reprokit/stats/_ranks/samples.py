"""The values that a rank test compares, read from a source for each of its designs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.text import counted, find_name, listed
from .._sources import (
    LevelOrder,
    Source,
    as_names,
    find_columns,
    find_level,
    find_pairs,
    read_rows,
    split_rows,
)

MAX_GROUPS = 100


@dataclass
class Samples:
    """For each variable that can be tested, its values on each side: in each group, column or occasion.

    ``columns`` has the names that each side reads, for all the variables. ``refused`` says why each of the
    others cannot be tested.
    """

    design: Literal["one-sample", "paired", "two-sample", "groups", "occasions"]
    variables: list[str]
    columns: Sequence[Sequence[str]]
    levels: Sequence[str] = ()
    kept: dict[str, list[Floats]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, sides: Sequence[Floats]) -> None:
        """Missing values are left out: each by itself from independent groups, and else with its row."""
        present = [~np.isnan(side) for side in sides]
        if self.design not in ("two-sample", "groups"):
            present = [np.logical_and.reduce(present)] * len(sides)
        self.kept[name] = [side[rows] for side, rows in zip(sides, present, strict=True)]
        sizes = [len(side) for side in self.kept[name]]
        if not min(sizes):
            where = f" in group '{self.levels[sizes.index(0)]}'" if max(sizes) else ""
            self.refuse(name, f"has no value{where}")

    def refuse(self, name: str, reason: str) -> None:
        del self.kept[name]
        self.refused[name] = f"'{name}' {reason}"

    @property
    def tested(self) -> list[int]:
        return [j for j, name in enumerate(self.variables) if name in self.kept]

    def distinct_columns(self) -> list[tuple[str, Floats]]:
        """A column that is in several pairs is listed once, unless they have different rows of it."""
        found = {
            (names[j], side.tobytes()): (names[j], side)
            for j, sides in zip(self.tested, self.kept.values(), strict=True)
            for names, side in zip(self.columns, sides, strict=True)
        }
        return list(found.values())


def _columns(source: Source, names: Sequence[str]) -> dict[str, Floats]:
    names = list(dict.fromkeys(names))
    values = np.vstack([sample.values for sample, _ in read_rows(source, names)])
    return dict(zip(names, values.T, strict=True))


def one_sample(source: Source) -> Samples:
    names = list(source.variables())
    samples = Samples("one-sample", names, [names])
    for name, values in _columns(source, names).items():
        samples.add(name, [values])
    return samples


def paired(source: Source, first: Any, second: Any) -> Samples:
    names, sides = find_pairs(source, first, second)
    samples, values = Samples("paired", names, sides), _columns(source, [*sides[0], *sides[1]])
    for name, *pair in zip(names, *sides, strict=True):
        samples.add(name, [values[column] for column in pair])
    return samples


def on_occasions(source: Source, occasions: Any) -> Samples:
    names = find_columns(source, occasions, "occasions")
    if len(names) < 3:
        raise StatsError(
            "Friedman's test needs at least three occasions. Compare two with first and second.",
            option="occasions",
        )
    samples = Samples("occasions", [", ".join(names)], [[name] for name in names], names)
    samples.add(samples.variables[0], list(_columns(source, names).values()))
    return samples


def in_groups(source: Source, group: str, levels: Sequence[str] | None) -> Samples:
    group = source.column(str(group), "group")
    names = list(source.variables(without=[group]))
    if group in names:
        raise StatsError(f"'{group}' is the group, so it cannot be one of the variables.", option="variables")
    order, chunks = LevelOrder(), dict[str, list[Floats]]()
    for sample, factors in read_rows(source, names, [group]):
        order.add(factors[0])
        for (level,), rows in split_rows(factors):
            chunks.setdefault(level, []).append(sample.values[rows])
    chosen = order.sorted(chunks)
    if levels is not None:
        chosen = as_names([find_level(level, chosen, group) for level in levels], "levels")
    if not 2 <= len(chosen) <= MAX_GROUPS:
        raise StatsError(
            f"a rank test compares from 2 to {MAX_GROUPS} groups, and '{group}' gives "
            f"{counted(len(chosen), 'level')} ({listed(chosen, 5)}).",
            option="group" if levels is None else "levels",
        )
    samples = Samples("two-sample" if len(chosen) == 2 else "groups", names, [names] * len(chosen), chosen)
    values = [np.vstack(chunks[level]) for level in chosen]
    for j, name in enumerate(names):
        samples.add(name, [each[:, j] for each in values])
    return samples


def in_sources(sources: Sequence[Source], levels: Sequence[str], by_name: bool) -> Samples:
    """Named columns are matched by name, unless each sample has only one."""
    if len(levels) != 2:
        raise StatsError(f"levels must name the two samples, and has {len(levels)} names.", option="levels")
    ours, theirs = (list(source.variables()) for source in sources)
    matched = [find_name(name, theirs) or "" for name in ours] if by_name and len(ours) > 1 else theirs
    if len(ours) != len(theirs) or set(matched) != set(theirs):
        raise StatsError(
            f"one sample has {listed(ours)} and the other {listed(theirs)}. Give them the same variables.",
            option="data",
        )
    samples = Samples("two-sample", ours, [ours, matched], levels)
    x, y = _columns(sources[0], ours), _columns(sources[1], matched)
    for name, other in zip(ours, matched, strict=True):
        samples.add(name, [x[name], y[other]])
    return samples
