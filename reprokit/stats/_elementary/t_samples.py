"""The samples of a t test: one, two, or paired columns, as the moments of each variable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.text import counted, find_name, listed
from .._sources import (
    Names,
    Source,
    find_pairs,
    moments_of_groups,
    moments_of_sets,
)


@dataclass
class Samples:
    """For each variable that can be tested, the moments of its one sample, two groups or pair of columns.

    ``columns`` has the names that each side reads, for all the variables.
    """

    design: Literal["one-sample", "paired", "two-sample"]
    variables: list[str]
    columns: Sequence[Sequence[str]]
    levels: Sequence[str] = ()
    kept: dict[str, list[Moments]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, samples: Sequence[Moments | None], pooled: bool = False) -> None:
        present = [each for each in samples if each is not None]
        sizes = [each.n if each else 0 for each in samples]
        if min(sizes) < (1 if pooled else 2) or sum(sizes) <= len(sizes):
            where = f" in group '{self.levels[sizes.index(min(sizes))]}'" if self.levels else ""
            self.refused[name] = f"'{name}' has {counted(min(sizes), 'value')}{where}, and needs at least 2"
        elif not any(each.cross_products[0, 0] > 0 for each in present):
            self.refused[name] = f"'{name}' is constant{' within both groups' if self.levels else ''}"
        else:
            self.kept[name] = present

    @property
    def tested(self) -> list[int]:
        return [j for j, name in enumerate(self.variables) if name in self.kept]

    def column(self, side: int = 0, position: int = 0) -> tuple[Any, Floats, Floats, Floats]:
        """Each variable's n, mean, low part of the mean, and SD, which is 0 for a single row."""
        moments = [each[side] for each in self.kept.values()]
        n = np.array([each.n for each in moments])
        squares = np.array([each.cross_products[position, position] for each in moments])
        mean, low = np.array([(each.mean[position], each.mean_low[position]) for each in moments]).T
        return n, mean, low, np.sqrt(squares / np.maximum(n - 1, 1))


def one_sample(source: Source) -> Samples:
    names = list(source.variables())
    samples = Samples("one-sample", names, [names])
    found = moments_of_sets(source, [[name] for name in samples.variables])
    for name, moments in zip(samples.variables, found, strict=True):
        samples.add(name, [moments])
    return samples


def pairs(source: Source, first: Names, second: Names) -> Samples:
    """Each pair's moments are of the difference, the first column and the second."""
    names, sides = find_pairs(source, first, second)
    samples, pairs = Samples("paired", names, sides), list(zip(*sides, strict=True))
    weights = np.array([[1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])
    for name, moments in zip(samples.variables, moments_of_sets(source, pairs), strict=True):
        samples.add(name, [moments.transform(weights, (name, *moments.names)) if moments else None])
    return samples


def two_groups(source: Source, group: str, levels: Sequence[str] | None, pooled: bool) -> Samples:
    names = list(source.variables(without=[group]))
    if group in names:
        raise StatsError(f"'{group}' is the group, so it cannot be one of the variables.", option="variables")
    levels, found = moments_of_groups(source, [[name] for name in names], group, levels)
    if len(levels) != 2:
        raise StatsError(
            f"column '{group}' has {counted(len(levels), 'level')} ({listed(levels)}), and two are needed. "
            "Choose them with 'levels: [a, b]', or compare all with anova.",
            option="group",
        )
    samples = Samples("two-sample", names, [names, names], levels)
    for name, groups in zip(names, found, strict=True):
        samples.add(name, [groups.get(level) for level in levels], pooled)
    return samples


def two_sources(sources: Sequence[Source], levels: Sequence[str], by_name: bool, pooled: bool) -> Samples:
    """Named columns are matched by name, unless each sample has only one."""
    ours, theirs = (list(source.variables()) for source in sources)
    matched = [find_name(name, theirs) or "" for name in ours] if by_name and len(ours) > 1 else theirs
    if len(ours) != len(theirs) or set(matched) != set(theirs):
        raise StatsError(
            f"the samples have different variables: {listed(ours)} against {listed(theirs)}. "
            "Give them the same names.",
            option="data",
        )
    samples = Samples("two-sample", ours, [ours, matched], levels)
    found = [
        moments_of_sets(source, [[name] for name in names])
        for source, names in zip(sources, (ours, matched), strict=True)
    ]
    for name, *both in zip(ours, *found, strict=True):
        samples.add(name, both, pooled)
    return samples
