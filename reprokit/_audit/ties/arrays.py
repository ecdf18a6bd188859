"""Vectors, matrices and tables of one kind of number, laid over a computed array.

Rows and columns are matched by name where the printed labels are the result's, and otherwise in order.
What does not fit as a whole is tried by columns, and then by rows.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

from ..._document.statement import Array, Number, Passage
from .candidates import NAMED, naming
from .cells import ANY, Analysed, Block, Catalogue, Cell, Sorted
from .evidence import Match, compare
from .labels import Labels

_MOST_SEEDS = 12


@dataclass(eq=False)
class Grid:
    """Printed numbers by (row, column), with the labels of those rows and columns."""

    array: Array
    numbers: dict[tuple[int, int], Number]
    labels: tuple[Mapping[int, str], Mapping[int, str]]
    passages: Sequence[Passage]

    @classmethod
    def of(cls, array: Array, taken: set[Number]) -> Grid:
        numbers = {
            (i, j): number
            for i, row in enumerate(array.rows)
            for number, j in zip(row.numbers, row.places[0], strict=True)
            if number not in taken
        }
        rows = {i: row.labels[0] for i, row in enumerate(array.rows)}
        columns = {j: " ".join(reversed(heading)) for j, heading in enumerate(array.headings)}
        return cls(array, numbers, (rows, columns), array.passages)

    def used(self, side: int) -> list[int]:
        return sorted({place[side] for place in self.numbers})

    def split(self, side: int, by: Mapping[int, str] | None = None) -> list[Grid]:
        """Each row (side 0) or column, or each set of those that ``by`` gives the same text."""
        parts: defaultdict[object, dict[tuple[int, int], Number]] = defaultdict(dict)
        for place, number in self.numbers.items():
            parts[by[place[side]] if by else place[side]][place] = number
        titles = {part: part if by else self.labels[side][part] for part in parts}  # type: ignore[index]
        return [
            Grid(self.array, numbers, self.labels, [Passage(str(titles[part]), 1.0, True), *self.passages])
            for part, numbers in parts.items()
        ]


@dataclass(eq=False)
class Overlay:
    """``titled`` says that the title has a word for the quantity, and ``by_name`` that the labels are its
    own.
    """

    grid: Grid
    subject: Cell
    matches: list[Match]
    bits: float
    rivals: int
    naming: float
    unnamed: frozenset[str]
    titled: bool
    by_name: bool

    @property
    def evidence(self) -> float:
        return self.bits - math.log2(self.rivals)

    @property
    def share(self) -> float:
        return sum(match.agrees for match in self.matches) / len(self.matches)

    def without_strangers(self) -> Overlay:
        """Without a row or column that was placed by its order alone and matches nowhere.

        It may be another variable.
        """
        agrees = {match.number: match.agrees for match in self.matches}
        strangers: set[Number] = set()
        for side in (0, 1) if not self.by_name else ():
            for part in self.grid.split(side):
                numbers = [
                    number for number in part.numbers.values() if number in agrees and abs(number.value) != 1
                ]
                if len(numbers) > 1 and not any(agrees[number] for number in numbers):
                    strangers.update(numbers)
        return replace(self, matches=[match for match in self.matches if match.number not in strangers])

    @property
    def rank(self) -> float:
        return self.bits + 2 * self.naming + 2 * self.titled - (0.5 if self.subject.version.convention else 0)


class Overlayer:
    def __init__(self, catalogue: Catalogue, labels: Labels) -> None:
        self.catalogue, self.labels = catalogue, labels

    def overlays(
        self, grid: Grid, changed_in: Analysed | None = None, implied: Mapping[str, float] = {}
    ) -> list[Overlay]:
        """The best first: on the analyses as they stand, or on what the conventions of one change."""
        pool = partial(self.catalogue.under, changed_in=changed_in)
        kinds = self._title_kinds(grid)
        mentioned = self.catalogue.names.mentioned(grid.passages) | dict(implied)
        titled = {block for key in kinds for block in pool(key).blocks if block.values.ndim}
        starts = [*self._by_digits(grid, pool(ANY)), *((block, None, None) for block in titled)]
        found: dict[tuple[Block, tuple[tuple[int, ...], ...]], Overlay] = {}
        percent = any(self.labels.read((p.text,)).percent for p in grid.passages[:1])
        for block, place, index in starts:
            for places, by_name in self._layouts(grid, block, place, index):
                identity = block, tuple(places.values())
                if identity not in found and (matches := _matches(grid, block, places, percent)):
                    names = frozenset.intersection(*(match.cell.names for match in matches))
                    subject = matches[0].cell._replace(names=names)
                    # Many numbers that are nearly right come from other data, and not from misprints.
                    off = sum(not m.agrees and not m.is_last_digit_off for m in matches) > 2
                    distinct = {
                        (m.cell.identity, m.agrees): max(m.bits, 2.3)
                        if m.agrees
                        else min(m.bits, -2 if off else 99)
                        for m in matches
                    }
                    repeats = (
                        min(sum(m.agrees for m in matches) - sum(agrees for _, agrees in distinct), 6) / 2
                    )
                    rivals = len(titled) if block in titled else self._rivals(grid)
                    fit = naming(subject, mentioned)
                    found[identity] = Overlay(
                        grid,
                        subject,
                        matches,
                        sum(distinct.values()) + repeats,
                        rivals,
                        *fit,
                        block in titled,
                        by_name,
                    )
        return sorted(found.values(), key=lambda overlay: -overlay.rank)

    def _title_kinds(self, grid: Grid) -> set[str]:
        """The kinds that the nearest title names. A single letter counts only as the whole title."""
        for passage in grid.passages[:4]:
            words = passage.text.removeprefix(">").strip(" =:")
            if (
                passage.own
                and words not in grid.labels[1].values()
                and (label := self.labels.read((words,))).kinds
            ):
                longest = max(map(len, label.keys))
                if kinds := {key for key, sure in label.kinds if sure or len(key) == longest > 3}:
                    return kinds
        return set()

    def _rivals(self, grid: Grid) -> int:
        size = abs(max(grid.numbers.values(), key=lambda number: number.bits).value)
        return max(self.catalogue.under(ANY).count(size / 2, size * 2), 1)

    def _by_digits(
        self, grid: Grid, pool: Sorted
    ) -> Iterator[tuple[Block, tuple[int, int], tuple[int, ...]]]:
        precise = sorted(grid.numbers.items(), key=lambda item: -item[1].bits)
        for place, number in precise[:4]:
            for cell in pool.near(number.value, 1.6 * number.unit, _MOST_SEEDS * 2):
                if cell.index:
                    yield cell.block, place, cell.index

    def _layouts(
        self, grid: Grid, block: Block, place: tuple[int, int] | None, index: tuple[int, ...] | None
    ) -> Iterator[tuple[dict[tuple[int, int], tuple[int, ...]], bool]]:
        """Each way to run the grid's rows and columns along the block's axes.

        The seed fixes any other axis.
        """
        sides = [side for side in (0, 1) if len(grid.used(side)) > 1]
        shape = block.values.shape
        for axes in permutations(range(len(shape)), len(sides)):
            rest = [axis for axis in range(len(shape)) if axis not in axes]
            if index is None and any(shape[axis] > 1 for axis in rest):
                continue
            maps = [self._positions(grid, side, block, axis) for side, axis in zip(sides, axes, strict=True)]
            if all(maps):
                places = {}
                for at in grid.numbers:
                    cell = list(index or (0,) * len(shape))
                    for side, axis, each in zip(sides, axes, maps, strict=True):
                        cell[axis] = each[0][at[side]] if each else 0
                    places[at] = tuple(cell)
                yield places, all(each and each[1] for each in maps)

    def _positions(
        self, grid: Grid, side: int, block: Block, axis: int
    ) -> tuple[dict[int, int], bool] | None:
        """The position on the axis of each row or column, and whether names gave them."""
        used, names, size = grid.used(side), block.axes[axis] or {}, block.values.shape[axis]
        named, sure = {}, True
        for at in used:
            mentions = self.catalogue.names.mentions(grid.labels[side][at])
            fits = sorted(((m.strength, names[n]) for n, m in mentions.items() if n in names), reverse=True)
            if fits and fits[0][0] >= NAMED and (len(fits) == 1 or fits[0][0] > fits[1][0]):
                named[at], sure = fits[0][1], sure and fits[0][0] > 0.8
        if len(set(named.values())) == len(used) and not next(iter(names)).isdigit():
            return named, sure
        # Programs print only the first few components.
        partly = (block.quantity.sign_free and axis > 0) or next(iter(names), "").rstrip("0123456789") in (
            "",
            "PC",
            "LD",
        )
        if len(used) == size or (len(used) < size and names and partly):
            return {at: position for position, at in enumerate(used)}, False
        return None


def _matches(
    grid: Grid, block: Block, places: Mapping[tuple[int, int], tuple[int, ...]], percent: bool
) -> list[Match]:
    """The sign of each eigenvector is free, and so is the order of two groups."""
    columns: defaultdict[object, list[tuple[Number, Cell]]] = defaultdict(list)
    for place, index in places.items():
        if math.isfinite(block.values[index]):
            columns[index[1:] if block.quantity.sign_free else ()].append(
                (grid.numbers[place], block.cell(index))
            )
    free = block.quantity.sign_free or (block.quantity.directed and block.quantity.role != "interval")
    matches: list[Match] = []
    for pairs in columns.values():
        ways = (
            [compare(n, c, percent=percent, turned=turned) for n, c in pairs]
            for turned in (False, True)[: 1 + free]
        )
        matches += max(ways, key=lambda way: sum(match.bits for match in way))
    return matches
