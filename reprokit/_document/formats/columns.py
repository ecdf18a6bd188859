"""The reading order of a page, whether its text is placed in points or in characters.

A gutter is a vertical line down which two columns of prose stand side by side. The page is cut
there only along stretches that have prose beside the gutter, so that a wide table stays whole.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from statistics import median
from typing import Literal, TypeAlias, TypeVar

from ..tables.captions import split_caption

_WORD = re.compile(r"(?<!\S)[(“\"]?[^\W\d_]{2,}")
CELL_GAP = re.compile(r"\S {2,}\S")
_MOST_COLUMNS = 4

_Kind: TypeAlias = Literal["columns", "wide", "either"]


@dataclass(slots=True)
class Piece:
    """Words on one line with no wide gap between them. ``line`` is the baseline, and grows downwards."""

    text: str
    left: float
    right: float
    line: float
    size: float


P = TypeVar("P", bound=Piece)


@lru_cache(maxsize=2048)
def is_prose(text: str) -> bool:
    return len(text) >= 24 and len(_WORD.findall(text)) >= 4


def rows_of(pieces: Sequence[P]) -> list[list[P]]:
    """From the top down."""
    rows: list[list[P]] = []
    for piece in sorted(pieces, key=lambda p: p.line):
        if rows and piece.line - rows[-1][0].line < piece.size / 2:
            rows[-1].append(piece)
        else:
            rows.append([piece])
    return rows


def reading_order(pages: Sequence[Sequence[P]]) -> list[list[list[P]]]:
    """For each page, its columns and full-width bands."""
    gutters = [_gutter(page) for page in pages]
    # A page that is mostly tables shows too little prose to find its gutter, and takes the document's.
    usual = Counter(round(x) for x in gutters if x is not None).most_common(2)
    known = [x for x, count in usual if count > 1 or len(pages) < 4]
    return [
        _split(
            page, x if x is not None else next((k for k in known if _fits(page, k)), None), _MOST_COLUMNS - 1
        )
        for page, x in zip(pages, gutters, strict=True)
    ]


def _gutter(pieces: Sequence[Piece]) -> float | None:
    """The left edge of the column that has the most lines of prose with other prose to their left."""
    prose = sorted((p for p in pieces if is_prose(p.text)), key=lambda p: p.line)
    if len(prose) < 2:
        return None
    size = median(p.size for p in prose)
    lines = [p.line for p in prose]
    edges = []
    for piece in prose:
        start = bisect_left(lines, piece.line - size)
        beside = prose[start : min(bisect_right(lines, piece.line + size), start + 12)]
        if any(other.right < piece.left for other in beside):
            edges.append(piece.left)
    edges.sort()
    counts = [bisect_right(edges, x + size / 2) - i for i, x in enumerate(edges)]
    # A long log has a few rows with wordy labels and headings side by side, and no columns.
    enough = max(3, len({round(p.line) for p in pieces}) / 30)
    return edges[counts.index(max(counts))] if counts and max(counts) >= enough else None


def _fits(pieces: Sequence[Piece], x: float) -> bool:
    """Whether prose starts at ``x`` or ends just before it."""
    left = _closed_up([p for p in pieces if p.left < x - p.size])
    right = _closed_up([p for p in pieces if p.left >= x - p.size])
    beside = [p for p in left + right if abs(p.left - x) < p.size or x - 4 * p.size < p.right < x]
    return sum(is_prose(p.text) for p in beside) >= 2


def _split(pieces: Sequence[P], edge: float | None, depth: int) -> list[list[P]]:
    if not pieces:
        return []
    if edge is None or not depth:
        return [list(pieces)]
    size = median(p.size for p in pieces)
    x = _clearest(pieces, edge, size)
    widths = [
        _column_width([p for p in pieces if p.right <= x]),
        _column_width([p for p in pieces if p.left >= x]),
    ]
    bands = _bands(pieces, x)
    kinds = [_kind(band, x, widths) for band in bands]
    _follow_captions(bands, kinds, x)
    # What could be either belongs to the columns if it touches them.
    for order in (range(1, len(bands)), range(len(bands) - 2, -1, -1)):
        for i in order:
            if kinds[i] == "either" and kinds[i - order.step] == "columns":
                kinds[i] = "columns"
    merged: list[tuple[bool, list[P]]] = []
    for band, kind in zip(bands, kinds, strict=True):
        if merged and merged[-1][0] == (kind == "columns"):
            merged[-1][1].extend(band)
        else:
            merged.append((kind == "columns", band))
    regions = []
    for in_columns, band in merged:
        sides = [[p for p in band if p.left < x], [p for p in band if p.left >= x]] if in_columns else [band]
        for side in sides:
            regions += _split(side, _gutter(side) if len(side) < len(pieces) else None, depth - 1)
    return regions


def _follow_captions(bands: Sequence[Sequence[Piece]], kinds: list[_Kind], x: float) -> None:
    """A short caption goes with the wide table below it, and one right of ``x`` has a table in its column."""
    in_columns = False
    for i, band in enumerate(bands):
        captions = [p for p in [*band, *_closed_up(band)] if split_caption(p.text)]
        in_columns = (in_columns or any(p.left >= x for p in captions)) and not _crosses(band, x)
        if in_columns:
            kinds[i] = "columns"
        elif captions and kinds[i : i + 2] == ["either", "wide"]:
            kinds[i] = "wide"


def _crosses(pieces: Sequence[Piece], x: float) -> bool:
    return any(p.left < x < p.right for p in pieces)


def _clearest(pieces: Sequence[Piece], edge: float, size: float) -> float:
    """The line just before ``edge``, or one further left if the edge is that of a hanging indent."""
    near = [p for p in pieces if p.left < edge and p.right > edge - 6 * size and is_prose(p.text)]
    tried = [edge - size * (step / 4 + 0.375) for step in range(24)]
    counts = [sum(p.left < x < p.right for p in near) for x in tried]
    # One line more may be only the title of a table that reaches into the gutter.
    return tried[0 if counts[0] <= min(counts) + 1 else counts.index(min(counts))]


def _column_width(pieces: Sequence[Piece]) -> float:
    widths = sorted(p.right - p.left for p in _closed_up(pieces) if is_prose(p.text))
    return widths[len(widths) * 3 // 4] if widths else float("inf")


def _bands(pieces: Sequence[P], x: float) -> list[list[P]]:
    """The page, cut at each empty strip across it and round each line that crosses ``x``."""
    rows = rows_of(pieces)
    steps = [b[0].line - a[0].line for a, b in pairwise(rows)]
    usual = median(steps) if steps else 0.0
    bands: list[list[P]] = []
    crossed = in_table = False
    for row, step in zip(rows, [0.0, *steps], strict=True):
        crosses = _crosses(row, x)
        apart = step > max(1.4 * usual, 1.6 * row[0].size)
        # The short last line of a full-width paragraph goes with that paragraph.
        tail = crossed and not apart and all(p.right <= x for p in row)
        # A table may reach across ``x`` between two of its columns, until prose goes on to the right.
        starts_table = all(p.right <= x for p in row) and any(split_caption(p.text) for p in row)
        ends_table = in_table and any(is_prose(p.text) for p in _closed_up([p for p in row if p.left >= x]))
        in_table = starts_table or (in_table and not ends_table)
        if not bands or apart or (crosses != crossed and not tail) or starts_table or ends_table:
            bands.append([])
        bands[-1].extend(row)
        crossed = crosses
        if tail:
            bands.append([])
    return [band for band in bands if band]


def _kind(band: Sequence[Piece], x: float, widths: Sequence[float]) -> _Kind:
    if _crosses(band, x):
        return "wide"
    sides = [_closed_up([p for p in band if p.left < x]), _closed_up([p for p in band if p.left >= x])]
    lines = [len({round(p.line / p.size) for p in side}) for side in sides]
    full = [
        [p for p in side if p.right - p.left > 0.85 * width and is_prose(p.text)]
        for side, width in zip(sides, widths, strict=True)
    ]
    if all(full):
        return "columns"
    for own, total, other in zip(full, lines, reversed(sides), strict=True):
        if len(own) >= max(2, 0.3 * total):
            return "wide" if _are_labels(own, other) else "columns"
    in_cells = any(len(side) > total for side, total in zip(sides, lines, strict=True))
    is_table = not any(full) or (not full[1] and any(split_caption(p.text) for p in sides[0]))
    return "wide" if all(sides) and in_cells and is_table else "either"


def _closed_up(pieces: Sequence[Piece]) -> list[Piece]:
    """With the lines that justification has pulled apart in one piece again."""
    closed: list[Piece] = []
    for row in rows_of(pieces):
        row.sort(key=lambda p: p.left)
        text = " ".join(p.text for p in row)
        loose = all(b.left - a.right < 1.6 * a.size for a, b in pairwise(row)) and is_prose(text)
        closed += [Piece(text, row[0].left, row[-1].right, row[0].line, row[0].size)] if loose else row
    return closed


def _are_labels(lines: Sequence[Piece], beside: Sequence[Piece]) -> bool:
    """Long labels of a table's rows start afresh, as prose seldom does, and have cells on their baselines."""
    baselines = {round(p.line) for p in beside}
    labels = [p for p in lines if not p.text[0].islower() and round(p.line) in baselines]
    return len(labels) > 0.7 * len(lines)
