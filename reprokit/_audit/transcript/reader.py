"""The ``transcript`` of a group: output that explains itself, or output bound to quantities."""

from __future__ import annotations

from ..._core.errors import ReprokitError, SpecError
from ..._core.text import counted
from ..._declare.view import View
from ..._spec.nodes import Node
from ..reference import resolve
from .arrays import cells_of, flat_names, read_array, read_grid
from .lines import Cell, output_lines
from .output import OutputReader, hypotheses

MAX_FAULTS = 10


def read_transcript(node: Node, view: View, faults: list[ReprokitError]) -> list[Cell]:
    """The cells in the order of their lines. What cannot be read is added to ``faults``."""
    cells: list[Cell] = []
    bound: dict[str, Node] = node.value if isinstance(node.value, dict) else {}
    for key, text in bound.items() or [(None, node)]:
        try:
            if key is None or key in hypotheses(view):
                cells += _read_output(text, view, key, faults)
            else:
                cells += _read_bound(key, text, view)
        except SpecError as error:
            faults.append(error.at(text.place))
    return sorted(cells, key=lambda cell: cell.place.line or 0)


def _read_output(node: Node, view: View, term: str | None, faults: list[ReprokitError]) -> list[Cell]:
    reader = OutputReader(output_lines(node), view, term)
    reader.read()
    faults += reader.faults[:MAX_FAULTS]
    if len(reader.faults) > MAX_FAULTS:
        raise SpecError(f"this transcript has {counted(len(reader.faults) - MAX_FAULTS, 'more fault')}.")
    if not reader.cells and not reader.faults:
        raise SpecError("this transcript holds no numbers. Paste R's output on the lines after '|'.")
    return reader.cells


def _read_bound(key: str, node: Node, view: View) -> list[Cell]:
    """``key`` is a quantity, or several single values with commas between, as in ``t2, p_value``."""
    lines = output_lines(node)
    if key in view.result or "," not in key or "[" in key:
        return read_array(lines, resolve(key, view), view, node.place)
    references = [resolve(name, view) for name in key.split(",")]
    for reference in references:
        if view.labels(reference.name):
            raise SpecError(f"{reference} is not a single value. Give it a transcript of its own.")
    grid = read_grid(lines, node.place, flat=True)
    shown = len(flat_names(grid, f"'{key}'"))
    if shown != len(references):
        raise SpecError(f"'{key}' names {len(references)} values, and the transcript shows {shown}.")
    return cells_of(grid, references)
