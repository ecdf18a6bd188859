"""Notes below a table. A line that may be a ragged row is never taken for one."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .cells import clean, shape
from .layout import Layout
from .records import Record

_NOTE = re.compile(
    r"\(?(sources?|notes?|quelle|end)\b|[*†‡©]|\(?\d+ rows?\b|\[\d+ rows|n ?=|[^:0-9]+:( |$)", re.I
)


def split_footer(rows: Sequence[Record], layout: Layout, delimiter: str) -> int:
    """How many of the last records are rows."""
    end = len(rows)
    while end > 1 and _may_be_note(rows[end - 1], layout, delimiter):
        end -= 1
    # What follows a blank line or the start of a note belongs to the note.
    starts = (i for i in range(end, len(rows)) if _starts_note(rows[i], rows[end - 1], layout, delimiter))
    return next(starts, len(rows))


def _may_be_note(line: Record, layout: Layout, delimiter: str) -> bool:
    numbers, cells = line.numbers(), sum(shape(cell) != "blank" for cell in line.cells)
    if layout.width == 1:
        return not numbers and len(line.cells[0].split()) > 1 and bool(layout.numeric)
    if line.fits(layout.width) and delimiter != " ":
        return cells == 1 and not numbers and shape(line.cells[0]) != "missing" and bool(layout.numeric)
    marked = _NOTE.match(clean(line.cells[0] if delimiter != " " else line.text))
    if line.fits(layout.width):
        # Between blanks, 'n = 20' may have as many cells as a row. A row may be labelled end or source.
        full = bool(layout.numeric) and line.numbers(layout.numeric) == len(layout.numeric)
        return (bool(marked) and (not full or "=" in line.text)) or (
            "text" in {shape(line.cells[j]) for j in layout.numeric} and not numbers
        )
    return bool(marked) or 3 * numbers <= cells or line.is_spaced


def _starts_note(line: Record, row: Record, layout: Layout, delimiter: str) -> bool:
    """A note says that it is one, or follows a blank line, or is a sentence and not cells like ``row``'s."""
    text, cells = clean(" ".join(line.cells)), [cell for cell in line.cells if cell.strip()]
    if not cells or shape(cells[0]) == "date":
        return False
    if _NOTE.match(text):
        return True
    words = len(re.findall(r"[^\W\d]{2,}", text))
    if line.gap:
        # A row may be a label with every number missing.
        return words > (2 if line.fits(layout.width) and 0 not in layout.numeric else 0)
    if delimiter == " ":
        return words > 3 and not (0 not in layout.numeric and line.numbers() >= row.numbers() > 0)
    sentence = len(cells) == 1 or (line.is_spaced and not row.is_spaced)
    return sentence and words > (2 if len(line.cells) == 1 < layout.width else 3)
