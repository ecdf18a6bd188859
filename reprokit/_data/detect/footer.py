"""Lines below a table that are not rows of it: notes, and totals or means."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..files import File
from .cells import clean, shape
from .layout import Layout, numbers_in
from .records import Record
from .totals import split_totals

_NOTE = re.compile(
    r"\(?(sources?|notes?|quelle|end)\b|[*†‡©]|\(?\d+ rows?\b|\[\d+ rows|n ?=|[^:0-9]+:( |$)", re.I
)


def split_footer(rows: Sequence[Record], layout: Layout, file: File, delimiter: str, *, whole: bool) -> int:
    """How many of the last records are rows. ``whole`` says that no rows come before these."""
    end = len(rows)
    while end > 1 and _may_be_note(rows[end - 1], layout, delimiter):
        end -= 1
    # What follows a blank line or the start of a note belongs to the note.
    end = next((i for i in range(end, len(rows)) if _starts_note(rows[i], layout, delimiter)), len(rows))
    return split_totals(rows[:end], layout, file, whole=whole)


def _may_be_note(row: Record, layout: Layout, delimiter: str) -> bool:
    numbers, cells = numbers_in(row), sum(shape(cell) != "blank" for cell in row.cells)
    if layout.width == 1:
        return not numbers and len(row.cells[0].split()) > 1 and bool(layout.numeric)
    if row.fits(layout.width) and delimiter != " ":
        return cells == 1 and not numbers and shape(row.cells[0]) != "missing" and bool(layout.numeric)
    marked = _NOTE.match(clean(row.cells[0] if delimiter != " " else row.text))
    if row.fits(layout.width):
        # Between blanks, 'n = 20' may have as many cells as a row. A row may be labelled end or source.
        full = bool(layout.numeric) and numbers_in(row, layout.numeric) == len(layout.numeric)
        return (bool(marked) and (not full or "=" in row.text)) or (
            "text" in {shape(row.cells[j]) for j in layout.numeric} and not numbers
        )
    return bool(marked) or 3 * numbers <= cells


def _starts_note(row: Record, layout: Layout, delimiter: str) -> bool:
    text = clean(" ".join(row.cells))
    if not (first := next((cell for cell in row.cells if cell.strip()), "")) or shape(first) == "date":
        return False
    words = len(re.findall(r"[^\W\d]{2,}", text))
    # A row may be a label with every number missing.
    label = row.fits(layout.width) and 0 not in layout.numeric
    short = delimiter != " " and len(row.cells) == 1 < layout.width
    return (
        bool(_NOTE.match(text))
        or words > (2 if short or row.gap else 3)
        or (row.gap and not label and words > 0)
    )
