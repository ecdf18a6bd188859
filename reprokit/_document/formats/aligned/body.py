"""The rows of a typeset table, with each cell whole that wraps onto further lines."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...statistics import kind_of
from ...tables.values import is_blank
from ..flow import Cell
from ..traced import Traced
from .rows import MARGIN, UNFINISHED, Extent, Phrase, TextLine, in_columns, joined

_Row = dict[int, Phrase]


def count_stub(lines: Sequence[TextLine], columns: Sequence[Extent]) -> int:
    """How many columns come before the first that has values."""
    placed = (in_columns(line, columns).items() for line in lines if line.results)
    valued = {j for row in placed for j, phrase in row if phrase.is_result}
    labelled = any(not line.phrases[0].is_value for line in lines if line.results)
    return min(valued - {0} if labelled else valued, default=1)


def body_cells(lines: Sequence[TextLine], columns: Sequence[Extent], stub: int) -> list[list[Cell]]:
    rows = [in_columns(line, columns) for line in lines]
    if stub:
        _join_labels(rows, _Wrapping([row[0] for row in rows if 0 in row], columns[0]))
    for at in range(len(rows)):
        for j in [j for j in rows[at] if j >= stub]:
            _join_cell(rows[at : at + 4], j, stub)
    kept: list[_Row] = []
    for row in filter(None, rows):
        # A label that has its line to itself stands over its values, or round them.
        if (
            kept
            and stub
            and list(kept[-1]) == [0]
            and min(row) >= stub
            and any(p.is_result for p in row.values())
        ):
            kept[-1] |= row
        else:
            kept.append(row)
    return [_cells(row, columns, stub) for row in kept]


def _join_labels(rows: Sequence[_Row], wraps: _Wrapping) -> None:
    """Move the rest of each wrapped label up to its first line."""
    first: _Row | None = None
    last_line: Phrase | None = None
    for row in (row for row in rows if 0 in row):
        label = row[0]
        if first and last_line and wraps(last_line, label, len(first) == 1, len(row) == 1):
            first[0] = joined([first[0], row.pop(0)])
        else:
            first = row
        last_line = label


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
        if UNFINISHED.search(upper.text):
            return had_no_room or text[0].islower() or lower_alone != upper_alone
        return had_no_room and text[0].islower() and self._capitals


def _is_open(text: str) -> bool:
    return text.count("(") + text.count("[") > text.count(")") + text.count("]")


def _join_cell(rows: Sequence[_Row], j: int, stub: int) -> None:
    """Join the lines of the cell that starts in column ``j`` of the first row, on the line of their label.

    A cell may stand at the top of its row, in the middle or at the bottom.
    """
    home = 0
    for k in (k for k in range(1, len(rows)) if j in rows[k]):
        upper, lower = rows[home][j], rows[k][j]
        labelled = [at for at in range(k + 1) if min(rows[at], default=stub) < stub]
        is_unfinished = _is_open(upper.text) or (UNFINISHED.search(upper.text) and not is_blank(upper.text))
        is_words = not any(each.is_result for each in [upper, *rows[k].values()]) and not is_blank(upper.text)
        is_bracket = upper.is_value and lower.is_value and lower.text[0] in "([" and upper.text[0] not in "(["
        goes_on = is_unfinished or (is_words and labelled == [0] and not kind_of(lower.text))
        if (
            len(labelled) > 1
            or k - home > 2
            or not (goes_on or (is_bracket and labelled and labelled[0] > 0))
        ):
            return
        whole = joined([rows[home].pop(j), rows[k].pop(j)])
        home = labelled[0] if labelled else home
        rows[home][j] = whole


def _cells(row: _Row, columns: Sequence[Extent], stub: int) -> list[Cell]:
    """A line that has one phrase of words, and reaches beyond the labels, may be a title across the table."""
    phrase = next(iter(row.values()))
    is_alone = len(row) == 1 and not phrase.is_result and not is_blank(phrase.text)
    if (
        is_alone
        and stub
        and phrase.extent.left > columns[0].left + MARGIN
        and phrase.extent.right > columns[stub - 1].right
    ):
        return [Cell(Traced()), Cell(phrase.content, max(len(columns) - 1, 1))]
    cells = [Cell(row[j].content if j in row else Traced()) for j in range(len(columns))]
    cells[0].indent = row[0].extent.left if 0 in row else 0
    return cells
