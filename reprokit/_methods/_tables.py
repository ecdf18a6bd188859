"""Tables made from vectors, a column for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from .._core.text import percent
from .._declare.blocks import Cell, PValue, Table
from .._declare.view import View

T = TypeVar("T")


class _OnDemand(Sequence[T]):
    """Items that are made when they are read. 2,000 variables have 2 million pairs, and a report shows 20."""

    def __init__(self, count: int, item: Callable[[int], T]) -> None:
        self._positions, self._item = range(count), item

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._positions[index]
        return list(map(self._item, chosen)) if isinstance(chosen, range) else self._item(chosen)


def p_cells(view: View, prefix: str = "") -> Sequence[PValue]:
    p, log10 = view[f"{prefix}p_value"], view[f"{prefix}log10_p"]
    return _OnDemand(len(p), lambda i: PValue(p.item(i), log10.item(i)))


def column_table(
    view: View,
    name: str,
    caption: str,
    columns: Iterable[tuple[str, Sequence[Cell] | np.ndarray | None]],
    **more: Any,
) -> Table:
    """A table from its columns, of which those that are None are left out.

    An array with two columns is an interval.
    """
    header: list[str] = []
    groups: list[tuple[str, int]] = []
    cells: list[Sequence[Cell]] = []
    for title, values in columns:
        if isinstance(values, np.ndarray) and values.ndim == 2:
            header += ["Lower", "Upper"]
            groups.append((f"{percent(1 - view['alpha'])} {title}", 2))
            cells += [_OnDemand(len(bound), bound.item) for bound in values.T]
        elif values is not None:
            header.append(title)
            groups.append(("", 1))
            cells.append(_OnDemand(len(values), values.item) if isinstance(values, np.ndarray) else values)
    spans = groups if len(groups) < len(header) else ()
    (count,) = {len(column) for column in cells}
    rows = _OnDemand(count, lambda i: tuple(column[i] for column in cells))
    return Table(name, caption, header, rows, spans, **more)
