"""Vectors, matrices and tables of one kind of number, each weighed whole against a computed array."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from operator import itemgetter

import numpy as np

from ..._core.arrays import Floats
from ..._document.statement import Array, Passage
from ..._document.text import Span
from ..labels import Label
from ..model import ENDING_UNITS, PARAMETERS
from ..statements import OWN, Entry, Statement
from .candidates import Candidate
from .catalogue import ANY, Analysed
from .cells import Block, Cell
from .comparison import Comparison, compare
from .layouts import Index, Layouts, Place, Side
from .posterior import Weighed
from .weighing import Weigher

_ROWS, _COLUMNS = 0, 1
_SEEDING_NUMBERS, _MOST_SEEDS, _MOST_PARTS = 4, 24, 60
_SHORTEST_RUN, _SEED_SPACING, _FEW_DIGITS, _MOST_PRINTED_ROWS = 4, 6, 100, 60
_INNER, _OUTER = itemgetter(slice(1)), itemgetter(slice(1, None))


@dataclass(eq=False)
class Patch:
    """Some of an array's numbers, by row and column."""

    array: Array
    entries: dict[Place, Entry]
    passages: Sequence[Passage]

    @classmethod
    def of(cls, array: Array) -> Patch:
        entries = {
            (i, j): Entry(number, None, ("",))
            for i, row in enumerate(array.rows)
            for number, j in zip(row.numbers, row.places[0], strict=True)
        }
        return cls(array, entries, array.passages)

    @cached_property
    def statement(self) -> Statement:
        return Statement([list(self.entries.values())], self.passages, self.array, self.array.study, True)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        rows, columns = (sorted({place[side] for place in self.entries}) for side in (_ROWS, _COLUMNS))
        return {i: self.array.rows[i].labels for i in rows}, {j: self.array.headings[j] for j in columns}

    @cached_property
    def ranges(self) -> dict[int, Floats]:
        """The two ends of what each distinct number may stand for, as it is and as a percentage.

        A long number with a misprint in its last digits is still nearer to its value than chance would be.
        """
        own = {(abs(e.value), e.step * (ENDING_UNITS if e.is_long else 1.6)) for e in self.entries.values()}
        sizes, reach = np.array(list(own)).T
        return {scale: np.array([sizes - reach, sizes + reach + 1e-12]) / scale for scale in (1, 100)}

    def parts(self) -> Iterator[Patch]:
        """Those with one outer label, one inner label or one layer; then the columns and the rows."""
        rows, columns = map(len, self.sides)
        for parts, most in (
            (self.split(_ROWS, _OUTER), rows - 1),
            (self.split(_COLUMNS, _OUTER), columns - 1),
            (self.split(_ROWS, _INNER), rows - 1),
            (self._layers(), rows - 1),
            (self.split(_COLUMNS), columns),
            (self.split(_ROWS), rows),
        ):
            yield from parts if 1 < len(parts) <= min(most, _MOST_PARTS) else ()

    def split(self, side: int, by: Callable[[Sequence[str]], Sequence[str]] | None = None) -> list[Patch]:
        """Each row or column; or each set of those of whose labels ``by`` picks the same ones."""
        titles = {at: " ".join(reversed(by(own) if by else own)) for at, own in self.sides[side].items()}
        return self._grouped(side, {at: (0 if by else at, title) for at, title in titles.items()})

    def _layers(self) -> list[Patch]:
        """Where each cell is a stack of numbers under one label: the first of each, the second, and so on."""
        seen: Counter[Sequence[str]] = Counter()
        layers = {}
        for at, labels in self.sides[_ROWS].items():
            layers[at] = seen[labels], ""
            seen[labels] += 1
        return self._grouped(_ROWS, layers)

    def _grouped(self, side: int, keys: Mapping[int, tuple[int, str]]) -> list[Patch]:
        """The rows or columns of one key make a part, whose title is the key's text."""
        parts: defaultdict[tuple[int, str], dict[Place, Entry]] = defaultdict(dict)
        for place, entry in self.entries.items():
            parts[keys[place[side]]][place] = entry
        return [
            Patch(self.array, entries, [*([Passage(title, OWN, True)] if title else []), *self.passages])
            for (_, title), entries in parts.items()
        ]


class Overlays:
    """Lays arrays over the computed ones. The numbers at the ``right`` places are explained already.

    A number with one of the ``labels`` stands only for a quantity of that kind.
    """

    def __init__(
        self, weigher: Weigher, right: Collection[Span] = (), labels: Mapping[Span, Label] | None = None
    ) -> None:
        self._labels = labels or {}
        self.weigher, self.catalogue, self.right = weigher, weigher.catalogue, set(right)
        self._tried: set[frozenset[Span]] = set()
        self._last: list[Analysed] = []

    def weigh(self, patch: Patch, whole: bool = True) -> Iterator[Weighed]:
        """What does not fit as a whole is tried in parts."""
        spans = frozenset(entry.number.span for entry in patch.entries.values())
        if len(spans) < 2 or spans <= self.right or spans in self._tried:
            return
        self._tried.add(spans)
        weighed = self._weigh(patch, whole)
        # Any of a table's many parts may come near to something.
        weighed.foreign = weighed.foreign if whole else 1
        if weighed.unexplained < weighed.total / 2:
            yield weighed
        if matched := weighed.matched:
            self._last = [matched.analysis]
            self.right.update(each.entry.number.span for each in matched.comparisons if each.agrees)
            laid = {each.entry for each in matched.comparisons}
            rest = {at: entry for at, entry in patch.entries.items() if entry not in laid}
            yield from self.weigh(Patch(patch.array, rest, patch.passages))
        elif whole or min(map(len, patch.sides)) > 1:
            for part in patch.parts():
                yield from self.weigh(part, whole=False)

    def _weigh(self, patch: Patch, whole: bool) -> Weighed:
        """Conventions are tried if no array fits: those of the best analysis, and of the one before."""
        statement = patch.statement
        mentioned = self.weigher.wording.mentioned(statement)
        size = abs(max(patch.entries.values(), key=lambda entry: entry.number.bits).value)
        rivals = self.catalogue.under(ANY).rivals(size, size or 1)
        found = list(self._candidates(patch, None))
        weighed = self.weigher.with_priors(statement, found, mentioned, rivals, is_result=True)
        if (best := weighed.matched) and best.all_agree:
            return weighed
        is_telling = any(_is_telling(e) for e in patch.entries.values() if e.number.span not in self.right)
        keys = self._title_keys(patch)
        before = [
            self.weigher.context.matched[each].analysis for each in self.weigher.context.beside(statement)
        ]
        for analysis in dict.fromkeys([*([best.analysis] if best else []), *self._last, *before[:1]]):
            is_likely = (
                is_telling or any(map(self.catalogue.plain[analysis].has, keys)) or (best and best.near > 0)
            )
            if is_likely and (whole or best or len(patch.entries) > 2):
                found += self._candidates(patch, analysis)
        return self.weigher.with_priors(statement, found, mentioned, rivals, is_result=True)

    def titled(self, patch: Patch, changed_in: Analysed | None) -> Iterator[Candidate]:
        """Every way to lay it over a quantity that its title names, whatever its digits are."""
        layouts = Layouts(self.catalogue.names, list(patch.entries), patch.sides)
        for block in self._titled_blocks(patch, changed_in):
            seeds = [cell.index for _, cell, _ in self._seeds(patch, changed_in) if cell.block is block]
            for places, _ in (
                each for seed in dict.fromkeys([None, *seeds]) for each in layouts.over(block, seed)
            ):
                yield from [_candidate(found)] if (found := _compared(patch, block, places, 1)) else []

    def _titled_blocks(self, patch: Patch, changed_in: Analysed | None) -> list[Block]:
        pools = (self.catalogue.under(key, changed_in) for key in self._title_keys(patch))
        return [block for pool in pools for block in pool.blocks if block.values.ndim]

    def _candidates(self, patch: Patch, changed_in: Analysed | None) -> Iterator[Candidate]:
        titled = self._titled_blocks(patch, changed_in)
        layouts = Layouts(self.catalogue.names, list(patch.entries), patch.sides)
        starts: list[tuple[Block, Index | None, int]] = [(b, None, 1) for b in titled]
        seeds = list(self._seeds(patch, changed_in))
        starts += [(cell.block, cell.index, scale) for _, cell, scale in seeds]
        seen, has_digits = set(), cache(partial(_has_digits, patch))
        for block, seed, scale in dict.fromkeys(starts):
            for places, by_name in (
                layouts.over(block, seed) if block in titled or has_digits(block, scale) else ()
            ):
                if (identity := (block, scale, *places.values())) in seen:
                    continue
                seen.add(identity)
                found = _compared(patch, block, places, scale)
                found = [each for each in found if self._may_be(each.entry, block)]
                found = found if by_name and block in titled else _without_foreign_lines(patch, found)
                # Related quantities share a few values, so without names most numbers must fit.
                if len(found) > 1 and (by_name or 2 * sum(map(_fits, found)) > len(found)):
                    price = PARAMETERS.convention_bits * bool(changed_in)
                    price += 0 if by_name or block in titled else _freedom(patch, block, found)
                    yield _candidate(found, price, PARAMETERS.name_bits * ((block in titled) + by_name))
        for place, cell, scale in seeds if len(patch.entries) > _SHORTEST_RUN else ():
            for places, _ in layouts.runs(cell.block, cell.index, place):
                if (identity := (cell.block, scale, *places.values())) not in seen:
                    seen.add(identity)
                    yield from self._run(patch, cell.block, places, scale, changed_in)

    def _run(
        self,
        patch: Patch,
        block: Block,
        places: Mapping[Place, Index],
        scale: int,
        changed_in: Analysed | None,
    ) -> Iterator[Candidate]:
        """The candidate for a stretch of a row or column, from its first number that fits to its last."""
        has = (patch.entries[at].digits.is_within_a_unit(block.values[k] * scale) for at, k in places.items())
        if sum(has) >= max(_SHORTEST_RUN, len(places) / 2):
            found = [
                each for each in _compared(patch, block, places, scale) if self._may_be(each.entry, block)
            ]
            fitting = [k for k, each in enumerate(found) if _fits(each)]
            if fitting:
                found = found[fitting[0] : fitting[-1] + 1]
                price = PARAMETERS.convention_bits * bool(changed_in) + _freedom(patch, block, found)
                yield _candidate(found, price)

    def _may_be(self, entry: Entry, block: Block) -> bool:
        label = self._labels.get(entry.number.span)
        return label is None or not block.keys.isdisjoint(label.keys)

    def _title_keys(self, patch: Patch) -> list[str]:
        """The kinds that the nearest title names. A single letter counts only as the whole title."""
        headings = {" ".join(reversed(heading)) for heading in patch.array.headings}
        for passage in patch.passages[:4]:
            title = passage.text.removeprefix(">").strip(" =:")
            if passage.own and title not in headings and (label := self.weigher.labels.read((title,))).kinds:
                longest = max(map(len, label.keys))
                if keys := [key for key, sure in label.kinds if sure or len(key) == longest > 3]:
                    return keys
        return []

    def _seeds(self, patch: Patch, changed_in: Analysed | None) -> Iterator[tuple[Place, Cell, int]]:
        """The cells with the digits of the longest numbers, which may be totals, or of some down a column."""
        distinct = list({entry.value: (at, entry) for at, entry in patch.entries.items()}.values())
        longest = sorted(distinct, key=lambda each: -each[1].number.bits)[:_SEEDING_NUMBERS]
        is_column = min(map(len, patch.sides)) == 1
        spaced = distinct[::_SEED_SPACING][:_MOST_SEEDS] if is_column else distinct[:1]
        for at, entry in dict.fromkeys([*longest, *spaced]):
            for key, scale in ((ANY, 1), ("percent", 100)):
                pool = self.catalogue.under(key, changed_in)
                cells = pool.near(entry.value / scale, 1.6 * entry.step / scale, _MOST_SEEDS)
                yield from ((at, cell, scale) for cell in cells if cell.index)


def _is_telling(entry: Entry) -> bool:
    """Whether it has three digits after any zeros, as a result does and the tick of an axis does not."""
    return entry.number.bits > math.log2(_FEW_DIGITS) and not entry.number.is_whole


def _candidate(found: Sequence[Comparison], price: float = 0, titled: float = 0) -> Candidate:
    """Its subject has the names that all its cells share."""
    names = frozenset.intersection(*(each.cell.names for each in found))
    return Candidate(found[0].cell._replace(names=names), found, price, titled)


def _freedom(patch: Patch, block: Block, found: Sequence[Comparison]) -> float:
    """The bits of choice in laying an array by its digits alone: which of its numbers, and any signs.

    A row of a quantity that has very many, as scores have, is seldom printed by itself.
    """
    rows = max(math.log2(block.values.size / len(found) / _MOST_PRINTED_ROWS), 0)
    signs = len({each.cell.index[1:] for each in found}) if block.quantity.sign_free else 0
    return rows + signs + min(math.log2(math.comb(len(patch.entries), len(found))), 2 * len(found))


def _has_digits(patch: Patch, block: Block, scale: int) -> bool:
    """Whether the block has, anywhere, the digits of two of the patch's numbers and of a third of them."""
    low, high = block.sizes.searchsorted(patch.ranges[scale])
    return int(np.count_nonzero(high > low)) >= max(min(2, len(low)), len(low) / 3)


def _compared(patch: Patch, block: Block, places: Mapping[Place, Index], scale: int) -> list[Comparison]:
    """The sign of each eigenvector is free, and so is the order of two groups."""
    quantity = block.quantity
    columns: defaultdict[Index, list[tuple[Entry, Cell]]] = defaultdict(list)
    for place, index in places.items():
        if math.isfinite(block.values[index]):
            columns[index[1:] if quantity.sign_free else ()].append((patch.entries[place], block.cell(index)))
    free = quantity.sign_free or (quantity.directed and quantity.role != "interval")
    found: list[Comparison] = []
    for pairs in columns.values():
        ways = (
            [compare(*pair, scale, turned=turned) for pair in pairs] for turned in (False, True)[: 1 + free]
        )
        found += max(ways, key=lambda way: sum(each.same for each in way))
    return found


def _fits(comparison: Comparison) -> bool:
    return comparison.agrees or max(comparison.near) > 5


def _without_foreign_lines(patch: Patch, found: list[Comparison]) -> list[Comparison]:
    """A row or column that matches nowhere may be a total or another variable, and not the array's own.

    So may a number beside blanks, whose column is known only from where it stands on the line.
    """
    near = {each.entry: _fits(each) for each in found if abs(each.entry.value) != 1}
    foreign = {e for e in near if not near[e] and e.number in patch.array.beside_blanks}
    for part in (*patch.split(_ROWS), *patch.split(_COLUMNS)):
        line = [entry for entry in part.entries.values() if entry in near]
        foreign.update(line if len(line) > 1 and not any(map(near.get, line)) else ())
    return [each for each in found if each.entry not in foreign]
