"""Vectors, matrices and tables of one kind of number, laid over a computed array."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from ..._core.arrays import Floats
from ..._declare import words
from ..._document.spelling import key
from ..._document.statement import Array, Number, Passage
from .candidates import LONG, naming
from .cells import ANY, Analysed, Block, Catalogue, Cell, Sorted
from .evidence import Match, compare
from .labels import Labels
from .layouts import Index, Layouts, Place, Side

ROWS, COLUMNS = 0, 1

_SEEDING_NUMBERS = 4
_MOST_SEEDS = 24
# Even a short number says this much when it stands in the right place of an array.
_LEAST_BITS = 2.3
# So many arrays are taken to have any one set of labels.
_RIVALS_BY_NAME = 4
_MOST = 0.7
_PERCENT = key(words.PERCENT[0])
# These are values of the data, and so fit a listing of them.
_AMONG_THE_DATA = frozenset(map(key, [*words.MINIMUM, *words.MAXIMUM, *words.MEDIAN, "Q1", "Q3"]))


@dataclass(eq=False)
class Patch:
    """Some of an array's numbers, by row and column."""

    array: Array
    numbers: dict[Place, Number]
    passages: Sequence[Passage]

    @cached_property
    def sizes(self) -> Floats:
        """A row of the distinct numbers' absolute values, and one of their last digits' units."""
        return np.array(list({(abs(number.value), number.unit) for number in self.numbers.values()})).T

    @classmethod
    def of(cls, array: Array, taken: Collection[Number] = ()) -> Patch:
        numbers = {
            (i, j): number
            for i, row in enumerate(array.rows)
            for number, j in zip(row.numbers, row.places[0], strict=True)
            if number not in taken
        }
        return cls(array, numbers, array.passages)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        rows, columns = (sorted({place[side] for place in self.numbers}) for side in (ROWS, COLUMNS))
        return {i: self.array.rows[i].labels for i in rows}, {j: self.array.headings[j] for j in columns}

    def split(self, side: int, by: Callable[[Sequence[str]], Sequence[str]] | None = None) -> list[Patch]:
        """Each row or column; or each set of those of whose labels ``by`` picks the same ones."""
        labels = self.sides[side].items()
        titles = {at: " ".join(reversed(by(own) if by else own)) for at, own in labels}
        return self._parts(side, {at: (0 if by else at, title) for at, title in titles.items()})

    def layers(self) -> list[Patch]:
        """Where each cell is a stack of numbers under one label: the first of each, the second, and so on."""
        seen: Counter[Sequence[str]] = Counter()
        layers = {}
        for at, labels in self.sides[ROWS].items():
            layers[at] = seen[labels], ""
            seen[labels] += 1
        return self._parts(ROWS, layers)

    def _parts(self, side: int, keys: Mapping[int, tuple[int, str]]) -> list[Patch]:
        """The rows or columns of one key make a part, whose title is the key's text."""
        parts: defaultdict[tuple[int, str], dict[Place, Number]] = defaultdict(dict)
        for place, number in self.numbers.items():
            parts[keys[place[side]]][place] = number
        return [
            Patch(
                self.array, numbers, [Passage(title, 1.0, True), *self.passages] if title else self.passages
            )
            for (_, title), numbers in parts.items()
        ]


@dataclass(eq=False)
class Overlay:
    """``titled``: the title has a word for the quantity. ``by_name``: the labels are the quantity's own."""

    patch: Patch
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

    @property
    def rank(self) -> float:
        return self.bits + 2 * self.naming + 2 * self.titled - (0.5 if self.subject.version.convention else 0)

    def without_strangers(self) -> Overlay:
        """Without the wrong numbers that may not be the array's, or not where we have put them."""
        strangers = {*self._in_foreign_lines(), *self._badly_placed()}
        if self.share < _MOST and not (self.by_name and self.titled):
            strangers.update(match.number for match in self.matches if not (match.agrees or match.is_near))
        return replace(self, matches=[match for match in self.matches if match.number not in strangers])

    def _in_foreign_lines(self) -> Iterator[Number]:
        """A row or column that only its order placed, and that matches nowhere, may be another variable."""
        agrees = {match.number: match.agrees for match in self.matches if abs(match.number.value) != 1}
        for part in [] if self.by_name else [*self.patch.split(ROWS), *self.patch.split(COLUMNS)]:
            numbers = [number for number in part.numbers.values() if number in agrees]
            if len(numbers) > 1 and not any(agrees[number] for number in numbers):
                yield from numbers

    def _badly_placed(self) -> Iterator[Number]:
        """Unless the places are sure, another cell's value is more likely our misreading than a swap."""
        array, sizes = self.patch.array, np.abs(self.subject.block.values)
        gapped = array.beside_blanks
        ordered_part = not self.by_name and len(self.patch.numbers) < len(array.numbers)
        if ordered_part and not self.titled and sum(match.agrees for match in self.matches) < 2:
            yield from (match.number for match in self.matches if not (match.agrees or match.bits > LONG))
        for number in (match.number for match in self.matches if not match.agrees):
            unsure = ordered_part or number in gapped
            if unsure and (np.abs(sizes - abs(number.value)) <= number.unit / 2).any():
                yield number


class Overlayer:
    def __init__(self, catalogue: Catalogue, labels: Labels) -> None:
        self.catalogue, self.labels = catalogue, labels

    def overlays(
        self, patch: Patch, changed_in: Analysed | None = None, implied: Mapping[str, float] = {}
    ) -> list[Overlay]:
        """The best first: on the analyses as they stand, or on what the conventions of one change."""
        pool = partial(self.catalogue.under, changed_in=changed_in)
        mentioned = self.catalogue.names.mentioned(patch.passages) | dict(implied)
        titled = {b: None for kind in self._title_kinds(patch) for b in pool(kind).blocks if b.values.ndim}
        percent = any(self.labels.read((passage.text,)).percent for passage in patch.passages[:1])
        layouts = Layouts(self.catalogue.names, list(patch.numbers), patch.sides)
        found: dict[tuple[Block, tuple[Index, ...]], Overlay] = {}
        shares = dict.fromkeys(_seeds(patch, pool(_PERCENT), 0.01))
        has_enough = cache(partial(_has_enough, patch))
        for block, seed in dict.fromkeys([*_seeds(patch, pool(ANY), 1), *shares, *titled.items()]):
            in_percent = percent or (block, seed) in shares
            if not (block in titled or has_enough(block, 1) or has_enough(block, 0.01)):
                continue
            for places, by_name in layouts.over(block, seed):
                identity = block, tuple(places.values())
                if identity in found or not (matches := _matches(patch, block, places, in_percent)):
                    continue
                if block not in titled and block.keys & _AMONG_THE_DATA and not by_name:
                    continue
                names = frozenset.intersection(*(match.cell.names for match in matches))
                subject = matches[0].cell._replace(names=names)
                rivals = (
                    len(titled) if block in titled else _RIVALS_BY_NAME if by_name else self._rivals(patch)
                )
                fit = naming(subject, mentioned)
                found[identity] = Overlay(
                    patch, subject, matches, _bits(matches), rivals, *fit, block in titled, by_name
                )
        return sorted(found.values(), key=lambda overlay: -overlay.rank)

    def _title_kinds(self, patch: Patch) -> list[str]:
        """The kinds that the nearest title names. A single letter counts only as the whole title."""
        headings = {" ".join(reversed(heading)) for heading in patch.array.headings}
        for passage in patch.passages[:4]:
            title = passage.text.removeprefix(">").strip(" =:")
            if passage.own and title not in headings and (label := self.labels.read((title,))).kinds:
                longest = max(map(len, label.keys))
                if kinds := [kind for kind, sure in label.kinds if sure or len(kind) == longest > 3]:
                    return kinds
        return []

    def _rivals(self, patch: Patch) -> int:
        size = abs(max(patch.numbers.values(), key=lambda number: number.bits).value)
        return max(self.catalogue.under(ANY).count(size / 2, size * 2), 1)


def _seeds(patch: Patch, pool: Sorted, scale: float) -> Iterator[tuple[Block, Index]]:
    """The cells of arrays that have the digits of the longest numbers, which may be totals, or the first."""
    distinct = list({number.value: number for number in patch.numbers.values()}.values())
    longest = sorted(distinct, key=lambda number: -number.bits)[:_SEEDING_NUMBERS]
    for number in dict.fromkeys([*longest, distinct[0]]):
        cells = pool.near(number.value * scale, 1.6 * number.unit * scale, _MOST_SEEDS)
        yield from ((cell.block, cell.index) for cell in cells if cell.index)


def _has_enough(patch: Patch, block: Block, scale: float) -> bool:
    """Whether the block has, anywhere, the digits of two of the patch's numbers and of a third of them."""
    sizes, units = patch.sizes * scale
    low, high = np.searchsorted(block.sizes, [sizes - 1.6 * units, sizes + 1.6 * units])
    return bool((high > low).sum() >= max(min(2, len(sizes)), len(sizes) / 3))


def _bits(matches: Sequence[Match]) -> float:
    """A value counts once. Many that are nearly right come from other data, and not from misprints."""
    off = sum(not m.agrees and not m.is_last_digit_off for m in matches) > 2
    # Any small value agrees with a 0 or a 1.
    telling = (m for m in matches if not m.number.is_whole or m.number.bits > 3 or _is_exact(m))
    # Equal counts are a design's only if all are equal. Otherwise each is a match of its own.
    varied = matches[0].is_count and len({match.cell.value for match in matches}) > 2
    right = {m.number if varied else m.cell.identity: max(m.bits, _LEAST_BITS) for m in telling if m.agrees}
    wrong = {m.cell.identity: min(m.bits, -2) if off else m.bits for m in matches if not m.agrees}
    repeats = sum(match.agrees for match in matches) - len(right)
    return sum(right.values()) + sum(wrong.values()) + min(repeats, 6) / 2


def _is_exact(match: Match) -> bool:
    return math.isclose(abs(match.number.value), abs(match.cell.value), abs_tol=1e-9)


def _matches(patch: Patch, block: Block, places: Mapping[Place, Index], percent: bool) -> list[Match]:
    """The sign of each eigenvector is free, and so is the order of two groups."""
    quantity = block.quantity
    columns: defaultdict[Index, list[tuple[Number, Cell]]] = defaultdict(list)
    for place, index in places.items():
        if math.isfinite(block.values[index]):
            columns[index[1:] if quantity.sign_free else ()].append((patch.numbers[place], block.cell(index)))
    signs = (
        (False, True)
        if quantity.sign_free or (quantity.directed and quantity.role != "interval")
        else (False,)
    )
    matches: list[Match] = []
    for pairs in columns.values():
        ways = ([compare(n, cell, percent=percent, turned=turned) for n, cell in pairs] for turned in signs)
        matches += max(ways, key=lambda way: sum(match.bits for match in way))
    return matches
