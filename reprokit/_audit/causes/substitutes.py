"""Values that an author may have gone on with: those printed, and those that a table gives.

An author who works by hand rounds a mean, a matrix or a quantile, and computes on from the rounded value.
To repeat that, a substitute is put in the place of its step, and what follows is computed again. A
substitute is ``right`` if it is a rounding of the computed value, and then it can excuse a later number.
It is ``wrong`` if it holds a number that differs, and then a later number follows from that one.

Any subset of the steps may have been rounded, which is too many to try, and the more are tried the
likelier one fits by accident. So ``choices`` goes from the likeliest to the least likely, and stops: one
value, the nearest step first and printed values before guessed ones; then all of them, as an author who
rounds throughout would have; and last a few at a time.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from ..._core.text import counted, listed, number
from ..check import Ruling
from .search import Scenario, Search
from .target import Target, with_cells

MAX_COMBINATIONS = 48

# Tables of F and χ² have two decimals and those of t three. A value read between their rows has one.
_TABLE_DECIMALS = (2, 3)
_BETWEEN_ROWS = 1
_MAX_PRINTINGS = 3
_MAX_EXAMINED = 1_000
_PRINTED = "as printed"


@dataclass(frozen=True)
class Substitute:
    """A value for the step ``name``, made from the printed ``cells``. Of these, the ``wrong`` ones differ."""

    name: str
    value: Any = field(compare=False)
    origin: str
    cells: frozenset[Target] = frozenset()
    wrong: Sequence[Target] = field(default=(), compare=False)

    @property
    def is_printed(self) -> bool:
        return self.origin == _PRINTED

    def __str__(self) -> str:
        value = "" if np.ndim(self.value) else f" = {number(self.value, 15)}"
        return f"{self.name}{value} {self.origin}"


class Substitutes:
    """The substitutes for each step. A step is asked for only once its own cells have their rulings."""

    def __init__(self, search: Search, rulings: Mapping[Target, Ruling]) -> None:
        self.search = search
        self.rulings = rulings
        self._right: dict[str, list[Substitute]] = {}
        self._wrong: dict[str, list[Substitute]] = {}

    def is_wrong(self, target: Target) -> bool:
        return not target.agrees and (target not in self.rulings or self.rulings[target].verdict == "differs")

    def right(self, name: str) -> list[Substitute]:
        if name not in self._right:
            found: list[Substitute] = []
            exact = self.search.result[name]
            for substitute in self._rounded(name):
                seen = (exact, *(other.value for other in found))
                if not any(np.allclose(substitute.value, other, rtol=1e-13, atol=0) for other in seen):
                    found.append(substitute)
            self._right[name] = found
        return self._right[name]

    def wrong(self, name: str) -> list[Substitute]:
        if name not in self._wrong:
            exact = self.search.result[name]
            printings = [(cells, [t for t in cells if self.is_wrong(t)]) for cells in self._printings(name)]
            self._wrong[name] = [
                Substitute(name, with_cells(exact, [*cells, *wrong]), _PRINTED, frozenset(cells), wrong)
                for cells, wrong in printings
                if wrong
            ][:_MAX_PRINTINGS]
        return self._wrong[name]

    def _rounded(self, name: str) -> Iterator[Substitute]:
        exact, quantity = self.search.result[name], self.search.quantity(name)
        printings = [[t for t in cells if not self.is_wrong(t)] for cells in self._printings(name)]
        # A value that only agrees within a simulation's error is not a rounding of the computed one.
        for cells in islice(
            filter(None, printings), 0 if name in self.search.result.standard_errors else _MAX_PRINTINGS
        ):
            yield Substitute(name, with_cells(exact, cells), _PRINTED, frozenset(cells))
            decimals = {-target.claim.printed.unit.adjusted() for target in cells}
            if np.ndim(exact) and len(decimals) == 1 and abs(min(decimals)) < 300:
                alike = with_cells(np.round(exact, min(decimals)), cells)
                yield Substitute(name, alike, "rounded as its printed cells are", frozenset(cells))
        if quantity.role == "quantile":
            # So coarse a value is a guess, with no place beside one that the publication gives.
            for places in _TABLE_DECIMALS if any(printings) else (*_TABLE_DECIMALS, _BETWEEN_ROWS):
                yield Substitute(
                    name, np.round(exact, places), f"as a table gives it to {counted(places, 'decimal')}"
                )

    def _printings(self, name: str) -> list[list[Target]]:
        """The cells of each group and, for a quantity that is spread over groups, all of them."""
        cells = [t for t in self.search.printed.get(name, ()) if t.is_point and not t.logarithmic]
        groups: defaultdict[int, list[Target]] = defaultdict(list)
        for target in cells:
            groups[target.claim.group.number].append(target)
        spread = len({t.identity for t in cells}) > max(
            (len({t.identity for t in g}) for g in groups.values()), default=0
        )
        return [*([cells] if spread else []), *groups.values()]

    def scenario(self, chosen: Sequence[Substitute]) -> Scenario:
        return self.search.replacing(frozenset(chosen), lambda: {each.name: each.value for each in chosen})

    def nearest(self, name: str, chosen: Sequence[Substitute]) -> tuple[Substitute, ...]:
        """Without the substitutes whose effect on this step a later one cuts off."""
        reaching = self.search.reaching(name, {each.name for each in chosen})
        return tuple(each for each in chosen if each.name in reaching)

    def choices(self, name: str) -> list[tuple[Substitute, ...]]:
        """Ways to compute this step from rounded values: one at a time, then all, then a few."""
        options = [found for step in reversed(self.search.upstream(name)) if (found := self.right(step))]
        singles = sorted((each for found in options for each in found), key=lambda s: not s.is_printed)
        printed = [found for found in options if found[0].is_printed]
        every = [
            [found[0] for found in printed],
            [found[0] for found in options],
            [found[-1] for found in options],
        ]
        few = (
            chosen
            for size in (2, 3, 4)
            for steps in combinations(options, size)
            for chosen in product(*steps)
        )
        choices: dict[tuple[Substitute, ...], None] = dict.fromkeys((each,) for each in singles)
        choices |= dict.fromkeys(self.nearest(name, chosen) for chosen in every if chosen)
        for chosen in islice(few, _MAX_EXAMINED):
            if len(choices) >= MAX_COMBINATIONS:
                break
            choices[self.nearest(name, chosen)] = None
        return sorted(list(choices)[:MAX_COMBINATIONS], key=len)


def described(chosen: Sequence[Substitute]) -> str:
    return listed(reversed(chosen))
