"""A result together with its method's labels, from which sections are written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from ..stats._result import Result
from .blocks import Block, Cell, Matrix, PValue, Table
from .quantity import Quantity, describe


@dataclass(frozen=True)
class View:
    result: Result
    quantities: Sequence[Quantity]

    def __getitem__(self, name: str) -> Any:
        return self.result[name]

    def __reduce__(self) -> tuple[type[View], tuple[Result, Sequence[Quantity]]]:
        # The cached declarations are closures, which cannot be pickled.
        return type(self), (self.result, self.quantities)

    def quantity(self, name: str) -> Quantity:
        return self._described(name)

    @cached_property
    def _described(self) -> Callable[[str], Quantity]:
        return cache(partial(describe, quantities=self.quantities))

    @cached_property
    def numbering(self) -> dict[str, Sequence[int]]:
        """The row number of each position, for the axes that a list of rows numbers."""
        lists = [q for q in self.quantities if q.role == "rows" and q.axes and q.name in self.result]
        return {quantity.axes[0]: self[quantity.name] for quantity in lists}

    def labels(self, name: str) -> list[Sequence[str]]:
        """The names of the positions along each dimension: numbers from 1 where there are none."""
        axes = self.quantity(name).axes
        labels: list[Sequence[str]] = []
        for dimension, size in enumerate(np.shape(self[name])):
            named = self.result.axes.get(axes[dimension], ()) if dimension < len(axes) else ()
            labels.append(named if len(named) == size else [str(i + 1) for i in range(size)])
        return labels

    def cell(self, name: str) -> Cell:
        """A single value as a table shows it."""
        quantity = self.quantity(name)
        if quantity.role != "p_value":
            return self[name]
        return PValue(self[name], self.result.values.get(quantity.logarithm or ""))

    def scalars(self, name: str, caption: str, quantities: Sequence[str]) -> Table:
        """A table of single values. Those that this result lacks are left out."""
        declared = [self.quantity(each) for each in quantities if each in self.result]
        rows = [(each.description, each.label, self.cell(each.name)) for each in declared]
        return Table(name, caption, ("Quantity", "Symbol", "Value"), rows, mixed=True)

    def matrix(self, name: str) -> Matrix:
        quantity = self.quantity(name)
        return Matrix(name, quantity.label, quantity.description, np.asarray(self[name]), *self.labels(name))


def list_everything(view: View) -> Iterator[Block]:
    """The section of a method that has none of its own."""
    values = view.result.values
    yield view.scalars("results", "Results", [name for name in values if np.ndim(values[name]) == 0])
    yield from (
        view.matrix(name) for name in values if np.ndim(values[name]) in (1, 2) and np.size(values[name])
    )
