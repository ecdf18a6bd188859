"""A number, vector or matrix that the spec binds to a quantity."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._core.errors import Place, SpecError
from .._core.text import counted, find_name, listed
from .._declare.view import View
from .._document.pasted import PastedLine, PrintedArray, is_printed, output_lines, read_pasted_array
from .._spec.nodes import Node
from .reference import Reference, resolve

_MARGIN = re.compile(r"\[,?([0-9]{1,9}),?\]")


class BoundCell(NamedTuple):
    reference: Reference
    text: str
    place: Place


def read_bound(key: str, node: Node, view: View) -> list[BoundCell]:
    """``key`` is a quantity, or several single values with commas between, as in ``t2, p_value``."""
    lines = output_lines(node)
    if key in view.result or "," not in key or "[" in key:
        return _read_array(lines, resolve(key, view), view, node.place)
    references = [resolve(name, view) for name in key.split(",")]
    for reference in references:
        if view.labels(reference.name):
            raise SpecError(f"{reference} is not a single value. Give it a transcript of its own.")
    grid = read_pasted_array(lines, node.place, flat=True)
    shown = len(_flat_names(grid, f"'{key}'"))
    if shown != len(references):
        raise SpecError(f"'{key}' names {len(references)} values, and the transcript shows {shown}.")
    return _cells_of(grid, references)


def _read_array(lines: Sequence[PastedLine], target: Reference, view: View, place: Place) -> list[BoundCell]:
    """The cells of a number, vector or matrix that is bound to ``target``."""
    axes = view.labels(target.name)[len(target.index) :]
    if len(axes) > 2:
        raise SpecError(f"{target} has more than two dimensions. Bind each matrix, as in {target}[1].", place)
    grid = read_pasted_array(
        lines, place, [name for axis in axes for name in axis[:1000]], flat=len(axes) < 2
    )
    if len(axes) == 2:
        height, width = map(len, axes)
        if len(grid.columns) == height != width == len(grid.rows):
            grid = grid.transposed()
        rows = _positions(grid.rows, axes[0], str(target), "row", grid.place)
        columns = _positions(grid.columns, axes[1], str(target), "column", grid.place)
        indices: list[tuple[int, ...]] = [(i, j) for i in rows for j in columns]
    else:
        names = _flat_names(grid, str(target))
        found = _positions(names, axes[0] if axes else [""], str(target), "value", grid.place)
        indices = [(i,) if axes else () for i in found]
    return _cells_of(grid, [Reference(target.name, (*target.index, *index)) for index in indices])


def _cells_of(grid: PrintedArray, references: Sequence[Reference]) -> list[BoundCell]:
    """The grid's cells, row by row, as these quantities."""
    flat = [cell for row in grid.cells for cell in row]
    return [
        BoundCell(ref, text, at) for ref, (text, at) in zip(references, flat, strict=True) if is_printed(text)
    ]


def _flat_names(grid: PrintedArray, target: str) -> list[str]:
    if len(grid.rows) > 1 and len(grid.columns) > 1:
        raise SpecError(
            f"this is a {len(grid.rows)} × {len(grid.columns)} matrix, and {target} is not one.", grid.place
        )
    return grid.columns if len(grid.rows) == 1 else grid.rows


def _positions(
    printed: Sequence[str], names: Sequence[str], target: str, noun: str, place: Place
) -> list[int]:
    """By name where the printed names are the result's, and otherwise in order."""
    where = {name: index for index, name in enumerate(names)}
    margins = [_MARGIN.fullmatch(name) for name in printed]
    if all(margin and 1 <= int(margin[1]) <= len(names) for margin in margins):
        found = [int(margin[1]) - 1 for margin in margins if margin]
        known: list[int | None] = list(found) if found != list(range(len(found))) else [None] * len(found)
    else:
        spelled = [name if name in where else find_name(name, names[:1000]) for name in printed]
        known = [where[name] if name else None for name in spelled]
    if None not in known and len(set(known)) == len(known):
        return [index for index in known if index is not None]
    if len(printed) != len(names):
        raise SpecError(
            f"{target} has {counted(len(names), noun)}, and the transcript shows {len(printed)}. "
            "Paste all of it, and nothing else.",
            place,
        )
    if any(index not in (None, own) for own, index in enumerate(known)):
        raise SpecError(
            f"the transcript's names ({listed(printed)}) are partly those of {target} ({listed(names)}), "
            "in another order. Make the names the same.",
            place,
        )
    return list(range(len(names)))
