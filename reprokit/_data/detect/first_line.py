"""Whether a table's first line names its columns, and whether its first column names its rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..._core.errors import DataError, Place
from ..._spec.datasets import DataSpec
from ..files import File
from ..names import names_labels
from .body import Body
from .cells import Stored, clean, is_stand_in, rough_value, shape
from .records import Record

_MISTYPED = re.compile(r"[-+]?\d[\dOolI.,]*|[-+]?\d\w*[.,]\d\w*")


class HeaderInDoubt(DataError):
    """A first line may be the header or a row."""


def is_header(line: Record, below: Sequence[Record], body: Body, spec: DataSpec, file: File) -> bool:
    """Words above the numbers are a header. Numbers there may be one too: years, doses or ages."""
    if not body.numeric:
        return True
    cells = body.over_numbers(line.cells)
    texts = [cell for cell in cells if shape(cell) in ("text", "date")]
    numbers = [value for cell in cells if (value := rough_value(cell)) is not None]
    if body.has_only_marks(line) or (len(cells) == len(texts) == 1 and _MISTYPED.fullmatch(texts[0])):
        return False
    if body.is_names(line) or len(texts) > len(numbers):
        # A column may be named after one of its levels, as Cloak is above Cloak and No Cloak.
        named = not numbers and len(set(texts)) == len(cells) and not any(map(is_stand_in, texts))
        return named or not body.has_level(line)
    if not line.fits(body.length):
        return line.quoted and len(line.cells) == body.length - 1 and bool(below) and below[0].quoted
    rows = [row for row in body.rows if row.line > line.line]
    if _is_typed_as_text(line, rows, body.numeric):
        return True
    rising = len(numbers) > (1 if _whole(numbers) else 3) and all(a < b for a, b in pairwise(numbers))
    corner = clean(line.cells[0])
    if texts and (any(map(is_stand_in, texts)) or spec.names):
        return False
    # The corner has the name of a column of codes, or is blank above row names.
    if rising and (texts == [corner] or (not texts and not corner and _are_labels(_firsts(below)))):
        return True
    if not texts and (spec.names or not _may_be_scale(line, rows, body)):
        return False
    raise HeaderInDoubt(
        f"this line ({', '.join(map(clean, line.cells))[:80]}) may be the header or the first row. "
        "Give the data set 'header: true' or 'header: false'.",
        Place(file.shown, line.line),
    )


def has_row_names(header: Record, body: Body) -> bool | None:
    """Whether the rows below a header that is one name short start with names, as R writes them.

    R quotes them, or else separates cells by blanks or tabs, and it has no name for them. None says that
    the first cells are plainly data.
    """
    rows = [row for row in body.rows if row.line > header.line]
    firsts = _firsts(rows)
    if not rows:
        return True
    quoted = all(row.quoted for row in rows)
    if not _are_labels(firsts) and not (quoted and len(set(firsts)) == len(firsts)):
        return None
    seconds = [clean(row.cells[1]) for row in rows]
    labelled = 1 not in body.numeric or all(map(str.isdecimal, seconds))
    if quoted and all(map(str.isdecimal, firsts)):
        return True
    counting = any(firsts == [str(i + base) for i in range(len(firsts))] for base in (0, 1))
    if names_labels(header.cells[0]) and not (labelled and (body.delimiter != "," or 1 not in body.numeric)):
        return False
    return quoted or counting or (body.delimiter in " \t" and 0 not in body.numeric)


def _firsts(rows: Sequence[Record]) -> list[str]:
    return [clean(row.cells[0]) for row in rows]


def _are_labels(cells: Sequence[str]) -> bool:
    """Whether cells could name rows: all different, and none of them a measurement."""
    unmeasured = all(cell.isdecimal() or shape(cell) in ("text", "date") for cell in cells)
    return len(set(cells)) == len(cells) and (unmeasured or all(shape(cell) != "number" for cell in cells))


def _whole(numbers: Sequence[float]) -> bool:
    return all(value.is_integer() for value in numbers)


def _is_typed_as_text(line: Record, rows: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Whether a line's numbers are in quotes, or are a sheet's text, while those below are not."""
    cells = [line.cells[j] for j in numeric]
    if not rows or any("," in cell for cell in cells):
        return False
    if all(isinstance(rows[0].cells[j], Stored) for j in numeric):
        return all(cell and not isinstance(cell, Stored) for cell in cells)
    texts = len(line.cells) - len(numeric)
    return line.text.count('"') == 2 * len(line.cells) and all(r.text.count('"') <= 2 * texts for r in rows)


def _may_be_scale(line: Record, rows: Sequence[Record], body: Body) -> bool:
    """Whether a line's numbers look like a scale, or are so unlike those below that they may be names."""
    columns = [(rough_value(line.cells[j]), _values(rows, j)) for j in body.numeric]
    pairs = [(own, values) for own, values in columns if own is not None and values]
    numbers, count = [own for own, _ in pairs], len(pairs)
    labelled = 0 not in body.numeric and bool(clean(line.cells[0]))
    if not pairs or body.has_level(line):
        return False
    if labelled and rows and names_labels(line.cells[0]):
        return True
    scale = is_scale(numbers)
    alike = sum(is_scale([rough_value(cell) or 0.0 for cell in body.over_numbers(r.cells)]) for r in rows)
    outside = any(not min(values) <= own <= max(values) for own, values in pairs)
    if scale and 3 * alike < len(rows) and ((labelled and (count > 2 or outside)) or min(numbers) >= 1800):
        return True
    if len(rows) < 3:
        return False
    ordered = count > 1 and (numbers == sorted(set(numbers)) or numbers == sorted(set(numbers), reverse=True))
    far = [not 2 * min(values) - max(values) <= own <= 2 * max(values) - min(values) for own, values in pairs]
    odd = labelled and _is_odd_label(clean(line.cells[0]), _firsts(rows))
    if any(mark in cell for cell in body.over_numbers(line.cells) for mark in ".,"):
        unlike = (odd and outside) or ((count > 2 or labelled) and all(far))
        return (ordered and unlike) or (scale and count > 3 and 3 * alike < len(rows))
    fractional = all(sum(not value.is_integer() for value in v) > 0.6 * len(v) for _, v in pairs)
    # pandas calls an array's columns 0, 1, 2, and people call a questionnaire's 1, 2, 3.
    for first in (0, 1):
        if numbers == list(range(first, first + count)) and count > first + (0 if fractional else 2):
            return True
    if count > 2 and (all(far) or (ordered and fractional) or (scale and any(far))):
        return True
    return ordered and (all(far) or odd)


def is_scale(numbers: Sequence[float]) -> bool:
    """Years in order, or rising numbers that start at 0, are round, or keep one step or one ratio."""
    steps = {round(b - a, 9) for a, b in pairwise(numbers)}
    if not steps or min(steps) <= 0 <= max(steps):
        return False
    if _whole(numbers) and 1800 <= min(numbers) < max(numbers) <= 2100:
        return True
    ratios = {round(b / a, 9) for a, b in pairwise(numbers) if a}
    regular = len(steps) == 1 or len(ratios) == 1 or all(value % 5 == 0 for value in numbers)
    return numbers[0] == 0 or (regular and len(numbers) > 2)


def _values(rows: Sequence[Record], position: int) -> list[float]:
    return [value for row in rows if (value := rough_value(row.cells[position])) is not None]


def _is_odd_label(label: str, others: Sequence[str]) -> bool:
    """Whether a word is unlike the labels below it, which recur or are numbered."""
    numbered = all(other[-1:].isdigit() for other in others) and not any(map(str.isdigit, label))
    return numbered or 2 * len(Counter(others)) <= len(others)
