"""Lines below a table that are not rows of it: notes, and totals or means."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from .cells import clean, read_number, shape
from .files import File
from .layout import Layout, numbers_in
from .records import Record

_MOST_STATISTICS = 8
_NOTE = re.compile(
    r"\(?(sources?|notes?|quelle|end)\b|[*†‡©]|\(?\d+ rows?\b|\[\d+ rows|n ?=|[^:0-9]+:( |$)", re.I
)
_TOTAL = re.compile(
    r"((grand|column|overall) )?(totals?|sums?|summe|gesamt|means?|averages?|avg|mittelwert)\W*", re.I
)
_STATISTIC = re.compile(
    r"(s\.?[de]|std?\.? ?dev\w*|standard \w+|var(iance)?|median|min\w*|max\w*|n|count)\W*", re.I
)


def split_footer(rows: Sequence[Record], layout: Layout, file: File, delimiter: str, *, whole: bool) -> int:
    """How many of the last records are rows. ``whole`` says that no rows come before these."""
    end = len(rows)
    while end > 1 and _may_be_note(rows[end - 1], layout, delimiter):
        end -= 1
    # What follows a blank line or the start of a note belongs to the note.
    end = next((i for i in range(end, len(rows)) if _starts_note(rows[i], layout, delimiter)), len(rows))
    return _without_totals(rows[:end], layout, file, whole)


def _may_be_note(row: Record, layout: Layout, delimiter: str) -> bool:
    numbers, cells = numbers_in(row), sum(shape(cell) != "blank" for cell in row.cells)
    if layout.width == 1:
        return not numbers and len(row.cells[0].split()) > 1 and bool(layout.numeric)
    if row.fits(layout.width) and delimiter != " ":
        return cells == 1 and not numbers and shape(row.cells[0]) != "missing" and bool(layout.numeric)
    marked = _NOTE.match(clean(row.cells[0] if delimiter != " " else row.text))
    if row.fits(layout.width):
        return bool(marked) or ("text" in {shape(row.cells[j]) for j in layout.numeric} and not numbers)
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


def _without_totals(rows: Sequence[Record], layout: Layout, file: File, whole: bool) -> int:
    end = len(rows)
    while end > max(len(rows) - _MOST_STATISTICS, 2) and (
        _TOTAL.fullmatch(label := _label(rows[end - 1])) or _STATISTIC.fullmatch(label)
    ):
        end -= 1
    labels = {_label(row) for row in rows[:end]} if end < len(rows) else set()
    totals = [row for row in rows[end:] if _TOTAL.fullmatch(_label(row)) and _label(row) not in labels]
    if totals and whole:
        # The rows just above the totals may be data that are named like statistics: Max, SD.
        for stop in range(rows.index(totals[0]), end - 1, -1):
            if any(_sums_up(total, rows[:stop], layout, means=True) for total in totals):
                return stop
    unlabelled = whole and len(rows) > 4 and len(layout.numeric) > 1 and not totals
    if totals or (unlabelled and _sums_up(rows[-1], rows[:-1], layout, means=False)):
        row = totals[0] if totals else rows[-1]
        cause = f"is labelled '{_label(row)}'" if totals else "holds the sums of the rows above"
        raise file.error(
            f"this row {cause}, so it may not be an observation. Give the data set "
            f"'footer: {len(rows) - rows.index(row)}' to leave it out (more, if notes follow), "
            "or 'footer: 0' to keep it.",
            row.line,
        )
    return len(rows)


def _label(row: Record) -> str:
    return next((clean(cell) for cell in row.cells if shape(cell) != "blank"), "")


def _sums_up(total: Record, rows: Sequence[Record], layout: Layout, *, means: bool) -> bool:
    """Whether a row has the sums of the columns, to its last digit. With ``means``, it may have those
    instead, and it may skip columns or be wrong in fewer than half."""
    if not total.fits(layout.width):
        return False
    for side in (0, 1):
        fits = []
        for j in layout.numeric:
            reading = read_number(clean(total.cells[j]))
            if reading is None or (text := reading[side]) is None:
                fits += [] if means else [False]
                continue
            cells = (read_number(clean(row.cells[j])) for row in rows if j < len(row.cells))
            values = [float(number) for cell in cells if cell and (number := cell[side])]
            value, summed = float(text), sum(values)
            slack = 0.5001 * 10.0 ** -min(len(text.partition(".")[2]), 20) if means else 0.0
            wanted = (summed, summed / max(len(values), 1)) if means else (summed or math.nan,)
            fits.append(any(math.isclose(value, each, abs_tol=slack) for each in wanted))
            if not means and not fits[-1]:
                break
        if fits and (2 * sum(fits) > len(fits) if means else all(fits)):
            return True
    return False
