"""A computed quantity's values, and one of them, each with the names that say what it is of."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import filterfalse, product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._declare import words as vocabulary
from ..._declare.quantity import Quantity
from ..._document.spelling import key
from ..._document.statistics import kind_among
from ..names import is_qualifier

if TYPE_CHECKING:
    from .catalogue import Version


@dataclass(eq=False)
class Block:
    """One quantity's values. Every cell has the ``names``, and one of the ``labels`` of each dimension.

    ``axes`` has the first position of each label.

    An axis that is no name, as the two ends of an interval are not, is None. ``optional`` names are
    left out by most authors, as a factor is beside its level. ``declared`` is the quantity's name
    with its placeholders, and ``keys`` are those of its declared words.
    """

    version: Version
    quantity: Quantity
    declared: str
    keys: frozenset[str]
    values: Floats
    names: frozenset[str]
    optional: frozenset[str]
    axes: Sequence[Mapping[str, int] | None]
    labels: Sequence[Sequence[str]]
    _cells: dict[tuple[int, ...], Cell] = field(default_factory=dict)

    @cached_property
    def df(self) -> tuple[str, ...]:
        """The names of its degrees of freedom. An estimate, as in r(148), has those of its t test."""
        tests = (b for b in self.version.under(key(vocabulary.T[0])) if b.names == self.names)
        alike = (each.quantity.df for each in tests if each.quantity.axes == self.quantity.axes)
        return self.quantity.df or next(alike, ())

    def may_have(self, df: Sequence[float]) -> bool:
        """Whether any of its cells is a test with these degrees of freedom, the numerator's first."""
        blocks = [self.version.block(name) for name in self.df]
        return len(blocks) == len(df) and all(
            block and (abs(block.values - value) < 1).any() for block, value in zip(blocks, df, strict=True)
        )

    @cached_property
    def kind(self) -> str | None:
        """The statistic that it is first of all, though it may be printed under other words too."""
        return kind_among(self.quantity.words)

    @cached_property
    def factors(self) -> frozenset[str]:
        """Those by whose levels its values are parted."""
        return self.optional if any(self.axes) else frozenset()

    @cached_property
    def users_names(self) -> frozenset[str]:
        """Its names but for the method's own qualifiers."""
        return _users_names(self.names)

    @cached_property
    def sizes(self) -> Floats:
        """The absolute values in order."""
        return np.sort(np.abs(self.values), axis=None)

    def cell(self, index: tuple[int, ...]) -> Cell:
        if index not in self._cells:
            own = [labels[i] for labels, i in zip(self.labels, index, strict=True) if labels]
            value = float(self.values[index])
            names = self.names.union(own) if own else self.names
            self._cells[index] = Cell(self, index, value, names, self.quantity, f"{abs(value):.9g}")
        return self._cells[index]

    def cells(self, names: Iterable[str]) -> Iterator[Cell]:
        """The cells whose labels are all among these names."""
        choices = [
            range(size) if axis is None or size == 1 else sorted([axis[n] for n in names if n in axis])
            for axis, size in zip(self.axes, self.values.shape, strict=True)
        ]
        return (cell for cell in map(self.cell, product(*choices)) if math.isfinite(cell.value))


class Cell(NamedTuple):
    """Cells of equal size have one ``identity``: they are one number to a reader, whatever their analyses."""

    block: Block
    index: tuple[int, ...]  # type: ignore[assignment]
    value: float
    names: frozenset[str]
    quantity: Quantity
    identity: str

    @property
    def version(self) -> Version:
        return self.block.version

    @property
    def topic(self) -> tuple[object, frozenset[str]]:
        """What it is of, whichever way it is computed: its data, and the user's names."""
        return self.block.version.analysis.origin, _users_names(self.names)

    def is_sibling_of(self, other: Cell) -> bool:
        """Whether it is the same quantity of a like analysis, for another group, variable or term."""
        if self.block.declared != other.block.declared:
            return False
        changed = len(self.names - other.names), len(other.names - self.names)
        if self.version is other.version:
            return changed == (1, 1)
        own, others = self.version.analysis, other.version.analysis
        is_alike = own is not others and (own.method, own.origin) == (others.method, others.origin)
        is_parallel = (
            own.job.common.filter != others.job.common.filter and own.job.options == others.job.options
        )
        return is_alike and (changed == (1, 1) or (changed == (0, 0) and is_parallel))

    def continued(self, other: Cell, at: int, other_at: int) -> Cell | None:
        """The cell at place 0, if these two stand at these places along one axis of a quantity."""
        moves = [j - i for i, j in zip(self.index, other.index, strict=False)]
        if self.block is not other.block or [each for each in moves if each] != [other_at - at]:
            return None
        index = tuple(i - at * bool(move) for i, move in zip(self.index, moves, strict=True))
        is_inside = all(0 <= i < size for i, size in zip(index, self.block.values.shape, strict=True))
        return self.block.cell(index) if is_inside else None

    @property
    def mirrored(self) -> Cell:
        """The cell that takes its place when all signs change, as an interval's other end does."""
        is_end = self.quantity.role == "interval" and self.index
        return self.block.cell((*self.index[:-1], 1 - self.index[-1])) if is_end else self


@lru_cache(maxsize=20_000)
def _users_names(names: frozenset[str]) -> frozenset[str]:
    return frozenset(filterfalse(is_qualifier, names))


def is_signed_by_order(quantity: Quantity) -> bool:
    """Whether its sign depends on which group is first. Authors drop the sign of any t or z."""
    return quantity.directed or (quantity.role == "statistic" and quantity.distribution in ("t", "normal"))
