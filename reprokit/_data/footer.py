"""Lines below a table that are not rows of it: notes, and totals or means."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from .._core.errors import DataError
from .cells import clean, read_number, rough_value, shape
from .files import File
from .layout import Layout, numbers_in
from .records import Record

_MOST_STATISTICS = 8
# How many times larger than the rows just above it a sum of thousands of rows is taken to be.
_SUM_RATIO = 10
_NOTE = re.compile(
    r"\(?(sources?|notes?|quelle|end)\b|[*†‡©]|\(?\d+ rows?\b|\[\d+ rows|n ?=|[^:0-9]+:( |$)", re.I
)
_TOTAL = re.compile(
    r"((grand|column|overall) )?(totals?|sums?|summe|gesamt|means?|averages?|avg|mittelwert)"
    r"( ?\(.*\))?\W*",
    re.I,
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


def _without_totals(rows: Sequence[Record], layout: Layout, file: File, whole: bool) -> int:
    end = len(rows)
    while end > max(len(rows) - _MOST_STATISTICS, 2) and (
        _TOTAL.fullmatch(label := _label(rows[end - 1])) or _STATISTIC.fullmatch(label)
    ):
        end -= 1
    labels = {_label(row) for row in rows[:end]} if end < len(rows) else set()
    totals = [row for row in rows[end:] if _TOTAL.fullmatch(_label(row)) and _label(row) not in labels]
    if totals:
        # The rows just above the totals may be data that are named like statistics: Max, SD.
        for stop in range(rows.index(totals[0]), end - 1, -1):
            above = rows[:stop]
            if any(
                _sums_up(t, above, layout, means=True) if whole else _dwarfs(t, above, layout) for t in totals
            ):
                return stop
        raise _doubt(rows, totals[0], f"is labelled '{_label(totals[0])}'", file)
    if len(rows) > 4 and (cause := _unlabelled_total(rows[-1], rows[:-1], layout, whole)):
        raise _doubt(rows, rows[-1], cause, file)
    return len(rows)


def _unlabelled_total(last: Record, rows: Sequence[Record], layout: Layout, whole: bool) -> str | None:
    """Why a last row may be a total, though it does not start by saying so."""
    if not last.fits(layout.width):
        return None
    texts = [j for j in range(layout.width) if j not in layout.numeric]
    for j in texts:
        label = clean(last.cells[j])
        if _TOTAL.fullmatch(label) and not any(label in map(clean, row.cells[j : j + 1]) for row in rows):
            return f"is labelled '{label}'"
    if not whole:
        return "is far larger than those above, as a total is" if _dwarfs(last, rows, layout) else None
    if numbers_in(last, layout.numeric) < 2:
        return None
    if _sums_up(last, rows, layout, means=False):
        return "holds the sums of the rows above"
    # A row of data may equal the means by chance, so this takes a label that is blank or says all.
    nameless = clean(last.cells[0]).lower() in ("", "all", "overall")
    if nameless and all(clean(row.cells[0]) != clean(last.cells[0]) for row in rows):
        return "holds the means of the rows above" if _sums_up(last, rows, layout, means=True) else None
    return None


def _doubt(rows: Sequence[Record], row: Record, cause: str, file: File) -> DataError:
    return file.error(
        f"this row {cause}, so it may not be an observation. Give the data set "
        f"'footer: {len(rows) - rows.index(row)}' to leave it out (more, if notes follow), "
        "or 'footer: 0' to keep it.",
        row.line,
    )


def _dwarfs(total: Record, rows: Sequence[Record], layout: Layout) -> bool:
    """The sign of a sum where only the last rows of a large file are at hand."""
    larger = []
    for j in layout.numeric if total.fits(layout.width) else ():
        if (value := rough_value(total.cells[j])) is not None:
            bound = abs(value) / _SUM_RATIO
            sizes = (abs(rough_value(row.cells[j]) or 0) for row in rows if j < len(row.cells))
            # A column of zeros or blanks gives nothing to compare with.
            largest = max(sizes, default=0)
            larger.append(0 < largest < bound)
    return any(larger) and 2 * sum(larger) >= len(larger)


def _label(row: Record) -> str:
    return next((clean(cell) for cell in row.cells if shape(cell) != "blank"), "")


def _sums_up(total: Record, rows: Sequence[Record], layout: Layout, *, means: bool) -> bool:
    """Whether a row has the sums of the columns, where it is not blank. With ``means``, it may have
    those instead, to its last digit, and it may be wrong in fewer than half."""
    if not total.fits(layout.width):
        return False
    for side in (0, 1):
        fits = []
        for j in layout.numeric:
            reading = read_number(clean(total.cells[j]))
            if reading is None or (text := reading[side]) is None:
                fits += [] if means or shape(total.cells[j]) == "blank" else [False]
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
