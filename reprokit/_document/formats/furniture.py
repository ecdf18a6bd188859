"""What a page carries beside its content: running heads, footers, page numbers and line numbers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from .columns import P, Piece, is_prose

_INTEGER = re.compile(r"(?<![\d.])\d{1,5}(?![\d.])")
_DECIMAL = re.compile(r"(?<![\w./:])\d*\.\d+(?![\w./])")
_EDGE_ROWS = 3


def without_furniture(pages: Sequence[Sequence[P]]) -> list[list[P]]:
    """A row is furniture if it stands apart at a page's top or bottom, and other pages repeat it."""
    pages = [_without_line_numbers(page) for page in pages]
    sizes = [p.size for page in pages for p in page]
    largest = 1.25 * median(sizes) if sizes else 0.0
    edges = [[_edge(page, 1, largest), _edge(page, -1, largest)] for page in pages]
    seen = Counter(
        key
        for number, both in enumerate(edges)
        for key in {key for rows in both for row, _ in rows for key in _keys(row, number)}
    )
    least = max(2, min(len(pages) / 4, 6))
    kept = []
    for number, (page, both) in enumerate(zip(pages, edges, strict=True)):
        dropped: set[int] = set()
        for rows in both:
            repeated: list[Piece] = []
            for row, apart in rows:
                if not any(seen[key] >= least for key in _keys(row, number)):
                    break
                repeated += row
                if apart:
                    dropped.update(map(id, repeated))
        kept.append([p for p in page if id(p) not in dropped])
    return kept


def _edge(page: Sequence[Piece], direction: int, largest: float) -> list[tuple[list[Piece], bool]]:
    """The outermost rows, each with whether a gap parts it from the next one in."""
    rows: list[list[Piece]] = []
    for piece in sorted(page, key=lambda p: direction * p.line):
        if rows and abs(piece.line - rows[-1][0].line) < piece.size / 2:
            rows[-1].append(piece)
        elif len(rows) > _EDGE_ROWS:
            break
        else:
            rows.append([piece])
    found = []
    for row, inner in pairwise(rows):
        # Results, the headers of tables and the titles of slides recur too, and are content.
        if len(row) > 4 or any(p.size > largest or _DECIMAL.search(p.text) for p in row):
            break
        found.append((row, abs(inner[0].line - row[0].line) > 1.6 * row[0].size))
    return found


def _keys(row: Sequence[Piece], page: int) -> list[str]:
    """The row as it is, and with each of its first and last numbers counted from the page's."""
    text = " ".join(p.text for p in sorted(row, key=lambda p: p.left))
    numbers = list(_INTEGER.finditer(text))
    keys = [f"page {int(n[0]) - page}" for n in numbers if n.start() == 0 or n.end() == len(text)]
    if len(numbers) > 1 and not re.search(r"[^\W\d_]{3}|/", text):
        keys = []
    for n in numbers[:2] + numbers[2:][-2:]:
        if not text[n.start() - 1 : n.start()].isalpha():
            keys.append(f"{text[: n.start()]}\0{int(n[0]) - page}\0{text[n.end() :]}")
    return [text, *keys]


def _without_line_numbers(page: Sequence[P]) -> list[P]:
    """A manuscript's line numbers count up in the margin of prose, which a table's row numbers do not."""
    is_number = [p.text.isascii() and p.text.isdigit() and len(p.text) < 6 for p in page]
    rest = [p for p, number in zip(page, is_number, strict=True) if not number]
    prose = [p for p in rest if is_prose(p.text)]
    if len(prose) < 4 or not any(is_number):
        return list(page)
    left, right = min(p.left for p in prose), max(p.right for p in prose)
    outside = [p for p, n in zip(page, is_number, strict=True) if n and (p.right < left or p.left > right)]
    outside.sort(key=lambda p: p.line)
    steps = Counter(int(b.text) - int(a.text) for a, b in pairwise(outside))
    in_cells = len(rest) > 2.5 * len(prose)
    if max(steps[1], steps[5]) < max(4, 0.7 * len(outside)) or (in_cells and len(prose) < 8):
        return list(page)
    dropped = set(map(id, outside))
    return [p for p in page if id(p) not in dropped]
