"""Rows that sum up a table and are not observations: totals, means and the statistics beside them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from ..._core.errors import DataError
from ..files import File
from .cells import clean, read_number, rough_value, shape
from .layout import Layout, numbers_in
from .records import Record

_MOST_STATISTICS = 8
# How many times larger than the rows just above it a sum of thousands of rows is taken to be.
_SUM_RATIO = 10
_TOTAL = re.compile(
    r"((grand|column|overall) )?(totals?|sums?|summe|gesamt|means?|averages?|avg|mittelwert)"
    r"( ?\(.*\))?\W*",
    re.I,
)
_STATISTIC = re.compile(
    r"(s\.?[de]|std?\.? ?dev\w*|standard \w+|var(iance)?|median|min\w*|max\w*|n|count)\W*", re.I
)
# Unlike SD or Max, these are nobody's name.
_PLAINLY_STATISTIC = re.compile(r"(std?\.? ?(dev|err)\w*|standard (dev|err)\w*|variance|median)\W*", re.I)


def starts_with_total(rows: Sequence[Record], layout: Layout) -> bool:
    """Official statistics put the total above its parts."""
    labelled = len(rows) > 3 and _TOTAL.fullmatch(_label(rows[0])) and _is_lone(rows[0], rows[1:])
    return bool(labelled) and _sums_up(rows[0], rows[1:], layout, means=False)


def split_totals(rows: Sequence[Record], layout: Layout, file: File, *, whole: bool) -> int:
    """How many of the rows are observations. ``whole`` says that no rows come before these."""

    def borne_out(total: Record, above: Sequence[Record]) -> bool:
        return _sums_up(total, above, layout, means=True) if whole else _dwarfs(total, above, layout)

    end, highest = len(rows), max(len(rows) - _MOST_STATISTICS, 2)
    while end > highest and any(kind.fullmatch(_label(rows[end - 1])) for kind in (_TOTAL, _STATISTIC)):
        end -= 1
    if totals := [row for row in rows[end:] if _TOTAL.fullmatch(_label(row)) and _is_lone(row, rows[:end])]:
        # The rows just above the totals may be data that are named like statistics: Max, SD.
        for stop in range(rows.index(totals[0]), end - 1, -1):
            if any(borne_out(total, rows[:stop]) for total in totals):
                return stop
        raise _doubt(rows, totals[0], f"is labelled '{_label(totals[0])}'", file)
    # Statistics with names that are not known here may follow.
    for i in range(max(highest, 4), len(rows)):
        row, above = rows[i], rows[:i]
        if _TOTAL.fullmatch(_label(row)) and _is_lone(row, above) and borne_out(row, above):
            raise _doubt(rows, row, f"is labelled '{_label(row)}'", file)
        if whole and _holds_means(row, above, layout):
            raise _doubt(rows, row, "holds the means of the rows above", file)
    if len(rows) > 4 and (cause := _unlabelled_total(rows[-1], rows[:-1], layout, whole)):
        raise _doubt(rows, rows[-1], cause, file)
    return len(rows)


def _unlabelled_total(last: Record, rows: Sequence[Record], layout: Layout, whole: bool) -> str | None:
    """Why a last row may be a total, though it does not start by saying so."""
    if not last.fits(layout.width):
        return None
    for j in sorted(set(range(layout.width)).difference(layout.numeric)):
        label = clean(last.cells[j])
        if _TOTAL.fullmatch(label) and not any(label in map(clean, row.cells[j : j + 1]) for row in rows):
            return f"is labelled '{label}'"
    if _PLAINLY_STATISTIC.fullmatch(_label(last)) and _is_lone(last, rows):
        return f"is labelled '{_label(last)}'"
    if not whole:
        return "is far larger than those above, as a total is" if _dwarfs(last, rows, layout) else None
    summed = numbers_in(last, layout.numeric) > 1 and _sums_up(last, rows, layout, means=False)
    return "holds the sums of the rows above" if summed else None


def _holds_means(row: Record, above: Sequence[Record], layout: Layout) -> bool:
    """An observation may equal the means by chance, so the row must also have more decimals than others."""

    def decimals(record: Record, j: int) -> int:
        match = re.search(r"[.,]([0-9]+)\s*$", "".join(record.cells[j : j + 1]))
        return len(match[1]) if match else 0

    finer = any(decimals(row, j) > max(decimals(other, j) for other in above[-20:]) for j in layout.numeric)
    return finer and numbers_in(row, layout.numeric) > 1 and _sums_up(row, above, layout, means=True)


def _is_lone(row: Record, others: Sequence[Record]) -> bool:
    return _label(row) not in map(_label, others)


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
