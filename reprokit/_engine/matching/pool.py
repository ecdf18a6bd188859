"""Computed cells of one kind, to be looked up by their size or by their names."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ..._core.arrays import Floats, Ints
from ..model import PARAMETERS
from .cells import Block, Cell
from .naming import naming

# Values within this share of a number's size are round it, and so many of them may be versions of one result.
_CLOSE, _OWN = 0.04, 8


class Pool:
    """The cells of some quantities."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = blocks
        values = np.abs(np.concatenate([block.values.ravel() for block in blocks] or [np.zeros(0)]))
        self._starts = np.cumsum([0, *(block.values.size for block in blocks)]).tolist()
        self._order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
        self._values = values[self._order]
        self._distinct = self._values[np.diff(self._values, prepend=-1) > 1e-9 * self._values]
        self._near: dict[tuple[float, float, int], list[Cell]] = {}

    def _count(self, low: float, high: float) -> int:
        """How many distinct values lie in this range."""
        return int(self._distinct.searchsorted(high, "right") - self._distinct.searchsorted(low))

    def rivals(self, value: float, size: float) -> float:
        """How many values there are in a range as wide as ``size``, if they are as dense as round this one.

        Rank sums and eigenvalues crowd round their expectations. The nearest few may be the value's own.
        """
        # A statistic below its typical size is as hard to match as one of that size, and has as many rivals.
        low = size / 2 if abs(value) > size / 2 else 0
        close = self._count(abs(value) - _CLOSE * size, abs(value) + _CLOSE * size)
        return max(self._count(low, 2 * size) / (2 - low / size), (close - _OWN) / (2 * _CLOSE))

    def near(self, value: float, within: float, most: int) -> list[Cell]:
        """The nearest cells."""
        if (memo := (abs(value), within, most)) not in self._near:
            low, high = self._values.searchsorted([abs(value) - within, abs(value) + within]).tolist()
            nearest = np.abs(self._values[low:high] - abs(value)).argsort(kind="stable")[:most]
            self._near[memo] = list(map(self._cell, self._order[low + nearest].tolist()))
        return self._near[memo]

    def _cell(self, position: int) -> Cell:
        which = bisect_right(self._starts, position) - 1
        block = self.blocks[which]
        return block.cell(
            tuple(map(int, np.unravel_index(position - self._starts[which], block.values.shape)))
        )

    def best_named(self, mentioned: Mapping[str, float], most: int) -> list[Block]:
        """The blocks whose best-named cells the words favour most."""
        unnamed, by_name, axes, by_label = self._index
        bits, along = unnamed.copy(), np.full(axes.max(initial=0) + 1, -PARAMETERS.unnamed_bits)
        for name in (name for name in mentioned if name in by_name or name in by_label):
            gain = naming([name], (), mentioned)
            if name in by_name:
                bits[by_name[name]] += gain - naming([name], (), {})
            if name in by_label:
                along[by_label[name]] = np.maximum(along[by_label[name]], gain)
        along[0] = 0
        order = np.argsort(-(bits + along[axes].sum(axis=1)).round(6), kind="stable")
        return [self.blocks[k] for k in order[:most].tolist()]

    @cached_property
    def _index(self) -> tuple[Floats, dict[str, Ints], Ints, dict[str, Ints]]:
        """Each block's naming with no mention; the blocks of each name; each block's axes; each label's axes.

        Axes are numbered from 1, and 0 stands for none.
        """
        by_name: defaultdict[str, list[int]] = defaultdict(list)
        by_label: defaultdict[str, list[int]] = defaultdict(list)
        numbers: dict[int, int] = {}
        axes = np.zeros(
            (len(self.blocks), max((len(each.axes) for each in self.blocks), default=0)), dtype=int
        )
        for k, block in enumerate(self.blocks):
            for name in block.names:
                by_name[name].append(k)
            for j, axis in enumerate(block.axes):
                if axis and not block.names.issuperset(axis):
                    for label in axis if id(axis) not in numbers else ():
                        by_label[label].append(len(numbers) + 1)
                    axes[k, j] = numbers.setdefault(id(axis), len(numbers) + 1)
        unnamed = np.array([naming(each.names, each.optional, {}) for each in self.blocks])
        named, labelled = ({name: np.array(own) for name, own in e.items()} for e in (by_name, by_label))
        return unnamed, named, axes, labelled
