"""Tables made from vectors, a column for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._core.text import percent
from .._declare.blocks import Cell, PValue, Table
from .._declare.view import View


def p_cells(view: View, prefix: str = "") -> list[PValue]:
    pairs = zip(view[f"{prefix}p_value"].tolist(), view[f"{prefix}log10_p"].tolist(), strict=True)
    return [PValue(*pair) for pair in pairs]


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
            cells += values.T.tolist()
        elif values is not None:
            header.append(title)
            groups.append(("", 1))
            cells.append(values.tolist() if isinstance(values, np.ndarray) else values)
    spans = groups if len(groups) < len(header) else ()
    return Table(name, caption, header, list(zip(*cells, strict=True)), spans, **more)
