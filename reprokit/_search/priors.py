"""How likely each column is to be the one that a statement is about, before its digits are looked at.

A quarter of the prior is spread over all the columns. The rest goes to those that the words round the
statement name, and to those that other statements have been found to be about.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core.arrays import Floats
from .clues import Clue, Scanned
from .data import Data
from .plan import Plan

_ANY, _FOUND, _NAMED = 0.25, 0.3, 0.45
_NEARBY = 400


@dataclass(frozen=True)
class Sighting:
    """A place that reports a plan for these of its ``measures``. ``group`` is its sentence or its table."""

    plan: Plan
    measures: Collection[str]
    at: int
    group: object
    study: str

    @cached_property
    def columns(self) -> frozenset[str]:
        return self.plan.design.union(self.measures)


class Priors:
    def __init__(self, reading: Scanned, tables: Sequence[Data]) -> None:
        self.reading, self.tables = reading, tables
        self.sightings: defaultdict[Data, list[Sighting]] = defaultdict(list)
        self._named: dict[tuple[Data, Clue], dict[str, float]] = {}
        self._usual = {data: np.array([_usual(data, name) for name in data.positions]) for data in tables}
        self._found: set[str] = set()

    def add(self, sightings: Iterable[Sighting]) -> None:
        for each in sightings:
            self.sightings[each.plan.data].append(each)
            self._found |= each.columns

    def found(self, data: Data) -> set[str]:
        """In any table, since the studies of one paper tend to name their columns alike."""
        return self._found & data.positions.keys()

    def designs(self, data: Data) -> set[frozenset[str]]:
        return {frozenset(), *(each.plan.design for each in self.sightings[data])}

    def cost_of(self, data: Data, clue: Clue) -> float:
        """The choice of a table is free where the same study is known to use it."""
        if any(each.study == clue.study for each in self.sightings[data]):
            return 0.0
        return data.cost + math.log2(sum(2**-each.cost for each in self.tables))

    def weights(self, data: Data, clue: Clue) -> Floats:
        """One for each column, and a last one of 1."""
        if (data, clue) not in self._named:
            self._named[data, clue] = self.reading.mentions(data).of(clue.passages)
        named = dict(self._named[data, clue])
        for each in self.sightings[data]:
            nearness = 1.0 if each.group == clue.group else 0.6 if abs(each.at - clue.at) < _NEARBY else 0
            named |= {name: max(nearness, named.get(name, 0)) for name in each.columns if nearness}
        parts = np.zeros((len(data.positions), 3))
        parts[:, 0] = self._usual[data]
        parts[[data.positions[name] for name in self.found(data)], 1] = 1
        parts[[data.positions[name] for name in named], 2] = np.square([*named.values()])
        parts[:, 2] *= parts[:, 0]
        # A faint mention does not get all the share of the named.
        return np.append(parts / np.maximum(parts.sum(axis=0), 0.5) @ [_ANY, _FOUND, _NAMED], 1)

    def ranked(self, data: Data, clues: Sequence[Clue]) -> list[str]:
        """The columns, of which the likeliest for these clues come first."""
        total = sum((self.weights(data, clue) for clue in clues), np.zeros(len(data.table.columns) + 1))
        names = list(data.table.columns)
        return [names[k] for k in np.argsort(-total[:-1], kind="stable")]


def _usual(data: Data, name: str) -> float:
    """Of a column and its twin, the one with words for its levels is preferred, and a scale to its items."""
    if name in data.scales:
        return 0.8 if name.endswith("_mean") else 0.3
    if name in data.items:
        return 0.4
    if name in data.keys.get("derive", ()):
        return 0.5
    if name in data.groups:
        return 2.0 if data.table.columns[name].levels else 1.5
    return 1.0 if name in data.numbers or name in data.factors else 0.0
