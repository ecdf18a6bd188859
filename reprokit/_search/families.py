"""Columns that belong together by their names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

_PIECE = re.compile(r"[^\W\d_]+|\d+")


@dataclass(frozen=True)
class Family:
    """Columns whose names differ in one or two parts: a scale's items, or one measure on several occasions.

    ``within`` has the levels of each such part, of which the last varies fastest along the columns.
    """

    stem: str
    columns: tuple[str, ...]
    within: Mapping[str, Sequence[str]]


def of_wide(by: Sequence[str], spread: Mapping[str, tuple[str, tuple[str, ...]]]) -> Iterator[Family]:
    for value in dict.fromkeys(value for value, _ in spread.values()):
        cells = {name: levels for name, (own, levels) in spread.items() if own == value}
        within = {name: list(dict.fromkeys(each[k] for each in cells.values())) for k, name in enumerate(by)}
        yield Family(value, tuple(cells), within)


def named_alike(names: Sequence[str]) -> Iterator[Family]:
    pieces = {name: tuple(_PIECE.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))) for name in names}
    patterns: defaultdict[tuple[tuple[int, ...], tuple[str, ...]], list[str]] = defaultdict(list)
    for name, parts in pieces.items():
        for count in (1, 2) if 1 < len(parts) < 7 else ():
            for places in combinations(range(len(parts)), count):
                patterns[places, tuple("" if k in places else part for k, part in enumerate(parts))].append(
                    name
                )
    for (places, rest), members in patterns.items():
        levels = [list(dict.fromkeys(pieces[name][k] for name in members)) for k in places]
        if min(map(len, levels)) > 1 and np.prod([*map(len, levels)]) == len(members):
            order = {
                n: [each.index(pieces[n][k]) for each, k in zip(levels, places, strict=True)] for n in members
            }
            factors = ["occasion"] if len(places) == 1 else ["first", "second"]
            stem = "_".join(filter(None, rest)) or "score"
            yield Family(
                stem, tuple(sorted(members, key=order.__getitem__)), dict(zip(factors, levels, strict=True))
            )
