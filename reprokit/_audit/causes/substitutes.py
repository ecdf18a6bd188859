"""Values that an author may have gone on with: those printed, and those that a table gives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from ..._core.text import counted, listed, number
from ..check import Ruling
from .search import Scenario, Search
from .target import Target

MAX_COMBINATIONS = 48

# Tables of F and χ² have two decimals and those of t three. A value read between their rows has one.
_TABLE_DECIMALS = (2, 3)
_BETWEEN_ROWS = 1
_MAX_PRINTINGS = 3
_MAX_EXAMINED = 1_000


@dataclass(frozen=True, eq=False)
class Substitute:
    """A value for the step ``name``. ``wrong`` holds the cells in it that have the verdict differs."""

    name: str
    value: Any
    origin: str
    wrong: Sequence[Target] = ()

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
            printings = [(cells, [t for t in cells if self.is_wrong(t)]) for cells in self._printings(name)]
            self._wrong[name] = [
                Substitute(name, self.with_cells([*cells, *wrong]), "as printed", wrong)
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
            yield Substitute(name, self.with_cells(cells), "as printed")
            decimals = {-target.claim.printed.unit.adjusted() for target in cells}
            if np.ndim(exact) and len(decimals) == 1 and abs(min(decimals)) < 300:
                alike = np.round(exact, min(decimals))
                yield Substitute(name, self.with_cells(cells, alike), "rounded as its printed cells are")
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

    def with_cells(self, cells: Sequence[Target], base: Any = None, shift: float = 0.0) -> Any:
        """The quantity with these printed cells in it, each moved by ``shift`` units of its last digit."""
        name = cells[0].cell.name
        value = np.array(self.search.result[name] if base is None else base, dtype=float)
        for target in cells:
            printed = target.check.sign * target.printed + (0 if target.exact else shift * target.unit)
            value[target.cell.index] = printed
            if target.claim.quantity.symmetric:
                value[target.cell.index[::-1]] = printed
        if value.ndim:
            return value
        return int(value) if cells[0].exact and float(value).is_integer() else float(value)

    def scenario(self, chosen: Sequence[Substitute]) -> Scenario:
        return self.search.replacing(frozenset(chosen), lambda: {each.name: each.value for each in chosen})

    def nearest(self, name: str, chosen: Sequence[Substitute]) -> tuple[Substitute, ...]:
        """Without the substitutes whose effect on this step a later one cuts off."""
        reaching = self.search.reaching(name, {each.name for each in chosen})
        return tuple(each for each in chosen if each.name in reaching)

    def choices(self, name: str) -> list[tuple[Substitute, ...]]:
        """Ways to compute this step from rounded values: one at a time, then all, then a few."""
        options = [found for step in reversed(self.search.upstream(name)) if (found := self.right(step))]
        singles = sorted(
            (each for found in options for each in found), key=lambda s: s.origin != "as printed"
        )
        printed = [found for found in options if found[0].origin == "as printed"]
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
