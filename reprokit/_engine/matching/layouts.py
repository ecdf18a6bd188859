"""The ways to run a printed patch's rows and columns along the axes of a computed array."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product
from typing import NamedTuple, TypeAlias

from ..names import NAMED, SURELY_NAMED, Names
from .cells import Block

Place: TypeAlias = tuple[int, int]
Index: TypeAlias = tuple[int, ...]
# The rows or the columns that have numbers. Each has its labels, the innermost first.
Side: TypeAlias = Mapping[int, Sequence[str]]

_PAIR = re.compile(", | − ")
_COMPONENT = re.compile(r"(?:PC|LD)?[0-9]+")


class Layout(NamedTuple):
    """Each printed place's index in the array, and whether the labels alone gave them."""

    places: dict[Place, Index]
    by_name: bool


class _Positions(NamedTuple):
    of: dict[int, int]
    by_name: bool


class Layouts:
    def __init__(self, names: Names, places: Sequence[Place], sides: tuple[Side, Side]) -> None:
        self.names, self.places, self.sides = names, places, sides
        self._found: dict[tuple[int, int], _Positions | None] = {}
        self._names_on: dict[int, set[str]] = {}
        self._long = [side for side in (0, 1) if len(sides[side]) > 1]

    def over(self, block: Block, seed: Index | None) -> Iterator[Layout]:
        """An axis that the patch does not run along stays where the ``seed`` has it."""
        shape = block.values.shape
        for axes in permutations(range(len(shape)), len(self._long)):
            if start := _start(block, axes, seed):
                yield from self._along(block, axes, start)
        for axis in range(len(shape)) if len(self._long) == 2 else ():
            if start := _start(block, [axis], seed):
                yield from self._by_pairs(block, axis, start)

    def runs(self, block: Block, seed: Index, place: Place) -> Iterator[Layout]:
        """A column or a row may have only a stretch of an axis, or several arrays one after the other.

        The ``seed`` is the cell of the number at this ``place``.
        """
        start = self.places.index(place)
        for axis, size in enumerate(block.values.shape) if len(self._long) == 1 else ():
            positions = {at: k for k, at in enumerate(self.places, seed[axis] - start) if 0 <= k < size}
            yield Layout({at: (*seed[:axis], k, *seed[axis + 1 :]) for at, k in positions.items()}, False)

    def _along(self, block: Block, axes: Sequence[int], start: Index) -> Iterator[Layout]:
        """The long sides run along these axes."""
        choices = (
            self._on_axis(self.sides[side], block, k) for side, k in zip(self._long, axes, strict=True)
        )
        for chosen in product(*choices):
            places = {}
            for place in self.places:
                at = {
                    k: each.of.get(place[s], -1) for s, k, each in zip(self._long, axes, chosen, strict=True)
                }
                if -1 not in at.values():
                    places[place] = tuple(at.get(k, fixed) for k, fixed in enumerate(start))
            yield Layout(places, all(each.by_name for each in chosen))

    def _by_pairs(self, block: Block, axis: int, start: Index) -> Iterator[Layout]:
        """A quantity of pairs, such as their p-values, is printed with one of each pair on either side."""
        if not _PAIR.search(next(iter(block.axes[axis] or [""]))):
            return
        # A difference names its later level first.
        pairs = [_PAIR.split(label)[:: -1 if " − " in label else 1] for label in block.labels[axis]]
        if any(len(pair) != 2 for pair in pairs):
            return
        members = {name: k for k, name in enumerate(dict.fromkeys(name for pair in pairs for name in pair))}
        rows, columns = (self._named(side, members) or _in_order(side, len(members)) for side in self.sides)
        if rows and columns:
            position = {frozenset(members[name] for name in pair): k for k, pair in enumerate(pairs)}
            places = {
                (i, j): (*start[:axis], position[pair], *start[axis + 1 :])
                for i, j in self.places
                if (pair := frozenset([rows.of.get(i, -1), columns.of.get(j, -1)])) in position
            }
            yield Layout(places, rows.by_name and columns.by_name)

    def _on_axis(self, side: Side, block: Block, axis: int) -> list[_Positions]:
        """Names decide if all have one. Else order may, or the names of most, as a table may add a total."""
        labels, size = block.axes[axis] or {}, block.values.shape[axis]
        first = next(iter(labels), "")
        # The quantities of an analysis share their axes.
        if (memo := (id(side), id(block.axes[axis]))) not in self._found:
            self._found[memo] = None if first.isdigit() else self._named(side, labels)
        named = self._found[memo]
        if named and len(named.of) == len(side):
            return [named]
        # Programs print only the first few components.
        partly = bool(labels) and ((block.quantity.sign_free and axis > 0) or _COMPONENT.fullmatch(first))
        found = [named] if named else []
        if len(side) == size or (len(side) < size and partly):
            found.insert(0, _Positions({at: position for position, at in enumerate(side)}, False))
        if partly and len(side) <= max(side) < size:
            found.append(_Positions({at: at for at in side}, False))
        return found

    def _named(self, side: Side, labels: Mapping[str, int]) -> _Positions | None:
        """If at least half have a label of their own. Failing their innermost labels, all are read."""
        if self._mentioned(side).isdisjoint(labels):
            return None
        for depth in (1, None):
            fits = {at: self._best(" ".join(reversed(own[:depth])), labels) for at, own in side.items()}
            named = {at: fit for at, fit in fits.items() if fit}
            positions = {at: position for at, (_, position) in named.items()}
            if len(set(positions.values())) == len(named) >= max(2, len(side) / 2):
                return _Positions(positions, all(strength > SURELY_NAMED for strength, _ in named.values()))
        return None

    def _mentioned(self, side: Side) -> set[str]:
        if id(side) not in self._names_on:
            texts = (" ".join(reversed(own[:depth])) for own in side.values() for depth in (1, None))
            self._names_on[id(side)] = {name for text in texts for name in self.names.mentions(text)}
        return self._names_on[id(side)]

    def _best(self, text: str, labels: Mapping[str, int]) -> tuple[float, int] | None:
        mentions = self.names.mentions(text).items()
        fits = sorted(((m.strength, labels[name]) for name, m in mentions if name in labels), reverse=True)
        clear = fits and fits[0][0] >= NAMED and (len(fits) == 1 or fits[0][0] > fits[1][0])
        return fits[0] if clear else None


def _in_order(side: Side, size: int) -> _Positions | None:
    return _Positions({at: k for k, at in enumerate(side)}, False) if len(side) == size else None


def _start(block: Block, axes: Sequence[int], seed: Index | None) -> Index | None:
    """Without a seed, every other axis must have one position only."""
    shape = block.values.shape
    fixed = all(size == 1 for axis, size in enumerate(shape) if axis not in axes)
    return seed or ((0,) * len(shape) if fixed else None)
