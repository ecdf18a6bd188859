"""The rows of a typeset table, with each cell whole that wraps onto further lines."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...statistics import kind_of
from ...tables.values import is_blank
from ..flow import Cell
from ..traced import Traced
from .rows import Extent, Phrase, TextLine, in_columns, joined

_UNFINISHED = re.compile(r"(?:[,;&×#/±=<>]|(?<=\w)[-–]|\b(?:and|or|of|to|in|on|with|for|by|the|vs\.?))$")

_Row = dict[int, Phrase]


def count_stub(lines: Sequence[TextLine], columns: Sequence[Extent]) -> int:
    """How many columns come before the first that has values."""
    placed = (in_columns(line, columns).items() for line in lines if line.results)
    valued = {j for row in placed for j, phrase in row if phrase.is_result}
    labelled = any(not line.phrases[0].is_value for line in lines if line.results)
    return min(valued - {0} if labelled else valued, default=1)


def body_cells(lines: Sequence[TextLine], columns: Sequence[Extent], stub: int) -> list[list[Cell]]:
    placed = [in_columns(line, columns) for line in lines]
    labels = [row[0] for row in placed if 0 in row and stub]
    wraps = _Wrapping(labels, columns[0])
    rows: list[_Row] = []
    # The last row that has a label, and that label's last line.
    labelled: tuple[_Row, Phrase] | None = None
    for row in placed:
        label = row.get(0) if stub else None
        if label and labelled and wraps(labelled[1], label, len(labelled[0]) == 1, len(row) == 1):
            labelled[0][0] = joined([labelled[0][0], row.pop(0)])
            labelled = labelled[0], label
            if len(rows[-1]) == 1 and rows[-1] is labelled[0]:
                rows[-1].update(row)
                continue
        elif label:
            labelled = row, label
        if rows and row and 0 not in row:
            _finish(rows[-1], row, stub)
        rows += [row] if row else []
    return [_cells(row, columns, stub) for row in rows]


class _Wrapping:
    """Tells whether a label's line goes on from the one above."""

    def __init__(self, labels: Sequence[Phrase], column: Extent) -> None:
        self._right = column.right
        self._capitals = sum(label.text[0].isupper() for label in labels) > 0.6 * len(labels)

    def __call__(self, upper: Phrase, lower: Phrase, upper_alone: bool, lower_alone: bool) -> bool:
        text = lower.text
        if lower.extent.left < upper.extent.left - 1 or lower.is_value or kind_of(text):
            return False
        if _is_open(upper.text) or (text[0] == "(" and not re.match(r"\((?:\w\)|Intercept)", text)):
            return True
        had_no_room = upper.extent.right + 1 + len(text.split()[0]) > self._right
        if _UNFINISHED.search(upper.text):
            return had_no_room or text[0].islower() or lower_alone != upper_alone
        return had_no_room and text[0].islower() and self._capitals


def _is_open(text: str) -> bool:
    return text.count("(") + text.count("[") > text.count(")") + text.count("]")


def _finish(above: _Row, row: _Row, stub: int) -> None:
    """Move up what only finishes the cells above it, from a line that has no label."""
    has_values = any(phrase.is_value for phrase in row.values())
    for j in [j for j in row if j in above]:
        upper, lower = above[j], row[j]
        is_words = not (has_values or upper.is_result or lower.is_result or is_blank(upper.text))
        wrapped = is_words and j >= stub and not kind_of(lower.text)
        if wrapped or _is_open(upper.text) or (_UNFINISHED.search(upper.text) and not is_blank(upper.text)):
            above[j] = joined([upper, row.pop(j)])


def _cells(row: _Row, columns: Sequence[Extent], stub: int) -> list[Cell]:
    """A line that has one phrase of words, and starts beyond the labels, is a title across the table."""
    j, phrase = next(iter(row.items()))
    is_title = len(row) == 1 and not phrase.is_result and not is_blank(phrase.text)
    if is_title and phrase.extent.left > columns[0].left + 8 and (j >= stub or j == 0 < stub < 2):
        if j or phrase.extent.right > columns[0].right:
            return [Cell(Traced()), Cell(phrase.content, max(len(columns) - 1, 1))]
    cells = [Cell(row[j].content if j in row else Traced()) for j in range(len(columns))]
    # Labels that are centred or flush right start anywhere, so only the edge of the column tells.
    cells[0].indent = max(row[0].extent.left - columns[0].left + 8, 0) if 0 in row else 0
    return cells
